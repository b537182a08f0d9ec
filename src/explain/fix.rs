//! Makes the edits that the errors of projection show, until there are none.

use std::rc::Rc;

use super::advice::{DIFFERS_BY_ROUND, projection_errors};
use super::unaware::selections;
use crate::base::Span;
use crate::run::{Program, Rejected, Setup};
use crate::syntax::{Diagnostic, Severity, Source, SourceFile, Sources, compatible, load, rewrite};

pub struct Fixed {
    pub bytes: Vec<u8>,
    /// For each error, a note with what was done. It points into the text as it was then.
    pub done: Vec<Rejected>,
    /// It projects.
    pub program: Rc<Program>,
}

/// As `fix`, for a file that does not load. `None` unless it is refused for its missing introductions.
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

/// The program and its bytes, with some edits made.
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

/// `bytes` are those that the program was read from. Fails with what stands in the way.
pub fn fix(mut program: Rc<Program>, bytes: &[u8]) -> Result<Fixed, Diagnostic> {
    /// One round makes all the edits, unless they overlap or the program is huge.
    const MOST_ROUNDS: usize = 16;
    let (mut bytes, mut done) = (bytes.to_vec(), Vec::new());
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
