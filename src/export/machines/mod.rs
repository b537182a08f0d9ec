//! Processes as communicating state machines, for Graphviz.

mod machine;

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};

use crate::base::limit;
use crate::network::Actor;
use crate::print::dot_text;
use crate::syntax::Diagnostic;
use machine::{Builder, Machine, Stroke, TooManyStates};

const HEAD: &str = "digraph machines {
  fontname=\"Helvetica\"; fontsize=14; nodesep=0.4; ranksep=0.35;
  node [shape=circle, width=0.3, fixedsize=true, fontname=\"Helvetica\", fontsize=9];
  edge [fontname=\"Helvetica\", fontsize=11, arrowsize=0.7];
";

/// `hides_guards` is for Scribble, where a role chooses by sending.
pub fn state_machines(actors: &[Actor], hides_guards: bool) -> Result<String, Diagnostic> {
    let mut drawing = Drawing {
        text: HEAD.to_owned(),
        machines: 0,
    };
    let mut budget = Builder::BUDGET;
    for actor in actors {
        drawing
            .process(actor, hides_guards, &mut budget)
            .map_err(|TooManyStates| {
                let title = format!(
                    "at {}, the machines pass the limit of about {} states",
                    actor.process,
                    limit::MACHINE_STATES
                );
                Diagnostic::limit(title).help(
                    "draw one process with `--process`, or print the network without `--to dot`",
                )
            })?;
    }
    Ok(drawing.text + "}\n")
}

struct Drawing {
    text: String,
    machines: usize,
}

impl Drawing {
    fn process(
        &mut self,
        actor: &Actor,
        hides_guards: bool,
        budget: &mut usize,
    ) -> Result<(), TooManyStates> {
        let mut builder = Builder::new(&actor.definitions, hides_guards, budget)?;
        let mut title = actor.process.to_string();
        let mut start = actor.folded().clone();
        let mut others = IndexSet::new();
        for drawn in 0.. {
            let machine = builder.machine(&start)?;
            self.machine(&title, &machine);
            let strokes = machine
                .0
                .iter()
                .flatten()
                .map(|(transition, _)| transition.stroke);
            others.extend(
                strokes.filter(|stroke| matches!(stroke, Stroke::Call(_) | Stroke::Start(_))),
            );
            (title, start) = match others.get_index(drawn) {
                Some(&Stroke::Call(procedure)) => {
                    let definition = &actor.definitions[procedure];
                    (
                        format!("{}: {}", actor.process, definition.signature),
                        definition.body.clone(),
                    )
                }
                Some(&Stroke::Start(child)) => {
                    let (name, behaviour) = &builder.children[child];
                    (
                        format!("{}: start {name}", actor.process),
                        behaviour.clone(),
                    )
                }
                Some(Stroke::Label | Stroke::Value | Stroke::Local) | None => break,
            };
        }
        Ok(())
    }

    fn machine(&mut self, title: &str, machine: &Machine) {
        let text = &mut self.text;
        let m = self.machines;
        self.machines += 1;
        _ = writeln!(
            text,
            "  subgraph cluster_{m} {{\n    label=\"{}\"; color=gray70; style=rounded;",
            dot_text(title)
        );
        _ = writeln!(
            text,
            "    m{m}_start [shape=point, width=0.08];\n    m{m}_start -> m{m}_0;"
        );
        for (state, edges) in machine.0.iter().enumerate() {
            let shape = if edges.is_empty() {
                ", shape=doublecircle"
            } else {
                ""
            };
            _ = writeln!(text, "    m{m}_{state} [label=\"{state}\"{shape}];");
            // Transitions with the same ends share one edge. Parallel edges would push their labels far apart.
            let mut bundles = IndexMap::<_, Vec<_>>::new();
            for (transition, to) in edges {
                bundles
                    .entry((to, transition.stroke))
                    .or_default()
                    .push(dot_text(&transition.text));
            }
            for ((to, stroke), lines) in bundles {
                let look = match stroke {
                    Stroke::Label => "",
                    Stroke::Value => ", fontname=\"Helvetica-Oblique\"",
                    Stroke::Local => ", style=dashed",
                    Stroke::Call(_) | Stroke::Start(_) => ", style=bold",
                };
                _ = writeln!(
                    text,
                    "    m{m}_{state} -> m{m}_{to} [label=\"{}\"{look}];",
                    lines.join("\\n")
                );
            }
        }
        text.push_str("  }\n");
    }
}
