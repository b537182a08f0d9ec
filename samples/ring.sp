// The paper's ring: it finishes in aSP, deadlocks in SP.
//
// Everyone sends before receiving. Step it to the end, then press Home and s.
  p |> q!e1; r?
| q |> r!e2; p?
| r |> p!e3; q?
