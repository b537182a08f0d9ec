// Map and reduce: three workers add up squares.
//
// Let the workers finish in any order. The ensure line holds in all of them.
use std;
fun squares(xs) = if xs == [] then 0 else head(xs) * head(xs) + squares(tail(xs));
init boss.all = range(1, 10), boss.total = 0;
ensure boss.total == squares(boss.all);

def Deal(w) {
  boss.take(left, 3) -> w.part;
  boss.left := drop(left, 3)
}
def Collect(w) {
  w.squares(part) -> boss.share;
  boss.total := total + share
}

main {
  boss.left := all;
  Deal(w1); Deal(w2); Deal(w3);
  Collect(w1); Collect(w2); Collect(w3)
}
