//! The debugger's state, and the dispatch of each key and click: to the open dialog if there is one, and otherwise to a
//! command.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use super::dialog::{self, Dialog, Draft, Reply, Request};
use super::hints::Hints;
use super::input::{Key, KeyCode, Mouse, MouseKind};
use super::keys::{Command, Press};
use super::lecture::{self, EditUndo};
use super::running::{self, Running};
use super::{moves, reload};
use crate::history::{Edit, Event, Exhibit, History, Note, StateId, Time, Title};
use crate::run::{Random, Rejected, State};
use crate::view::{self, Overlay, Pane, Place, Scene, Shelf, Target, Theme};

pub struct App {
    pub scene: Scene,
    dialog: Option<Box<dyn Dialog>>,
    running: Option<Running>,
    random: Random,
    /// For each recording, a note whose editor was closed without saving it.
    drafts: Vec<Option<Draft>>,
    edit_undo: EditUndo,
    /// What was clicked last. The first click selects it, and a second click on it acts.
    clicked: Option<Target>,
    /// For each recording, how many events of its journal are already in its file.
    pub(super) saved: Vec<usize>,
    /// The time in the recording at which the session's clock started. It is not 0 after recording on from a replay.
    epoch: Time,
}

impl App {
    pub fn new(history: History, theme: Theme) -> App {
        let mut scene = Scene::new(history, theme);
        scene.notice = reload::first_warning(&scene);
        App::showing(scene, vec![0])
    }

    /// Opens a lecture at its first slide. Each recording comes with its name.
    pub fn presenting(recordings: Vec<(String, History)>, theme: Theme) -> App {
        let saved = recordings
            .iter()
            .map(|(_, history)| history.journal().len());
        let saved = saved.collect();
        App::showing(Scene::presenting(recordings, theme), saved)
    }

    fn showing(scene: Scene, saved: Vec<usize>) -> App {
        App {
            scene,
            dialog: None,
            running: None,
            random: Random::new(0),
            drafts: vec![None; saved.len()],
            edit_undo: EditUndo::default(),
            clicked: None,
            saved,
            epoch: 0,
        }
    }

    /// Sets the time that new events get. In a replay the clock stands still at the recording's end.
    pub(super) fn set_clock(&mut self, elapsed: Duration) {
        if self.scene.replay.is_none() {
            self.scene.history.now = self.epoch.saturating_add(elapsed.as_millis() as Time);
        }
    }

    pub(super) fn is_edited(&self, recording: usize) -> bool {
        let replay = self.scene.replay_of(recording);
        replay.is_some_and(|replay| replay.is_edited)
    }

    /// The recordings that have unsaved edits, notes or titles.
    pub(super) fn unsaved(&self) -> Vec<usize> {
        let mut unsaved = Vec::new();
        for (recording, &saved) in self.saved.iter().enumerate() {
            let mut events = self
                .scene
                .history_of(recording)
                .journal()
                .iter()
                .skip(saved);
            let has_words =
                events.any(|(_, event)| matches!(event, Event::Note { .. } | Event::Title(_)));
            if has_words || self.is_edited(recording) {
                unsaved.push(recording);
            }
        }
        unsaved
    }

    pub(super) fn is_running(&self) -> bool {
        self.running.is_some() || self.dialog.as_ref().is_some_and(|dialog| dialog.is_busy())
    }

    pub(super) fn is_playing(&self) -> bool {
        self.scene.on_script().is_some_and(|replay| replay.playing) && self.dialog.is_none()
    }

    pub(super) fn is_typing(&mut self) -> bool {
        self.dialog
            .as_mut()
            .is_some_and(|dialog| dialog.field().is_some())
    }

    pub(super) fn open(&mut self, dialog: impl Dialog + 'static) {
        self.dialog = Some(Box::new(dialog));
        self.scene.viewports.dialog = Default::default();
    }

    /// Draws a frame, and remembers what it showed where.
    pub(super) fn render(&mut self, buffer: &mut Buffer) {
        let scene = &mut self.scene;
        let columns = buffer.area.width;
        scene.viewports.columns = columns;
        if !view::panes(scene, columns).contains(&scene.focus) {
            scene.focus = Pane::Steps;
        }
        let hints = Hints(scene.theme.notation);
        let mut overlay = Overlay {
            progress: self.running.as_ref().map(Running::progress),
            ..Overlay::default()
        };
        match &self.dialog {
            Some(dialog) => {
                overlay.dialog = dialog.sheet(scene, columns.into());
                overlay.is_modal = true;
                overlay.rewritten = dialog.rewritten();
                overlay.hints = dialog.hints(scene, hints);
                overlay.hints.push(hints.key(Command::Close, "close"));
            }
            None => overlay.hints = hints.of(scene),
        }
        let viewports = view::draw(scene, overlay, buffer);
        scene.viewports = viewports;
    }

    pub(super) fn key(&mut self, event: Key) -> Option<Request> {
        self.scene.notice = None;
        self.clicked = None;
        if self.interrupt() {
            return None;
        }
        let press = Press::new(event);
        if press.command == Some(Command::Suspend) {
            return Some(Request::Suspend);
        }
        let is_presenting = self.scene.replay.is_some();
        let Some(mut dialog) = self.dialog.take() else {
            // A presenter's remote control, or clicker, sends F5 to start a show and `.` to blank the screen. Neither
            // deserves a complaint in front of an audience.
            let is_clicker =
                is_presenting && matches!(event.code, KeyCode::F(5) | KeyCode::Char('.'));
            if press.command.is_none() && !is_clicker {
                let key = press.label(self.scene.theme.notation);
                self.scene
                    .tell(format!("{key} does nothing here. Press ? for the keys."));
            }
            return self.command(press.command?);
        };
        let turns_page = is_presenting && matches!(event.code, KeyCode::PageUp | KeyCode::PageDown);
        let is_shortcut = press.plain().is_none() && dialog.field().is_some();
        if let Some(command) = press.command
            && (is_shortcut || (turns_page && dialog.yields_to_clicker()))
        {
            self.act_on(dialog.finish());
            return self.command(command);
        }
        match dialog.key(press, &mut self.scene) {
            Reply::Stay => self.dialog = Some(dialog),
            reply => return self.act_on(reply),
        }
        None
    }

    /// Does what a dialog asked for as it closed.
    fn act_on(&mut self, reply: Reply) -> Option<Request> {
        let written = |id| self.scene.history.any_note(id).cloned().unwrap_or_default();
        match reply {
            Reply::Stay | Reply::Close => {}
            Reply::Do(command) => return self.command(command),
            Reply::Ask(request) => return Some(request),
            Reply::Write(id, note) if note == written(id) => {}
            Reply::Write(id, note) => self.write_note(id, note),
            Reply::Draft(draft) => {
                let title = self.scene.title().unwrap_or_default();
                let has_title = draft.title.as_ref().is_some_and(|typed| typed != title);
                if has_title || draft.note != written(draft.state) {
                    let lead = if has_title {
                        "The slides are as they were."
                    } else {
                        "The note is as it was."
                    };
                    self.scene
                        .tell(format!("{lead} Press n to go on with what you typed."));
                    self.drafts[self.scene.recording()] = Some(draft);
                }
            }
            Reply::Keep(exhibit) => self.keep(Some(exhibit)),
            Reply::Title(text) => self.write_title(text),
            Reply::Edit(edit, place) => {
                if place.recording != self.scene.recording() {
                    self.scene.show(place);
                }
                let new_positions = self.edit(edit);
                let nearest = new_positions[..=place.slide]
                    .iter()
                    .rev()
                    .find_map(|position| *position);
                let slide = nearest.unwrap_or(0);
                self.open(dialog::Slides::at(&self.scene, Place { slide, ..place }));
                self.scene
                    .tell("Done. Ctrl-s saves the edits, and u undoes this one.");
            }
            Reply::UndoEdit => {
                self.edit_undo.undo(&mut self.scene);
                self.drafts[self.scene.recording()] = None;
                return self.command(Command::Slides);
            }
        }
        None
    }

    fn edit(&mut self, edit: Edit) -> Vec<Option<usize>> {
        // An edit renumbers the states, so a draft would end up on the wrong one.
        self.drafts[self.scene.recording()] = None;
        self.edit_undo.apply(&mut self.scene, edit)
    }

    fn write_note(&mut self, id: StateId, note: Note) {
        if self.edit_undo.has(self.scene.recording()) {
            self.edit_undo.remember(&self.scene);
        }
        // An older chordbg would show a private note to everyone. So the note counts as an edit, and saving it rewrites
        // the file in the current version of the format.
        if let Some(replay) = self.scene.replay.as_mut().filter(|_| note.is_private) {
            replay.is_edited = true;
            self.scene
                .tell("Ctrl-s saves the private note, and N shows it.");
        }
        self.scene.history.annotate(id, note);
    }

    /// Adds a title slide, or rewords the one that is shown. Empty text deletes that slide.
    fn write_title(&mut self, text: String) {
        let is_rewording = self.scene.title().is_some();
        if text == self.scene.title().unwrap_or_default() {
            return;
        }
        if self.scene.replay.is_none() {
            let is_opening = self.scene.history.is_at_start();
            self.scene.history.add_title(Title {
                text,
                is_opening,
                is_hidden: false,
            });
            return self
                .scene
                .tell("The title slide is added. A replay shows it.");
        }
        let slide = self.scene.place().slide;
        if text.is_empty() {
            self.edit(Edit::Delete(slide..=slide));
        } else if is_rewording {
            self.edit(Edit::Reword { slide, text });
        } else {
            let is_start = self.scene.script()[slide].is_start();
            self.edit(Edit::AddTitle {
                beside: slide,
                text,
            });
            self.scene
                .show_slide(if is_start { slide } else { slide + 1 });
        }
        self.scene.tell("Ctrl-s saves the edits.");
    }

    fn keep(&mut self, exhibit: Option<Exhibit>) {
        if self.scene.title().is_some() {
            return self.scene.tell("A title slide keeps nothing open.");
        }
        match self.scene.on_script().map(|replay| replay.position) {
            Some(slide) => drop(self.edit(Edit::Keep { slide, exhibit })),
            None => self.scene.history.keep(exhibit),
        }
        self.scene.tell(match exhibit {
            Some(Exhibit::Why(_)) => "This slide keeps the derivation open.",
            Some(Exhibit::Chain(_)) => "This slide keeps the rewriting open.",
            Some(Exhibit::Chart) => "This slide keeps the chart open.",
            None => "This slide keeps nothing open. First open what it is to keep, with w, t or m.",
        });
    }

    fn command(&mut self, command: Command) -> Option<Request> {
        let scene = &mut self.scene;
        if lecture::present(scene, command) {
            return None;
        }
        // These commands need both sides in the same state, so a side that owes a step takes it first.
        let needs_both_sides = matches!(
            command,
            Command::Continue
                | Command::Alone
                | Command::Reverse
                | Command::Verify
                | Command::Inputs
                | Command::Switch
                | Command::TakeBack
                | Command::Extract
        );
        if needs_both_sides {
            moves::take_owed_step(scene);
        }
        match command {
            Command::Previous => moves::move_selection(scene, -1),
            Command::Next => moves::move_selection(scene, 1),
            Command::Fire => match scene.chart_cursor.filter(|_| scene.focus == Pane::Chart) {
                Some(time) => moves::jump_in_chart(scene, time),
                None => moves::fire_selected(scene),
            },
            Command::FireProcess(index) => self.fire_process(index),
            Command::Undo => moves::undo(scene),
            Command::Redo => moves::redo(scene),
            Command::First => moves::travel(scene, History::first, "This is the first state."),
            Command::Latest => moves::travel(scene, History::latest, "This is the latest state."),
            Command::FocusNext => moves::cycle_focus(scene, 1),
            Command::FocusPrevious => moves::cycle_focus(scene, -1),
            Command::Zoom => scene.zoomed ^= true,
            Command::OneSide => moves::change_leader(scene),
            Command::Random if scene.history.owing().is_some() => moves::fire_selected(scene),
            Command::Random => match self.random.step(&scene.facts.menu) {
                Some(step) => moves::fire(scene, &step),
                None => moves::fire_selected(scene),
            },
            Command::Continue | Command::Alone => {
                match Running::start(scene, command == Command::Alone) {
                    None => moves::fire_selected(scene),
                    running => self.running = running,
                }
            }
            Command::Verify => match dialog::Verdicts::new(scene) {
                Ok(verdicts) => self.open(verdicts),
                Err(why) => scene.tell(format!("Cannot verify: {why}.")),
            },
            Command::Extract => reload::extract(scene),
            Command::Reverse => running::reverse(scene),
            Command::Chart => moves::toggle_chart(scene),
            Command::Source => moves::toggle_source(scene),
            Command::Switch => moves::switch(scene),
            Command::Close => moves::close(scene),
            Command::Keep => self.keep(self.scene.chart_open.then_some(Exhibit::Chart)),
            Command::Breakpoints if scene.focus == Pane::Source => {
                moves::toggle_breakpoint(scene, &scene.source_line().to_string());
            }
            Command::Breakpoints => self.open(dialog::Breakpoints::default()),
            Command::Find => self.open(dialog::Find::default()),
            Command::Help => self.open(dialog::Help),
            Command::History => self.open(dialog::HistoryTree::new(&self.scene)),
            Command::Note => {
                let editor = dialog::NoteEditor::new(scene, &mut self.drafts[scene.recording()]);
                self.open(editor);
            }
            Command::Why => match dialog::Why::new(scene) {
                Some(why) => self.open(why),
                None => scene.tell("There is no process to ask about."),
            },
            Command::Rewrite => match dialog::Rewriting::new(scene) {
                Ok(rewriting) => {
                    // The rewrites are shown in the choreography's pane, so that pane must be in view.
                    scene.zoomed = false;
                    moves::close(scene);
                    self.open(rewriting);
                }
                Err(why) => scene.tell(why),
            },
            Command::Inputs => match dialog::Inputs::new(scene) {
                Some(inputs) => self.open(inputs),
                None => {
                    scene.tell("This program has no input, and no variable that lacks a value.")
                }
            },
            Command::TakeBack => match dialog::TakeBack::new(scene) {
                Some(take_back) => self.open(take_back),
                None => scene.tell("There is no step to take back."),
            },
            Command::Slides if scene.replay.is_some() => {
                let slides = dialog::Slides::at(scene, scene.place());
                self.open(slides);
            }
            Command::Slides | Command::Private | Command::Script | Command::Autoplay => {
                let key = command.label(scene.theme.notation);
                scene.tell(format!(
                    "{key} does something only in a replay. Press ? for the keys."
                ));
            }
            Command::Save => {
                return Some(Request::Save {
                    to: None,
                    quit: false,
                });
            }
            Command::Quit if !self.unsaved().is_empty() => self.open(dialog::Quit),
            Command::Quit => return Some(Request::Quit),
            Command::Suspend => return Some(Request::Suspend),
        }
        None
    }

    fn fire_process(&mut self, index: usize) {
        let Some(r) = self.scene.state().numbered(index) else {
            return self
                .scene
                .tell(format!("There is no process {}.", index + 1));
        };
        if !moves::turn_to(&mut self.scene, r) {
            return;
        }
        if self.scene.facts.preferred(r).len() > 1 {
            self.open(dialog::Branches(r));
        } else {
            moves::fire_selected(&mut self.scene);
        }
    }

    /// The wheel scrolls what is under it. A click selects, and a second one acts.
    pub(super) fn mouse(&mut self, event: Mouse) -> Option<Request> {
        const LINES_A_NOTCH: isize = 3;
        let position = Position::new(event.column, event.row);
        let viewports = &mut self.scene.viewports;
        let by = match event.kind {
            MouseKind::ScrollUp => -LINES_A_NOTCH,
            MouseKind::ScrollDown => LINES_A_NOTCH,
            MouseKind::Click => {
                let target = viewports.target_at(position);
                self.scene.notice = None;
                return if self.interrupt() {
                    None
                } else {
                    self.click(target?)
                };
            }
        };
        match viewports.area_at(position)? {
            Some(pane) => viewports.pane(pane).scroll(by),
            None => viewports.dialog.scroll(by),
        }
        None
    }

    fn click(&mut self, target: Target) -> Option<Request> {
        let is_second = self.clicked.replace(target) == Some(target);
        if is_second {
            self.clicked = None;
        }
        if !matches!(target, Target::Row(_)) {
            self.close_dialog();
        }
        let scene = &mut self.scene;
        // What was clicked stays under the pointer.
        let mut kept = scene.viewports.clone();
        kept.hold();
        match target {
            Target::Row(row) => self.dialog.as_mut()?.point_at(row),
            Target::Step(at) if at < scene.facts.enabled.len() => {
                scene.selected = at;
                scene.focus = Pane::Steps;
            }
            Target::Process(r) if scene.state().processes().get(r.index()) == Some(&r) => {
                moves::turn_to(scene, r);
            }
            Target::Step(_) | Target::Process(_) => return None,
            Target::Time(time) => {
                scene.chart_cursor = Some(time);
                scene.focus = Pane::Chart;
            }
            Target::Line(line) => {
                scene.source_cursor = Some(line);
                scene.focus = Pane::Source;
            }
        }
        scene.viewports = kept;
        match target {
            _ if !is_second => None,
            Target::Row(_) => self.key(KeyCode::Enter.into()),
            Target::Step(_) | Target::Time(_) => self.command(Command::Fire),
            Target::Process(r) => self.command(Command::FireProcess(r.index())),
            Target::Line(_) => self.command(Command::Breakpoints),
        }
    }

    /// Pasted text goes into what is being typed, and is never taken for keys.
    pub(super) fn paste(&mut self, text: &str) {
        if let Some(field) = self.dialog.as_mut().and_then(|dialog| dialog.field()) {
            field.paste(text);
        }
    }

    /// Works on a continue or a verification, until it ends or `in_time` says that a frame is due.
    pub(super) fn run_while(&mut self, mut in_time: impl FnMut() -> bool) {
        if let Some(dialog) = &mut self.dialog {
            while dialog.is_busy() && in_time() {
                dialog.work();
            }
        }
        if let Some(running) = self.running.take() {
            self.running = running.go_on(&mut self.scene, &mut self.random, in_time);
        }
    }

    /// Stops a continue. Returns false if none was running.
    fn interrupt(&mut self) -> bool {
        let Some(running) = self.running.take() else {
            return false;
        };
        running.stop(&mut self.scene, None);
        true
    }

    /// Puts a running continue and a half-typed note into the history, so that they can be saved before the debugger
    /// ends.
    pub(super) fn finish(&mut self) {
        self.interrupt();
        self.close_dialog();
    }

    /// Closes the open dialog, if there is one, and keeps a note that was being typed in it.
    fn close_dialog(&mut self) {
        if let Some(mut dialog) = self.dialog.take() {
            self.act_on(dialog.finish());
        }
    }

    /// Switches to the program that was just saved. If it has an error, the old program keeps running.
    pub(super) fn reload(&mut self, loaded: Result<State, Rejected>) {
        if !self.is_typing() {
            self.dialog = None;
        }
        let was_stale = std::mem::replace(&mut self.scene.is_stale, loaded.is_err());
        match loaded {
            Err(rejected) => {
                self.scene.notice = None;
                if self.dialog.is_none() {
                    self.interrupt();
                    self.open(dialog::Stale(rejected));
                }
            }
            Ok(start) if start.program.setup != self.scene.state().program.setup => {
                self.interrupt();
                reload::reload(&mut self.scene, start, "Reloaded");
            }
            Ok(_) if was_stale => self
                .scene
                .tell("The file is again the program that is running."),
            Ok(_) => {}
        }
    }

    /// Ends a replay, and goes on as a live session after the last slide of `history`.
    pub(super) fn record_on(&mut self, history: History, elapsed: Duration) {
        self.epoch = (history.now + 1_000).saturating_sub(elapsed.as_millis() as Time);
        self.saved = vec![history.journal().len()];
        self.drafts = vec![None];
        self.edit_undo = EditUndo::default();
        self.scene.history = history;
        self.scene.replay = None;
        self.scene.shelf = Shelf::default();
        self.scene.refresh();
    }
}
