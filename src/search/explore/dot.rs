//! The state graph in Graphviz's DOT language.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::rc::Rc;

use super::graph::{Graph, StateNumber};
use crate::explain::Narrator;
use crate::print::{Notation, Outline, Style, dot_text};
use crate::run::{State, Status};
use crate::search::report::Report;
use crate::search::summary::memories;
use crate::value::Step;

const STYLE: Style = Style {
    notation: Notation::Unicode,
    longest: 24,
    names_owners: true,
};
/// The most lines that a state shows of its term, of its behaviours, or of its queues.
const LINES: usize = 8;
/// Edges are coloured by process, so that the opposite sides of a diamond match. Red is kept for violations.
const COLOURS: [&str; 6] = [
    "#0072b2", "#b36b00", "#007a59", "#8e44ad", "#555555", "#00838f",
];

pub fn write_dot(out: &mut impl Write, report: &Report, graph: &Graph) -> io::Result<()> {
    writeln!(out, "digraph states {{")?;
    writeln!(out, "  graph [nodesep=0.6];")?;
    writeln!(
        out,
        "  node [shape=box, style=rounded, fontname=\"monospace\", fontsize=11];"
    )?;
    writeln!(out, "  edge [fontname=\"monospace\", fontsize=11];")?;
    // The states are rebuilt in the order in which they were found, each from its parent and a step.
    let mut frontier: VecDeque<(Rc<State>, Step)> = VecDeque::new();
    for id in graph.ids() {
        let state = Rc::new(match frontier.pop_front() {
            None => report.first.clone(),
            Some((parent, step)) => {
                let mut state = Rc::unwrap_or_clone(parent);
                state.fire(&step);
                state
            }
        });
        node(out, report, graph, id, &state)?;
        for edge in graph.edges(id) {
            let Some(target) = edge.target else { continue };
            let step = edge.label.step(&state);
            let label = dot_text(&STYLE.brief(&step).to_string());
            let colour = COLOURS[edge.label.process() % COLOURS.len()];
            let from = id.index();
            let to = target.index();
            writeln!(
                out,
                "  {from} -> {to} [label=\" {label} \", color=\"{colour}\", fontcolor=\"{colour}\"];"
            )?;
            // This edge found its target if that has the first number after those in the frontier.
            if to == from + frontier.len() + 1 {
                frontier.push_back((state.clone(), step));
            }
        }
    }
    writeln!(out, "}}")
}

fn node(
    out: &mut impl Write,
    report: &Report,
    graph: &Graph,
    id: StateNumber,
    state: &State,
) -> io::Result<()> {
    let violations: Vec<_> = graph
        .violations(id)
        .iter()
        .map(|property| property.violation().to_uppercase())
        .collect();
    // The state at which the search stopped may lack edges, so it counts as unexplored too.
    let is_unexplored = report.halt.is_some() && id.index() + 1 >= graph.visited();
    let look = match state.status(&state.menu()) {
        _ if !violations.is_empty() => {
            ", style=\"rounded,filled\", color=\"#c00000\", fillcolor=\"#ffe0e0\""
        }
        Status::Finished => ", peripheries=2",
        _ if is_unexplored => ", style=\"rounded,dashed\"",
        _ => "",
    };
    let start = if id == StateNumber::FIRST {
        ", penwidth=2.5"
    } else {
        ""
    };
    let held = graph.edges(id).iter().filter(|edge| edge.target.is_none());
    let held = held.map(|edge| format!("held: {}", STYLE.brief(&edge.label.step(state))));
    let lines = describe(state)
        .into_iter()
        .chain(first_lines(held))
        .chain(violations);
    let label: String = lines.map(|line| dot_text(&line) + "\\l").collect();
    writeln!(out, "  {} [label=\"{label}\"{look}{start}];", id.index())
}

/// The lines of a state's box: the term or else the behaviours, the queues unless the term shows them, and the
/// memories.
fn describe(state: &State) -> Vec<String> {
    let mut lines = match state.choreography() {
        Some(choreography) if choreography.term.is_empty() => vec!["0".to_owned()],
        Some(choreography) => first_lines(
            Outline::new(&choreography.term, &[])
                .rows
                .iter()
                .map(|row| row.line(STYLE).to_string()),
        ),
        None => {
            let narrator = Narrator {
                state,
                style: STYLE,
            };
            first_lines(
                state
                    .processes()
                    .iter()
                    .filter_map(|&r| Some(format!("{r} ▷ {}", narrator.behaviour(r, 40)?))),
            )
        }
    };
    let choreography = state.choreography();
    let term_shows_queues = choreography.is_some_and(|own| own.term.holds_in_flight());
    if !term_shows_queues {
        let queues = state.queues().into_iter().map(|((to, from), messages)| {
            let texts = messages.iter().map(|message| STYLE.message(message));
            let listed = STYLE.some_of(texts, messages.len(), 4);
            format!("{to} ← {from}: {listed}")
        });
        lines.extend(first_lines(queues));
    }
    let all = state.processes().iter().map(|&r| (r, state.memory(r)));
    let cells = memories(all, STYLE, 4).to_string();
    if !cells.is_empty() {
        lines.push(cells);
    }
    lines
}

fn first_lines(lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<_> = lines.take(LINES + 1).collect();
    if let Some(rest) = lines.get_mut(LINES) {
        *rest = STYLE.notation.ellipsis().to_owned();
    }
    lines
}
