//! The pane of the choreography. It marks the selected step, and what the last step changed.

use ratatui::text::Span;

use super::chain::ChainLine;
use super::scene::Scene;
use super::sheet::{Room, Sheet, Target};
use super::theme::Mark;
use super::viewports::Pane;
use super::wrap::{blank, digits, fold, wrap_code};
use crate::choreography::{Hop, Instruction};
use crate::print::Outline;
use crate::run::Side;
use crate::value::{Kind, Process};

pub fn sheet(scene: &Scene, room: Room) -> Sheet<'_> {
    let Some(choreography) = scene.state().choreography() else {
        return Sheet::of_lines("Choreography", Vec::new());
    };
    let mut movers = Vec::new();
    if scene.history.owing() != Some(Side::Network) {
        let own = scene
            .facts
            .enabled
            .iter()
            .filter(|step| !step.is_network_only);
        movers.extend(own.map(|step| step.action.process));
    }
    movers.dedup();
    let outline =
        Outline::new(&choreography.term, &movers).with_definitions(&choreography.procedures);
    let selected = selected_rows(scene, &outline);
    let changed = changed_rows(scene, &outline);
    marked(scene, room, outline, selected, changed)
}

/// Shows the term of one line in a chain of rewrites, and marks the part that its rule moved.
pub fn rewritten<'a>(scene: &'a Scene, line: &'a ChainLine, room: Room) -> Sheet<'a> {
    let outline = Outline::new(&line.term, &[]);
    let mut moved = Vec::new();
    for (at, row) in outline.rows.iter().enumerate() {
        if row.instruction().is_some_and(|own| line.has_moved(own)) {
            moved.push(at);
        }
    }
    let mut sheet = marked(scene, room, outline, Vec::new(), moved);
    sheet.title = format!("{} {}", sheet.title, line.stage(scene.theme.notation));
    sheet
}

fn marked<'a>(
    scene: &'a Scene,
    room: Room,
    outline: Outline<'a>,
    selected: Vec<usize>,
    changed: Vec<usize>,
) -> Sheet<'a> {
    let theme = scene.theme;
    let state = scene.state();
    let anchors = [selected.first().copied(), changed.first().copied()];
    // Deep in the term, the outer levels of indentation are left out.
    let levels = room.columns / 6;
    let viewport = scene.viewports.of(Pane::Term);
    let reference = if viewport.scrolled.is_some() {
        Some(viewport.top.0)
    } else {
        anchors[0].or(anchors[1])
    };
    let depth = reference
        .and_then(|row| outline.rows.get(row))
        .map_or(0, |row| row.depth());
    let hidden = if depth > levels {
        depth - levels / 2 - 1
    } else {
        0
    };

    let title = match hidden {
        0 => format!(
            "Choreography {} {}",
            theme.pick("·", "-"),
            state.semantics.calculi()[0]
        ),
        _ => format!("Choreography, {hidden} deep"),
    };
    let digits = digits(state.processes().len());
    let chosen = scene.selected_step().map(|step| step.action.process);
    let rows = outline.rows.len();
    let heads = outline.heads.clone();
    let row = move |at: usize| {
        let line = outline.rows[at].line(theme.terms(room.longest()));
        let mark = Mark::of(selected.contains(&at), changed.contains(&at));
        let first_here = outline
            .heads
            .get(outline.heads.partition_point(|head| head.0 < at))
            .filter(|head| head.0 == at);
        let mover: Option<Process> = chosen
            .filter(|_| mark == Mark::Selected)
            .or(first_here.map(|head| head.1));
        let indent = 2 * line.depth.saturating_sub(hidden).min(levels + 1);
        let lead: Vec<Span> = vec![
            mover.map_or(blank(digits), |r| theme.number(r, digits)),
            theme.sign(mark),
            blank(indent),
        ];
        match outline.rows[at].instruction() {
            Some(Instruction::Multicom(_)) => wrap_code(
                lead,
                theme.doc(line.text, mark),
                digits + indent + 3,
                room.columns,
            ),
            _ => fold(
                lead,
                theme.doc(line.text, mark),
                digits + indent + 5,
                room.columns,
            ),
        }
    };
    Sheet::new(title, rows, row)
        .anchored(anchors[0], anchors[1])
        .clickable(move |at| {
            let head = heads.iter().find(|head| head.0 == at)?;
            Some(Target::Process(head.1))
        })
}

/// The rows of the selected step, one for each branch that it occurs in. If the step is inside a call, its row in the
/// procedure's definition is added.
fn selected_rows(scene: &Scene, outline: &Outline) -> Vec<usize> {
    let Some(step) = scene.selected_on(Side::Choreography) else {
        return Vec::new();
    };
    let mut rows: Vec<_> = outline
        .heads
        .iter()
        .filter(|head| head.1 == step.action.process)
        .map(|head| head.0)
        .collect();
    if rows
        .iter()
        .any(|&row| matches!(outline.rows[row].instruction(), Some(Instruction::Call(_))))
    {
        rows.extend(
            (outline.term_rows..outline.rows.len())
                .find(|&row| outline.rows[row].shows(step.place)),
        );
    }
    rows
}

/// The rows that the last step left in the term: its message in flight, or the branch that it chose.
fn changed_rows(scene: &Scene, outline: &Outline) -> Vec<usize> {
    const MOST: usize = 100;
    let tree = &scene.history.tree;
    let rows = &outline.rows[..outline.term_rows];
    let Some((parent, step)) = tree
        .parent(scene.history.current())
        .zip(scene.last_on(Side::Choreography))
    else {
        return Vec::new();
    };
    let r = step.action.process;
    match step.action.kind {
        Kind::Send { to, .. } => {
            // The new message is the last one of its channel in each branch, so we search backwards. `covered` is the
            // depth of the latest match, and earlier rows are skipped until we leave that branch.
            let mut found = Vec::new();
            let mut covered = None;
            for (at, row) in rows.iter().enumerate().rev() {
                let interactions = row.instruction().map_or(&[][..], Instruction::interactions);
                covered =
                    covered.filter(|&depth| row.depth() >= depth || row.instruction().is_some());
                if covered.is_none()
                    && interactions
                        .iter()
                        .any(|one| one.is_in_flight() && one.from == r && one.to == to)
                {
                    found.push(at);
                    covered = Some(row.depth());
                }
                if covered == Some(0) {
                    break;
                }
            }
            found.into_iter().rev().collect()
        }
        Kind::Decide(branch) => {
            let earlier = tree.state(parent);
            let Some(before) = earlier.choreography() else {
                return Vec::new();
            };
            let taken = before.route(r).into_iter().find_map(|hop| match hop {
                Hop::Found(Instruction::Conditional(conditional)) => {
                    Some(conditional.branch(branch).clone())
                }
                _ => None,
            });
            let mut rest = rows.iter().enumerate();
            let instructions = taken.iter().flat_map(|branch| branch.iter()).take(MOST);
            let mut found = Vec::new();
            for taken in instructions {
                let is_it = |own: &Instruction| std::ptr::eq(own, &**taken);
                match rest.find(|(_, row)| row.instruction().is_some_and(is_it)) {
                    Some((at, _)) => found.push(at),
                    None => break,
                }
            }
            found
        }
        _ => Vec::new(),
    }
}
