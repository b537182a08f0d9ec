//! The graph of all states, and the theorems of the paper checked over it.
