//! Which panes are on the screen, and where.

use ratatui::layout::Rect;

use super::scene::Scene;
use super::sheet::{Room, Sheet};
use super::viewports::Pane;
use super::{queues, steps};

/// From this width the chart opens beside the other panes, and from the next it is always there.
const CHART_FITS: u16 = 110;
const CHART_STAYS: u16 = 150;

/// Each area starts with the line for its title.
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
    } else if scene.state().choreography.is_some() {
        panes.push(Pane::Term);
    }
    panes.extend([Pane::Processes, Pane::Queues]);
    if scene.shows_chart() || columns >= CHART_STAYS {
        panes.push(Pane::Chart);
    }
    panes
}

/// The upper and the lower part of an area, given the height of the lower.
fn split(area: Rect, lower: usize) -> (Rect, Rect) {
    let upper = area
        .height
        .saturating_sub(lower.try_into().unwrap_or(u16::MAX));
    (
        Rect {
            height: upper,
            ..area
        },
        Rect {
            y: area.y + upper,
            height: area.height - upper,
            ..area
        },
    )
}

impl Layout {
    /// A dialog takes the place of the steps, and grows upwards as far as it needs.
    pub fn new(scene: &Scene, body: Rect, dialog: Option<&Sheet>) -> Layout {
        const LEAST_WORTH_SHOWING: usize = 5;
        let (columns, lines) = (usize::from(body.width), usize::from(body.height));
        let steps = 1 + steps::height(
            scene,
            Room {
                columns,
                lines: (lines / 4).max(5),
                zoomed: false,
            },
        );
        let wanted = match dialog {
            Some(sheet) => (1 + sheet.height(lines)).max(if scene.zoomed { 0 } else { steps }),
            None if scene.zoomed && scene.focus == Pane::Steps => lines,
            None if scene.zoomed => 0,
            None => steps,
        };
        let (main, lower) = split(
            body,
            if lines < wanted + LEAST_WORTH_SHOWING && wanted > 0 {
                lines
            } else {
                wanted
            },
        );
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
    let (mut left, mut weight_left, mut areas) = (
        main,
        weights.iter().map(|column| column.1).sum::<u16>(),
        Vec::new(),
    );
    for &(pane, weight) in weights {
        let width = (u32::from(left.width) * u32::from(weight) / u32::from(weight_left)) as u16;
        let column = Rect { width, ..left };
        (left, weight_left) = (
            Rect {
                x: left.x + width,
                width: left.width - width,
                ..left
            },
            weight_left - weight,
        );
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
