// The paper's Example 2: a term that is not well-formed.
//
// Read the error, then swap the two lines and step the result.
p.1 -> q;
<p, 2> -> q
