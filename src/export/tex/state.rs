//! Writes one state in the paper's notation, as the items of a LaTeX list: the term, the memory and the network.

use super::markup::Typesetter;
use crate::base::count;
use crate::choreography::Choreography;
use crate::explain::Narrator;
use crate::export::Part;
use crate::export::caption;
use crate::network::{Behaviour, Network};
use crate::print::{Notation, Outline, Role, Sign, Style, Text};
use crate::run::{Semantics, State};
use crate::value::{Process, Step};

const TERMS: Style = Style {
    notation: Notation::Unicode,
    longest: 60,
    names_owners: true,
};
/// The style for the subscript and superscript of a `▷`. Lines cannot break there, so values are cut shorter.
const SCRIPTS: Style = Style {
    notation: Notation::Unicode,
    longest: 14,
    names_owners: true,
};
const MOST_ROWS: usize = 40;
const MOST_PROCESSES: usize = 12;
const MOST_CELLS: usize = 8;
const MOST_SCRIPTED: usize = 3;
const BEHAVIOUR_WIDTH: usize = 300;

pub struct Items<'a> {
    tex: &'a mut Typesetter,
    state: &'a State,
    number: usize,
    /// The processes that are listed.
    shown: Vec<Process>,
    pub items: Vec<String>,
    pub elided: bool,
}

fn more(many: usize, noun: &str) -> Option<Text> {
    (many > 0).then(|| {
        Text::default().with(
            Role::Aside,
            format!("… {}", count(many, &format!("more {noun}"))),
        )
    })
}

impl<'a> Items<'a> {
    pub fn new(
        tex: &'a mut Typesetter,
        state: &'a State,
        number: usize,
        step: Option<&Step>,
        part: &Part,
    ) -> Items<'a> {
        // If there are too many processes to list, those that took part in the step are chosen first.
        let mut shown = Vec::new();
        if let Some(step) = step {
            shown.push(step.action.process);
            shown.extend(step.action.peer());
        }
        shown.retain(|&r| part.includes(r) && state.has(r));
        let others: Vec<_> = state
            .present()
            .filter(|r| part.includes(*r) && !shown.contains(r))
            .take(MOST_PROCESSES - shown.len())
            .collect();
        shown.extend(others);
        shown.sort();
        shown.dedup();
        Items {
            tex,
            state,
            number,
            shown,
            items: Vec::new(),
            elided: false,
        }
    }

    pub fn describe(&mut self) {
        if let Some(choreography) = self.state.choreography() {
            self.term(choreography);
        }
        self.memory();
        if let Some(network) = self.state.network() {
            self.network(network);
        }
    }

    fn set(&mut self, text: Text) -> String {
        let text = caption::clip(text, 600);
        self.elided |= text.has_aside();
        self.tex.term(text)
    }

    fn item(&mut self, label: &str, body: &str) {
        self.items.push(format!("\\item[{label}] {body}"));
    }

    fn rows(&mut self, rows: &[crate::print::Row]) -> String {
        let shown = rows
            .iter()
            .take(MOST_ROWS)
            .map(|row| row.line(TERMS).text)
            .filter(|text| text.width() > 0);
        let texts: Vec<_> = shown
            .chain(more(rows.len().saturating_sub(MOST_ROWS), "line"))
            .collect();
        texts
            .into_iter()
            .map(|text| self.set(text))
            .collect::<Vec<_>>()
            .join("\n  ")
    }

    /// Definitions never change, so only the start of a run has them.
    fn term(&mut self, choreography: &Choreography) {
        let mut outline = Outline::new(&choreography.term, &[]);
        if self.state.steps == 0 {
            outline = outline.with_definitions(&choreography.procedures);
        }
        let (term, definitions) = outline.rows.split_at(outline.term_rows);
        let term = self.rows(term);
        self.item(&format!("$C_{{{}}} =$", self.number), &term);
        if !definitions.is_empty() {
            let definitions = self.rows(definitions);
            self.item("with", &definitions);
        }
    }

    fn memory(&mut self) {
        let mut cells = Vec::new();
        let mut all = 0;
        for &r in self.state.processes() {
            let own = self.state.memory(r).cells();
            all += own.len();
            let listed = own.into_iter().take(if self.shown.contains(&r) {
                MOST_CELLS
            } else {
                0
            });
            cells.extend(listed.map(|(cell, value)| {
                Text::from(r)
                    .plain(".")
                    .cell(cell)
                    .sign(Sign::MapsTo, " ↦ ")
                    .and(TERMS.value(value))
            }));
        }
        cells.extend(more(all - cells.len(), "cell"));
        let cells: Vec<_> = cells.into_iter().map(|cell| self.set(cell)).collect();
        let body = if cells.is_empty() {
            "$\\emptyset$".to_owned()
        } else {
            format!("$\\{{${}$\\}}$", cells.join(",\n  "))
        };
        self.item(&format!("$\\sigma_{{{}}} =$", self.number), &body);
    }

    fn network(&mut self, network: &Network) {
        let narrator = Narrator {
            state: self.state,
            style: TERMS,
        };
        let shown = self.shown.clone();
        let mut label = format!("$N_{{{}}} =$", self.number);
        for &r in &shown {
            let name = self.set(r.into());
            let triangle = self.triangle(network, r);
            let behaviour = self.set(narrator.behaviour(r, BEHAVIOUR_WIDTH).unwrap_or_default());
            self.item(&label, &format!("{name} {triangle}\n  {behaviour}"));
            label = "$\\mid$".to_owned();
            if self.state.steps == 0 {
                self.definitions(network, r);
            }
        }
        let nothing = network.actors.is_empty().then(Text::end);
        if let Some(rest) = more(self.state.present().count() - shown.len(), "process").or(nothing)
        {
            let rest = self.set(rest);
            self.item(&label, &rest);
        }
    }

    fn definitions(&mut self, network: &Network, r: Process) {
        let narrator = Narrator {
            state: self.state,
            style: TERMS,
        };
        let Some(printer) = narrator.printer(r) else {
            return;
        };
        let all = &network.actors[r.index()].definitions.0;
        let texts = all.values().take(MOST_CELLS).map(|definition| {
            let body = printer.summary(&definition.body, &Behaviour::END, BEHAVIOUR_WIDTH);
            Text::default()
                .defining(&definition.signature, definition.is_bare)
                .plain(" = ")
                .and(body)
        });
        for text in texts.chain(more(all.len().saturating_sub(MOST_CELLS), "definition")) {
            let text = self.set(text);
            self.item("", &format!("with {text}"));
        }
    }

    /// `▷`, with the queue above and the memory below.
    fn triangle(&mut self, network: &Network, r: Process) -> String {
        let own = &network.actors[r.index()].memory;
        let memory = match own == self.state.memory(r) {
            true => format!("\\sigma_{{{1}}}({0})", self.script(r.into()), self.number),
            // Out of lockstep, the choreography's memory is not the network's.
            false => self.script(
                Text::from("{")
                    .and(SCRIPTS.memory(own, MOST_SCRIPTED))
                    .plain("}"),
            ),
        };
        if self.state.semantics == Semantics::Sync {
            return format!("$\\triangleright_{{{memory}}}$");
        }
        let queues = || network.inboxes[r.index()].queues();
        let messages = queues().flat_map(|(from, queue)| {
            queue
                .iter()
                .map(move |message| SCRIPTS.in_flight(from, message))
        });
        let rest = more(
            queues()
                .map(|(_, queue)| queue.len())
                .sum::<usize>()
                .saturating_sub(MOST_SCRIPTED),
            "message",
        );
        let queue = Text::default().join(messages.take(MOST_SCRIPTED).chain(rest), "·");
        let queue = if queue.is_empty() {
            "[\\,]".to_owned()
        } else {
            self.script(queue)
        };
        format!("$\\triangleright^{{{queue}}}_{{{memory}}}$")
    }

    fn script(&mut self, text: Text) -> String {
        format!(
            "\\mbox{{\\scriptsize {}}}",
            self.set(caption::clip(text, 100))
        )
    }
}
