//! Going on with a program that was just saved.

use crate::base::count;
use crate::print::Text;
use crate::run::State;
use crate::syntax::Severity;
use crate::view::Scene;

pub fn reload(scene: &mut Scene, start: State) {
    let carried = scene.history.reload(start);
    scene.refresh();
    let mut notice = match &carried.lost {
        None if carried.of == 0 => Text::from("Reloaded."),
        None => format!(
            "Reloaded, and replayed the run: {}.",
            count(carried.kept, "step")
        )
        .into(),
        Some((number, step)) => {
            let (kept, of) = (carried.kept, count(carried.of, "step"));
            let lead = Text::from(format!(
                "Reloaded, and replayed {kept} of {of}. Step {number}, "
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
