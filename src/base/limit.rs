//! The limits that the manual states.

pub const FILE_BYTES: usize = 16 << 20;
pub const SCRIBBLE_BYTES: usize = 2 << 20;
/// The protocols in one file of Scribble, all of which `check` goes through.
pub const PROTOCOLS: usize = 256;
/// The states of the state machines that are drawn, counted before equal states are merged.
pub const MACHINE_STATES: usize = 100_000;
/// The size of a file's syntax: a word counts 1, an operator or separator 2, and an opening bracket 3. A file of this
/// weight can be parsed within 2 GB.
pub const SYNTAX_WEIGHT: usize = 12_000_000;
pub const NESTING: usize = 1_000;
pub const PROCESSES: usize = 4_096;
/// How many starts and names in messages one file may have.
pub const NAMES: usize = 4_000;
pub const SPECIALISED_PROCEDURES: usize = 10_000;
pub const SPECIALISED_INSTRUCTIONS: usize = 2_000_000;
/// The calls in a projection. A call counts once for each process that takes part in it.
pub const PROJECTED_CALLS: usize = 3_000_000;
/// How many places the full merge may look at, besides a few looks at each instruction.
pub const MERGED_PLACES: usize = 4_000_000;
/// How often the full merge may unfold one call inside itself.
pub const MERGED_RECURSION: usize = 10;
/// How many calls one comparison of a term with a running behaviour may unfold.
pub const COMPARED_CALLS: usize = 50_000;
/// How many processes that have not been started yet one such comparison may tell apart at a time.
pub const COMPARED_NAMES: usize = 4 * NAMES;
/// The operations that evaluating one expression may take, in the functions that it calls.
pub const OPERATIONS: usize = 2_000_000;
pub const CALL_DEPTH: usize = 30_000;
pub const VALUE_BYTES: usize = 64 << 10;
/// The combinations of a program's inputs that one command may search.
pub const COMBINATIONS: u64 = 1 << 24;
/// How many rounds all the loops of a file may have together. Rounds that `where` leaves out count too.
pub const LOOP_ROUNDS: usize = 2_000_000;
/// How many instructions, names, values and operators writing out loops may add to a file. This much loads within 2 GB.
pub const LOOP_GROWTH: usize = 5_000_000;
/// How many operations all the values that are computed at load may take together.
pub const LOAD_OPERATIONS: usize = 50_000_000;
