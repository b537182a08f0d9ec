//! The dialog that walks through the rewrites which bring a step to the front of the term, one rule for each key press.

use super::protocol::{Dialog, Reply, pass_on};
use crate::history::Exhibit;
use crate::print::Text;
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::value::Process;
use crate::view::{ChainLine, Hint, Scene, Sheet, ShownChain};

pub struct Rewriting {
    process: Process,
    chain: ShownChain,
    /// The line whose term is in the pane of the choreography.
    reached: usize,
}

impl Rewriting {
    /// Opens the chain of the selected step. The error is a sentence that tells the user why there is none.
    pub fn new(scene: &Scene) -> Result<Rewriting, Text> {
        let selected = scene.selected_step().map(|step| step.action.process);
        let process = scene
            .asked
            .or(selected)
            .ok_or("No step is enabled, so there is nothing to rewrite for.")?;
        Ok(Rewriting {
            process,
            chain: ShownChain::new(scene, process)?,
            reached: 0,
        })
    }

    fn last(&self) -> usize {
        self.chain.lines.len() - 1
    }

    /// Whether the step that the chain ends in is the one that `Enter` fires.
    fn can_fire(&self, scene: &Scene) -> bool {
        self.reached == self.last()
            && scene
                .selected_step()
                .is_some_and(|step| !step.is_network_only)
    }
}

impl Dialog for Rewriting {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        self.reached = match press.command {
            Some(Command::Fire) if self.can_fire(scene) => return Reply::Do(Command::Fire),
            Some(Command::Keep) => return Reply::Keep(Exhibit::Chain(self.process.name())),
            Some(Command::Fire | Command::Redo | Command::Next | Command::Rewrite) => {
                self.last().min(self.reached + 1)
            }
            Some(Command::Undo | Command::Previous) => self.reached.saturating_sub(1),
            Some(Command::First) => 0,
            Some(Command::Latest) => self.last(),
            _ => return pass_on(press, None),
        };
        scene.viewports.follow();
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        /// With more lines, the dialog would push the term off the screen.
        const LISTED: usize = 6;
        let first = (self.reached + 1).saturating_sub(LISTED);
        let shown = first..self.chain.lines.len().min(first + LISTED);
        let mut sheet = self.chain.sheet(scene, shown, Some(self.reached), columns);
        sheet.title += &format!(" ({} of {})", self.reached, self.last());
        Some(sheet)
    }

    fn rewritten(&self) -> Option<&ChainLine> {
        Some(&self.chain.lines[self.reached])
    }

    fn hints(&self, scene: &Scene, hints: Hints) -> Vec<Hint> {
        let mut all = vec![hints.sideways("one rule back or on")];
        all.extend(
            self.can_fire(scene)
                .then(|| hints.key(Command::Fire, "fire")),
        );
        all.push(hints.key(Command::Keep, "keep on this slide"));
        all
    }

    /// A clicker walks through the chain, and then goes on with the slides.
    fn yields_to_clicker(&self) -> bool {
        self.reached == self.last()
    }
}
