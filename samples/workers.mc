// A server starts a worker for each client, and introduces them.
//
// Press m, then step: a lifeline begins when the server starts its worker.
init ann.n = 4, bob.n = 7;
ensure ann.square == 16 && bob.square == 49;

def Serve(client) {
  client -> server[hello];
  server start w;
  server: w <-> client;
  client.n -> w.n;
  w.(n * n) -> client.square
}
main { Serve(ann); Serve(bob) }
