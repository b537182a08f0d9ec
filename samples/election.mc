// An election on a ring: the highest number wins.
//
// The ensure line claims that there is exactly one leader. Press v to have it checked.
use std;
fun one(b) = if b then 1 else 0;
init ada.id in [3, 6, 9], bo.id in [7, 1, 4], cy.id in [5, 2, 8];
ensure one(ada.leads) + one(bo.leads) + one(cy.leads) == 1;

def Pass(p, q) {
  p.best -> q.heard;
  q.best := max(id, heard)
}
def Decide(p) { p.leads := best == id }

main {
  ada.best := id;
  Pass(ada, bo); Pass(bo, cy); Pass(cy, ada);
  Pass(ada, bo); Pass(bo, cy);
  Decide(ada); Decide(bo); Decide(cy)
}
