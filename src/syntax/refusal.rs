//! Lists the reasons for refusing a file, and words each of them for the user.

use super::{Diagnostic, foreign};
use crate::base::{Span, limit};
use crate::choreography::IllFormed;
use crate::value::{Fault, Name, Process, ProcessName};

pub enum Refusal {
    Syntax(Box<Diagnostic>),
    /// An error inside a loop, whose title already gives the values of the loop variables.
    InRound(Box<Diagnostic>),
    Empty(String),
    Integer(Span),
    Escape(Span),
    /// `q.y` inside an expression, and the process written before that expression.
    Foreign {
        process: Name,
        cell: Name,
        place: Span,
        evaluator: Option<Name>,
        is_process: bool,
    },
    StoredLabel(Span),
    /// `p? X`, where `X` could be a variable or an instruction.
    ReceiveOrCall(Name, Span),
    Twice {
        what: &'static str,
        name: Name,
        first: Span,
        second: Span,
    },
    Undefined {
        name: Name,
        place: Span,
        similar: Option<&'static str>,
        elsewhere: Option<Span>,
    },
    Arity {
        name: Name,
        given: usize,
        wanted: usize,
        place: Span,
        definition: Span,
    },
    RepeatedArgument(ProcessName, Span),
    SelfCommunication {
        process: ProcessName,
        place: Span,
        called: Option<Span>,
    },
    Unguarded {
        name: Name,
        call: Span,
        definition: Span,
    },
    StopContinues {
        stop: Span,
        follows: Span,
    },
    IllFormed(IllFormed),
    /// An instruction of a behaviour in a choreography.
    LocalForm(Span),
    /// An instruction of a choreography in a behaviour.
    GlobalForm(Span),
    ParallelInProcess(Span),
    Absent {
        process: Process,
        place: Span,
        similar: Option<&'static str>,
    },
    Initial(Fault),
    TooDeep(Span),
    TooDense(Span),
    TooManyProcesses(Span),
    TooManyCalls(Span),
    TooManyProcedures(Span),
    TooManyInstructions(Span),
}

impl From<Diagnostic> for Refusal {
    fn from(diagnostic: Diagnostic) -> Refusal {
        Refusal::Syntax(Box::new(diagnostic))
    }
}

impl From<Refusal> for Diagnostic {
    fn from(refusal: Refusal) -> Diagnostic {
        let error = |title: &str| Diagnostic::error(title);
        match refusal {
            Refusal::Syntax(diagnostic) | Refusal::InRound(diagnostic) => *diagnostic,
            Refusal::Empty(file) => {
                error(&format!("{file} is empty: it holds no program")).help("a first program is `p.\"hello\" -> q`")
            }
            Refusal::Integer(place) => error("this number does not fit in 64 bits").at(place, "").help(format!(
                "numbers run from {} to {}",
                i64::MIN,
                i64::MAX
            )),
            Refusal::Escape(place) => error("this backslash starts no escape")
                .at(place, "")
                .help(r#"write `\\` for a backslash; the others are \", \n, \r, \t, \0, \x41 and \u{e9}"#),
            Refusal::Foreign { process, cell, place, is_process: false, .. } => {
                let help = foreign::method(process.as_str(), cell.as_str()).unwrap_or_else(|| {
                    format!("keep `{cell}` in a variable of its own, or in a list, as `{process}[0]`")
                });
                error(&format!("there is no process {process}, and values have no fields")).at(place, "").help(help)
            }
            Refusal::Foreign { process, cell, place, evaluator, .. } => foreign_cell(process, cell, place, evaluator),
            Refusal::StoredLabel(place) => {
                error("a label is not stored").at(place, "remove this variable").help("write `<p, [L]> -> q`")
            }
            Refusal::ReceiveOrCall(name, place) => error("a `;` seems to be missing")
                .at(place, "this would be the variable that receives the value")
                .help(format!("write `?; {name}`, or `?{name}` without a space if it is the variable")),
            Refusal::Twice { what, name, first, second } => error(&format!("the {what} `{name}` is given twice"))
                .at(second, "again here")
                .at(first, "first here")
                .help("rename or remove one of them"),
            Refusal::Undefined { name, place, similar, elsewhere } => {
                let undefined = error(&format!("there is no procedure `{name}` here")).at(place, "called here");
                match (elsewhere, similar) {
                    (Some(other), _) => undefined
                        .at(other, "this definition does not reach the call")
                        .help("move the definition outwards, or write all of them as `def X { … } main { … }`"),
                    _ if matches!(name.as_str(), "skip" | "return" | "end" | "nil" | "pass") => {
                        undefined.help("to do nothing more, write `0`")
                    }
                    (_, Some(similar)) => undefined.help(format!("did you mean `{similar}`?")),
                    _ if let Some(lacking) = foreign::word(name.as_str(), place) => lacking,
                    _ => undefined.help(format!(
                        "define it with `def {name} = … in …`, or as `def {name} {{ … }}` if procedures call each other"
                    )),
                }
            }
            Refusal::Arity { name, given, wanted, place, definition } => {
                error(&format!("`{name}` takes {}, and is given {given}", crate::base::count(wanted, "process")))
                    .at(place, "called here")
                    .at(definition, "defined here")
                    .help("give one process for each parameter")
            }
            Refusal::RepeatedArgument(process, place) => error(&format!("{process} is passed twice in one call"))
                .at(place, "")
                .help("the arguments of a call are distinct processes"),
            Refusal::SelfCommunication { process, place, called } => {
                let diagnostic = error(&format!("{process} communicates with itself")).at(place, "");
                let diagnostic = called.into_iter().fold(diagnostic, |d, call| d.at(call, "in this call"));
                diagnostic.help("name another process, or assign with `:=` to change its own memory")
            }
            Refusal::Unguarded { name, call, definition } => {
                error(&format!("`{name}` calls itself before anything happens"))
                    .at(call, "this call comes first")
                    .at(definition, "defined here")
                    .help("put an instruction before the call")
            }
            Refusal::StopContinues { stop, follows } => error("this `stop` would not stop")
                .at(stop, "after this…")
                .at(follows, "…this still runs")
                .help("write `0` to go on, or move what follows into the branches that should run it"),
            Refusal::IllFormed(ill_formed) => ill_formed_diagnostic(ill_formed),
            Refusal::LocalForm(place) => error("this does not say who acts")
                .at(place, "a choreography names the processes in each instruction")
                .help(
                    "write `p.e -> q`, `p -> q[L]`, `p.x := e` or `if p.e`; a network starts each process with `p |>`",
                ),
            Refusal::GlobalForm(place) => error("this belongs in a choreography, not in a process")
                .at(place, "")
                .help("a process says only its own part: `q!e`, `p?x`, `q+L`, `p&{ L: … }`, `x := e` or `if e`"),
            Refusal::ParallelInProcess(place) => error("a process does one thing at a time")
                .at(place, "`|` cuts this into parts, and only the first has a process")
                .note(foreign::RACE)
                .help("join the parts with `;`, or start the next process with its name: `| q |> …`"),
            Refusal::Absent { process, place, similar } => {
                error(&format!("the network has no process {process}")).at(place, "").help(match similar {
                    Some(similar) => format!("did you mean `{similar}`?"),
                    None if matches!(process.name().as_str(), "any" | "anyone" | "_") => foreign::RACE.to_owned(),
                    None => format!("add it, with its side of this message: `| {process} |> …`"),
                })
            }
            Refusal::Initial(fault) => error("this value cannot be computed")
                .at(fault.place, fault.kind.to_string())
                .help("it is needed before the first step; correct the expression"),
            Refusal::TooDeep(place) => {
                Diagnostic::limit(format!("nesting is deeper than the limit of {}", limit::NESTING))
                    .at(place, "")
                    .help("write it as a sequence, or move inner parts into procedures or variables")
            }
            Refusal::TooDense(place) => {
                Diagnostic::limit(format!("more words and signs than the limit of {}", limit::SYNTAX_WEIGHT))
                    .at(place, "the limit is reached here")
                    .note("an operator or a separator counts twice, and an opening bracket three times")
                    .help("put repeated parts in procedures")
            }
            Refusal::TooManyProcesses(place) => {
                Diagnostic::limit(format!("more processes than the limit of {}", limit::PROCESSES))
                    .at(place, "this is one too many")
                    .help("try a smaller instance of the protocol")
            }
            Refusal::TooManyCalls(place) => {
                Diagnostic::limit(format!("more calls than the limit of {}", limit::PROJECTED_CALLS))
                    .at(place, "the limit is reached here")
                    .note("a call counts once for each process that takes part in it")
                    .help("repeat a procedure with a loop instead of writing out its calls")
            }
            Refusal::TooManyProcedures(place) => specialised(limit::SPECIALISED_PROCEDURES, "procedures", place),
            Refusal::TooManyInstructions(place) => specialised(limit::SPECIALISED_INSTRUCTIONS, "instructions", place),
        }
    }
}

fn foreign_cell(process: Name, cell: Name, place: Span, evaluator: Option<Name>) -> Diagnostic {
    match evaluator {
        Some(here) => {
            Diagnostic::error("an expression runs at one process, and cannot name another")
                .at(place, format!("`{cell}` is in the memory of {process}, and this runs at {here}"))
                .help(format!(
                    "send `{cell}` first, with `{process}.{cell} -> {here}.{cell}`, then write just `{cell}`"
                ))
        }
        None => Diagnostic::error("an expression names variables only, not their process")
            .at(place, format!("write just `{cell}`"))
            .help(format!(
                "a choreography names the process before the bracket, as in `if {process}.({cell} > 0)`; \
                 a value from another process must be sent first"
            )),
    }
}

pub fn colour_code(place: Span) -> Diagnostic {
    Diagnostic::error("this is a terminal's colour code, not part of a program")
        .at(place, "")
        .help("copy the program again as plain text")
}

fn specialised(most: usize, what: &str, place: Span) -> Diagnostic {
    Diagnostic::limit(format!("more specialised {what} than the limit of {most}"))
        .at(place, "")
        .note("a procedure is copied for each list of processes that it is called with")
        .help("pass fewer processes, or in fewer orders")
}

fn ill_formed_diagnostic(ill_formed: IllFormed) -> Diagnostic {
    match ill_formed {
        IllFormed::Overtakes { from, to, in_flight, unsent } => Diagnostic::error("this term is not well-formed")
            .at(in_flight, format!("{from} has sent this to {to} already…"))
            .at(unsent, "…but not this, which comes first")
            .note(format!("{to}'s queue would deliver them in the other order"))
            .help("put messages in flight before the unsent communications of their channel"),
        IllFormed::OutOfOrder { from, to, received, sent_before } => Diagnostic::error("this term is not well-formed")
            .at(received, format!("{to} is to receive this from {from} first…"))
            .at(sent_before, format!("…but {from} sends this first"))
            .note(format!("{to}'s queue would deliver them in the other order"))
            .help("on each channel, put the receives in the order of the sends"),
        IllFormed::Uneven { from, to, conditional } => Diagnostic::error("this term is not well-formed")
            .at(conditional, format!("its branches hold different messages from {from} to {to}"))
            .help("what is already sent cannot depend on a choice still to be made; put the same messages in both"),
        IllFormed::InProcedure(place) => Diagnostic::error("a procedure cannot hold a message in flight, or a `$`")
            .at(place, "this is for a term that is running, and a procedure never changes")
            .help("move it before the call, or write it as a communication `p.e -> q`"),
    }
}
