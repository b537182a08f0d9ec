// A streaming producer that never waits for its consumer.
//
// Hold 1 down and watch the queue grow, then drain it with 2.
// Under sync the producer cannot get ahead.
init producer.n = 1, consumer.sum = 0;

def Stream =
  producer.(n * n) -> consumer.item;
  producer.n := n + 1;
  consumer.sum := sum + item;
  Stream
in Stream
