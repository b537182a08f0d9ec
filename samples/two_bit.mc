// The alternating two-bit protocol: bits cross their acks.
//
// It runs for ever. Take a dozen steps with r, then press m.
// `chordbg explore --queue-bound 2` holds no send back: two places are enough.
init sender.bit = 0;

def Exchange =
  sender.bit := 1 - bit;
  { sender.bit -> receiver.bit, receiver.bit -> sender.ack };
  Exchange
in
sender.bit -> receiver.bit;
Exchange
