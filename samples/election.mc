// An election on a ring: the highest bid wins, and the lower place breaks a tie.
//
// The ensure line claims that there is exactly one leader. Press v to have it checked for all bids, or try --set n=5.
use std;
const n = 3;
family node[1..n];
init node[i].bid in 1..3, node[i].id = bid * n - i;
ensure sum(node[*].leads) == 1;

def Pass(p, q) {
  p.best -> q.heard;
  q.best := max(id, heard)
}

main {
  node[1].best := id;
  for i in 1..n where n > 1 { Pass(node[i], node[i % n + 1]) }
  for i in 1..n - 1 { Pass(node[i], node[i + 1]) }
  for i in 1..n { node[i].leads := (if best == id then 1 else 0) }
}
