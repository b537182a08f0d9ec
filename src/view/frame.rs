//! Draws one whole frame: the header, the panes, the open dialog and the footer.
//!
//! The web page arranges the panes itself, so it asks for them one by one through `pane`.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::bars::{self, Hint};
use super::canvas::Canvas;
use super::chain::{ChainLine, ShownChain};
use super::layout::Layout;
use super::scene::Scene;
use super::sheet::{Room, Sheet};
use super::viewports::{Pane, Viewports};
use super::{chart, processes, queues, source, steps, term, title, why};
use crate::history::Exhibit;
use crate::print::Text;

/// What the debugger shows besides the scene.
#[derive(Default)]
pub struct Overlay<'a> {
    pub dialog: Option<Sheet<'a>>,
    /// While the rewriting dialog is open, the choreography's pane shows this term instead of the current one.
    pub rewritten: Option<&'a ChainLine>,
    /// Whether a dialog has the keys. Its hints then stay on the screen, even below a long notice.
    pub is_modal: bool,
    pub hints: Vec<Hint>,
    /// A report on a run that is in progress. It takes the place of any notice.
    pub progress: Option<Text>,
}

pub fn pane(scene: &Scene, pane: Pane, room: Room) -> Sheet<'_> {
    match pane {
        Pane::Term => term::sheet(scene, room),
        Pane::Processes => processes::sheet(scene, room),
        Pane::Queues => queues::sheet(scene, room),
        Pane::Steps => steps::sheet(scene, room),
        Pane::Chart => chart::sheet(scene, room),
        Pane::Source => source::sheet(scene, room),
    }
}

/// The explanation that the current slide keeps open, if any. It replaces the pane of the steps, so that pane's report
/// of a finished or failed run is repeated above it.
pub fn kept(scene: &Scene, columns: usize) -> Option<Sheet<'_>> {
    let r = scene.explained()?;
    let sheet = match scene.exhibit? {
        Exhibit::Chain(_) if let Ok(chain) = ShownChain::new(scene, r) => {
            chain.sheet(scene, 0..chain.lines.len(), None, columns)
        }
        _ => why::sheet(scene, r, columns),
    };
    let room = Room {
        columns,
        lines: 0,
        zoomed: false,
    };
    Some(sheet.under(steps::verdicts(scene, room)))
}

/// Draws a frame. Returns where each pane and clickable row went, which the next frame and the mouse need.
pub fn draw<'a>(scene: &'a Scene, overlay: Overlay<'a>, buffer: &mut Buffer) -> Viewports {
    let screen = buffer.area;
    let columns = usize::from(screen.width);
    let most = usize::from(screen.height) / 3;
    let mut canvas = Canvas::new(buffer, scene.theme);
    let title = scene.title().filter(|_| overlay.dialog.is_none());
    let mut top = vec![bars::header(scene, columns)];
    if scene.title().is_none() {
        top.extend(bars::note(scene, columns, most));
    }
    let bottom = bars::footer(
        scene,
        overlay.progress,
        &overlay.hints,
        overlay.is_modal,
        columns,
        most,
    );
    let body = Rect {
        y: screen.y + top.len() as u16,
        height: screen
            .height
            .saturating_sub((top.len() + bottom.len()) as u16),
        ..screen
    };
    canvas.lines(
        Rect {
            y: body.bottom(),
            height: bottom.len() as u16,
            ..screen
        },
        &bottom,
    );
    canvas.lines(screen, &top);

    let mut viewports = scene.viewports.clone();
    viewports.areas.clear();
    if let Some(text) = title {
        let lines = title::lines(text, scene.theme, columns, body.height.into());
        canvas.lines(body, &lines);
        viewports.targets.clear();
        return viewports;
    }

    let dialog = overlay.dialog.or_else(|| kept(scene, columns));
    let layout = Layout::new(scene, body, dialog.as_ref());
    for &(shown, area) in &layout.panes {
        let is_divided = area.x > screen.x;
        let room = Room {
            columns: usize::from(area.width) - usize::from(is_divided),
            lines: usize::from(area.height) - 1,
            zoomed: scene.zoomed,
        };
        let is_focused = shown == scene.focus && dialog.is_none();
        let (sheet, rows) = match shown {
            Pane::Processes => processes::held(scene, room),
            Pane::Term if let Some(line) = overlay.rewritten => {
                (term::rewritten(scene, line, room), None)
            }
            _ => (pane(scene, shown, room), None),
        };
        // A dialog squeezes the processes together. We do not remember those rows, so the old ones return when it
        // closes.
        if let Some(rows) = rows.filter(|_| dialog.is_none()) {
            viewports.rows = rows;
        }
        *viewports.pane(shown) = canvas.panel(area, &sheet, viewports.of(shown), is_focused);
        viewports.areas.push((area, Some(shown)));
    }
    if let Some((sheet, area)) = dialog.zip(layout.dialog) {
        viewports.dialog = canvas.panel(area, &sheet, viewports.dialog, true);
        viewports.areas.push((area, None));
    }
    canvas.join_rules(&layout.panes.iter().map(|pane| pane.1).collect::<Vec<_>>());
    viewports.targets = canvas.targets;
    viewports
}
