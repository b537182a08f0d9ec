// The paper's Example 2: a term that is not well-formed.
//
// Press 2: the network lets q receive 2 before 1, which the choreography cannot.
p.1 -> q;
<p, 2> -> q
