//! The programs that are measured. Each has a shape on which a simple implementation collapses.

/// Communications among eight processes, with no loop.
pub fn line(length: usize) -> String {
    let communications =
        (0..length).map(|at| format!("p{}.{at} -> p{}.x", at % 8, (at + 1 + at / 8 % 7) % 8));
    communications.collect::<Vec<_>>().join(";\n")
}

/// Conditionals in a row, each with selections and a continuation.
pub fn ifs(count: usize) -> String {
    let conditional = |at| {
        format!(
            "if p.g{at} then {{ p -> q[L]; q.{at} -> p.x }} else {{ p -> q[R]; p.{at} -> q.x }}; q.x -> r.x"
        )
    };
    (0..count).map(conditional).collect::<Vec<_>>().join(";\n")
}

/// A token that goes round a ring for ever.
pub fn wide(processes: usize) -> String {
    let hops: String = (0..processes)
        .map(|at| format!("p{at}.((x + 1) % 100) -> p{}.x;\n", (at + 1) % processes))
        .collect();
    format!("init p0.x = 0;\ndef X =\n{hops}X\nin X")
}

/// A producer that need never wait.
pub const FLOOD: &str = "def X = p.1 -> q; X in X";

/// A sender that can run ahead through another process's looping conditional.
pub const AHEAD: &str =
    "def X = if p.g then { p -> q[L]; r.1 -> s; X } else { p -> q[R]; r.1 -> s; X } in X";

const STAGES: usize = 8;
pub const QUEUE_BOUND: &str = "2";

/// A pipeline: each stage hands its value to the next, and the first counts modulo 3.
pub fn pipe() -> String {
    let cells: Vec<_> = (0..STAGES).map(|stage| format!("p{stage}.x = 0")).collect();
    let hops: String = (1..STAGES)
        .map(|stage| format!("p{}.x -> p{stage}.x; ", stage - 1))
        .collect();
    format!(
        "init {};\ndef X = {hops}p0.x := (x + 1) % 3; X in X\n",
        cells.join(", ")
    )
}

/// The same pipeline in Promela. A send to a full channel blocks, as the queue bound holds it.
pub fn pipe_in_promela() -> String {
    let last = STAGES - 1;
    let mut model: String = (0..STAGES)
        .map(|stage| format!("byte x{stage};\n"))
        .collect();
    model.extend((0..last).map(|link| format!("chan c{link} = [{QUEUE_BOUND}] of {{ byte }};\n")));
    for stage in 0..STAGES {
        let round = match stage {
            0 => "c0!x0; x0 = (x0 + 1) % 3".to_owned(),
            _ if stage == last => format!("c{}?x{stage}", stage - 1),
            _ => format!("c{}?x{stage}; c{stage}!x{stage}", stage - 1),
        };
        model += &format!("active proctype p{stage}() {{ do :: {round} od }}\n");
    }
    // Without a reader, Spin would not keep the last variable in its states.
    model + &format!("active proctype reader() {{ end: x{last} == 255 }}\n")
}
