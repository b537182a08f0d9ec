//! Why: the derivation of an enabled step, or the chain that a blocked process waits along.

use super::scene::Scene;
use super::sheet::{Lines, Sheet};
use super::theme::{BOLD, FAINT};
use super::wrap::{blank, paragraph, width, wrap};
use crate::explain::Inference;
use crate::print::Text;
use crate::run::{End, Waiting};
use crate::value::{Next, Process, Step};

pub fn sheet(scene: &Scene, r: Process, columns: usize) -> Sheet<'_> {
    let own = |step: &&Step| step.action.actors().any(|actor| actor == r);
    match scene
        .selected_step()
        .filter(own)
        .or_else(|| scene.facts.enabled.iter().find(own))
    {
        Some(step) => enabled(scene, step, columns),
        None => blocked(scene, r, columns),
    }
}

fn enabled<'a>(scene: &Scene, step: &Step, columns: usize) -> Sheet<'a> {
    const RULE: usize = 13;
    let (theme, derivation) = (scene.theme, scene.narrator().derivation(step));
    let sides = [
        ("choreography", derivation.choreography),
        ("network", derivation.network),
    ];
    let all = || {
        sides
            .iter()
            .flat_map(|side| &side.1)
            .filter(|inference| !inference.because.is_empty())
    };
    // Side conditions line up in a column, if the longest lets them.
    let widest = |part: fn(&Inference) -> &Text| {
        all()
            .map(|inference| part(inference).width())
            .max()
            .unwrap_or(0)
    };
    let column = widest(|inference| &inference.what)
        .min(columns.saturating_sub(RULE + 5 + widest(|inference| &inference.because)));

    let mut lines = Lines::new();
    for ((side, inferences), calculus) in sides
        .iter()
        .zip(scene.state().semantics.calculi())
        .filter(|(side, _)| !side.1.is_empty())
    {
        lines.push(
            theme
                .styled(format!(" In the {side} ({calculus})"), BOLD)
                .into(),
        );
        for Inference {
            rule,
            what,
            because,
        } in inferences
        {
            let lead = theme.spans(format!("   {rule:RULE$}"));
            let (indent, what, because) = (
                width(&lead),
                theme.spans(what.clone()),
                theme.spans(because.clone()),
            );
            let gap = column.saturating_sub(width(&what)) + 2;
            if indent + width(&what) + gap + width(&because) <= columns {
                lines.push([lead, what, vec![blank(gap)], because].concat().into());
            } else {
                lines.extend(wrap(lead, what, indent + 2, columns));
                lines.extend(
                    (!because.is_empty())
                        .then(|| wrap(vec![blank(indent + 2)], because, indent + 4, columns))
                        .into_iter()
                        .flatten(),
                );
            }
        }
    }
    Sheet::of_lines(
        format!(
            "Why {} {}",
            step.action.process,
            theme.sentences().step(step)
        ),
        lines,
    )
}

fn blocked(scene: &Scene, r: Process, columns: usize) -> Sheet<'_> {
    let (theme, next) = (scene.theme, &scene.facts.menu.next);
    let waiting = Waiting::new(scene.state().processes(), next);
    let chain: Vec<_> = waiting.chain(r).collect();
    let conclusion = match waiting.end(r) {
        End::Finished(last) if last == r => Text::from("It has nothing left to do."),
        End::Moves(last) => Text::from("So ").process(last).plain(" has to move first."),
        End::Finished(last) => Text::from("So ")
            .process(r)
            .plain(" waits for ever: ")
            .process(last)
            .plain(" will do nothing more."),
        End::Cycle(_) => {
            Text::from("This is a cycle: each waits for the next, so none can ever move.")
        }
        End::Faulted(last) | End::Refuses(last) | End::Starved(last) => Text::from("So ")
            .process(last)
            .plain(" can never move again."),
    };
    let title = format!(
        "Why {r} {}",
        if matches!(next[r.index()], Next::Finished) {
            "has no step"
        } else {
            "cannot move"
        }
    );
    Sheet::new(title, chain.len() + 1, move |at| {
        let Some(&link) = chain.get(at) else {
            return paragraph(theme.styled(conclusion.clone(), BOLD), columns);
        };
        let (next, sources) = (&next[link.index()], &scene.state().program.sources);
        let line = next
            .place()
            .and_then(|place| Some(format!("  line {}", sources.file(place)?.line_of(place))));
        let lead = vec![blank(1), theme.number(link, 1), blank(1)];
        let text = theme.spans(
            Text::from(link)
                .plain(" ")
                .and(theme.sentences().link(next)),
        );
        wrap(
            lead,
            [text, theme.styled(line.unwrap_or_default(), FAINT)].concat(),
            5,
            columns,
        )
    })
}
