// The paper's Example 2: a term that is not well-formed.
//
// Read the error. In a copy with the two lines swapped, it opens and steps.
p.1 -> q;
<p, 2> -> q
