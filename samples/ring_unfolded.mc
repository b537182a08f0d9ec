// The paper's ring, as three sends and then three receives.
//
// Try 1 2 3. No choreography without $ unfolds to this one, and yet it keeps lockstep.
p.e1 -> $x;
q.e2 -> $y;
r.e3 -> $z;
$z -> p;
$x -> q;
$y -> r
