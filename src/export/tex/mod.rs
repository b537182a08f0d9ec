//! The reductions as a LaTeX document. Its body uses no package and no macro of its own, so any part of it can be
//! pasted into slides.

mod letters;
mod markup;
mod state;

use std::collections::BTreeSet;

use super::Exported;
use super::caption;
use super::excerpt::{Excerpt, Notes, Part, affordable};
use crate::explain::{Side, Tone, rule_name};
use crate::history::{Event, History, StateId, Tree};
use crate::print::Text;
use crate::run::{Semantics, State};
use crate::value::Step;
use markup::Typesetter;

const MOST_STATES: usize = 300;

/// Every state once, in the order in which it was first reached: an undo adds nothing, and a branch starts with
/// the state that it leaves from.
pub fn document(history: &History, part: &Part) -> Exported {
    let tree = &history.tree;
    let mut ids: Vec<_> = (0..tree.len())
        .filter_map(|number| tree.numbered(number))
        .collect();
    if let Some(slides) = part.slides.clone() {
        let mut shown = BTreeSet::new();
        for slide in &history.script()[slides] {
            shown.insert(slide.state);
            if let Some(Event::Rebuild { base, tip, .. }) = slide.event {
                shown.extend(tree.ancestry(tip).take_while(|&id| id != base));
            }
        }
        ids = shown.into_iter().collect();
    }
    let excerpt = Excerpt::new(ids.len(), "state", affordable(history, MOST_STATES), |at| {
        history.note(ids[at]).is_some()
    });
    let mut writer = Writer {
        tree,
        part,
        tex: Typesetter::default(),
        body: String::new(),
        elided: false,
    };
    let mut notes = Notes::new();
    for &kept in &excerpt.kept {
        writer.state(
            ids[kept.index],
            excerpt.gap(kept),
            &notes.lines(history, ids[kept.index]),
        );
    }

    let title = writer.tex.prose(caption::clip(
        caption::program_name(&tree.state(StateId::FIRST)).into(),
        100,
    ));
    let text = format!(
        include_str!("document.tex"),
        title = title,
        body = writer.body
    );
    let elided = writer
        .elided
        .then(|| "long terms and lists are cut short, where the document has dots".to_owned());
    let left_out = [
        excerpt.left_out(),
        notes.left_out(),
        elided,
        writer.tex.left_out(),
    ];
    Exported {
        text,
        left_out: left_out.into_iter().flatten().collect(),
    }
}

struct Writer<'a> {
    tree: &'a Tree,
    part: &'a Part,
    tex: Typesetter,
    body: String,
    elided: bool,
}

impl Writer<'_> {
    fn state(&mut self, id: StateId, gap: Option<String>, note: &[String]) {
        let (state, number) = (self.tree.state(id), id.number());
        let mut heading: Vec<_> = gap
            .map(|gap| format!("\\textit{{({gap})}}"))
            .into_iter()
            .collect();
        match self.tree.parent(id).zip(self.tree.step(id)) {
            Some((parent, step)) => heading.extend(self.reduction(parent, step, id, &state)),
            None => heading.push(self.start(id, &state)),
        }

        let mut items =
            state::Items::new(&mut self.tex, &state, number, self.tree.step(id), self.part);
        items.describe();
        self.elided |= items.elided;
        let described = items.items;
        let mut items = Vec::new();
        for (at, line) in note
            .iter()
            .filter(|line| !line.trim().is_empty())
            .enumerate()
        {
            items.push(format!(
                "\\item[{}] \\textsl{{{}}}",
                if at == 0 { "\\textbf{Note}" } else { "" },
                self.tex.prose(line.clone())
            ));
        }
        items.extend(described);
        let verdict = caption::verdict(&state);
        let end = verdict
            .end
            .filter(|(tone, _)| *tone == Tone::Good)
            .map(|(_, word)| Text::from(word));
        for words in verdict.troubles.into_iter().chain(end) {
            items.push(format!("\\item[] \\textbf{{{}}}", self.tex.prose(words)));
        }

        let (heading, items) = (heading.join("\\par\\nopagebreak\n"), items.join("\n"));
        self.body += &format!(
            include_str!("state.tex"),
            number = number,
            heading = heading,
            items = items
        );
    }

    fn start(&mut self, id: StateId, state: &State) -> String {
        let [choreography, network] = state.semantics.calculi();
        let sides = match (&state.choreography, &state.network) {
            (Some(_), Some(_)) => format!("{choreography} and {network}"),
            (Some(_), None) => format!("{choreography}, with no projection"),
            (None, _) => network.to_owned(),
        };
        let earlier = id
            .number()
            .checked_sub(1)
            .and_then(|number| self.tree.numbered(number));
        let lead = match earlier
            .map(|earlier| self.tree.state(earlier).program.setup == state.program.setup)
        {
            None => "The start",
            Some(true) => "The start again",
            Some(false) => "The start of another version of the program",
        };
        format!("\\textbf{{{lead}, in {sides}}}")
    }

    /// The step in words, then on each side with its rule.
    fn reduction(
        &mut self,
        parent: StateId,
        step: &Step,
        id: StateId,
        after: &State,
    ) -> [String; 2] {
        let (before, from, to) = (self.tree.state(parent), parent.number(), id.number());
        let rule = |letter, side| {
            format!(
                "\\lfloor\\mbox{{{letter}$|${}}}\\rceil",
                rule_name(&before, step, side)
            )
        };
        let mut sides = Vec::new();
        if after.choreography.is_some() {
            let arrow = if after.semantics == Semantics::Async {
                "\\to_a"
            } else {
                "\\to"
            };
            let rule = rule("C", Side::Choreography);
            sides.push(format!(
                "\\mbox{{$C_{{{from}}},\\sigma_{{{from}}} {arrow} C_{{{to}}},\\sigma_{{{to}}} \\quad {rule}$}}"
            ));
        }
        // Once the network has failed to follow, no reduction of it is claimed.
        if after.network.is_some() && after.strayed.is_none() {
            let several = after.semantics == Semantics::Overtake && after.choreography.is_some();
            let (arrow, rule) = (
                if several { "\\to^*" } else { "\\to" },
                rule("P", Side::Network),
            );
            sides.push(format!(
                "\\mbox{{$N_{{{from}}} {arrow} N_{{{to}}} \\quad {rule}$}}"
            ));
        }
        let branch = if from + 1 == to {
            String::new()
        } else {
            format!(", back from state {from}")
        };
        let words = format!(
            "\\textbf{{Step {}{branch}:}} {}",
            after.steps,
            self.tex.prose(caption::step(step))
        );
        [words, sides.join("\\qquad\n")]
    }
}
