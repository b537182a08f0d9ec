//! Carries out `check --fix`: makes the edits that the errors suggest, and loads the result, until the program
//! projects.

use std::rc::Rc;

use super::advice::{DIFFERS_BY_ROUND, projection_errors};
use super::unaware::selections;
use crate::base::Span;
use crate::run::{Program, Rejected, Setup};
use crate::syntax::{Diagnostic, Severity, Source, SourceFile, Sources, compatible, load, rewrite};

pub struct Fixed {
    pub bytes: Vec<u8>,
    /// A note for each error that was fixed. Its places refer to the text as it was before that fix.
    pub done: Vec<Rejected>,
    /// The repaired program, which projects.
    pub program: Rc<Program>,
}

/// Like `fix`, but for a file that does not load. Returns `None` unless missing introductions are the reason.
pub fn fix_refused(setup: &Setup, bytes: &[u8]) -> Option<Result<Fixed, Diagnostic>> {
    let sources = Rc::new(Sources::new([setup.program.clone()]));
    let error = load(&sources, false, None)
        .err()
        .filter(|error| error.is_repair)?;
    let edits: Vec<_> = error.edits.iter().collect();
    let result = edited(setup, bytes, &sources.files()[0], &edits)
        .and_then(|(program, bytes)| fix(program, &bytes));
    Some(result.map(|mut result| {
        let diagnostic = Box::new(fixed(&error));
        result.done.insert(
            0,
            Rejected {
                diagnostic,
                sources,
            },
        );
        result
    }))
}

/// Makes some edits in the bytes of a file, and loads the result.
fn edited(
    setup: &Setup,
    bytes: &[u8],
    file: &SourceFile,
    edits: &[&(Span, String)],
) -> Result<(Rc<Program>, Vec<u8>), Diagnostic> {
    let name = &setup.program.name;
    let bytes = rewrite(bytes, file, edits)
        .ok_or_else(|| left_alone(name, "its encoding cannot hold the edits"))?;
    let spoilt = |title: &str| {
        left_alone(
            name,
            &format!("with the edits made, it would be refused: {title}"),
        )
    };
    let source = Source::decode(name, &bytes).map_err(|problem| spoilt(&problem.0.title))?;
    let program = Program::load(Setup {
        program: source,
        ..setup.clone()
    });
    Ok((
        program.map_err(|rejected| spoilt(&rejected.diagnostic.title))?,
        bytes,
    ))
}

fn left_alone(name: &str, why: &str) -> Diagnostic {
    Diagnostic::new(Severity::Note, format!("{name} was left as it is: {why}"))
}

fn fixed(error: &Diagnostic) -> Diagnostic {
    let mut note = Diagnostic::new(Severity::Note, format!("fixed: {}", error.title));
    note.labels.clone_from(&error.labels);
    note.help.clone_from(&error.help);
    note.edits.clone_from(&error.edits);
    note
}

/// Repairs a program that was read from `bytes`. The error says why it could not be repaired.
pub fn fix(mut program: Rc<Program>, bytes: &[u8]) -> Result<Fixed, Diagnostic> {
    /// One round makes all the edits, unless they overlap or the program is huge.
    const MOST_ROUNDS: usize = 16;
    let mut bytes = bytes.to_vec();
    let mut done = Vec::new();
    let name = program.setup.program.name.clone();
    let refuse = |why: String| left_alone(&name, &why);
    for _ in 0..MOST_ROUNDS {
        let errors = projection_errors(&program);
        let Some(first) = errors.first() else {
            return Ok(Fixed {
                bytes,
                done,
                program,
            });
        };
        let (taken, edits) = compatible(&errors);
        if taken.is_empty()
            && first
                .notes
                .iter()
                .any(|note| note.ends_with(DIFFERS_BY_ROUND))
        {
            return Err(refuse(DIFFERS_BY_ROUND.to_owned()));
        }
        if taken.is_empty() {
            return Err(refuse(format!(
                "{} alone do not make it project, since {}",
                selections(&program.sources.files()[0]),
                first.title
            )));
        }
        for error in taken {
            done.push(program.reject(fixed(error)));
        }
        (program, bytes) = edited(&program.setup, &bytes, &program.sources.files()[0], &edits)?;
    }
    Err(refuse(format!(
        "it still does not project after {MOST_ROUNDS} rounds of edits"
    )))
}
