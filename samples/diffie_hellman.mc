// Diffie-Hellman key exchange, with symbolic values.
//
// g, a and b have no value, so each key shows how it was computed.
// Try 1 2, then m: the two halves cross in flight.
{
  alice.pow(g, a) -> bob.half,
  bob.pow(g, b) -> alice.half
};
alice.key := pow(half, a);
bob.key := pow(half, b)
