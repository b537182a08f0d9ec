//! The replay as one web page. The panes are drawn here; the page's script only shows them, and only as text.

use indexmap::IndexSet;
use ratatui::text::Span;
use serde::Serialize;

use super::caption;
use super::excerpt::{Excerpt, Kept, Notes, Part};
use super::{Exported, look};
use crate::history::History;
use crate::view::{self, Pane, Room, Scene, Sheet, Theme, Viewport};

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
    /// Whether it keeps the chart open.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    chart: bool,
}

#[derive(Serialize)]
struct Panel {
    name: &'static str,
    title: LineId,
    lines: Vec<LineId>,
    /// Positions in `lines`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    headings: Vec<usize>,
}

pub fn page(name: &str, history: History, part: &Part) -> Exported {
    let mut scene = Scene::presenting(name, history, Theme::default());
    scene.only.clone_from(&part.processes);
    let (excerpt, mut notes) = (
        Excerpt::of_slides(&scene.history, scene.script(), part, MOST_SLIDES),
        Notes::new(),
    );
    let mut data = Data {
        total: scene.script().len(),
        lines: IndexSet::new(),
        slides: Vec::new(),
    };
    for &kept in &excerpt.kept {
        scene.show_slide(kept.index);
        let note = notes.lines(&scene.history, scene.history.current());
        data.add_slide(&scene, kept, excerpt.gap(kept), note);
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

    fn add_slide(&mut self, scene: &Scene, kept: Kept, gap: Option<String>, note: Vec<String>) {
        let (state, verdict) = (scene.state(), caption::verdict(scene.state()));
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
            arrival: self.line(scene.theme.spans(caption::arrival(
                &scene.history,
                &scene.script()[kept.index],
            ))),
            gap,
            note: note
                .into_iter()
                .map(|line| self.line([Span::raw(line)]))
                .collect(),
            panes: panes.map(|pane| self.pane(scene, pane)).collect(),
            chart: scene.shows_chart(),
        };
        self.slides.push(slide);
    }

    fn pane(
        &mut self,
        scene: &Scene,
        (pane, name, columns, lines): (Pane, &'static str, usize, usize),
    ) -> Panel {
        if let Some(r) = scene.explained().filter(|_| pane == Pane::Steps) {
            return self.panel(view::why(scene, r, columns), "why", lines);
        }
        let room = |lines| Room {
            columns,
            lines,
            zoomed: false,
        };
        let is_short = pane == Pane::Processes && view::processes_fit(scene, room(PROJECTED_LINES));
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
        // The chart's first line names the lifelines, and its rows are numbered, so a gap there is plain.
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
