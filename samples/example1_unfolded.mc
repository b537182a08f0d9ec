// The paper's Example 1, with each send apart from its receive.
//
// Press 1 and watch e take the place of $x. Press 1 again, then select r's step and press t.
p.e -> $x;
$x -> q;
p.e' -> $y;
$y -> r
