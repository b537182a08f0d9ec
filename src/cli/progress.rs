//! Shows the progress of a long search on one line of standard error.

use std::io::{self, IsTerminal, Write};

/// The line is drawn only on a terminal that can move its cursor, and is erased when this is dropped.
pub struct ProgressLine {
    is_wanted: bool,
    turns: usize,
    /// How many columns the line covers now.
    drawn: usize,
}

impl ProgressLine {
    pub fn new() -> ProgressLine {
        let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        ProgressLine {
            is_wanted: io::stderr().is_terminal() && !is_dumb,
            turns: 0,
            drawn: 0,
        }
    }

    /// Each character of the message must take one column.
    pub fn show(&mut self, message: &str) {
        const SPINNER: [char; 4] = ['-', '\\', '|', '/'];
        if !self.is_wanted {
            return;
        }
        // A line that wraps cannot be written over.
        let columns = match crossterm::terminal::size() {
            Ok((columns @ 1.., _)) => usize::from(columns),
            _ => 80,
        };
        let whole = format!("{} {message}", SPINNER[self.turns % SPINNER.len()]);
        let line: String = whole.chars().take(columns - 1).collect();
        self.turns += 1;
        self.drawn = self.drawn.max(line.chars().count()).min(columns - 1);
        let _ = io::stderr().write_all(format!("\r{line:0$}", self.drawn).as_bytes());
    }

    pub fn clear(&mut self) {
        if self.drawn > 0 {
            // The terminal echoes a Ctrl-C as two more characters.
            let blank = " ".repeat(self.drawn + 2);
            let _ = io::stderr().write_all(format!("\r{blank}\r").as_bytes());
            self.drawn = 0;
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.clear();
    }
}
