// A worker writes to a client who has never heard of it.
//
// chordbg check says who does not know whom, and which line to add.
client.6 -> server.n;
server start w;
server.n -> w.n;
w.(n * n) -> client.square
