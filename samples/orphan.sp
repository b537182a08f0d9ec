// The paper's orphan: a message that nobody will receive.
//
// Try 1. Then undo and press s: in SP the same network is a deadlock.
  p |> q!1
| q |> 0
