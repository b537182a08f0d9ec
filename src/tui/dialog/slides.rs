//! The dialog that lists the slides of a lecture. It goes to a slide, and deletes, moves or hides slides.

use std::ops::RangeInclusive;

use ratatui::text::Span;

use super::protocol::{Dialog, Reply, Request, move_cursor, pass_on};
use super::take_back::goes_or_stays;
use crate::base::{base_name, count};
use crate::history::{Edit, Exhibit, Slide, detour};
use crate::tui::hints::Hints;
use crate::tui::input::KeyCode;
use crate::tui::keys::{Command, Press};
use crate::view::{
    BOLD, FAINT, Hint, Lines, Mark, Place, Scene, Sheet, Target, blank, digits, paragraph,
};

pub struct Slides {
    rows: Vec<Row>,
    cursor: usize,
    mode: Mode,
}

struct Row {
    place: Place,
    /// The number that the audience sees, counted from 1. A hidden slide has none.
    number: Option<usize>,
}

enum Mode {
    /// The user is browsing. While a range is being marked, this holds the row at its other end.
    Listing(Option<usize>),
    /// The user is asked to confirm a deletion. The list says for each slide of that recording whether it would go.
    Deleting(Chosen, Vec<bool>),
    /// The user is picking the slide that these are to follow.
    Moving(Chosen),
}

/// Some slides of one recording.
#[derive(Clone)]
struct Chosen {
    recording: usize,
    slides: RangeInclusive<usize>,
}

impl Chosen {
    fn place(&self, slide: usize) -> Place {
        Place {
            recording: self.recording,
            slide,
        }
    }

    fn first(&self) -> Place {
        self.place(*self.slides.start())
    }
}

impl Slides {
    pub fn at(scene: &Scene, place: Place) -> Slides {
        let mut rows = Vec::new();
        let mut presented = 0;
        for (place, slide) in scene.slides() {
            presented += usize::from(!slide.is_hidden);
            let number = (!slide.is_hidden).then_some(presented);
            rows.push(Row { place, number });
        }
        let mut slides = Slides {
            rows,
            cursor: 0,
            mode: Mode::Listing(None),
        };
        slides.cursor = slides.row_of(place);
        slides
    }

    fn row_of(&self, place: Place) -> usize {
        self.rows.partition_point(|row| row.place < place)
    }

    fn here(&self) -> Place {
        self.rows[self.cursor].place
    }

    fn marked(&self) -> Option<RangeInclusive<Place>> {
        match &self.mode {
            Mode::Listing(other) => {
                let other = self.rows[(*other)?].place;
                Some(other.min(self.here())..=other.max(self.here()))
            }
            Mode::Deleting(chosen, _) | Mode::Moving(chosen) => {
                Some(chosen.first()..=chosen.place(*chosen.slides.end()))
            }
        }
    }

    /// What a key acts on: the marked range, or else the slide at the cursor.
    fn chosen(&self, scene: &mut Scene) -> Option<Chosen> {
        let (first, last) = self
            .marked()
            .unwrap_or(self.here()..=self.here())
            .into_inner();
        if first.recording != last.recording {
            scene.tell("This range is in more than one recording. Edit one at a time.");
            return None;
        }
        Some(Chosen {
            recording: first.recording,
            slides: first.slide..=last.slide,
        })
    }

    fn delete(&mut self, scene: &mut Scene) -> Option<()> {
        let chosen = past_the_start(self.chosen(scene)?, scene)?;
        let history = scene.history_of(chosen.recording);
        let edit = Edit::Delete(chosen.slides.clone());
        let edited = history.edited(scene.script_of(chosen.recording), edit);
        self.mode = Mode::Deleting(
            chosen,
            edited.new_positions.iter().map(Option::is_none).collect(),
        );
        Some(())
    }

    fn pick_up(&mut self, scene: &mut Scene) -> Option<()> {
        let mut chosen = self.chosen(scene)?;
        let script = scene.script_of(chosen.recording);
        let slide = self.here().slide;
        if self.marked().is_none() && script[slide].title().is_none() {
            chosen.slides = detour(script, slide).unwrap_or(chosen.slides);
        }
        self.mode = Mode::Moving(past_the_start(chosen, scene)?);
        Some(())
    }

    /// Hides the chosen slides, or shows them again if all are hidden.
    fn hide(&self, scene: &mut Scene) -> Option<Reply> {
        let chosen = self.chosen(scene)?;
        let script = scene.script_of(chosen.recording);
        let presented = |slides: &[Slide]| slides.iter().filter(|slide| !slide.is_hidden).count();
        let to_hide = presented(&script[chosen.slides.clone()]);
        if to_hide == presented(script) {
            scene.tell("A recording needs one slide that is not hidden.");
            return None;
        }
        let edit = Edit::Hide {
            slides: chosen.slides.clone(),
            is_hidden: to_hide > 0,
        };
        Some(Reply::Edit(edit, chosen.first()))
    }

    fn listing_key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        match press.plain() {
            Some(KeyCode::Enter) => {
                scene.show(self.here());
                return Reply::Close;
            }
            Some(KeyCode::Char(' ')) if self.marked().is_none() => self.mode = Mode::Listing(Some(self.cursor)),
            Some(KeyCode::Char(' ') | KeyCode::Esc) if self.marked().is_some() => self.mode = Mode::Listing(None),
            Some(KeyCode::Char('d') | KeyCode::Delete) => _ = self.delete(scene),
            Some(KeyCode::Char('m')) => _ = self.pick_up(scene),
            Some(KeyCode::Char('H')) => return self.hide(scene).unwrap_or(Reply::Stay),
            Some(KeyCode::Char('i')) => match what_if(scene) {
                Some(edit) => return Reply::Edit(edit, scene.place()),
                None => scene.tell("There is no what-if. Leave the script by firing another step, then come back here."),
            },
            Some(KeyCode::Char('u')) => return Reply::UndoEdit,
            Some(KeyCode::Char('r')) => {
                if self.here().recording != scene.recording() {
                    scene.show(self.here());
                }
                return Reply::Ask(Request::RecordOn);
            }
            _ => return pass_on(press, Some(Command::Slides)),
        }
        Reply::Stay
    }

    /// Lays out one slide's row. In a lecture of several recordings, the first slide of each has its name above it.
    fn row(&self, at: usize, scene: &Scene, columns: usize) -> Lines {
        let theme = scene.theme;
        let Row { place, number } = self.rows[at];
        let history = scene.history_of(place.recording);
        let slide = &scene.script_of(place.recording)[place.slide];
        let mark = Mark::selected_if(at == self.cursor);
        let digits = digits(self.rows.len());
        let number = number.map_or("-".to_owned(), |number| number.to_string());
        let is_marked = self.marked().is_some_and(|range| range.contains(&place));
        let bar = if is_marked {
            theme.pick(" ┃ ", " | ")
        } else {
            "   "
        };
        let mut row = vec![
            theme.sign(mark),
            Span::styled(format!("{number:>digits$}"), FAINT),
            Span::styled(bar, BOLD),
        ];
        if let Mode::Deleting(chosen, goes) = &self.mode {
            let goes = place.recording == chosen.recording && goes[place.slide];
            row.extend([goes_or_stays(theme, goes), blank(2)]);
        }
        if slide.is_hidden {
            row.extend(theme.styled("(hidden) ", FAINT));
        }
        row.extend(theme.marked(history.arrival(slide, theme.terms(20)), mark));
        let kept = slide.exhibit.map(|exhibit| match exhibit {
            Exhibit::Why(r) => format!("keeps why {r}"),
            Exhibit::Chain(r) => format!("keeps the rewriting for {r}"),
            Exhibit::Chart => "keeps the chart".to_owned(),
        });
        let words = match (slide.title(), history.any_note(slide.state)) {
            (Some(title), _) => Some(title.to_owned()),
            (None, Some(note)) if note.is_private => Some("private note".to_owned()),
            (None, note) => note.map(|note| format!("note: {}", note.text)),
        };
        for remark in kept.into_iter().chain(words) {
            row.extend(theme.styled(format!("  {remark}"), BOLD));
        }

        let mut lines = Lines::new();
        if place.slide == 0
            && scene.recordings().count() > 1
            && let Some(replay) = scene.replay_of(place.recording)
        {
            let name = theme.styled(format!(" {}", base_name(&replay.name)), BOLD);
            lines.push(theme.clip(name, columns).into());
        }
        lines.push(theme.clip(row, columns).into());
        lines
    }

    fn named(&self, first: Place, last: Place) -> String {
        let number = |place| self.rows[self.row_of(place)].number;
        match (number(first), number(last)) {
            (Some(number), _) if first == last => format!("slide {number}"),
            (None, _) if first == last => "the hidden slide".to_owned(),
            (Some(first), Some(last)) => format!("slides {first} to {last}"),
            _ => format!("the {} marked slides", last.slide - first.slide + 1),
        }
    }

    fn question(&self) -> Option<String> {
        let (first, last) = self.marked()?.into_inner();
        match &self.mode {
            Mode::Listing(_) => None,
            Mode::Moving(_) => Some(format!(
                "Move {} to follow {}?",
                self.named(first, last),
                self.named(self.here(), self.here())
            )),
            Mode::Deleting(chosen, goes) => {
                let going = goes.iter().filter(|goes| **goes).count();
                let others = match going - chosen.slides.clone().count() {
                    0 => "No other slide depends on that.".to_owned(),
                    more => format!(
                        "{} that {} on that will go too.",
                        count(more, "other slide"),
                        if more == 1 { "depends" } else { "depend" }
                    ),
                };
                Some(format!("Delete {}? {others}", self.named(first, last)))
            }
        }
    }
}

/// Narrows a range to the slides after the start of the run, which can be neither deleted nor moved.
fn past_the_start(mut chosen: Chosen, scene: &mut Scene) -> Option<Chosen> {
    let script = scene.script_of(chosen.recording);
    if let Some(start) = chosen.slides.clone().find(|&at| script[at].is_start()) {
        chosen.slides = start + 1..=*chosen.slides.end();
    }
    if chosen.slides.is_empty() {
        scene.tell("This slide is the start of the run, and stays. H hides it.");
        return None;
    }
    Some(chosen)
}

/// The edit that turns the current what-if into slides, if the lecturer has left the script.
fn what_if(scene: &Scene) -> Option<Edit> {
    let replay = scene.replay.as_ref()?;
    let slides = scene.history.slides_after(Vec::new(), replay.events);
    let after = replay.position;
    (!slides.is_empty()).then_some(Edit::Insert { slides, after })
}

impl Dialog for Slides {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        if move_cursor(&mut self.cursor, self.rows.len(), press, scene) {
            return Reply::Stay;
        }
        match (&self.mode, press.event.code) {
            (Mode::Listing(_), _) => return self.listing_key(press, scene),
            (Mode::Deleting(chosen, _), KeyCode::Enter) => {
                return Reply::Edit(Edit::Delete(chosen.slides.clone()), chosen.first());
            }
            (Mode::Deleting(..), KeyCode::Char('H')) => {
                return self.hide(scene).unwrap_or(Reply::Stay);
            }
            (Mode::Moving(chosen), KeyCode::Enter) if chosen.recording != self.here().recording => {
                scene.tell("A slide stays in its own recording. Pick a slide of that one.");
            }
            (Mode::Moving(chosen), KeyCode::Enter) => {
                let edit = Edit::Move {
                    slides: chosen.slides.clone(),
                    after: self.here().slide,
                };
                return Reply::Edit(edit, chosen.first());
            }
            (_, KeyCode::Esc) => self.mode = Mode::Listing(None),
            _ if press.command == Some(Command::Quit) => return Reply::Do(Command::Quit),
            _ => scene.tell("Press Enter to do this, or Esc to leave the slides as they are."),
        }
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let hidden = self.rows.iter().filter(|row| row.number.is_none()).count();
        let mut title = count(self.rows.len() - hidden, "slide");
        if hidden > 0 {
            title += &format!(", and {hidden} hidden");
        }
        let sheet = Sheet::new(title, self.rows.len(), move |at| {
            self.row(at, scene, columns)
        });
        let question = self
            .question()
            .map(|question| paragraph(scene.theme.styled(question, BOLD), columns));
        let sheet = sheet
            .under(question.unwrap_or_default())
            .anchored(Some(self.cursor), None);
        Some(sheet.clickable(|row| Some(Target::Row(row))))
    }

    fn hints(&self, scene: &Scene, hints: Hints) -> Vec<Hint> {
        let typed = |key, does| hints.typed(key, does);
        match self.mode {
            Mode::Deleting(..) => vec![
                hints.arrows("scroll"),
                typed("Enter", "delete"),
                typed("H", "hide instead"),
            ],
            Mode::Moving(_) => vec![
                hints.arrows("pick the slide to follow"),
                typed("Enter", "move"),
            ],
            Mode::Listing(_) => {
                let first = if what_if(scene).is_some() {
                    typed("i", "add what-if")
                } else {
                    typed("Enter", "go")
                };
                let is_hidden = self.rows[self.cursor].number.is_none();
                vec![
                    first,
                    typed("Space", "range"),
                    typed("d", "delete"),
                    typed("H", if is_hidden { "show" } else { "hide" }),
                    typed("m", "move"),
                    typed("u", "undo"),
                    typed("r", "record on"),
                ]
            }
        }
    }

    fn point_at(&mut self, row: usize) {
        self.cursor = row.min(self.rows.len() - 1);
    }
}
