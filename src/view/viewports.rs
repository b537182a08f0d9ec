//! Remembers the last frame: how far each pane was scrolled, and what a click at each position means.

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
    /// The row on which each process was shown.
    pub rows: Rows,
    /// The area of each pane. A dialog's area has `None` for its pane.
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

    /// Forgets the user's scrolling, so that every pane follows its anchors again. The pane of the processes keeps its
    /// position, since it scrolls only when it has to.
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
