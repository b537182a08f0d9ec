//! Draws the screen: `draw` turns a `Scene` into cells. Nothing here knows of keys or files.
//!
//! Each pane has a file that makes a `Sheet`, which is its content. `layout` gives each pane an area, and `canvas`
//! copies the part of the sheet that is in view.

mod bars;
mod canvas;
mod chain;
mod chart;
mod chart_row;
mod facts;
mod frame;
mod layout;
mod lifelines;
mod processes;
mod queues;
mod replay;
mod rows;
mod scene;
mod sheet;
mod source;
mod steps;
mod stuck;
mod term;
mod theme;
mod title;
mod viewports;
mod why;
mod wrap;

pub use bars::{Hint, hint_bar};
pub use canvas::Canvas;
pub use chain::{ChainLine, Relation, ShownChain};
pub use frame::{Overlay, draw, kept, pane};
pub use layout::panes;
pub use processes::{fits as processes_fit, held as held_processes};
pub use replay::{Place, Replay, Shelf};
pub use scene::{Saving, Scene};
pub use sheet::{Lines, Room, Sheet, Target, Viewport};
pub use stuck::{Stuck, stuck};
pub use theme::{BOLD, FAINT, Mark, REVERSED, Theme};
pub use viewports::Pane;
pub use why::{Reason, reason, sheet as why};
pub use wrap::{Spans, blank, digits, paragraph, width, wrap};
