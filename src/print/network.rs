//! A network as a file that reads back.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Frame;
use super::behaviour::{BehaviourPrinter, nodes};
use super::style::Style;
use super::text::{Role, Text};
use crate::base::{Fingerprint, deep};
use crate::network::{Actor, Behaviour, BehaviourNode, Inbox, Network};
use crate::value::{Functions, Initial, Joint, Name, ProcedureId, Signature};

const WIDTH: usize = 78;
/// What is left of it inside a definition.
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

/// `p <q, 1> |> B`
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

/// Ends each line, and starts all but the first at a margin.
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
    /// Those without parameters come first, and so keep their names.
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

    /// `X(a, b)` and `X(b, a)` differ at `a`, so each gets a name of its own.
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

/// Finds the parts that merging has put under several labels, and prints each once as a fresh procedure.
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

    /// A stretch at a time, since the pieces of millions of instructions would not fit in memory.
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

    /// Without the end of its last line.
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
        text.each_line(Frame::of_width(BODY_WIDTH), |line| {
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
        // A fresh procedure takes no names.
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

/// What is left of an allowance of prefixes after a part, or `None` if it has more.
fn room_after(from: &Behaviour, until: &Behaviour, mut room: usize) -> Option<usize> {
    for (_, node) in nodes(from, until) {
        room = room.checked_sub(1)?;
        for branch in node.branches() {
            room = room_after(branch, &node.after, room)?;
        }
    }
    Some(room)
}
