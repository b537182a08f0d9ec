//! A network as a file that reads back.

use std::fmt::Write;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::behaviour::nodes;
use super::{BehaviourPrinter, Line, Role, Style, Text};
use crate::base::{Fingerprint, deep};
use crate::network::{Actor, Behaviour, Inbox, Network, Node};
use crate::value::{Initial, Name, Signature};

const WIDTH: usize = 78;

pub fn network_source(network: &Network, init: &[Initial]) -> String {
    let mut source = String::new();
    let cells: Vec<_> = init
        .iter()
        .map(|cell| format!("{}.{} = {}", cell.process, cell.cell, cell.value.expr))
        .collect();
    if !cells.is_empty() {
        source = format!(
            "init {};\n\n",
            cells.join(if cells.len() > 4 { ",\n     " } else { ", " })
        );
    }
    for (at, (actor, inbox)) in network.actors.iter().zip(&network.inboxes).enumerate() {
        for (row, line) in actor_lines(actor, inbox).into_iter().enumerate() {
            // Writing to a string cannot fail.
            let _ = writeln!(
                source,
                "{}{line}",
                if at > 0 && row == 0 { "| " } else { "  " }
            );
        }
    }
    if network.actors.is_empty() {
        source + "0\n"
    } else {
        source
    }
}

/// `p <q, 1> |> B`
pub fn actor_lines(actor: &Actor, inbox: &Inbox) -> Vec<Line> {
    let queued = inbox.queues().flat_map(|(from, queue)| {
        queue
            .iter()
            .map(move |message| Style::SOURCE.in_flight(from, message))
    });
    let head = Text::default()
        .join([actor.process.into()].into_iter().chain(queued), " ")
        .plain(" |>");

    let mut names = Names::default();
    let mut plain: Vec<_> = actor.definitions.0.iter().collect();
    plain.sort_by_key(|(_, definition)| !definition.signature.processes.is_empty());
    let renamed: FxHashMap<_, _> = plain
        .into_iter()
        .map(|(id, definition)| (*id, names.specialised(&definition.signature)))
        .collect();
    let printer = BehaviourPrinter::styled(Style::SOURCE, |id| Signature {
        name: renamed[&id],
        processes: [].into(),
    });
    if let (true, Some(text)) = (
        renamed.is_empty(),
        printer.one_line(
            actor.folded(),
            &Behaviour::END,
            WIDTH.saturating_sub(head.width()),
        ),
    ) {
        return vec![Line {
            depth: 0,
            text: head.plain(" ").and(text),
        }];
    }

    let mut shared = Shared {
        names,
        visits: FxHashMap::default(),
        fresh: IndexMap::new(),
    };
    let bodies = actor
        .definitions
        .0
        .iter()
        .map(|(id, definition)| (Some(renamed[id]), &definition.body));
    let bodies: Vec<_> = bodies.chain([(None, actor.folded())]).collect();
    bodies
        .iter()
        .for_each(|(_, body)| shared.visit(body, &Behaviour::END));
    let mut blocks: Vec<_> = bodies
        .into_iter()
        .map(|(name, body)| (name, shared.print(&printer, body, &Behaviour::END)))
        .collect();
    let main = blocks.pop();
    let written = blocks.len();
    while let Some((name, from, until)) = shared
        .fresh
        .get_index(blocks.len() - written)
        .map(|(_, part)| part.clone())
    {
        blocks.push((Some(name), shared.print(&printer, &from, &until)));
    }

    let (mut lines, alone) = (
        vec![Line {
            depth: 0,
            text: head,
        }],
        blocks.is_empty(),
    );
    for (name, body) in blocks.into_iter().chain(main) {
        let indented = |body: Vec<Line>, by| {
            body.into_iter().map(move |line| Line {
                depth: line.depth + by,
                ..line
            })
        };
        let lead = name.map_or("main {".into(), |name| Text::from(format!("def {name} {{")));
        match &body[..] {
            _ if alone => lines.extend(indented(body, 1)),
            [only] => lines.push(Line {
                depth: 1,
                text: lead.plain(" ").and(only.text.clone()).plain(" }"),
            }),
            _ => {
                lines.push(Line {
                    depth: 1,
                    text: lead,
                });
                lines.extend(indented(body, 2));
                lines.push(Line {
                    depth: 1,
                    text: "}".into(),
                });
            }
        }
    }
    lines
}

/// The procedure names of one process.
#[derive(Default)]
struct Names(FxHashSet<Name>);

impl Names {
    fn unique(&mut self, wanted: &str) -> Name {
        let mut candidates = (1..).map(|n| {
            Name::new(&if n == 1 {
                wanted.to_owned()
            } else {
                format!("{wanted}_{n}")
            })
        });
        candidates
            .find(|name| self.0.insert(*name))
            .unwrap_or(Name::DEFAULT_CELL)
    }

    /// `X(a, b)` and `X(b, a)` differ at `a`, so each gets a name of its own.
    fn specialised(&mut self, signature: &Signature) -> Name {
        let words = [signature.name]
            .into_iter()
            .chain(signature.processes.iter().map(|process| process.name()));
        self.unique(&words.map(Name::as_str).collect::<Vec<_>>().join("_"))
    }
}

/// A node, and the end of the sequence that it is printed in.
type Key = (*const Node, Fingerprint);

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
            node.branches()
                .iter()
                .for_each(|branch| deep(|| self.visit(branch, &node.after)));
        }
    }

    fn print(
        &mut self,
        printer: &BehaviourPrinter,
        from: &Behaviour,
        until: &Behaviour,
    ) -> Vec<Line> {
        printer.block(
            from,
            until,
            (WIDTH - 6, usize::MAX),
            &mut |part, end, depth| {
                let key = (part.address(), end.fingerprint());
                let repeated = self.visits.get(&key).is_some_and(|&visits| visits > 1)
                    && part.address() != from.address();
                let wanted = (repeated || depth > Self::DEEPEST)
                    && room_after(part, end, Self::LARGE).is_none();
                wanted.then(|| {
                    let number = self.fresh.len() + 1;
                    let fresh = self.fresh.entry(key);
                    let (name, ..) = fresh.or_insert_with(|| {
                        (
                            self.names.unique(&format!("K{number}")),
                            part.clone(),
                            end.clone(),
                        )
                    });
                    Text::default().with(Role::Procedure, name.as_str())
                })
            },
        )
    }
}

/// What is left of an allowance of prefixes after a part, or `None` if it has more.
fn room_after(from: &Behaviour, until: &Behaviour, room: usize) -> Option<usize> {
    nodes(from, until).try_fold(room, |room, (_, node)| {
        node.branches()
            .iter()
            .try_fold(room.checked_sub(1)?, |room, branch| {
                room_after(branch, &node.after, room)
            })
    })
}
