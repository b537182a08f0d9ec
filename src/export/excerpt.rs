//! Chooses which slides or states to keep when a recording is too long for a format, and reports what is left out.

use super::lecture::{Lecture, Part};
use crate::base::{count, visible};

/// One of the items that are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kept {
    pub index: usize,
    /// How many were left out just before it.
    pub skipped: usize,
}

pub struct Excerpt {
    pub kept: Vec<Kept>,
    total: usize,
    noun: &'static str,
}

impl Excerpt {
    /// Keeps at most `most` of `total` items. The first and the last are chosen first, then those with a note, and then
    /// as many from each end as still fit.
    pub fn new(
        total: usize,
        noun: &'static str,
        most: usize,
        noted: impl Fn(usize) -> bool,
    ) -> Excerpt {
        let from_both_ends = || (0..total).flat_map(|at| [at, total - 1 - at]);
        let by_worth = from_both_ends()
            .take(2)
            .chain((0..total).filter(|&at| noted(at)))
            .chain(from_both_ends());
        let mut chosen = std::collections::BTreeSet::new();
        for index in by_worth {
            if chosen.len() == most.min(total) {
                break;
            }
            chosen.insert(index);
        }
        let mut next = 0;
        let kept = chosen.into_iter().map(|index| Kept {
            index,
            skipped: index - std::mem::replace(&mut next, index + 1),
        });
        Excerpt {
            kept: kept.collect(),
            total,
            noun,
        }
    }

    pub fn of_slides(lecture: &Lecture, part: &Part, most: usize) -> Excerpt {
        let slides = lecture.range(part);
        let is_noted = |at: usize| lecture.words(slides.start + at).is_some();
        let mut excerpt = Excerpt::new(slides.len(), "slide", affordable(lecture, most), is_noted);
        for kept in &mut excerpt.kept {
            kept.index += slides.start;
        }
        excerpt
    }

    /// The words to show before an item, such as `3 slides left out`, if some were skipped there.
    pub fn gap(&self, kept: Kept) -> Option<String> {
        (kept.skipped > 0).then(|| format!("{} left out", count(kept.skipped, self.noun)))
    }

    pub fn left_out(&self) -> Option<String> {
        let kept = self.kept.len();
        let all = count(self.total, self.noun);
        (kept < self.total).then(|| {
            format!("only {kept} of {all} fit: those with notes, the first and the last are kept")
        })
    }
}

/// Lowers the limit `most` for a very large program, since drawing a state takes time in proportion to its program.
pub fn affordable(lecture: &Lecture, most: usize) -> usize {
    const BUDGET: usize = 30_000_000;
    const PER_PROCESS: usize = 200;
    const FEWEST: usize = 50;
    let mut heaviest = 1;
    for (history, _) in lecture.scene.recordings() {
        let tree = &history.tree;
        let all = (0..tree.len()).filter_map(|number| tree.numbered(number));
        for id in all.filter(|&id| tree.parent(id).is_none()) {
            let start = tree.state(id);
            let text = &start.program.setup.program.text;
            heaviest = heaviest.max(text.len() + PER_PROCESS * start.processes().len());
        }
    }
    (BUDGET / heaviest).clamp(FEWEST, most)
}

/// Shortens very long notes, and remembers whether it had to, so that the export can say so.
pub struct NoteClipper {
    cut: bool,
}

impl NoteClipper {
    /// The most characters of a note that are kept. Many slides can show one note, and each gets a copy.
    const LONGEST: usize = 4_000;

    pub fn new() -> NoteClipper {
        NoteClipper { cut: false }
    }

    /// The lines of a note or a title, with control characters spelt out as on the screen.
    pub fn lines(&mut self, note: Option<&str>) -> Vec<String> {
        let note = note.unwrap_or_default();
        let end = note.char_indices().nth(Self::LONGEST).map(|(end, _)| end);
        self.cut |= end.is_some();
        end.map_or(note.to_owned(), |end| format!("{}…", &note[..end]))
            .lines()
            .map(visible)
            .collect()
    }

    pub fn left_out(&self) -> Option<String> {
        self.cut
            .then(|| format!("notes are cut after {} characters", Self::LONGEST))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kept(total: usize, most: usize, noted: &[usize]) -> Vec<(usize, usize)> {
        let excerpt = Excerpt::new(total, "slide", most, |at| noted.contains(&at));
        assert_eq!(excerpt.left_out().is_some(), total > most);
        excerpt
            .kept
            .iter()
            .map(|kept| (kept.index, kept.skipped))
            .collect()
    }

    #[test]
    fn what_fits_is_kept_whole() {
        assert_eq!(kept(1, 3, &[]), [(0, 0)]);
        assert_eq!(kept(3, 3, &[1]), [(0, 0), (1, 0), (2, 0)]);
    }

    #[test]
    fn notes_come_before_the_ends() {
        assert_eq!(
            kept(100, 5, &[40]),
            [(0, 0), (1, 0), (40, 38), (98, 57), (99, 0)]
        );
    }

    #[test]
    fn the_first_and_the_last_come_before_notes() {
        assert_eq!(kept(100, 3, &[40, 41, 42]), [(0, 0), (40, 39), (99, 58)]);
    }
}
