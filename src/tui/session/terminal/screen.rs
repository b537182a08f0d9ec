//! Draws frames, writing only the cells that differ from the frame before.

use std::io::{self, BufWriter, Write};

use ratatui::backend::Backend;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::modes;

pub struct Screen {
    backend: CrosstermBackend<BufWriter<Box<dyn Write>>>,
    shown: Buffer,
}

impl Screen {
    pub fn new() -> Screen {
        let writer = BufWriter::with_capacity(1 << 16, modes::screen());
        Screen {
            backend: CrosstermBackend::new(writer),
            shown: Buffer::default(),
        }
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        let area = area();
        if area != self.shown.area {
            self.backend.clear()?;
            self.shown = Buffer::empty(area);
        }
        let mut frame = Buffer::empty(area);
        render(&mut frame);
        self.backend.draw(self.shown.diff_iter(&frame))?;
        self.shown = frame;
        Backend::flush(&mut self.backend)
    }

    /// Makes the next frame a whole one, for when another program has used the terminal.
    pub fn forget(&mut self) {
        self.shown = Buffer::default();
    }
}

/// A serial line or a new pseudo-terminal does not know its size, and reports 0, or 65535 for -1.
fn area() -> Rect {
    let known_or = |reported, usual| match reported {
        0 | u16::MAX => usual,
        _ => reported,
    };
    let (columns, rows) = crossterm::terminal::size().unwrap_or_default();
    Rect::new(0, 0, known_or(columns, 80), known_or(rows, 24))
}
