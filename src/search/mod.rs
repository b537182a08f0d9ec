//! The graph of a program's states, and the commands that search it.

pub mod explore;
