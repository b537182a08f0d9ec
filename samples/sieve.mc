// A sieve of primes, in a pipeline that grows a stage for each.
//
// Each stage keeps its first number, and passes on those that it does not divide.
use std;
init first.todo = range(2, 12);
ensure first.primes == [2, 3, 5, 7, 11];

def Stage(p) {
  p.primes := take(todo, 1);
  if p.(len(todo) > 1) then {
    p start s;
    s.todo := [];
    Sift(p, s);
    Stage(s);
    s.primes -> p.later;
    p.primes := primes + later
  }
}
def Sift(p, s) {
  if p.(todo == []) then {
    p -> s[end]
  } else {
    if p.(todo[0] % primes[0] == 0) then {
      p -> s[struck]
    } else {
      p -> s[kept];
      p.todo[0] -> s.n;
      s.todo := todo + [n]
    };
    p.todo := tail(todo);
    Sift(p, s)
  }
}
main { Stage(first) }
