//! The pane of the processes: each one's memory and behaviour, or why there are none.

use std::cell::RefCell;

use indexmap::IndexSet;

use super::scene::Scene;
use super::sheet::{Room, Sheet, Target};
use super::theme::{BOLD, FAINT, Mark, Theme};
use super::wrap::{Lines, blank, paragraph, width, wrap, wrap_code};
use crate::base::{base_name, count};
use crate::explain::projection_errors;
use crate::network::{Actor, Behaviour, Network};
use crate::print::{BehaviourPrinter, Break, Doc, Text};
use crate::syntax::Diagnostic;
use crate::value::{Memory, Name, ProcedureId, Process, Step, Value};

/// No behaviour is laid out further than this, even when zoomed.
const MOST_LINES: usize = 2_000;

pub fn sheet(scene: &Scene, room: Room) -> Sheet<'_> {
    let (theme, state) = (scene.theme, scene.state());
    let Some(network) = &state.network else {
        return unprojectable(scene, room);
    };
    let source = match &state.program.setup.against {
        Some(source) => base_name(&source.name),
        None => "Processes".to_owned(),
    };
    let title = format!(
        "{source} {} {}",
        theme.pick("·", "-"),
        state.semantics.calculi()[1]
    );
    let (actors, folded) = shown(scene, network, room);
    let shares = Shares::new(scene, &actors, folded, room);
    let processes: Vec<_> = actors.iter().map(|actor| actor.process).collect();
    let row_of = |r: Option<Process>| processes.binary_search(&r?).ok();
    let mover = |step: Option<&Step>| step.map(|step| step.action.process);
    let anchors = [
        scene.asked.or(mover(scene.selected_step())),
        mover(scene.last_step()),
    ]
    .map(row_of);
    let row = move |at: usize| match actors.get(at) {
        Some(actor) => block(scene, actor, room, shares.of(at)).lines,
        None => vec![
            theme
                .clip(theme.styled(scene.folded(folded), FAINT), room.columns)
                .into(),
        ],
    };
    Sheet::new(title, processes.len() + folded.min(1), row)
        .anchored(anchors[0], anchors[1])
        .clickable(move |at| processes.get(at).copied().map(Target::Process))
}

fn shown<'a>(scene: &Scene, network: &'a Network, room: Room) -> (Vec<&'a Actor>, usize) {
    let (listed, folded) = scene.listed(room.zoomed);
    (
        listed.iter().map(|r| &network.actors[r.index()]).collect(),
        folded,
    )
}

/// Whether the pane has room for all that it shows, with nothing elided.
pub fn fits(scene: &Scene, room: Room) -> bool {
    let Some(network) = &scene.state().network else {
        return unprojectable(scene, room).height(room.lines + 1) <= room.lines;
    };
    let (actors, folded) = shown(scene, network, room);
    if actors.len() > room.lines {
        return false;
    }
    let shares = Shares::new(scene, &actors, folded, room);
    let mut lines = folded.min(1);
    for (at, actor) in actors.iter().enumerate() {
        let shown = block(scene, actor, room, shares.of(at));
        if shown.elided {
            return false;
        }
        lines += shown.lines.len();
    }
    lines <= room.lines
}

/// How many lines each process may take.
enum Shares {
    Same(usize),
    Each(Vec<usize>),
}

impl Shares {
    const FEWEST: usize = 2;

    /// Those that need few lines leave theirs to the others.
    fn new(scene: &Scene, actors: &[&Actor], folded: usize, room: Room) -> Shares {
        if room.zoomed {
            return Shares::Same(usize::MAX);
        }
        if actors.len() > room.lines {
            return Shares::Same(Self::FEWEST);
        }
        let used = |at: usize, share| block(scene, actors[at], room, share).lines.len();
        let mut needs: Vec<_> = (0..actors.len())
            .map(|at| (used(at, room.lines), at))
            .collect();
        needs.sort();
        let mut left = room.lines.saturating_sub(folded.min(1));
        let mut shares = vec![0; actors.len()];
        for (served, (need, at)) in needs.into_iter().enumerate() {
            let even = left / (actors.len() - served);
            shares[at] = need.min(even.max(Self::FEWEST));
            left = left.saturating_sub(used(at, shares[at]));
        }
        Shares::Each(shares)
    }

    fn of(&self, at: usize) -> usize {
        match self {
            Shares::Same(share) => *share,
            Shares::Each(shares) => shares[at],
        }
    }
}

/// Lines, and whether anything had to be left out of them.
pub struct Shown {
    pub lines: Lines,
    elided: bool,
}

impl Shown {
    fn at_most(self, most: usize, theme: Theme, columns: usize) -> Shown {
        Shown {
            elided: self.elided || self.lines.len() > most,
            lines: theme.at_most(self.lines, most, columns),
        }
    }

    fn append(&mut self, more: Shown) {
        self.lines.extend(more.lines);
        self.elided |= more.elided;
    }
}

/// One process.
fn block(scene: &Scene, actor: &Actor, room: Room, allowed: usize) -> Shown {
    let finished = actor.behaviour().is_end();
    let for_memory = if finished {
        allowed
    } else {
        allowed.div_ceil(2)
    };
    let mut shown = heading(
        scene,
        actor.process,
        &actor.memory,
        finished,
        room,
        for_memory,
    );
    if !finished && scene.state().is_started(actor.process) && allowed > shown.lines.len() + 1 {
        let known = actor.acquaintances();
        let names = scene.theme.terms(room.longest()).some_of(
            known.iter().map(|&r| r.into()),
            known.len(),
            4,
        );
        if !known.is_empty() {
            let words = scene.theme.styled(Text::from("  knows ").and(names), FAINT);
            shown
                .lines
                .push(scene.theme.clip(words, room.columns).into());
        }
    }
    if !finished {
        let left = allowed.saturating_sub(shown.lines.len()).max(1);
        shown.append(behaviour(scene, actor, room, left));
    }
    shown
}

/// With the definitions that it calls if they fit, else an instruction to a line, else run together and elided.
fn behaviour(scene: &Scene, actor: &Actor, room: Room, allowed: usize) -> Shown {
    let (theme, columns) = (scene.theme, room.columns);
    let called = RefCell::new(IndexSet::<ProcedureId>::new());
    let printer = BehaviourPrinter::styled(theme.terms(room.longest()), |id| {
        called.borrow_mut().insert(id);
        actor.definitions[id].signature.clone()
    });
    let r = actor.process;
    let moved = scene
        .last_step()
        .is_some_and(|step| step.action.actors().any(|other| other == r));
    let mark = Mark::of(scene.selects(r), moved);
    let lay_out = |text: Text, mark: Mark| {
        let elided = text.has_aside();
        let (head, rest) = text.split_head();
        let head = theme.doc(head, Mark::selected_if(mark == Mark::Selected));
        let text = head.and(theme.doc(rest, Mark::None));
        let lines = wrap_code(vec![blank(1), theme.sign(mark)], text, 2, columns);
        Shown { lines, elided }
    };

    let most = allowed.min(MOST_LINES);
    let mut shown = lay_out(printer.block(actor.behaviour(), columns, most), mark);
    if shown.lines.len() > allowed {
        // Breaks leave part of each line empty, so less and less of it is tried.
        for eighths in [8, 7, 6, 5, 4] {
            let length = allowed * columns.saturating_sub(4) * eighths / 8;
            shown = lay_out(
                printer.summary(actor.behaviour(), &Behaviour::END, length),
                mark,
            );
            if shown.lines.len() <= allowed {
                break;
            }
        }
        return shown.at_most(allowed, theme, columns);
    }

    let mut definitions = Shown {
        lines: Lines::new(),
        elided: false,
    };
    // Printing one definition can call for more.
    for at in 0.. {
        let Some(id) = called.borrow().get_index(at).copied() else {
            break;
        };
        if shown.lines.len() + definitions.lines.len() > most {
            break;
        }
        let definition = &actor.definitions[id];
        let text = printer.definition(definition, columns, most);
        definitions.append(lay_out(text, Mark::None));
    }
    if shown.lines.len() + definitions.lines.len() <= allowed {
        shown.append(definitions);
    }
    shown
}

/// A process's number, name and memory, on at most some lines. The cell that was just written is never cut off.
pub fn heading(
    scene: &Scene,
    r: Process,
    memory: &Memory,
    finished: bool,
    room: Room,
    most: usize,
) -> Shown {
    const MOST_CELLS: usize = 200;
    let theme = scene.theme;
    let name = theme.styled(r, BOLD);
    let name_is_cut = width(&name) > room.columns / 2;
    let mut lead = vec![theme.number(r, 1), blank(1)];
    lead.extend(theme.clip(name, room.columns / 2));
    if finished {
        lead.extend(theme.styled(theme.pick(" ✓", " (done)"), FAINT));
    }
    lead.push(blank(1));

    let own_step = scene.last_step().filter(|step| step.action.process == r);
    let written = own_step.and_then(|step| step.cell);
    let listed = if room.zoomed { usize::MAX } else { MOST_CELLS };
    let lay_out = |cells: &[(Name, &Value)]| {
        let mut text = Doc::default();
        let mut elided = name_is_cut;
        for (at, &(cell, value)) in cells.iter().take(listed).enumerate() {
            let mark = Mark::of(false, Some(cell) == written);
            if at > 0 {
                let comma = Text::default().comma_break(Break::IfNeeded, 0);
                text = text.and(theme.doc(comma, Mark::None));
            }
            if at == 0 || mark != Mark::None {
                let sign = theme.sign(mark);
                text.push(sign.style, sign.content);
            }
            let binding = theme.terms(room.longest()).binding(cell, value);
            elided |= binding.has_aside();
            text = text.and(theme.doc(binding, mark));
        }
        let lines = wrap_code(lead.clone(), text, 4, room.columns);
        Shown { lines, elided }
    };
    let mut cells = memory.cells();
    let shown = lay_out(&cells);
    if shown.lines.len() <= most {
        return shown;
    }
    cells.sort_by_key(|(cell, _)| Some(*cell) != written);
    lay_out(&cells).at_most(most, theme, room.columns)
}

fn unprojectable(scene: &Scene, room: Room) -> Sheet<'_> {
    const MOST: usize = 10;
    let errors = projection_errors(&scene.state().program);
    let mut lines = Lines::new();
    for (at, error) in errors.iter().take(MOST).enumerate() {
        if at > 0 {
            lines.push(Default::default());
        }
        lines.extend(error_lines(scene, error, room));
    }
    if errors.len() > MOST {
        let more = format!("And {} more.", count(errors.len() - MOST, "conditional"));
        lines.extend(paragraph(scene.theme.spans(more), room.columns));
    }
    Sheet::of_lines("No projection", lines)
}

/// A narrow pane has no room for the source, which the pane beside it shows anyway.
fn error_lines(scene: &Scene, error: &Diagnostic, room: Room) -> Lines {
    let theme = scene.theme;
    let mut title = format!("{} {}", theme.pick("✗", "!"), error.title);
    if let Some(&(place, _)) = error.labels.first()
        && let Some(file) = scene.state().program.sources.file(place)
    {
        title += &format!(" (line {})", file.line_of(place));
    }
    let item = |text| wrap(vec![blank(1)], text, 3, room.columns);
    let mut lines = item(theme.styled(title, theme.bad()));
    for help in error.help.iter() {
        lines.extend(item(
            [theme.styled("Fix: ", BOLD), theme.spans(help.clone())].concat(),
        ));
    }
    for note in &error.notes {
        lines.extend(item(theme.spans(note.clone())));
    }
    lines
}
