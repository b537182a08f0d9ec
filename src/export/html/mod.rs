//! The replay as one web page. The panes are drawn here; the page's script only shows them, and only as text.

use indexmap::IndexSet;
use ratatui::text::Span;
use serde::Serialize;

use super::caption;
use super::excerpt::{Excerpt, Kept, Notes};
use super::{Exported, look};
use crate::history::History;
use crate::tui::{App, Pane};
use crate::view::Theme;

const MOST_SLIDES: usize = 1_000;
/// A pane of this width fits a phone, and two of them a projector.
const COLUMNS: usize = 44;
/// What a projector shows of a pane without scrolling.
const PROJECTED_LINES: usize = 14;

/// Each pane with its name in the style sheet, its columns and its most lines.
const PANES: [(Pane, &str, usize, usize); 5] = [
    (Pane::Term, "term", COLUMNS, 60),
    (Pane::Processes, "processes", COLUMNS, 64),
    (Pane::Queues, "queues", COLUMNS, 30),
    (Pane::Steps, "steps", 2 * COLUMNS, 40),
    (Pane::Chart, "chart", COLUMNS, 30),
];

/// A position in `Data::lines`. Most lines are on many slides, and are stored once.
type LineId = usize;

#[derive(Serialize)]
struct Data {
    /// How many slides the recording has.
    total: usize,
    /// Runs of text, each with its classes.
    lines: IndexSet<Vec<(String, String)>>,
    slides: Vec<Slide>,
}

#[derive(Serialize)]
struct Slide {
    /// From 1, as in a replay. It is the slide's address too.
    number: usize,
    facts: Vec<LineId>,
    arrival: LineId,
    #[serde(skip_serializing_if = "Option::is_none")]
    gap: Option<String>,
    note: Vec<LineId>,
    panes: Vec<Panel>,
}

#[derive(Serialize)]
struct Panel {
    name: &'static str,
    title: LineId,
    lines: Vec<LineId>,
}

pub fn page(name: &str, history: History) -> Exported {
    let mut app = App::presenting(name, history, Theme::default());
    let (excerpt, mut notes) = (
        Excerpt::of_slides(&app.history, app.script(), MOST_SLIDES),
        Notes::new(),
    );
    let mut data = Data {
        total: app.script().len(),
        lines: IndexSet::new(),
        slides: Vec::new(),
    };
    for &kept in &excerpt.kept {
        app.show_slide(kept.index);
        let note = notes.lines(&app.history, app.history.current());
        data.add_slide(&app, kept, excerpt.gap(kept), note);
    }

    // Without a `<`, nothing in the data can end its element or open a comment.
    let json = serde_json::to_string(&data)
        .expect("the data has only strings and numbers")
        .replace('<', "\\u003c");
    let text = format!(
        include_str!("page.html"),
        title = html_escape::encode_text(name),
        palette = look::PALETTE,
        style = include_str!("page.css"),
        data = json,
        script = include_str!("page.js"),
    );
    Exported {
        text,
        left_out: excerpt
            .left_out()
            .into_iter()
            .chain(notes.left_out())
            .collect(),
    }
}

impl Data {
    fn line<'a>(&mut self, spans: impl IntoIterator<Item = Span<'a>>) -> LineId {
        self.lines.insert_full(look::runs(spans)).0
    }

    fn add_slide(&mut self, app: &App, kept: Kept, gap: Option<String>, note: Vec<String>) {
        let (state, verdict) = (app.state(), caption::verdict(app.state()));
        let facts = [
            Span::raw(state.semantics.name()),
            Span::raw(format!("step {}", state.steps)),
        ];
        let panes = PANES
            .into_iter()
            .filter(|(pane, ..)| *pane != Pane::Term || state.choreography.is_some());
        let slide = Slide {
            number: kept.index + 1,
            facts: facts
                .into_iter()
                .chain(verdict.badges(caption::SENTENCES.notation).map(look::badge))
                .map(|fact| self.line([fact]))
                .collect(),
            arrival: self.line(
                app.theme
                    .spans(caption::arrival(&app.history, &app.script()[kept.index])),
            ),
            gap,
            note: note
                .into_iter()
                .map(|line| self.line([Span::raw(line)]))
                .collect(),
            panes: panes.map(|pane| self.panel(app, pane)).collect(),
        };
        self.slides.push(slide);
    }

    fn panel(
        &mut self,
        app: &App,
        (pane, name, columns, lines): (Pane, &'static str, usize, usize),
    ) -> Panel {
        let lines = if pane == Pane::Processes
            && crate::view::processes_fit(app, columns, PROJECTED_LINES)
        {
            PROJECTED_LINES
        } else {
            lines
        };
        let (title, window) = crate::view::pane(app, pane, columns, lines);
        let more = |shown: bool, words| {
            shown.then(|| vec![Span::styled(words, ratatui::style::Modifier::DIM)])
        };
        // The chart's first line names the lifelines, and its rows are numbered, so a gap there is plain.
        let above = more(
            window.more_above && pane != Pane::Chart,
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
            title: self.line(app.theme.spans(title)),
        }
    }
}
