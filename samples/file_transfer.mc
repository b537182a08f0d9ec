// A file in chunks, over a link that may drop each chunk twice.
//
// You play the link: pick then to drop a chunk. Press v to check every way it can go.
use std;
init sender.file = ["one ", "two ", "three"], sender.at = 0, link.drops = 0, receiver.got = [];
ensure receiver.got == sender.file;

def Next {
  if sender.(at < len(file)) then {
    sender -> link[chunk];
    sender.file[at] -> link.chunk;
    if link.(drops < 2 && noise) then {
      link.drops := drops + 1;
      link -> sender[again]
    } else {
      link.drops := 0;
      link -> receiver[chunk];
      link.chunk -> receiver.chunk;
      receiver.got := got + [chunk];
      link -> sender[passed];
      sender.at := at + 1
    };
    Next
  } else {
    sender -> link[done];
    link -> receiver[done]
  }
}
main { Next }
