//! The commands that change only the scene: firing steps, moving in the history, and moving between panes.

use crate::base::count;
use crate::history::{Breakpoint, Carried, Cause, Event, History, Motion};
use crate::print::Text;
use crate::run::{Semantics, Side, Waiting};
use crate::value::{Process, Step};
use crate::view::{self, Pane, Scene};

pub fn fire(scene: &mut Scene, step: &Step) {
    let scripted = scene
        .history
        .tree
        .child(scene.history.current(), &step.action);
    if scripted.is_some() && scripted == scene.scripted() {
        return follow_script(scene);
    }
    scene.history.fire(step);
    let_one_side_wait(scene);
}

/// Call this after a step. If one side is set to move first, the other is shown as still owing the step.
fn let_one_side_wait(scene: &mut Scene) {
    if let Some(leader) = scene.leader {
        scene.history.owe(leader.other());
    }
    scene.refresh();
}

/// Lets the side that owes a step take it. Returns false if no side owes one.
pub fn take_owed_step(scene: &mut Scene) -> bool {
    if scene.history.owing().is_none() {
        return false;
    }
    if scene.scripted() == Some(scene.history.current()) {
        follow_script(scene);
    }
    if scene.history.match_step() {
        scene.refresh();
    }
    true
}

/// Undoes a step. If one side is set to move first, it undoes half a step at a time.
pub fn undo(scene: &mut Scene) {
    let tree = &scene.history.tree;
    let here = scene.history.current();
    let is_one_step_back = tree.undo_target(here) == tree.parent(here);
    match scene.leader {
        Some(leader) if is_one_step_back && scene.history.unmatch(leader.other()) => {
            scene.refresh()
        }
        _ => travel(scene, History::undo, "This is the first state."),
    }
}

/// Redoes a step, or else fires the selected one.
pub fn redo(scene: &mut Scene) {
    let here = scene.history.current();
    let after = scene.history.tree.redo_target(here);
    if scene.history.owing().is_some() || after.is_none() {
        return fire_selected(scene);
    }
    travel(scene, History::redo, "There is nothing to redo.");
    if scene.leader.is_some() && scene.history.tree.parent(scene.history.current()) == Some(here) {
        let_one_side_wait(scene);
    }
}

/// Cycles through who moves first: both sides together, the choreography, the network.
pub fn change_leader(scene: &mut Scene) {
    let state = scene.state();
    if !state.has_both_sides() {
        return scene.tell("There is only one side here.");
    }
    if !state.offers(Side::Network) {
        return scene
            .tell("Under overtake the network only follows. Press s for another semantics.");
    }
    let [term, network] = state.semantics.calculi();
    let (leader, notice) = match scene.leader {
        None => (
            Some(Side::Choreography),
            format!("{term} first: a step moves the term alone, and {network} then matches it."),
        ),
        Some(Side::Choreography) => (
            Some(Side::Network),
            format!("{network} first: a step moves the network alone, and {term} then matches it."),
        ),
        Some(Side::Network) => (None, "Both sides move together.".to_owned()),
    };
    scene.leader = leader;
    scene.tell(notice);
}

pub fn fire_selected(scene: &mut Scene) {
    if take_owed_step(scene) {
        return;
    }
    let Some(step) = scene.selected_step().cloned() else {
        return scene.tell("No step is enabled. Press u to undo, or Home to start again.");
    };
    let Some(pick) = &scene.facts.picks[scene.selected] else {
        return fire(scene, &step);
    };
    if scene.scripted().and_then(|next| scene.way_to(next)) == Some(scene.selected) {
        return follow_script(scene);
    }
    let steps = pick.steps.clone();
    scene
        .history
        .rebuild(Cause::Choice, scene.history.current(), &steps);
    let_one_side_wait(scene);
}

/// Selects a process's step. If it has none, says why and returns false.
pub fn turn_to(scene: &mut Scene, r: Process) -> bool {
    scene.viewports.follow();
    if let Some(at) = scene.facts.step_of(r) {
        scene.selected = at;
        scene.asked = None;
        return true;
    }
    if let Some(side) = scene.history.owing() {
        scene.tell(format!(
            "First the {} has to match the last step. Press Enter.",
            side.name()
        ));
        return false;
    }
    let waiting = Waiting::new(scene.state().processes(), &scene.facts.menu.next);
    let why = scene.theme.sentences().blocked(&waiting, r);
    scene.tell(Text::from(r).plain(" ").and(why).plain("."));
    scene.asked = Some(r);
    false
}

/// Moves in the history by calling `go`. If that returns false, the user is told `otherwise`.
pub fn travel(scene: &mut Scene, go: impl FnOnce(&mut History) -> bool, otherwise: &'static str) {
    let before = scene.state().semantics;
    if !go(&mut scene.history) {
        return scene.tell(otherwise);
    }
    scene.refresh();
    if scene.state().semantics != before {
        scene.tell(format!(
            "This is the run under {}.",
            scene.state().semantics
        ));
    }
}

pub fn next_slide(scene: &mut Scene) {
    let Some(next) = scene.next_place() else {
        if let Some(replay) = &mut scene.replay {
            replay.playing = false;
        }
        return scene.tell("This is the last slide.");
    };
    scene.show(next);
    let slide = &scene.script()[next.slide];
    // The trail already shows a step. Any other move, such as an undo, needs a notice, or the audience would not know
    // why the screen changed.
    let speaks_for_itself = matches!(
        slide.event,
        None | Some(
            Event::Step(_)
                | Event::Title(_)
                | Event::Match(..)
                | Event::Rebuild {
                    cause: Cause::Choice,
                    ..
                }
        )
    );
    if !speaks_for_itself {
        scene.tell(scene.history.arrival(slide, scene.theme.sentences()));
    }
}

/// Shows the next slide, when the user has fired the very step that the script takes next.
fn follow_script(scene: &mut Scene) {
    let later = scene
        .script()
        .iter()
        .enumerate()
        .skip(scene.place().slide + 1);
    let mut later = later.filter(|(_, slide)| slide.title().is_none() || !slide.is_hidden);
    // The step is shown even if its slide is hidden, since the user has asked for it.
    if let Some((position, _)) = later.next() {
        scene.show_slide(position);
    }
}

/// Moves the cursor up or down in the pane that has the focus, or scrolls that pane if it has no cursor.
pub fn move_selection(scene: &mut Scene, by: isize) {
    let steps = scene.facts.enabled.len();
    match scene.focus {
        Pane::Steps if steps > 0 && !scene.zoomed => {
            scene.selected = (scene.selected as isize + by).rem_euclid(steps as isize) as usize;
            scene.asked = None;
            scene.viewports.follow();
        }
        Pane::Chart => {
            let time = scene.chart_cursor.unwrap_or(scene.state().steps);
            let last = scene.history.tree.depth(scene.history.tip());
            scene.chart_cursor = Some(time.saturating_add_signed(by).min(last));
            scene.viewports.follow();
        }
        Pane::Source => {
            let text = &scene.state().program.setup.program.text;
            let lines = scene.state().program.sources.files()[0].lines()
                - usize::from(text.ends_with('\n'));
            scene.source_cursor = Some(
                scene
                    .source_line()
                    .saturating_add_signed(by)
                    .min(lines)
                    .max(1),
            );
            scene.viewports.follow();
        }
        pane => scene.viewports.pane(pane).scroll(by),
    }
}

pub fn jump_in_chart(scene: &mut Scene, time: usize) {
    let tree = &scene.history.tree;
    let target = tree
        .ancestry(scene.history.tip())
        .find(|&id| tree.depth(id) == time);
    if let Some(id) = target {
        scene.history.go(Motion::Jump, id);
    }
    scene.refresh();
}

pub fn toggle_chart(scene: &mut Scene) {
    scene.chart_open = scene.focus != Pane::Chart;
    scene.focus = if scene.chart_open {
        Pane::Chart
    } else {
        Pane::Steps
    };
    scene.chart_cursor = None;
    scene.exhibit = None;
}

pub fn toggle_source(scene: &mut Scene) {
    scene.source_open = scene.focus != Pane::Source;
    scene.focus = if scene.source_open {
        Pane::Source
    } else {
        Pane::Steps
    };
    scene.source_cursor = None;
    scene.chart_open = false;
    scene.exhibit = None;
}

pub fn close(scene: &mut Scene) {
    if std::mem::take(&mut scene.zoomed) {
        return;
    }
    scene.focus = Pane::Steps;
    scene.chart_open = false;
    scene.chart_cursor = None;
    scene.source_open = false;
    scene.source_cursor = None;
    scene.exhibit = None;
    scene.viewports.follow();
}

pub fn cycle_focus(scene: &mut Scene, by: isize) {
    let panes = view::panes(scene, scene.viewports.columns);
    let at = panes
        .iter()
        .position(|&pane| pane == scene.focus)
        .unwrap_or(0);
    scene.focus = panes[(at as isize + by).rem_euclid(panes.len() as isize) as usize];
    scene.chart_cursor = None;
    scene.source_cursor = None;
}

/// Sets or removes the breakpoint that `text` describes. If it describes none, says why and returns false.
pub fn toggle_breakpoint(scene: &mut Scene, text: &str) -> bool {
    match Breakpoint::parse(text, &scene.state().program) {
        Err(why) => {
            scene.tell(format!("Not a breakpoint: {why}."));
            return false;
        }
        Ok(known) if scene.breakpoints.contains(&known) => {
            scene.breakpoints.retain(|other| *other != known);
            scene.tell(format!("Removed the breakpoint on {known}."));
        }
        Ok(new) => {
            scene.tell(format!(
                "Set a breakpoint on {new}. Press c to continue to it."
            ));
            scene.breakpoints.push(new);
        }
    }
    true
}

/// Switches to the next semantics that can run the program, and carries the run over.
pub fn switch(scene: &mut Scene) {
    let state = scene.state();
    let now = state.semantics;
    let mut others = Semantics::ALL;
    others.rotate_left(now as usize);
    let start = match state.restarted(others[1]) {
        Ok(start) => start,
        Err(_) if let Ok(start) = state.restarted(others[2]) => start,
        Err(rejected) => {
            return scene.tell(format!(
                "This program stays under {now}: {}.",
                rejected.diagnostic.title
            ));
        }
    };
    let Carried { kept, of, lost } = scene.history.switch(start);
    scene.refresh();
    let mut notice = Text::from(format!("Now under {}. ", scene.state().semantics));
    if let Some((number, step)) = lost {
        let lead = format!(
            "Kept {kept} of {}; the first one lost is step {number}, ",
            count(of, "step")
        );
        notice = notice
            .plain(lead)
            .and(scene.theme.sentences().brief(&step))
            .plain(". ");
    } else if of > 0 {
        notice = notice.plain(format!(
            "The whole run carried over, as {}. ",
            count(scene.state().steps, "step")
        ));
    }
    scene.tell(notice.plain("Press u for the old run."));
}
