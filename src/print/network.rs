//! Prints a network as a source file that parses back to the same network.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::behaviour::{BehaviourPrinter, nodes};
use super::layout::Room;
use super::style::Style;
use super::text::{Role, Text};
use crate::base::{Fingerprint, deep};
use crate::network::{Actor, Behaviour, BehaviourNode, Inbox, Network};
use crate::value::{Functions, Initial, Joint, Name, ProcedureId, Signature};

const WIDTH: usize = 78;
/// The width that is left inside a definition.
const BODY_WIDTH: usize = WIDTH - 6;

/// The lines at the top of a file.
pub fn header_source(functions: Option<&Functions>, init: &[Initial], ensures: &[Joint]) -> String {
    let mut source = String::new();
    if functions.is_some_and(|functions| !functions.standard.is_empty()) {
        source += "use std;\n";
    }
    for (name, function) in functions.iter().flat_map(|functions| &functions.defined) {
        let parameters: Vec<_> = function
            .parameters
            .iter()
            .map(|name| name.as_str())
            .collect();
        source += &format!(
            "fun {name}({}) = {};\n",
            parameters.join(", "),
            function.body
        );
    }
    source += &init_source(init);
    for ensure in ensures {
        source += &format!("ensure {};\n", ensure.formula.expr);
    }
    if !source.is_empty() {
        source += "\n";
    }
    source
}

pub fn network_source(network: &Network) -> String {
    let mut source = String::new();
    for (at, (actor, inbox)) in network.actors.iter().zip(&network.inboxes).enumerate() {
        source += if at > 0 { "| " } else { "  " };
        add_lines(&mut source, &actor_source(actor, inbox), "  ");
    }
    if network.actors.is_empty() {
        source += "0\n";
    }
    source
}

fn init_source(init: &[Initial]) -> String {
    if init.is_empty() {
        return String::new();
    }
    let mut cells = Vec::new();
    for cell in init {
        cells.push(cell.to_string());
    }
    let separator = if cells.len() > 4 { ",\n     " } else { ", " };
    format!("init {};\n", cells.join(separator))
}

/// One process with its queued messages and its behaviour, as in `p <q, 1> |> B`.
pub fn actor_source(actor: &Actor, inbox: &Inbox) -> String {
    let mut head = Text::from(actor.process);
    for (from, queue) in inbox.queues() {
        for message in queue.iter() {
            head = head.plain(" ").and(Style::SOURCE.in_flight(from, message));
        }
    }
    head = head.plain(" |>");

    let mut names = Names::default();
    let renamed = names.of_definitions(actor);
    let signature = |id: ProcedureId| Signature {
        name: renamed[&id],
        processes: actor.definitions[id]
            .signature
            .processes
            .iter()
            .copied()
            .filter(|own| own.is_bound())
            .collect(),
    };
    let printer = BehaviourPrinter::styled(Style::SOURCE, signature);
    let main = actor.folded();
    if renamed.is_empty()
        && let Some(text) = printer.one_line(main, WIDTH.saturating_sub(head.width()))
    {
        return format!("{head} {text}\n");
    }

    let mut shared = Shared {
        names,
        visits: FxHashMap::default(),
        fresh: IndexMap::new(),
    };
    for definition in actor.definitions.0.values() {
        shared.visit(&definition.body, &Behaviour::END);
    }
    shared.visit(main, &Behaviour::END);

    let mut source = format!("{head}\n");
    for (id, definition) in actor.definitions.0.iter() {
        let body = shared.print(&printer, &definition.body, &Behaviour::END);
        add_braced(&mut source, &format!("def {}", signature(*id)), &body);
    }
    let main = shared.print(&printer, main, &Behaviour::END);
    // Printing one fresh procedure can make more.
    let mut printed = 0;
    while let Some((_, part)) = shared.fresh.get_index(printed) {
        let (name, from, until) = part.clone();
        let body = shared.print(&printer, &from, &until);
        add_braced(&mut source, &format!("def {name}"), &body);
        printed += 1;
    }
    if renamed.is_empty() && printed == 0 {
        source += "  ";
        add_lines(&mut source, &main, "  ");
    } else {
        add_braced(&mut source, "main", &main);
    }
    source
}

fn add_braced(source: &mut String, name: &str, body: &str) {
    if body.contains('\n') {
        *source += &format!("  {name} {{\n    ");
        add_lines(source, body, "    ");
        *source += "  }\n";
    } else {
        *source += &format!("  {name} {{ {body} }}\n");
    }
}

/// Appends lines of text, with `margin` before each but the first.
fn add_lines(source: &mut String, text: &str, margin: &str) {
    for (at, line) in text.lines().enumerate() {
        if at > 0 {
            *source += margin;
        }
        *source += line;
        source.push('\n');
    }
}

/// The procedure names of one process.
#[derive(Default)]
struct Names(FxHashSet<Name>);

impl Names {
    /// Gives each procedure a unique name. Those without parameters choose first, and so keep their own names.
    fn of_definitions(&mut self, actor: &Actor) -> FxHashMap<ProcedureId, Name> {
        let mut definitions: Vec<_> = actor.definitions.0.iter().collect();
        definitions.sort_by_key(|(_, definition)| !definition.signature.processes.is_empty());
        let mut names = FxHashMap::default();
        for (id, definition) in definitions {
            names.insert(*id, self.specialised(&definition.signature));
        }
        names
    }

    fn unique(&mut self, wanted: &str) -> Name {
        let mut name = Name::new(wanted);
        let mut number = 1;
        while !self.0.insert(name) {
            number += 1;
            name = Name::new(&format!("{wanted}_{number}"));
        }
        name
    }

    /// A name that includes the fixed arguments. A process does different things in `X(a, b)` and in `X(b, a)`, so
    /// these become `X_a_b` and `X_b_a`.
    fn specialised(&mut self, signature: &Signature) -> Name {
        let mut words = vec![signature.name.as_str()];
        for process in signature.processes.iter().filter(|own| !own.is_bound()) {
            words.push(process.name().as_str());
        }
        self.unique(&words.join("_"))
    }
}

/// A node, and the end of the sequence that it is printed in.
type Key = (*const BehaviourNode, Fingerprint);

/// Finds the parts of a behaviour that are shared by several branches, and prints each once, as a fresh procedure.
/// Otherwise the text could be exponentially longer than the behaviour.
struct Shared {
    names: Names,
    visits: FxHashMap<Key, u32>,
    fresh: IndexMap<Key, (Name, Behaviour, Behaviour)>,
}

impl Shared {
    /// A part with fewer prefixes than this is simply repeated.
    const LARGE: usize = 12;
    /// Deeper parts become procedures too, which keeps the file within the limit on nesting.
    const DEEPEST: usize = 40;

    fn visit(&mut self, from: &Behaviour, until: &Behaviour) {
        for (behaviour, node) in nodes(from, until) {
            if behaviour.is_shared() {
                let visits = self
                    .visits
                    .entry((behaviour.address(), until.fingerprint()))
                    .or_default();
                *visits += 1;
                if *visits > 1 {
                    return;
                }
            }
            for branch in node.branches() {
                deep(|| self.visit(branch, &node.after));
            }
        }
    }

    /// Prints a sequence a stretch at a time, because the `Text` of millions of instructions would not fit in memory.
    fn print<'a>(
        &mut self,
        printer: &BehaviourPrinter,
        mut from: &'a Behaviour,
        until: &'a Behaviour,
    ) -> String {
        const STRETCH: usize = 1 << 10;
        let mut source = String::new();
        while let Some((cut, _)) = nodes(from, until)
            .skip(STRETCH)
            .find(|(rest, _)| rest.free().is_empty())
            && nodes(cut, until).nth(STRETCH).is_some()
        {
            self.print_stretch(printer, from, cut, &mut source);
            source += ";\n";
            from = cut;
        }
        self.print_stretch(printer, from, until, &mut source);
        source
    }

    /// Appends one stretch to `source`, with no newline at its end.
    fn print_stretch(
        &mut self,
        printer: &BehaviourPrinter,
        from: &Behaviour,
        until: &Behaviour,
        source: &mut String,
    ) {
        let text = printer.outlined(from, until, &mut |part, end, depth| {
            let is_whole = part.address() == from.address();
            let name = self.procedure_for(part, end, is_whole, depth)?;
            Some(Text::default().with(Role::Procedure, name.as_str()))
        });
        text.each_line(Room::of_width(BODY_WIDTH), |line| {
            line.append_to(source);
            source.push('\n');
        });
        source.pop();
    }

    /// The fresh procedure that stands for a part, if it should have one.
    fn procedure_for(
        &mut self,
        part: &Behaviour,
        end: &Behaviour,
        is_whole: bool,
        depth: usize,
    ) -> Option<Name> {
        let key = (part.address(), end.fingerprint());
        let repeated = !is_whole && self.visits.get(&key).is_some_and(|&visits| visits > 1);
        // A fresh procedure has no parameters, so it cannot stand for a part that uses a bound name.
        if !part.free().is_empty()
            || !(repeated || depth > Self::DEEPEST)
            || room_after(part, end, Self::LARGE).is_some()
        {
            return None;
        }
        if let Some((name, ..)) = self.fresh.get(&key) {
            return Some(*name);
        }
        let name = self.names.unique(&format!("K{}", self.fresh.len() + 1));
        self.fresh.insert(key, (name, part.clone(), end.clone()));
        Some(name)
    }
}

/// Subtracts the number of actions in a part from `room`. Returns `None` as soon as there are too many.
fn room_after(from: &Behaviour, until: &Behaviour, mut room: usize) -> Option<usize> {
    for (_, node) in nodes(from, until) {
        room = room.checked_sub(1)?;
        for branch in node.branches() {
            room = room_after(branch, &node.after, room)?;
        }
    }
    Some(room)
}
