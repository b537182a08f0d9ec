//! Keeps each process on its row from one frame to the next, so that an audience does not lose track of it.
//!
//! A process's slot is the lines from its own row to the next process's row. If it needs fewer, the rest stay blank.
//! Rows move only when a process is cramped in its slot, and then no further than they must.
//!
//! For example, let `p` start on row 0 and `q` on row 4. If `p` shrinks to two lines, `q` stays on row 4. If `p` grows
//! to six lines, `q` moves to row 7, which leaves one spare line, or to row 6 if the pane is nearly full.

use super::theme::Theme;
use super::wrap::Lines;
use crate::value::Process;

/// The lines of a process, and whether anything had to be left out of them.
#[derive(Clone)]
pub struct Shown {
    pub lines: Lines,
    pub elided: bool,
    /// Whether some cells of its memory were left out.
    pub hides_cells: bool,
}

impl Shown {
    pub fn new(lines: Lines, elided: bool) -> Shown {
        Shown {
            lines,
            elided,
            hides_cells: false,
        }
    }

    pub fn at_most(self, most: usize, theme: Theme, columns: usize) -> Shown {
        Shown {
            elided: self.elided || self.lines.len() > most,
            lines: theme.at_most(self.lines, most, columns),
            ..self
        }
    }

    pub fn append(&mut self, more: Shown) {
        self.lines.extend(more.lines);
        self.elided |= more.elided;
    }

    fn shows_less_than(&self, other: &Shown) -> bool {
        (self.elided && !other.elided) || (self.hides_cells && !other.hides_cells)
    }

    /// Whether this layout, made for a slot of `slot` lines, is so much worse than `free` that rows should move. If the
    /// end of the behaviour was cut off before, rows move only when that would at least double its lines.
    fn is_cramped(&self, slot: usize, free: &Shown, was_elided: bool) -> bool {
        let loses_something = self.shows_less_than(free) && (self.hides_cells || !was_elided);
        let could_double = self.elided && free.lines.len() >= 2 * slot;
        self.lines.len() > slot || loses_something || could_double
    }
}

/// The row of each process's heading, in a pane of some width.
#[derive(Clone, Default)]
pub struct Rows {
    columns: usize,
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Row {
    process: Process,
    top: usize,
    /// Whether anything of the process has been left out at any time since it came to this row.
    was_elided: bool,
}

/// The processes to place, and how to lay them out.
pub struct Blocks<'a> {
    pub processes: &'a [Process],
    /// Each process as it would be shown if no row had to be kept. Together they fit the pane.
    pub free: Vec<Shown>,
    /// Takes the position of a process and a number of lines, and lays the process out for that many.
    pub lay_out: &'a dyn Fn(usize, usize) -> Shown,
}

impl Blocks<'_> {
    /// Lays out a process for a slot. An earlier layout, `known`, is used instead if it fits and shows more.
    fn fill(&self, at: usize, slot: usize, known: &Shown) -> Shown {
        let own = (self.lay_out)(at, slot.max(1));
        let is_worse = own.lines.len() > slot || own.shows_less_than(known);
        if is_worse && known.lines.len() <= slot {
            known.clone()
        } else {
            own
        }
    }
}

impl Rows {
    /// Returns the lines of each process, padded down to the next one's row, and the rows to remember for the next
    /// frame.
    pub fn place(&self, blocks: Blocks, columns: usize, height: usize) -> (Vec<Lines>, Rows) {
        let mut old = Vec::new();
        for r in blocks.processes {
            let own = self.rows.iter().find(|row| row.process == *r);
            old.push(own.filter(|_| columns == self.columns).copied());
        }

        // Find the fewest lines that each process can do with. Its old slot is enough, unless it is cramped there.
        let mut least = blocks.free.clone();
        for (at, free) in blocks.free.iter().enumerate() {
            let below = old[at + 1..].iter().find_map(|row| row.map(|row| row.top));
            let Some(row) = old[at] else { continue };
            let slot = below.unwrap_or(height).min(height).saturating_sub(row.top);
            if slot < free.lines.len() {
                let held = blocks.fill(at, slot, free);
                if !held.is_cramped(slot, free, row.was_elided) {
                    least[at] = held;
                }
            }
        }

        let needs: Vec<_> = least.iter().map(|shown| shown.lines.len()).collect();
        let tops = tops(&old, &needs, height);
        let mut placed = Vec::new();
        let mut rows = Vec::new();
        for (at, known) in least.iter().enumerate() {
            let below = tops.get(at + 1);
            let slot = below.unwrap_or(&height) - tops[at];
            let Shown {
                mut lines, elided, ..
            } = blocks.fill(at, slot, known);
            rows.push(Row {
                process: blocks.processes[at],
                top: tops[at],
                was_elided: elided
                    || old[at].is_some_and(|row| row.was_elided && row.top == tops[at]),
            });
            if below.is_some() {
                lines.resize(slot, Default::default());
            }
            placed.push(lines);
        }
        (placed, Rows { columns, rows })
    }
}

/// The rows nearest to the old ones that give each process the lines that it needs.
fn tops(old: &[Option<Row>], needs: &[usize], height: usize) -> Vec<usize> {
    let mut still_needed: usize = needs.iter().sum();
    // If there is room for all to have one, a row that is new or has to move gets a spare line above it. That puts off
    // the next move.
    let spare = usize::from(still_needed + needs.len() <= height);
    let mut tops = Vec::new();
    let mut highest = 0;
    for (old, need) in old.iter().zip(needs) {
        let wanted = match *old {
            _ if tops.is_empty() => 0,
            Some(old) if old.top >= highest => old.top,
            _ => highest + spare,
        };
        let top = wanted.min(height - still_needed);
        tops.push(top);
        highest = top + need;
        still_needed -= need;
    }
    tops
}
