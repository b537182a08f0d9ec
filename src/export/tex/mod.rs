//! Exports the reductions as a LaTeX document.
//!
//! Its body uses no package and no macro of its own, so any part of it can be pasted into slides.

mod letters;
mod markup;
mod state;
mod why;

use std::collections::BTreeSet;

use super::Exported;
use super::caption;
use super::excerpt::{Excerpt, NoteClipper, affordable};
use super::lecture::{Lecture, Part};
use crate::base::count;
use crate::explain::{Tone, rule_name};
use crate::history::{Cause, Event, Exhibit, StateId, Tree};
use crate::print::Text;
use crate::run::{Semantics, Side, Sides, State};
use crate::value::Step;
use crate::view::{self, Scene, ShownChain};
use markup::Typesetter;

const MOST_STATES: usize = 300;

/// Writes a block for each state, in the order in which the slides first reach it. So an undo adds nothing, and a new
/// branch says which state it leaves from. Titles and kept derivations are written where their slides are.
pub fn document(lecture: &mut Lecture, part: &Part) -> Exported {
    let states = new_states(lecture, part);
    let is_noted = |at: usize| {
        let (index, id) = states[at];
        let (history, slide) = lecture.slide(index);
        history.note(id).is_some() || (slide.state == id && slide.exhibit.is_some())
    };
    let most = affordable(lecture, MOST_STATES);
    let excerpt = Excerpt::new(states.len(), "state", most, is_noted);
    let mut kept = excerpt.kept.iter().peekable();
    let mut writer = Writer {
        part,
        tex: Typesetter::default(),
        body: String::new(),
        elided: false,
        section: None,
    };
    let mut notes = NoteClipper::new();
    let mut derivations = 0;
    let mut halves = 0;
    let mut charts = 0;
    for index in lecture.range(part) {
        let (history, slide) = lecture.slide(index);
        if let Some(title) = slide.title() {
            writer.title(&notes.lines(Some(title)));
            continue;
        }
        writer.section(lecture, index);
        if let Some(owing) = slide.owing {
            halves += 1;
            if halves <= most {
                writer.half(&history.tree, slide.state, owing);
            }
        }
        while let Some(&own) = kept.next_if(|kept| states[kept.index].0 == index) {
            let id = states[own.index].1;
            let note = notes.lines(history.note(id));
            writer.state(&history.tree, id, excerpt.gap(own), &note);
        }
        match slide.exhibit {
            Some(Exhibit::Why(_) | Exhibit::Chain(_)) => {
                derivations += 1;
                if derivations <= most {
                    lecture.show(index);
                    writer.derivation(&lecture.scene);
                }
            }
            Some(Exhibit::Chart) => charts += 1,
            None => {}
        }
    }

    let mut left_out = Vec::from_iter(excerpt.left_out());
    left_out.extend(notes.left_out());
    if derivations > most {
        left_out.push(format!(
            "only the first {most} of {derivations} kept derivations fit"
        ));
    }
    if halves > most {
        left_out.push(format!("only the first {most} of {halves} half steps fit"));
    }
    if charts > 0 {
        let charts = count(charts, "kept chart");
        left_out.push(format!("left out: {charts}; `--to svg` draws a chart"));
    }
    if writer.elided {
        left_out.push("long terms and lists are cut short, where the document has dots".to_owned());
    }
    left_out.extend(writer.tex.left_out());
    Exported {
        text: format!(include_str!("document.tex"), body = writer.body),
        left_out,
    }
}

/// Lists each state once, with the index of the first slide that reaches it.
fn new_states(lecture: &Lecture, part: &Part) -> Vec<(usize, StateId)> {
    let mut states = Vec::new();
    let mut seen = BTreeSet::new();
    for index in lecture.range(part) {
        let (history, slide) = lecture.slide(index);
        let mut way = vec![slide.state];
        match slide.event {
            Some(Event::Title(_)) => continue,
            Some(Event::Rebuild { cause, base, tip }) => {
                way.extend(history.tree.ancestry(tip).take_while(|&id| id != base));
                if matches!(cause, Cause::Switch | Cause::Reload) {
                    way.push(base);
                }
            }
            _ => {}
        }
        for id in way.into_iter().rev() {
            if seen.insert((lecture.slides[index].recording, id)) {
                states.push((index, id));
            }
        }
    }
    states
}

struct Writer<'a> {
    part: &'a Part,
    tex: Typesetter,
    body: String,
    elided: bool,
    /// The recording that the latest heading is for.
    section: Option<usize>,
}

impl Writer<'_> {
    /// Each recording has a heading before its first state, and numbers its states from 0.
    fn section(&mut self, lecture: &Lecture, index: usize) {
        let recording = lecture.slides[index].recording;
        if self.section.replace(recording) != Some(recording) {
            let start = lecture
                .scene
                .history_of(recording)
                .tree
                .state(StateId::FIRST);
            let name = caption::clip(caption::program_name(&start).into(), 100);
            self.body += &format!("\\section*{{Reductions of {}}}\n", self.tex.prose(name));
        }
    }

    fn title(&mut self, lines: &[String]) {
        let lines: Vec<_> = lines
            .iter()
            .map(|line| self.tex.prose(line.clone()))
            .collect();
        self.body += &format!(
            "\n% Title\n\\par\\bigskip\\filbreak{{\\centering\\Large\\bfseries{{}}{}\\par}}\\medskip\n",
            lines.join("\\par\n")
        );
    }

    fn derivation(&mut self, scene: &Scene) {
        let Some(r) = scene.explained() else {
            return;
        };
        let here = scene.history.current();
        // While a side owes a step, that step is the one explained.
        let before = scene
            .history
            .half()
            .and_then(|_| scene.history.tree.parent(here));
        let number = before.unwrap_or(here).number();
        let (title, items) = match scene.exhibit {
            Some(Exhibit::Chain(_)) if let Ok(chain) = ShownChain::new(scene, r) => {
                let is_async = scene.state().semantics == Semantics::Async;
                let items = why::chain(&mut self.tex, &chain, is_async);
                (chain.title, items)
            }
            _ => {
                let (title, reason) = view::reason(scene, r);
                (title, why::items(&mut self.tex, scene, reason))
            }
        };
        let title = self.tex.prose(caption::clip(title, 200));
        self.body += &format!(
            include_str!("state.tex"),
            number = format_args!("{number}, explained"),
            heading = format_args!("\\textbf{{In state {number}:}} {title}"),
            items = items.join("\n")
        );
    }

    /// A line for a slide on which one side has taken the step into a state, and the other has yet to.
    fn half(&mut self, tree: &Tree, id: StateId, owing: Side) {
        let Some((parent, step)) = tree.parent(id).zip(tree.step(id)) else {
            return;
        };
        let before = tree.state(parent);
        let leader = owing.other();
        self.body += &format!(
            "\n% Half a step\n\\par\\medskip\\filbreak{{\\raggedright\\textbf{{The {} first:}} {}\\par\\nopagebreak\n{}\\qquad The {} has yet to match it.\\par}}\n",
            leader.name(),
            self.tex.prose(caption::step(step)),
            arrow(&before, step, leader, [parent, id]),
            owing.name()
        );
    }

    fn state(&mut self, tree: &Tree, id: StateId, gap: Option<String>, note: &[String]) {
        let state = tree.state(id);
        let number = id.number();
        let mut heading: Vec<_> = gap
            .map(|gap| format!("\\textit{{({gap})}}"))
            .into_iter()
            .collect();
        match tree.parent(id).zip(tree.step(id)) {
            Some((parent, step)) => heading.extend(self.reduction(tree, parent, step, id, &state)),
            None => heading.push(self.start(tree, id, &state)),
        }

        let mut items = state::Items::new(&mut self.tex, &state, number, tree.step(id), self.part);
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

        let heading = heading.join("\\par\\nopagebreak\n");
        let items = items.join("\n");
        self.body += &format!(
            include_str!("state.tex"),
            number = number,
            heading = heading,
            items = items
        );
    }

    fn start(&mut self, tree: &Tree, id: StateId, state: &State) -> String {
        let [choreography, network] = state.semantics.calculi();
        let sides = match state.sides {
            Sides::Both(..) => format!("{choreography} and {network}"),
            Sides::Choreography(_) => format!("{choreography}, with no projection"),
            Sides::Network(_) => network.to_owned(),
        };
        let earlier = id
            .number()
            .checked_sub(1)
            .and_then(|number| tree.numbered(number));
        let new = &state.program.setup;
        let lead = match earlier.map(|earlier| tree.state(earlier).program.setup.clone()) {
            None => "The start",
            Some(old) if old == *new => "The start again",
            Some(old) if old.program.name == new.program.name => {
                "The start of another version of the program"
            }
            Some(_) => "The start of another program",
        };
        format!("\\textbf{{{lead}, in {sides}}}")
    }

    /// Returns two lines: the step in words, and its reduction on each side with the rule's name.
    fn reduction(
        &mut self,
        tree: &Tree,
        parent: StateId,
        step: &Step,
        id: StateId,
        after: &State,
    ) -> [String; 2] {
        let before = tree.state(parent);
        let from = parent.number();
        let to = id.number();
        let mut sides = Vec::new();
        for side in Side::BOTH {
            if before.takes(side, step) {
                sides.push(arrow(&before, step, side, [parent, id]));
            }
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

/// A step on one side, from one state to another, with its rule.
fn arrow(before: &State, step: &Step, side: Side, states: [StateId; 2]) -> String {
    let [from, to] = states.map(StateId::number);
    let rule = rule_name(before, step, side);
    let (reduction, letter) = match (side, before.semantics) {
        (Side::Choreography, semantics) => {
            let arrow = if semantics == Semantics::Async {
                "\\to_a"
            } else {
                "\\to"
            };
            (
                format!("C_{{{from}}},\\sigma_{{{from}}} {arrow} C_{{{to}}},\\sigma_{{{to}}}"),
                'C',
            )
        }
        (Side::Network, Semantics::Overtake) => (format!("N_{{{from}}} \\to^* N_{{{to}}}"), 'P'),
        (Side::Network, _) => (format!("N_{{{from}}} \\to N_{{{to}}}"), 'P'),
    };
    format!("\\mbox{{${reduction} \\quad \\lfloor\\mbox{{{letter}$|${rule}}}\\rceil$}}")
}
