// An election on a ring: the highest number wins.
//
// The ensure line claims that there is exactly one leader. Press v to have it checked.
use std;
fun one(b) = if b then 1 else 0;
init ada.id = 3, bo.id = 7, cy.id = 5;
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
