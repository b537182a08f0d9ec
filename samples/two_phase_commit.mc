// Two-phase commit: both databases commit, or neither.
//
// The vote is one procedure with a process parameter.
// Try --set south.ready=false, and `chordbg explore` to see a single outcome.
init north.ready = true, south.ready = true, leader.all = true;

def Vote(db) {
  db.ready -> leader.vote;
  leader.all := all && vote
}

main {
  leader -> north[prepare];
  leader -> south[prepare];
  Vote(north);
  Vote(south);
  if leader.all then {
    leader -> north[commit];
    leader -> south[commit];
    (north.state := "committed" | south.state := "committed")
  } else {
    leader -> north[abort];
    leader -> south[abort];
    (north.state := "aborted" | south.state := "aborted")
  }
}
