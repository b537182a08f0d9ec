// Merge sort, with a new process for each half.
//
// Press c and watch the tree grow and fold. Press v to check the ensure line.
use std;
fun weave(a, b) =
  if a == [] || b == [] then a + b
  else if a[0] <= b[0] then take(a, 1) + weave(tail(a), b)
  else take(b, 1) + weave(a, tail(b));
init top.input = [6, 1, 8, 3, 5], top.items = input;
ensure top.items == sort(top.input);

def Sort(p) {
  if p.(len(items) >= 2) then {
    p start l, r;
    p.half := len(items) / 2;
    p.take(items, half) -> l.items;
    p.drop(items, half) -> r.items;
    Sort(l);
    Sort(r);
    l.items -> p.left;
    r.items -> p.right;
    p.items := weave(left, right)
  }
}
main { Sort(top) }
