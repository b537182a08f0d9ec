//! Explains why a process can move, by the derivation of its step, or why it cannot, by whom it waits for.

use super::scene::Scene;
use super::sheet::{Lines, Sheet};
use super::theme::{BOLD, FAINT};
use super::wrap::{blank, paragraph, width, wrap};
use crate::explain::Inference;
use crate::print::Text;
use crate::run::{End, Waiting};
use crate::value::{Next, Process, Step};

/// What there is to explain about a process.
pub enum Reason<'a> {
    Enabled(&'a Step),
    Blocked {
        /// The process, the one that it waits for, and so on.
        chain: Vec<Process>,
        conclusion: Text,
    },
}

/// Returns the explanation for a process, and a title for it.
pub fn reason(scene: &Scene, r: Process) -> (Text, Reason<'_>) {
    if let Some(step) = scene.steps_with(r).next() {
        let title = Text::from("Why ").process(step.action.process).plain(" ");
        let title = title.and(scene.theme.sentences().step(step));
        return (title, Reason::Enabled(step));
    }
    let next = &scene.facts.menu.next;
    let waiting = Waiting::new(scene.state().processes(), next);
    let title = Text::from("Why ").process(r).plain(match next[r.index()] {
        Next::Finished => " has no step",
        _ => " cannot move",
    });
    let blocked = Reason::Blocked {
        chain: waiting.chain(r).collect(),
        conclusion: conclusion(&waiting, r),
    };
    (title, blocked)
}

pub fn sheet(scene: &Scene, r: Process, columns: usize) -> Sheet<'_> {
    let (title, reason) = reason(scene, r);
    let title = title.to_string();
    match reason {
        Reason::Enabled(step) => Sheet::of_lines(title, enabled(scene, step, columns)),
        Reason::Blocked { chain, conclusion } => {
            Sheet::new(title, chain.len() + 1, move |at| match chain.get(at) {
                Some(&link) => blocked(scene, link, columns),
                None => paragraph(scene.theme.styled(conclusion.clone(), BOLD), columns),
            })
        }
    }
}

fn enabled(scene: &Scene, step: &Step, columns: usize) -> Lines {
    const RULE: usize = 13;
    let theme = scene.theme;
    let derivation = scene.narrator().derivation(step);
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
            let indent = width(&lead);
            let what = theme.spans(what.clone());
            let because = theme.spans(because.clone());
            let gap = column.saturating_sub(width(&what)) + 2;
            if indent + width(&what) + gap + width(&because) <= columns {
                lines.push([lead, what, vec![blank(gap)], because].concat().into());
            } else {
                lines.extend(wrap(lead, what, indent + 2, columns));
                if !because.is_empty() {
                    lines.extend(wrap(vec![blank(indent + 2)], because, indent + 4, columns));
                }
            }
        }
    }
    lines
}

fn conclusion(waiting: &Waiting, r: Process) -> Text {
    match waiting.end(r) {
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
    }
}

/// One link of a chain of waiting.
fn blocked(scene: &Scene, r: Process, columns: usize) -> Lines {
    let theme = scene.theme;
    let next = &scene.facts.menu.next[r.index()];
    let sources = &scene.state().program.sources;
    let line = next
        .place()
        .and_then(|place| Some(format!("  line {}", sources.file(place)?.line_of(place))));
    let lead = vec![blank(1), theme.number(r, 1), blank(1)];
    let mut text = theme.spans(Text::from(r).plain(" ").and(theme.sentences().link(next)));
    text.extend(theme.styled(line.unwrap_or_default(), FAINT));
    wrap(lead, text, 5, columns)
}
