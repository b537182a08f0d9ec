//! What the last frame showed where: how far each pane was scrolled, and what a click there means.

use ratatui::layout::{Position, Rect};

use super::rows::Rows;
use super::sheet::{Target, Viewport};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Steps,
    Term,
    Processes,
    Queues,
    Chart,
    Source,
}

#[derive(Clone, Default)]
pub struct Viewports {
    panes: [Viewport; 6],
    pub dialog: Viewport,
    pub columns: u16,
    /// Of the processes in their pane.
    pub rows: Rows,
    /// `None` for a dialog.
    pub areas: Vec<(Rect, Option<Pane>)>,
    pub targets: Vec<(Rect, Target)>,
}

impl Viewports {
    pub fn of(&self, pane: Pane) -> Viewport {
        self.panes[pane as usize]
    }

    pub fn pane(&mut self, pane: Pane) -> &mut Viewport {
        &mut self.panes[pane as usize]
    }

    /// Makes every pane keep its marks in view again. That of the processes scrolls only if it has to.
    pub fn follow(&mut self) {
        let top = self.of(Pane::Processes).top;
        self.panes = Default::default();
        self.pane(Pane::Processes).top = top;
    }

    /// Keeps every pane where it is.
    pub fn hold(&mut self) {
        for viewport in self.panes.iter_mut().chain([&mut self.dialog]) {
            viewport.scroll(0);
        }
    }

    pub fn area_at(&self, position: Position) -> Option<Option<Pane>> {
        let found = self.areas.iter().find(|(area, _)| area.contains(position));
        found.map(|(_, pane)| *pane)
    }

    pub fn target_at(&self, position: Position) -> Option<Target> {
        let found = self
            .targets
            .iter()
            .find(|(area, _)| area.contains(position));
        found.map(|(_, target)| *target)
    }
}
