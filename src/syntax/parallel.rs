//! Words the error for parallel parts that share a process.
//!
//! The usual cause is that `|` binds less tightly than the writer expected, so the error suggests brackets.

use std::collections::BTreeSet;
use std::slice;

use super::Diagnostic;
use super::ast::{Block, Form, Statement, Who};
use crate::base::Span;
use crate::value::ProcessName;

/// The error for a process that `part` shares with an earlier one of `parts`.
pub fn shared_process(process: ProcessName, part: &Block, parts: &[Block]) -> Diagnostic {
    let mut error = Diagnostic::error(format!("{process} is in two parallel parts"))
        .help("parallel parts have different processes; join these with `;` instead");
    if let (Some(first), Some(last)) = (part.first(), part.last()) {
        let label = format!("this part names {process}, as an earlier one does");
        error = error.at(first.place.to(last.place), label);
    }
    if parts.iter().any(|part| part.len() > 1) {
        error = error.note(
            "`|` binds less tightly than `;`, so `a; b | c; d` is read as `{ a; b } | { c; d }`",
        );
        if let Some(brackets) = brackets(parts) {
            error.edits = brackets.into();
            return error.help(
                "to run only the instructions next to `|` side by side, put them in brackets",
            );
        }
    } else if parts.iter().rev().skip(1).any(ends_in_open_branch) {
        return error
            .note("`|` ends a branch that has no brackets, so the whole conditional is one part")
            .help("to keep the parts in the branch, put it in brackets: `if p.e then { a | b }`");
    }
    error
}

fn ends_in_open_branch(part: &Block) -> bool {
    let last = part.last().map(|statement| &statement.form);
    matches!(last, Some(Form::Conditional(last)) if !last.otherwise.unwrap_or(last.then).bracketed)
}

/// The edits that turn `a; b | c; d` into `a; { b | c }; d`. Returns `None` if `b` and `c` share a process too.
fn brackets(parts: &[Block]) -> Option<Vec<(Span, String)>> {
    let mut edits = Vec::new();
    let mut inside = BTreeSet::new();
    for (at, pair) in parts.windows(2).enumerate() {
        let before = pair[0].last()?;
        let after = pair[1].first()?;
        if at == 0 || pair[0].len() > 1 {
            edits.push((before.place.before(), "{ ".to_owned()));
            inside = named_in(slice::from_ref(before));
        }
        for who in named_in(slice::from_ref(after)) {
            if !inside.insert(who) {
                return None;
            }
        }
        if at + 2 == parts.len() || pair[1].len() > 1 {
            edits.push((after.place.after(), " }".to_owned()));
        }
    }
    Some(edits)
}

/// The processes that some statements act with or pass on, without looking into procedures.
pub fn named_in(statements: &[Statement]) -> BTreeSet<Who> {
    let mut named = BTreeSet::new();
    let mut pending: Vec<_> = statements.iter().collect();
    while let Some(statement) = pending.pop() {
        pending.extend(statement.blocks().iter().flatten());
        match &statement.form {
            Form::Interaction(one) => named.extend([one.from, one.to]),
            Form::Multicom(all) | Form::Multicast(all) => {
                named.extend(all.iter().flat_map(|one| [one.from, one.to]))
            }
            Form::Local(who, _) => named.extend(who),
            Form::Conditional(conditional) => named.extend(conditional.decider),
            Form::Start(parent, _) => named.extend([parent]),
            Form::Call(call) => named.extend(&call.arguments),
            Form::Group(_) | Form::Parallel(_) | Form::Zero | Form::Stop => {}
            // These occur only in a behaviour.
            Form::Send(..)
            | Form::Receive(..)
            | Form::Select(..)
            | Form::Offer(..)
            | Form::SendName(..)
            | Form::ReceiveName(..)
            | Form::Spawn(..) => {}
        }
    }
    named
}
