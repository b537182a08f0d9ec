//! Fits a document to a width, in linear time. This is Oppen's style of pretty-printing, in two passes.
//!
//! A document is a flat list of text, possible breaks, and marks that open and close groups. The first pass, `needs`,
//! measures each group and each break. The second, `each_line`, goes from left to right and decides each break from its
//! measure and the current column. It never goes back.
//!
//! Invariant: a group's `Together` breaks are all taken or none is. None is taken just when the group fits on its line,
//! along with any text that follows it before the next break.
//!
//! For example, write `[ ]` for a group and `|` for such a break. Then `[a|[b|c]|d]` needs 7 columns, and its inner
//! group needs 3. In 5 columns, the outer group breaks and the inner one does not:
//!
//! ```text
//! a
//!   b c
//!   d
//! ```
//!
//! `fold` is a separate, greedy word wrap. It is for prose, and for lines that are still too wide for a pane of the
//! screen. Text that has to parse again is never folded, since that could break a line inside a string.

use std::mem;

use super::doc::{Break, Doc, Form, Line, Piece};
use crate::base::{graphemes, width};

/// The room for a document, in columns.
#[derive(Clone, Copy)]
pub struct Room {
    pub width: usize,
    /// Where the first line starts.
    pub lead: usize,
    /// Where a later line starts, before its indentation.
    pub margin: usize,
    /// The greatest indentation, in columns. Deeper lines are indented only this far.
    pub deepest: usize,
}

impl Room {
    pub fn of_width(width: usize) -> Room {
        Room {
            width,
            lead: 0,
            margin: 0,
            deepest: usize::MAX,
        }
    }

    /// The column at which a line after the first starts, if it is indented by `depth` levels.
    pub fn start(self, depth: usize) -> usize {
        self.margin + (Line::<()>::LEVEL * depth).min(self.deepest)
    }
}

/// A group that has been opened and not yet closed.
#[derive(Clone, Copy)]
struct Group {
    fits: bool,
    /// The indentation, in levels, of the line on which the group opened.
    depth: usize,
    /// The number of the line just after the group's latest break. If the current line is a later one, the text since
    /// that break has taken several lines.
    part_line: usize,
}

impl<R: Copy> Doc<R> {
    pub fn lay_out(self, room: Room) -> Vec<Line<R>> {
        let mut lines = Vec::new();
        self.each_line(room, |line| {
            lines.push(Line::new(line.depth, mem::take(&mut line.text)))
        });
        lines
    }

    /// Like `lay_out`, but hands over one line at a time, so that a long document's lines need not all be kept.
    pub fn each_line(self, room: Room, mut take: impl FnMut(&mut Line<R>)) {
        let needs = self.needs();
        let mut number = 0;
        let mut line = Line::new(0, Doc::default());
        let mut column = room.lead;
        let mut outer = Vec::new();
        let mut group = Group {
            fits: false,
            depth: 0,
            part_line: 0,
        };
        for (piece, need) in self.0.into_iter().zip(needs) {
            let fits = column + need <= room.width;
            match piece.form {
                Form::Open => {
                    outer.push(group);
                    group = Group {
                        fits,
                        depth: line.depth,
                        part_line: number,
                    };
                }
                Form::Close => group = outer.pop().unwrap_or(group),
                Form::EndOfHead => {}
                Form::Break(when, deeper) => {
                    let taken = match when {
                        Break::Together => !group.fits,
                        Break::IfNeeded => !fits || group.part_line < number,
                    };
                    if taken {
                        take(&mut line);
                        number += 1;
                        line.text.0.clear();
                        line.depth = group.depth + usize::from(deeper);
                        column = room.start(line.depth);
                    } else if !piece.text.is_empty() {
                        column += width(&piece.text);
                        line.text.push(piece.role, piece.text);
                    }
                    group.part_line = number;
                }
                Form::Words | Form::Tie => {
                    column += need;
                    line.text.0.push(piece);
                }
            }
        }
        take(&mut line);
    }

    /// The columns that each piece needs. Text needs its own width. An `Open` or a break needs the width from there to
    /// the next break at the same or an outer level, so a `;` or a `}` just after a group counts towards it.
    fn needs(&self) -> Vec<usize> {
        struct Unmeasured {
            index: usize,
            nesting: usize,
            start: usize,
        }
        let mut needs = Vec::with_capacity(self.0.len());
        let mut unmeasured: Vec<Unmeasured> = Vec::new();
        let mut nesting = 0_usize;
        let mut column = 0;
        for (index, piece) in self.0.iter().enumerate() {
            let this = Unmeasured {
                index,
                nesting,
                start: column,
            };
            match piece.form {
                Form::Open => {
                    unmeasured.push(this);
                    nesting += 1;
                }
                Form::Close => nesting = nesting.saturating_sub(1),
                Form::Break(..) => {
                    while let Some(ended) = unmeasured.pop_if(|last| last.nesting >= nesting) {
                        needs[ended.index] = column - ended.start;
                    }
                    unmeasured.push(this);
                }
                Form::Words | Form::Tie | Form::EndOfHead => {}
            }
            let own = width(&piece.text);
            needs.push(own);
            column += own;
        }
        for ended in unmeasured {
            needs[ended.index] = column - ended.start;
        }
        needs
    }

    /// Wraps at spaces. A word that is too long for any line is cut wherever the line ends. Later lines start at the
    /// margin.
    pub fn fold(self, room: Room) -> Vec<Doc<R>> {
        if room.lead + self.width() <= room.width {
            return vec![self];
        }
        let cells = cells(&self.0);
        let mut lines = Vec::new();
        let mut line = Doc::default();
        let mut column = room.lead;
        // The piece that the previous grapheme came from. Graphemes of one piece are joined again on each line.
        let mut last_piece = None;
        for word in cells.chunk_by(|cell, _| !cell.is_gap) {
            let letters = word.iter().filter(|cell| !cell.is_gap);
            let length: usize = letters.map(|cell| cell.width).sum();
            let mut moves_down = column > room.margin
                && column + length > room.width
                && room.margin + length <= room.width;
            for cell in word {
                let overflows = column + cell.width > room.width;
                if cell.is_gap && overflows {
                    column += cell.width;
                    continue;
                }
                if !cell.is_gap && (moves_down || overflows) {
                    lines.push(mem::take(&mut line));
                    column = room.margin;
                    moves_down = false;
                }
                match line.0.last_mut() {
                    Some(last) if last_piece == Some(cell.piece) => {
                        last.text.to_mut().push_str(cell.text)
                    }
                    _ => line.push(self.0[cell.piece].role, cell.text.to_owned()),
                }
                last_piece = Some(cell.piece);
                column += cell.width;
            }
        }
        lines.push(line);
        lines
    }
}

/// A grapheme of a piece.
struct Cell<'a> {
    text: &'a str,
    width: usize,
    piece: usize,
    /// A line may end after it.
    is_gap: bool,
}

fn cells<R>(pieces: &[Piece<R>]) -> Vec<Cell<'_>> {
    let mut cells = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        for (text, width) in graphemes(&piece.text) {
            let is_gap = text == " " && piece.form != Form::Tie;
            cells.push(Cell {
                text,
                width,
                piece: index,
                is_gap,
            });
        }
    }
    cells
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In a sketch, `[` and `]` make a group, `|` is a `Together` break, `/` is an `IfNeeded` break, and `~` is a tie.
    fn doc(sketch: &str) -> Doc<()> {
        let mut doc = Doc::default();
        for c in sketch.chars() {
            match c {
                '[' => doc.add(Form::Open, (), ""),
                ']' => doc.add(Form::Close, (), ""),
                '|' => doc.add(Form::Break(Break::Together, 1), (), " "),
                '/' => doc.add(Form::Break(Break::IfNeeded, 1), (), " "),
                '~' => doc.add(Form::Tie, (), " "),
                _ => doc.push((), c.to_string()),
            }
        }
        doc
    }

    fn laid_out(sketch: &str, width: usize) -> Vec<String> {
        let lines = doc(sketch).lay_out(Room::of_width(width));
        lines.iter().map(Line::to_string).collect()
    }

    fn folded(sketch: &str, width: usize) -> Vec<String> {
        let lines = doc(sketch).fold(Room::of_width(width));
        lines.iter().map(Doc::to_string).collect()
    }

    #[test]
    fn a_group_breaks_everywhere_or_nowhere_and_counts_the_sign_after_it() {
        assert_eq!(laid_out("[a|b|c];", 6), ["a b c;"]);
        assert_eq!(laid_out("[a|b|c];", 5), ["a", "  b", "  c;"]);
        assert_eq!(laid_out("[a|[b|c]|d]", 5), ["a", "  b c", "  d"]);
    }

    #[test]
    fn nothing_follows_a_broken_part_on_its_last_line() {
        assert_eq!(laid_out("[a/b/c/d]", 5), ["a b c", "  d"]);
        assert_eq!(laid_out("[[aaaa/bbb/c]/d]", 8), ["aaaa bbb", "  c", "  d"]);
    }

    #[test]
    fn folding_keeps_ties_and_splits_only_what_no_line_holds() {
        assert_eq!(folded("if g then~{", 10), ["if g ", "then {"]);
        assert_eq!(folded("a bcdefg", 4), ["a bc", "defg"]);
        assert_eq!(folded("界界界", 5), ["界界", "界"]);
    }
}
