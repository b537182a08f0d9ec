//! The limits that the manual states.

pub const FILE_BYTES: usize = 16 << 20;
pub const SCRIBBLE_BYTES: usize = 2 << 20;
/// In a file of Scribble, where `check` goes through them all.
pub const PROTOCOLS: usize = 256;
/// Of the state machines that are drawn, before equal ones are joined.
pub const MACHINE_STATES: usize = 100_000;
/// A word counts 1, an operator or separator 2 and an opening bracket 3. This much is read within 2 GB.
pub const SYNTAX_WEIGHT: usize = 12_000_000;
pub const NESTING: usize = 1_000;
pub const PROCESSES: usize = 4_096;
/// How many starts and names in messages one file may have.
pub const NAMES: usize = 4_000;
pub const SPECIALISED_PROCEDURES: usize = 10_000;
pub const SPECIALISED_INSTRUCTIONS: usize = 2_000_000;
/// A call counts once for each process that takes part in it, since each has it in its behaviour.
pub const PROJECTED_CALLS: usize = 3_000_000;
/// How many places the full merge may look at, besides a few looks at each instruction.
pub const MERGED_PLACES: usize = 4_000_000;
/// How often the full merge may unfold one call inside itself.
pub const MERGED_RECURSION: usize = 10;
/// How many calls one comparison of a term with a running behaviour may unfold.
pub const COMPARED_CALLS: usize = 50_000;
/// How many processes that are not started yet it may tell apart at once.
pub const COMPARED_NAMES: usize = 4 * NAMES;
/// Of the functions that one expression calls.
pub const OPERATIONS: usize = 2_000_000;
pub const CALL_DEPTH: usize = 30_000;
pub const VALUE_BYTES: usize = 64 << 10;
/// Of the inputs, for one search of them all.
pub const COMBINATIONS: u64 = 1 << 24;
/// How many rounds all the loops of a file may have together. Rounds that `where` leaves out count too.
pub const LOOP_ROUNDS: usize = 2_000_000;
/// How many instructions, names, values and operators writing out loops may add to a file. This much loads within 2 GB.
pub const LOOP_GROWTH: usize = 5_000_000;
/// How many operations all the values that are computed at load may take together.
pub const LOAD_OPERATIONS: usize = 50_000_000;
