//! The dialog that explains why a process can move, or why it cannot.

use super::protocol::{Dialog, Reply, scroll_or_close};
use crate::history::Exhibit;
use crate::tui::hints::Hints;
use crate::tui::input::KeyCode;
use crate::tui::keys::{Command, Press};
use crate::value::{Next, Process};
use crate::view::{self, Hint, Scene, Sheet};

pub struct Why(Process);

impl Why {
    /// Opens on the process that the user last asked about, or else that of the selected step, or else the first that
    /// has not finished. Returns `None` if there is no process.
    pub fn new(scene: &Scene) -> Option<Why> {
        let processes = scene.state().processes();
        let selected = scene.selected_step().map(|step| step.action.process);
        let stuck = processes
            .iter()
            .find(|r| !matches!(scene.facts.menu.next[r.index()], Next::Finished));
        scene
            .asked
            .or(selected)
            .or(stuck.or(processes.first()).copied())
            .map(Why)
    }

    /// Turns the explanation, and the selection with it, to another process.
    fn turn_to(&mut self, index: usize, scene: &mut Scene) -> Reply {
        if let Some(r) = scene.state().numbered(index) {
            self.0 = r;
            scene.selected = scene.facts.step_of(r).unwrap_or(scene.selected);
            scene.viewports.dialog = Default::default();
        }
        Reply::Stay
    }
}

impl Dialog for Why {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        let all: Vec<_> = scene.state().present().collect();
        let at = all.partition_point(|&r| r < self.0);
        let after = |by: usize| all[(at + by) % all.len()].index();
        match (press.event.code, press.command) {
            (KeyCode::Right | KeyCode::Tab, _) => self.turn_to(after(1), scene),
            (KeyCode::Left | KeyCode::BackTab, _) => self.turn_to(after(all.len() - 1), scene),
            (_, Some(Command::FireProcess(index))) => self.turn_to(index, scene),
            (_, Some(Command::Fire)) if scene.selects(self.0) => Reply::Do(Command::Fire),
            (_, Some(Command::Keep)) => Reply::Keep(Exhibit::Why(self.0.name())),
            _ => scroll_or_close(press, scene, Some(Command::Why)),
        }
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        Some(view::why(scene, self.0, columns))
    }

    fn hints(&self, scene: &Scene, hints: Hints) -> Vec<Hint> {
        let mut all = vec![hints.sideways("other process"), hints.arrows("scroll")];
        all.extend(
            scene
                .selects(self.0)
                .then(|| hints.key(Command::Fire, "fire")),
        );
        all
    }

    fn yields_to_clicker(&self) -> bool {
        true
    }
}
