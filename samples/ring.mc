// The paper's ring as a multicom, which needs asynchrony.
//
// Try 1 2 3, then m: three messages are in flight at once.
// It is in lockstep with the network: --against samples/ring.sp
{ p.e1 -> q, q.e2 -> r, r.e3 -> p }
