// A step taken under another process's conditional.
//
// The clock ticks whatever the judge decides, so it need not wait for that.
// Try 3 and see both branches change; press w first to see the rule Eta-Cond.
if judge.guilty then {
  judge -> clerk[fine];
  clock."tick" -> log
} else {
  judge -> clerk[free];
  clock."tick" -> log
}
