//! Makes the edits that the errors of projection show, until there are none.

use std::rc::Rc;

use super::advice::{DIFFERS_BY_ROUND, projection_errors};
use super::unprojectable::selections;
use crate::run::{Program, Rejected, Setup};
use crate::syntax::{Diagnostic, Severity, Source, compatible, rewrite};

pub struct Fixed {
    pub bytes: Vec<u8>,
    /// For each error, a note with what was done. It points into the text as it was then.
    pub done: Vec<Rejected>,
    /// It projects.
    pub program: Rc<Program>,
}

/// `bytes` are those that the program was read from. Fails with what stands in the way.
pub fn fix(mut program: Rc<Program>, bytes: &[u8]) -> Result<Fixed, Diagnostic> {
    /// One round makes all the edits, unless they overlap or the program is huge.
    const MOST_ROUNDS: usize = 16;
    let (mut bytes, mut done) = (bytes.to_vec(), Vec::new());
    let name = program.setup.program.name.clone();
    let refuse =
        |why: String| Diagnostic::new(Severity::Note, format!("{name} was left as it is: {why}"));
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
            let mut note = Diagnostic::new(Severity::Note, format!("fixed: {}", error.title));
            note.labels.clone_from(&error.labels);
            note.help.clone_from(&error.help);
            note.edits.clone_from(&error.edits);
            done.push(program.reject(note));
        }
        bytes = rewrite(&bytes, &program.sources.files()[0], &edits)
            .ok_or_else(|| refuse("its encoding cannot hold the edits".to_owned()))?;
        let spoilt =
            |title: &str| refuse(format!("with the edits made, it would be refused: {title}"));
        let source = Source::decode(&name, &bytes).map_err(|problem| spoilt(&problem.0.title))?;
        program = Program::load(Setup {
            program: source,
            ..program.setup.clone()
        })
        .map_err(|rejected| spoilt(&rejected.diagnostic.title))?;
    }
    Err(refuse(format!(
        "it still does not project after {MOST_ROUNDS} rounds of edits"
    )))
}
