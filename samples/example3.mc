// The paper's Example 3: the older rule breaks lockstep.
//
// Try --semantics overtake, or press s twice. Then 3 lets r's message overtake,
// which the network cannot do, and 2 brings the two sides together again.
p.1 -> q;
p.2 -> r
