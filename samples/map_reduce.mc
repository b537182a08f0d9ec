// Map and reduce: n workers add up squares.
//
// Let the workers finish in any order. The ensure line holds in all of them, and with --set n=12 too.
use std;
const n = 3;
family w[1..n];
fun squares(xs) = if xs == [] then 0 else head(xs) * head(xs) + squares(tail(xs));
init boss.each in [3, 1, 2], boss.all = range(1, n * each + 1), boss.total = 0;
ensure boss.total == squares(boss.all);

boss.left := all;
for i in 1..n {
  boss.take(left, each) -> w[i].part;
  boss.left := drop(left, each)
}
for i in 1..n {
  w[i].squares(part) -> boss.share;
  boss.total := total + share
}
