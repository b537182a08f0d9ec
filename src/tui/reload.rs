//! Switches the debugger to a new program, after its file was saved or a choreography was extracted.

use crate::base::count;
use crate::print::Text;
use crate::run::{Program, Rejected, State};
use crate::search::extract;
use crate::syntax::Severity;
use crate::view::Scene;

/// Carries the run over to `start`, and tells the user how much was kept. `done` opens that notice, as in `Reloaded`.
pub fn reload(scene: &mut Scene, start: State, done: &str) {
    let carried = scene.history.reload(start);
    scene.refresh();
    let mut notice = match &carried.lost {
        None if carried.of == 0 => Text::from(format!("{done}.")),
        None => format!(
            "{done}, and replayed the run: {}.",
            count(carried.kept, "step")
        )
        .into(),
        Some((number, step)) => {
            let kept = carried.kept;
            let of = count(carried.of, "step");
            let lead = Text::from(format!(
                "{done}, and replayed {kept} of {of}. Step {number}, "
            ));
            lead.and(scene.theme.sentences().brief(step))
                .plain(", no longer applies.")
        }
    };
    if let Some(warning) = first_warning(scene) {
        notice = notice.plain(" ").and(warning);
    }
    scene.tell(notice);
}

pub fn first_warning(scene: &Scene) -> Option<Text> {
    let all = scene.state().program.warnings.iter();
    let mut warnings = all.filter(|warning| warning.severity == Severity::Warning);
    let first = warnings.next()?;
    let place = scene
        .narrator()
        .at(first.labels.first().map(|label| label.0));
    let more = if warnings.next().is_some() {
        ", and has more"
    } else {
        ""
    };
    let text = Text::from(format!("Warning: {}", first.title)).and(place);
    Some(text.plain(format!(". `chordbg check` explains it{more}.")))
}

/// Extracts a choreography from a network that has none, and runs the two side by side.
pub fn extract(scene: &mut Scene) {
    let state = scene.state();
    if state.choreography().is_some() {
        return scene.tell("There is a choreography already.");
    }
    let found = extract::extract(&state.program).map_err(Rejected::from);
    match found
        .and_then(Program::load)
        .and_then(|program| program.start(state.semantics))
    {
        Ok(start) => {
            let carried = scene.history.reload(start);
            scene.refresh();
            let kept = match carried.lost {
                None => "The run so far is kept.".to_owned(),
                Some(_) => format!(
                    "{} of {} are kept.",
                    carried.kept,
                    count(carried.of, "step")
                ),
            };
            scene.tell(format!(
                "This is the network's choreography, which `chordbg extract` prints. {kept}"
            ));
        }
        Err(Rejected { diagnostic, .. }) => {
            let why = diagnostic
                .notes
                .first()
                .map(|note| format!(": {note}"))
                .unwrap_or_default();
            scene.tell(format!(
                "Not extracted: {}{why}. Press v to see whether it can fail.",
                diagnostic.title
            ));
        }
    }
}
