//! The slides of a replay: going to one, and editing them.

use std::ops::RangeInclusive;

use crossterm::event::KeyCode;
use ratatui::text::Span;

use super::protocol::{Dialog, Reply, Request, move_cursor, pass_on};
use super::take_back::fate;
use crate::base::count;
use crate::history::{Edit, Exhibit, Slide, detour};
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, Press};
use crate::view::{BOLD, FAINT, Hint, Mark, Scene, Sheet, Spans, Target, blank, paragraph};

pub struct Slides {
    cursor: usize,
    mode: Mode,
}

enum Mode {
    /// With the other end of a range, if one is being marked.
    Listing(Option<usize>),
    /// With whether each slide would go.
    Deleting(RangeInclusive<usize>, Vec<bool>),
    Moving(RangeInclusive<usize>),
}

impl Slides {
    pub fn at(cursor: usize) -> Slides {
        Slides {
            cursor,
            mode: Mode::Listing(None),
        }
    }

    fn marked(&self) -> Option<RangeInclusive<usize>> {
        match &self.mode {
            Mode::Listing(other) => {
                other.map(|other| other.min(self.cursor)..=other.max(self.cursor))
            }
            Mode::Deleting(slides, _) | Mode::Moving(slides) => Some(slides.clone()),
        }
    }

    /// What a key acts on, without the first slide.
    fn chosen(
        &self,
        otherwise: Option<RangeInclusive<usize>>,
        scene: &mut Scene,
    ) -> Option<RangeInclusive<usize>> {
        let slides = self
            .marked()
            .or(otherwise)
            .unwrap_or(self.cursor..=self.cursor);
        let slides = (*slides.start()).max(1)..=*slides.end();
        if slides.is_empty() {
            scene.tell("The first slide is the start of the run, and stays.");
            return None;
        }
        Some(slides)
    }

    fn listing_key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        match press.plain() {
            Some(KeyCode::Enter) => {
                scene.show_slide(self.cursor);
                return Reply::Close;
            }
            Some(KeyCode::Char(' ')) if self.marked().is_none() => self.mode = Mode::Listing(Some(self.cursor)),
            Some(KeyCode::Char(' ') | KeyCode::Esc) if self.marked().is_some() => self.mode = Mode::Listing(None),
            Some(KeyCode::Char('d') | KeyCode::Delete) => {
                if let Some(slides) = self.chosen(None, scene) {
                    let edited = scene.history.edited(scene.script(), Edit::Delete(slides.clone()));
                    self.mode = Mode::Deleting(slides, edited.fates.iter().map(Option::is_none).collect());
                }
            }
            Some(KeyCode::Char('m')) => {
                if let Some(slides) = self.chosen(detour(scene.script(), self.cursor), scene) {
                    self.mode = Mode::Moving(slides);
                }
            }
            Some(KeyCode::Char('i')) => match what_if(scene) {
                Some((slides, after)) => return Reply::Edit(Edit::Insert { slides, after }, after),
                None => scene.tell("There is no what-if. Leave the script by firing another step, then come back here."),
            },
            Some(KeyCode::Char('u')) => return Reply::UndoEdit,
            Some(KeyCode::Char('r')) => return Reply::Ask(Request::RecordOn),
            _ => return pass_on(press, Some(Command::Slides)),
        }
        Reply::Stay
    }

    fn row(&self, at: usize, scene: &Scene, columns: usize) -> Spans {
        let (theme, script) = (scene.theme, scene.script());
        let (mark, digits) = (
            Mark::selected_if(at == self.cursor),
            script.len().ilog10() as usize + 1,
        );
        let is_marked = self.marked().is_some_and(|slides| slides.contains(&at));
        let mut row = vec![
            theme.sign(mark),
            Span::styled(format!("{:>digits$}", at + 1), FAINT),
            Span::styled(
                if is_marked {
                    theme.pick(" ┃ ", " | ")
                } else {
                    "   "
                },
                BOLD,
            ),
        ];
        if let Mode::Deleting(_, goes) = &self.mode {
            row.extend([fate(theme, goes[at]), blank(2)]);
        }
        row.extend(theme.marked(scene.history.arrival(&script[at], theme.terms(20)), mark));
        let kept = script[at].exhibit.map(|exhibit| match exhibit {
            Exhibit::Why(r) => format!("keeps why {r}"),
            Exhibit::Chart => "keeps the chart".to_owned(),
        });
        let note = scene
            .history
            .any_note(script[at].state)
            .map(|note| match note.is_private {
                true => "private note".to_owned(),
                false => format!("note: {}", note.text),
            });
        for remark in kept.into_iter().chain(note) {
            row.extend(theme.styled(format!("  {remark}"), BOLD));
        }
        theme.clip(row, columns)
    }

    fn question(&self) -> Option<String> {
        let named = |slides: &RangeInclusive<usize>| match (slides.start() + 1, slides.end() + 1) {
            (first, last) if first == last => format!("slide {first}"),
            (first, last) => format!("slides {first} to {last}"),
        };
        match &self.mode {
            Mode::Listing(_) => None,
            Mode::Moving(slides) => Some(format!(
                "Move {} to follow slide {}?",
                named(slides),
                self.cursor + 1
            )),
            Mode::Deleting(slides, goes) => {
                let others =
                    match goes.iter().filter(|goes| **goes).count() - slides.clone().count() {
                        0 => "No other slide depends on that.".to_owned(),
                        more => format!(
                            "{} that {} on that will go too.",
                            count(more, "other slide"),
                            if more == 1 { "depends" } else { "depend" }
                        ),
                    };
                Some(format!("Delete {}? {others}", named(slides)))
            }
        }
    }
}

/// The slides since the script was left, and the slide at which that was.
fn what_if(scene: &Scene) -> Option<(Vec<Slide>, usize)> {
    let replay = scene.replay.as_ref()?;
    let slides = scene.history.slides_after(Vec::new(), replay.events);
    (!slides.is_empty()).then_some((slides, replay.position))
}

impl Dialog for Slides {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        if move_cursor(&mut self.cursor, scene.script().len(), press, scene) {
            return Reply::Stay;
        }
        match (&self.mode, press.event.code) {
            (Mode::Listing(_), _) => return self.listing_key(press, scene),
            (Mode::Deleting(slides, _), KeyCode::Enter) => {
                return Reply::Edit(Edit::Delete(slides.clone()), *slides.start());
            }
            (Mode::Moving(slides), KeyCode::Enter) => {
                let edit = Edit::Move {
                    slides: slides.clone(),
                    after: self.cursor,
                };
                return Reply::Edit(edit, *slides.start());
            }
            (_, KeyCode::Esc) => self.mode = Mode::Listing(None),
            _ if press.command == Some(Command::Quit) => return Reply::Do(Command::Quit),
            _ => scene.tell("Press Enter to do this, or Esc to leave the slides as they are."),
        }
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        let slides = scene.script().len();
        let sheet = Sheet::new(count(slides, "slide"), slides, move |at| {
            vec![self.row(at, scene, columns).into()]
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
            Mode::Deleting(..) => vec![hints.arrows("scroll"), typed("Enter", "delete")],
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
                vec![
                    first,
                    typed("Space", "range"),
                    typed("d", "delete"),
                    typed("m", "move"),
                    typed("u", "undo"),
                    typed("r", "record on"),
                ]
            }
        }
    }

    fn point_at(&mut self, row: usize) {
        self.cursor = row;
    }
}
