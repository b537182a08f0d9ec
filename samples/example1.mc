// The paper's Example 1: r can receive before q does.
//
// Try 1 1, select r's step and press w to see the swap that allows it.
// Then press s: under sync, r must wait its turn.
p.e -> q;
p.e' -> r
