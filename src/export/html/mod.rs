//! Exports a replay as one web page. The panes are laid out here, and the page's script only shows their text.

use indexmap::IndexSet;
use ratatui::text::Span;
use serde::Serialize;

use super::caption;
use super::excerpt::{Excerpt, Kept, NoteClipper};
use super::lecture::{Lecture, Part};
use super::{Exported, look};
use crate::view::{self, Pane, Room, Scene, Sheet, Theme, Viewport};

const MOST_SLIDES: usize = 1_000;
/// One pane of this width fits a phone, and two side by side fit a projector.
const COLUMNS: usize = 44;
/// How many lines of a pane a projector shows without scrolling.
const PROJECTED_LINES: usize = 14;
/// A kept derivation of at most this many lines takes no more room than the steps do.
const SHORT_EXHIBIT: usize = 5;

/// Each pane, with its name in the style sheet, its width and its greatest height.
const PANES: [(Pane, &str, usize, usize); 5] = [
    (Pane::Term, "term", COLUMNS, 60),
    (Pane::Processes, "processes", COLUMNS, 64),
    (Pane::Queues, "queues", COLUMNS, 30),
    (Pane::Steps, "steps", 2 * COLUMNS, 40),
    (Pane::Chart, "chart", COLUMNS, 30),
];

/// A position in `Data::lines`. Most lines are on many slides, and are stored once.
type LineId = usize;

/// The JSON that the page's script reads.
#[derive(Serialize)]
struct Data {
    /// How many slides the lecture has.
    total: usize,
    /// Every distinct line. A line is a list of pieces of text, each with its CSS classes.
    lines: IndexSet<Vec<(String, String)>>,
    slides: Vec<Slide>,
}

#[derive(Default, Serialize)]
struct Slide {
    /// Counted from 1, as in a replay. The page's URL also names the slide by this number.
    number: usize,
    /// The name of its recording.
    name: LineId,
    /// Whether it is a title slide, whose text is in `note`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    title: bool,
    facts: Vec<LineId>,
    arrival: LineId,
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<String>,
    note: Vec<LineId>,
    panes: Vec<Panel>,
    /// Whether it keeps the chart open.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    chart: bool,
}

#[derive(Serialize)]
struct Panel {
    name: &'static str,
    title: LineId,
    lines: Vec<LineId>,
    /// The positions in `lines` at which a process starts.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    headings: Vec<usize>,
}

pub fn page(lecture: &mut Lecture, part: &Part) -> Exported {
    let excerpt = Excerpt::of_slides(lecture, part, MOST_SLIDES);
    let mut notes = NoteClipper::new();
    let mut data = Data {
        total: lecture.slides.len(),
        lines: IndexSet::new(),
        slides: Vec::new(),
    };
    for &kept in &excerpt.kept {
        lecture.show(kept.index);
        let note = notes.lines(lecture.words(kept.index));
        data.add_slide(lecture, kept, excerpt.gap(kept), note);
    }

    // With every `<` escaped, nothing in the data can close the script element or open a comment.
    let json = serde_json::to_string(&data)
        .expect("the data has only strings and numbers")
        .replace('<', "\\u003c");
    let text = format!(
        include_str!("page.html"),
        title = html_escape::encode_text(&lecture.name(0)),
        palette = look::PALETTE,
        style = include_str!("page.css"),
        data = json,
        script = include_str!("page.js"),
    );
    let mut left_out = Vec::from_iter(excerpt.left_out());
    left_out.extend(notes.left_out());
    Exported { text, left_out }
}

impl Data {
    fn line<'a>(&mut self, spans: impl IntoIterator<Item = Span<'a>>) -> LineId {
        self.lines.insert_full(look::runs(spans)).0
    }

    fn add_slide(
        &mut self,
        lecture: &mut Lecture,
        kept: Kept,
        gap: Option<String>,
        note: Vec<String>,
    ) {
        let (history, shown) = lecture.slide(kept.index);
        let theme = Theme::default();
        let mut slide = Slide {
            number: kept.index + 1,
            name: self.line(theme.spans(lecture.name(lecture.scene.recording()))),
            title: shown.title().is_some(),
            arrival: self.line(theme.spans(caption::arrival(history, shown))),
            gap,
            ..Slide::default()
        };
        for line in note {
            slide.note.push(self.line([Span::raw(line)]));
        }
        if !slide.title {
            self.add_state(&mut slide, &mut lecture.scene);
        }
        self.slides.push(slide);
    }

    fn add_state(&mut self, slide: &mut Slide, scene: &mut Scene) {
        let state = scene.state();
        let facts = [
            Span::raw(state.semantics.name()),
            Span::raw(format!("step {}", state.steps)),
        ];
        let verdict = scene.standing(caption::SENTENCES);
        let badges = verdict.badges(caption::SENTENCES.notation).map(look::badge);
        for fact in facts.into_iter().chain(badges) {
            slide.facts.push(self.line([fact]));
        }
        for pane in PANES {
            if pane.0 != Pane::Term || scene.state().choreography().is_some() {
                slide.panes.push(self.pane(scene, pane));
            }
        }
        slide.chart = scene.shows_chart();
    }

    fn pane(
        &mut self,
        scene: &mut Scene,
        (pane, name, columns, lines): (Pane, &'static str, usize, usize),
    ) -> Panel {
        if pane == Pane::Steps
            && let Some(kept) = view::kept(scene, columns)
        {
            return self.panel(kept, "why", lines);
        }
        let room = |lines| Room {
            columns,
            lines,
            zoomed: false,
        };
        // Keeping each process on its row adds blank lines. We do that only if all processes fit, so that none is
        // pushed out of sight.
        let is_short = pane == Pane::Processes && view::processes_fit(scene, room(PROJECTED_LINES));
        let kept_lines =
            view::kept(scene, 2 * COLUMNS).map_or(0, |kept| kept.height(PROJECTED_LINES));
        if is_short && kept_lines <= SHORT_EXHIBIT {
            let (sheet, rows) = view::held_processes(scene, room(PROJECTED_LINES));
            let panel = self.panel(sheet, name, PROJECTED_LINES);
            scene.viewports.rows = rows.unwrap_or_default();
            return panel;
        }
        let lines = if is_short { PROJECTED_LINES } else { lines };
        self.panel(view::pane(scene, pane, room(lines)), name, lines)
    }

    fn panel(&mut self, sheet: Sheet, name: &'static str, lines: usize) -> Panel {
        let window = sheet.window(Viewport::default(), lines);
        // The first line of each process, so that the page can keep it in view.
        let mut headings = Vec::new();
        for (at, target) in window
            .targets
            .iter()
            .enumerate()
            .filter(|_| name == "processes")
        {
            if at == 0 || *target != window.targets[at - 1] {
                headings.push(at + usize::from(window.more_above));
            }
        }
        let more = |shown: bool, words| {
            shown.then(|| vec![Span::styled(words, ratatui::style::Modifier::DIM)])
        };
        // The chart needs no such remark above it. Its first line names the processes, and its numbered rows show the
        // gap.
        let above = more(
            window.more_above && name != "chart",
            " … earlier lines are left out",
        );
        let below = more(window.more_below, " … further lines are left out");
        let lines = above
            .into_iter()
            .chain(window.lines.into_iter().map(|line| line.spans))
            .chain(below);
        Panel {
            name,
            lines: lines.map(|spans| self.line(spans)).collect(),
            title: self.line(Theme::default().spans(sheet.title)),
            headings,
        }
    }
}
