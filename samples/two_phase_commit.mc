// Two-phase commit: both databases commit, or neither.
//
// Each vote is an input. Press v to have all four combinations checked, or i to change one.
init north.ready in [true, false], south.ready in [true, false], leader.all = true;
ensure north.state == south.state;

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
