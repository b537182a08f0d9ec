// Two-phase commit: all the databases commit, or none does.
//
// Each vote is an input. Press v to have every combination checked, or i to change one. Try --set n=12.
const n = 2;
family db[1..n];
init db[i].ready in [true, false], leader.all = true;
ensure db[i].state == db[1].state;
ensure db[i].ready || db[i].state == "aborted";

def Vote(p) {
  p.ready -> leader.vote;
  leader.all := all && vote
}

main {
  for i in 1..n { leader -> db[i][prepare] }
  for i in 1..n { Vote(db[i]) }
  if leader.all then {
    for i in 1..n { leader -> db[i][commit]; db[i].state := "committed" }
  } else {
    for i in 1..n { leader -> db[i][abort]; db[i].state := "aborted" }
  }
}
