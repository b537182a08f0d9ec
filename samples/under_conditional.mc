// A step taken under another process's conditional.
//
// The clock ticks whatever the judge decides, so it need not wait for that.
// Try w 3 to see the rule Eta-Cond, then Enter to see both branches change.
if judge.guilty then {
  judge -> clerk[fine];
  clock."tick" -> log
} else {
  judge -> clerk[free];
  clock."tick" -> log
}
