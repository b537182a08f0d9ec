//! Decides which panes are on the screen, and gives each its area.
//!
//! The steps, or a dialog, take the full width at the bottom. The other panes share the rest in columns:
//!
//! ```text
//! choreography or source | processes | chart, if there is room
//!                        | queues    |
//! steps, or a dialog
//! ```

use ratatui::layout::Rect;

use super::scene::Scene;
use super::sheet::{Room, Sheet};
use super::viewports::Pane;
use super::{queues, steps};

/// From this width on, the chart opens beside the other panes instead of replacing them.
const CHART_FITS: u16 = 110;
/// From this width on, the chart is always shown.
const CHART_STAYS: u16 = 150;

/// The area of each pane. The first line of an area holds the pane's title.
pub struct Layout {
    pub panes: Vec<(Pane, Rect)>,
    pub dialog: Option<Rect>,
}

/// The panes on the screen, in the order of the Tab key.
pub fn panes(scene: &Scene, columns: u16) -> Vec<Pane> {
    if scene.shows_chart() && columns < CHART_FITS {
        return vec![Pane::Steps, Pane::Chart];
    }
    let mut panes = vec![Pane::Steps];
    if scene.source_open {
        panes.push(Pane::Source);
    } else if scene.state().choreography().is_some() {
        panes.push(Pane::Term);
    }
    panes.extend([Pane::Processes, Pane::Queues]);
    if scene.shows_chart() || columns >= CHART_STAYS {
        panes.push(Pane::Chart);
    }
    panes
}

/// Splits an area into an upper and a lower part, given the height of the lower.
fn split(area: Rect, lower: usize) -> (Rect, Rect) {
    let upper = area
        .height
        .saturating_sub(lower.try_into().unwrap_or(u16::MAX));
    let above = Rect {
        height: upper,
        ..area
    };
    let below = Rect {
        y: area.y + upper,
        height: area.height - upper,
        ..area
    };
    (above, below)
}

impl Layout {
    /// A dialog takes the place of the steps, and grows upwards as far as it needs.
    pub fn new(scene: &Scene, body: Rect, dialog: Option<&Sheet>) -> Layout {
        const LEAST_WORTH_SHOWING: usize = 5;
        let columns = usize::from(body.width);
        let lines = usize::from(body.height);
        let room = Room {
            columns,
            lines: (lines / 4).max(5),
            zoomed: false,
        };
        let steps = 1 + steps::height(scene, room);
        let wanted = match dialog {
            Some(sheet) => (1 + sheet.height(lines)).max(if scene.zoomed { 0 } else { steps }),
            None if scene.zoomed && scene.focus == Pane::Steps => lines,
            None if scene.zoomed => 0,
            None => steps,
        };
        // If too few lines would be left for the upper panes, the lower one takes the whole screen.
        let takes_all = wanted > 0 && lines < wanted + LEAST_WORTH_SHOWING;
        let (main, lower) = split(body, if takes_all { lines } else { wanted });
        let mut panes = if scene.zoomed {
            vec![(scene.focus, main)]
        } else {
            columns_of(scene, main)
        };
        panes.extend(dialog.is_none().then_some((Pane::Steps, lower)));
        panes.retain(|(_, area)| area.width > 1 && area.height > 0);
        Layout {
            panes,
            dialog: dialog.map(|_| lower).filter(|area| !area.is_empty()),
        }
    }
}

/// Divides the upper part of the screen into columns, whose widths are in proportion to fixed weights.
fn columns_of(scene: &Scene, main: Rect) -> Vec<(Pane, Rect)> {
    let shown = panes(scene, main.width);
    let weights: &[(Pane, u16)] = match shown[1..] {
        [first, Pane::Processes, _, _] => &[(first, 1), (Pane::Processes, 1), (Pane::Chart, 1)],
        [Pane::Source, ..] => &[(Pane::Source, 3), (Pane::Processes, 2)],
        [Pane::Term, ..] => &[(Pane::Term, 19), (Pane::Processes, 21)],
        [Pane::Processes, _, _] => &[(Pane::Processes, 1), (Pane::Chart, 1)],
        [Pane::Processes, _] => &[(Pane::Processes, 5), (Pane::Queues, 3)],
        _ => &[(Pane::Chart, 1)],
    };
    let queues_beside = weights.iter().any(|column| column.0 == Pane::Queues);
    let mut left = main;
    let mut weight_left = weights.iter().map(|column| column.1).sum::<u16>();
    let mut areas = Vec::new();
    for &(pane, weight) in weights {
        let width = (u32::from(left.width) * u32::from(weight) / u32::from(weight_left)) as u16;
        let column = Rect { width, ..left };
        left.x += width;
        left.width -= width;
        weight_left -= weight;
        if pane == Pane::Processes && !queues_beside {
            let (processes, queues) = split(
                column,
                1 + queues::height(scene, usize::from(column.height)),
            );
            areas.extend([(Pane::Processes, processes), (Pane::Queues, queues)]);
        } else {
            areas.push((pane, column));
        }
    }
    areas
}
