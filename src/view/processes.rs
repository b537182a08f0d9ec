//! The pane of the processes. It shows each one's memory and behaviour, or the errors if there is no projection.

use std::cell::RefCell;

use indexmap::IndexSet;

use super::rows::{Blocks, Rows, Shown};
use super::scene::Scene;
use super::sheet::{Room, Sheet, Target};
use super::theme::{BOLD, FAINT, Mark};
use super::wrap::{Lines, blank, paragraph, width, wrap, wrap_code};
use crate::base::{base_name, count};
use crate::explain::projection_errors;
use crate::network::{Actor, Behaviour, Network};
use crate::print::{BehaviourPrinter, Break, Doc, Text};
use crate::run::Side;
use crate::syntax::Diagnostic;
use crate::value::{Memory, Name, ProcedureId, Process, Step, Value};

/// No behaviour is laid out further than this, even when zoomed.
const MOST_LINES: usize = 2_000;

/// The lines that each process has when they do not all fit.
const FEWEST_LINES: usize = 2;

/// Lays out the pane with each process directly below the one before it.
pub fn sheet(scene: &Scene, room: Room) -> Sheet<'_> {
    arranged(scene, room, None).0
}

/// Lays out the pane with each process on the row that it had in the last frame. It also returns the rows to remember,
/// unless the pane is zoomed or has to scroll.
pub fn held(scene: &Scene, room: Room) -> (Sheet<'_>, Option<Rows>) {
    let rows = Some(&scene.viewports.rows).filter(|_| !room.zoomed);
    arranged(scene, room, rows)
}

fn arranged<'a>(scene: &'a Scene, room: Room, old: Option<&Rows>) -> (Sheet<'a>, Option<Rows>) {
    let theme = scene.theme;
    let state = scene.state();
    let Some(network) = state.network() else {
        return (unprojectable(scene, room), None);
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
    let processes: Vec<_> = actors.iter().map(|actor| actor.process).collect();
    let height = room.lines.saturating_sub(folded.min(1));
    let (placed, rows) = match (shared_out(scene, &actors, room, height), old) {
        (Some(free), Some(old)) => {
            let blocks = Blocks {
                processes: &processes,
                free,
                lay_out: &|at, lines| block(scene, actors[at], room, lines),
            };
            let (placed, rows) = old.place(blocks, room.columns, height);
            (placed, Some(rows))
        }
        (Some(free), None) => (free.into_iter().map(|shown| shown.lines).collect(), None),
        (None, _) => (Vec::new(), None),
    };
    let row_of = |r: Option<Process>| processes.binary_search(&r?).ok();
    let mover = |step: Option<&Step>| step.map(|step| step.action.process);
    let anchors = [
        scene.asked.or(mover(scene.selected_step())),
        mover(scene.last_on(Side::Network)),
    ]
    .map(row_of);
    let row = move |at: usize| match actors.get(at) {
        Some(_) if at < placed.len() => placed[at].clone(),
        Some(actor) if room.zoomed => block(scene, actor, room, usize::MAX).lines,
        Some(actor) => {
            let mut lines = block(scene, actor, room, FEWEST_LINES).lines;
            lines.resize(FEWEST_LINES, Default::default());
            lines
        }
        None => vec![
            theme
                .clip(theme.styled(scene.folded(folded), FAINT), room.columns)
                .into(),
        ],
    };
    let mut sheet = Sheet::new(title, processes.len() + folded.min(1), row)
        .anchored(anchors[0], anchors[1])
        .clickable(move |at| processes.get(at).copied().map(Target::Process));
    sheet.is_steady = !room.zoomed;
    (sheet, rows)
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
    let Some(network) = scene.state().network() else {
        return unprojectable(scene, room).height(room.lines + 1) <= room.lines;
    };
    let (actors, folded) = shown(scene, network, room);
    let height = room.lines.saturating_sub(folded.min(1));
    shared_out(scene, &actors, room, height).is_some_and(|all| all.iter().all(|own| !own.elided))
}

/// Divides `height` lines among the processes by max-min fairness. The one that needs fewest is served first, and gets
/// at most an equal share of what is left. With 12 lines, needs of 2, 9 and 9 get 2, 5 and 5.
///
/// Returns `None` if they do not all fit, so that the pane has to scroll.
fn shared_out(scene: &Scene, actors: &[&Actor], room: Room, height: usize) -> Option<Vec<Shown>> {
    if room.zoomed || actors.len() > height {
        return None;
    }
    let mut all = Vec::new();
    for actor in actors {
        all.push(block(scene, actor, room, room.lines));
    }
    let mut by_need: Vec<_> = (0..actors.len()).collect();
    by_need.sort_by_key(|&at| all[at].lines.len());
    let mut left = height;
    for (served, at) in by_need.into_iter().enumerate() {
        let share = (left / (actors.len() - served)).max(FEWEST_LINES);
        if all[at].lines.len() > share {
            all[at] = block(scene, actors[at], room, share);
        }
        left = left.checked_sub(all[at].lines.len())?;
    }
    Some(all)
}

/// Lays out one process in `allowed` lines: its heading with its memory, whom it knows, and its behaviour.
fn block(scene: &Scene, actor: &Actor, room: Room, allowed: usize) -> Shown {
    let finished = actor.behaviour().is_end();
    let for_memory = if finished {
        allowed
    } else {
        allowed.div_ceil(2)
    };
    let head = |most| heading(scene, actor.process, &actor.memory, finished, room, most);
    let mut shown = head(for_memory);
    let mut rest = Shown::new(Lines::new(), false);
    if !finished && scene.state().needs_a_start(actor.process) && allowed > shown.lines.len() + 1 {
        let known = actor.acquaintances();
        let names = scene.theme.terms(room.longest()).some_of(
            known.iter().map(|&r| r.into()),
            known.len(),
            4,
        );
        if !known.is_empty() {
            let words = scene.theme.styled(Text::from("  knows ").and(names), FAINT);
            rest.lines
                .push(scene.theme.clip(words, room.columns).into());
        }
    }
    if !finished {
        let left = allowed.saturating_sub(shown.lines.len() + rest.lines.len());
        rest.append(behaviour(scene, actor, room, left.max(1)));
    }
    // The memory may have the lines that the behaviour does not need.
    if shown.hides_cells && for_memory + rest.lines.len() < allowed {
        shown = head(allowed - rest.lines.len());
    }
    shown.append(rest);
    shown
}

/// Lays out a behaviour in the fullest form that fits. The first choice is one instruction to a line, followed by the
/// definitions that it calls. The second drops the definitions, and the last runs the instructions together and cuts
/// them short.
fn behaviour(scene: &Scene, actor: &Actor, room: Room, allowed: usize) -> Shown {
    let theme = scene.theme;
    let columns = room.columns;
    let called = RefCell::new(IndexSet::<ProcedureId>::new());
    let printer = BehaviourPrinter::styled(theme.terms(room.longest()), |id| {
        called.borrow_mut().insert(id);
        actor.definitions[id].signature.clone()
    });
    let r = actor.process;
    let takes_part =
        |step: Option<&Step>| step.is_some_and(|step| step.action.actors().any(|other| other == r));
    let mark = Mark::of(
        takes_part(scene.selected_on(Side::Network)),
        takes_part(scene.last_on(Side::Network)),
    );
    let lay_out = |text: Text, mark: Mark| {
        let elided = text.has_aside();
        let (head, rest) = text.split_head();
        let head = theme.doc(head, Mark::selected_if(mark == Mark::Selected));
        let text = head.and(theme.doc(rest, Mark::None));
        let lines = wrap_code(vec![blank(1), theme.sign(mark)], text, 2, columns);
        Shown::new(lines, elided)
    };

    let most = allowed.min(MOST_LINES);
    let mut shown = lay_out(printer.block(actor.behaviour(), columns, most), mark);
    if shown.lines.len() > allowed {
        // Line breaks waste some space, so we try shorter and shorter summaries until one fits.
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

    let mut definitions = Shown::new(Lines::new(), false);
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

/// Lays out a process's number, name and memory in at most `most` lines. The cell that was just written is never cut
/// off.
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

    let own_step = scene
        .last_on(scene.side_of_queues())
        .filter(|step| step.action.process == r);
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
        Shown::new(lines, elided)
    };
    let mut cells = memory.cells();
    let shown = lay_out(&cells);
    if shown.lines.len() <= most {
        return shown;
    }
    cells.sort_by_key(|(cell, _)| Some(*cell) != written);
    let shown = lay_out(&cells);
    Shown {
        hides_cells: shown.lines.len() > most,
        ..shown.at_most(most, theme, room.columns)
    }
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

/// Shows a projection error without its source excerpt. A narrow pane has no room for that, and the pane beside it
/// shows the program anyway.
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
