//! Edits the slides of a recording: deleting, moving, inserting and hiding them.
//!
//! A slide's state depends on the steps before it, so slides cannot just be cut and pasted. An edit has two phases.
//! First it rearranges a list of the slides, called the plan. Then `Rerun` plays the plan into a new, empty history,
//! and drops each step that can no longer be taken, as causal undo does. The result was really run, so it is always a
//! valid recording.
//!
//! For example, take the slides `start; p sends; r sends; q receives from p`. Deleting the second gives the plan
//! `start; r sends; q receives from p`. The receive is not enabled in the rerun, so its slide is dropped too.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::causality::repeat;
use super::{Cause, Event, Exhibit, History, Motion, Slide, StateId, Time, Title};
use crate::value::{ProcessSet, Step};

/// A change to a script. Slides are numbered from 0. The slide of the first state cannot be deleted or moved, and only
/// titles can come before it.
#[derive(Debug)]
pub enum Edit {
    /// Changes no slide, and only drops the states that no slide shows.
    Tidy,
    /// Deletes these slides, the steps that they take, and the steps that depend on those.
    Delete(RangeInclusive<usize>),
    Move {
        slides: RangeInclusive<usize>,
        after: usize,
    },
    Insert {
        slides: Vec<Slide>,
        after: usize,
    },
    Keep {
        slide: usize,
        exhibit: Option<Exhibit>,
    },
    Hide {
        slides: RangeInclusive<usize>,
        is_hidden: bool,
    },
    /// Adds a title after the slide `beside`, or before it if that slide is the start.
    AddTitle {
        beside: usize,
        text: String,
    },
    /// Changes the text of a title.
    Reword {
        slide: usize,
        text: String,
    },
}

pub struct Edited {
    pub history: History,
    /// For each old slide, its new position, or `None` if it has gone.
    pub new_positions: Vec<Option<usize>>,
}

/// Finds the detour that `slide` is part of: a range of slides that leaves a state and comes back to it, such as two
/// steps and their two undos. A detour can be moved without breaking the slides around it.
pub fn detour(script: &[Slide], slide: usize) -> Option<RangeInclusive<usize>> {
    let mut next_visit = FxHashMap::default();
    let mut found = None;
    for (at, shown) in script.iter().enumerate().rev() {
        match next_visit.insert(shown.state, at) {
            // The slides after `at`, up to `back`, are a detour around `slide`. We prefer one that starts at `slide`.
            // Otherwise we take the widest that shows no state older than the one it leaves.
            Some(back) if at < slide && back >= slide => {
                let stays_below = script[at..back]
                    .iter()
                    .all(|other| other.state >= shown.state);
                if found.is_some() && !stays_below {
                    break;
                }
                found = Some(at + 1..=back);
                if at + 1 == slide {
                    break;
                }
            }
            _ if at < slide && found.is_some() => break,
            _ => {}
        }
    }
    found
}

/// A slide of the new script.
#[derive(Clone)]
struct Planned {
    slide: Slide,
    /// The time since the slide before it.
    pause: Time,
    /// Its position in the old script, or `None` for a new slide.
    origin: Option<usize>,
}

impl Planned {
    fn new(slide: Slide) -> Planned {
        Planned {
            slide,
            pause: 1_000,
            origin: None,
        }
    }

    fn jump(state: StateId) -> Planned {
        let event = Some(Event::Move(Motion::Jump, state));
        Planned::new(Slide::new(0, state, event))
    }

    fn is_title(&self) -> bool {
        self.slide.title().is_some()
    }
}

impl History {
    pub fn edited(&self, script: &[Slide], edit: Edit) -> Edited {
        let mut plan = Vec::new();
        for (at, slide) in script.iter().enumerate() {
            let pause = slide.at - script[at.saturating_sub(1)].at;
            plan.push(Planned {
                slide: slide.clone(),
                pause,
                origin: Some(at),
            });
        }
        let mut rerun = Rerun::new(self);
        match edit {
            Edit::Tidy => {}
            Edit::Keep { slide, exhibit } => plan[slide].slide.exhibit = exhibit,
            Edit::Hide { slides, is_hidden } => {
                for planned in &mut plan[slides] {
                    planned.slide.is_hidden = is_hidden;
                }
            }
            Edit::AddTitle { beside, text } => {
                let place = beside + usize::from(!script[beside].is_start());
                let slide = Slide::new(0, script[beside].state, title(text));
                plan.insert(place, Planned::new(slide));
            }
            Edit::Reword { slide, text } => plan[slide].slide.event = title(text),
            Edit::Delete(slides) => {
                let deleted: Vec<_> = plan.drain(slides).collect();
                rerun.mark_deleted(&deleted, &plan);
            }
            Edit::Insert { slides, after } => {
                insert(
                    &mut plan,
                    after,
                    slides.into_iter().map(Planned::new).collect(),
                );
            }
            Edit::Move { slides, after } => shift(&mut plan, slides, after),
        }

        let mut new_positions = vec![None; script.len()];
        let mut slides = 0;
        let mut has_started = false;
        for planned in plan {
            let slide = &planned.slide;
            has_started |= slide.is_start();
            if let Some(text) = slide.title() {
                if has_started {
                    rerun.new.now += planned.pause;
                }
                rerun.new.add_title(Title {
                    text: text.to_owned(),
                    is_opening: !has_started,
                    is_hidden: slide.is_hidden,
                });
            } else if slide.is_start() || rerun.show(&planned) {
                if slide.exhibit.is_some() {
                    rerun.new.keep(slide.exhibit);
                }
                if slide.is_hidden {
                    rerun.new.hide();
                }
            } else {
                continue;
            }
            if let Some(origin) = planned.origin {
                new_positions[origin] = Some(slides);
            }
            slides += 1;
        }
        Edited {
            history: rerun.new,
            new_positions,
        }
    }
}

/// The event of a title slide. Its two flags are placeholders, which `edited` fills in from the slide.
fn title(text: String) -> Option<Event> {
    Some(Event::Title(Title {
        text,
        is_opening: false,
        is_hidden: false,
    }))
}

/// Moves some slides to follow the slide `after`. Unless they are all titles, a jump is put in front of them, so that
/// they still start from the same state.
fn shift(plan: &mut Vec<Planned>, slides: RangeInclusive<usize>, mut after: usize) {
    let first = *slides.start();
    let are_titles = plan[slides.clone()].iter().all(Planned::is_title);
    if !are_titles {
        after = after.max(start(plan));
    }
    if slides.contains(&after) || after + 1 == first {
        return;
    }
    let mut moved: Vec<_> = plan.drain(slides).collect();
    if after > first {
        after -= moved.len();
    }
    if are_titles {
        plan.splice(after + 1..after + 1, moved);
    } else {
        moved.insert(0, Planned::jump(state_at(plan, first - 1)));
        insert(plan, after, moved);
    }
}

/// Inserts slides, and then a jump back to the state that they interrupted, so that the later slides still follow.
fn insert(plan: &mut Vec<Planned>, after: usize, mut slides: Vec<Planned>) {
    let after = after.max(start(plan));
    if !plan[after + 1..].iter().all(Planned::is_title) {
        slides.push(Planned::jump(state_at(plan, after)));
    }
    plan.splice(after + 1..after + 1, slides);
}

/// Why a slide takes several steps at once, if it does.
fn cause_of(slide: &Slide) -> Option<Cause> {
    match slide.event {
        Some(Event::Rebuild { cause, .. }) => Some(cause),
        _ => None,
    }
}

/// The position of the slide of the first state. Only titles come before it.
fn start(plan: &[Planned]) -> usize {
    let start = plan.iter().position(|planned| planned.slide.is_start());
    start.unwrap_or(0)
}

/// The state that the plan has reached at a slide. A title leaves the state as it was.
fn state_at(plan: &[Planned], at: usize) -> StateId {
    let latest = plan[..=at].iter().rfind(|planned| !planned.is_title());
    latest.map_or(StateId::FIRST, |planned| planned.slide.state)
}

/// The state of the new history that stands for a state of the old one.
#[derive(Clone)]
struct Counterpart {
    state: StateId,
    /// The processes that lost a step on the way here. They take none of their later steps either.
    lost_a_step: ProcessSet,
}

/// Plays a plan into a new history, one slide at a time.
struct Rerun<'a> {
    old: &'a History,
    new: History,
    counterparts: FxHashMap<StateId, Counterpart>,
    /// The old states whose step is deleted.
    cut_steps: FxHashSet<StateId>,
    /// The old states that are deleted together with everything below them.
    cut_runs: FxHashSet<StateId>,
    /// The old states whose note has been copied already.
    noted: FxHashSet<StateId>,
    /// For each old note, a new state that has it. The key is the state that the note was first written on.
    notes: FxHashMap<StateId, StateId>,
}

impl<'a> Rerun<'a> {
    fn new(old: &'a History) -> Rerun<'a> {
        let mut rerun = Rerun {
            old,
            new: History::new(old.tree.state(StateId::FIRST)),
            counterparts: FxHashMap::default(),
            cut_steps: FxHashSet::default(),
            cut_runs: FxHashSet::default(),
            noted: FxHashSet::default(),
            notes: FxHashMap::default(),
        };
        let first = Counterpart {
            state: StateId::FIRST,
            lost_a_step: ProcessSet::default(),
        };
        rerun.counterparts.insert(StateId::FIRST, first);
        rerun.carry_note(StateId::FIRST, StateId::FIRST);
        rerun
    }

    /// The old states that a slide steps into, from the last to the first.
    fn entered(&self, slide: &Slide) -> Vec<StateId> {
        let tree = &self.old.tree;
        match slide.event {
            Some(Event::Step(id) | Event::Move(Motion::Redo, id)) if tree.parent(id).is_some() => {
                vec![id]
            }
            Some(Event::Rebuild { base, tip, .. }) => {
                tree.ancestry(tip).take_while(|&id| id != base).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Works out which steps the deleted slides take with them. A step stays if a remaining slide takes it too.
    fn mark_deleted(&mut self, deleted: &[Planned], kept: &[Planned]) {
        for Planned { slide, .. } in deleted {
            match slide.event {
                Some(Event::Rebuild {
                    cause: Cause::Switch | Cause::Reload,
                    base,
                    ..
                }) => {
                    self.cut_runs.insert(base);
                }
                Some(Event::Rebuild {
                    cause: Cause::TakeBack,
                    ..
                }) => self.cut_runs.extend(self.entered(slide).last()),
                _ => self.cut_steps.extend(self.entered(slide)),
            }
        }
        for Planned { slide, .. } in kept {
            if cause_of(slide) == Some(Cause::TakeBack) {
                continue;
            }
            for id in self.entered(slide) {
                self.cut_steps.remove(&id);
            }
        }
    }

    /// Adds a slide to the new history. Returns false if none of its steps is left, so that the slide is dropped.
    fn show(&mut self, planned: &Planned) -> bool {
        let slide = &planned.slide;
        let is_there = |rerun: &Self| rerun.stands_after_the_step_into(slide.state);
        if let Some(Event::Match(side, _) | Event::Unmatch(side, _)) = slide.event
            && is_there(self)
        {
            let earlier = self.new.now;
            self.new.now += planned.pause;
            let is_shown = match slide.owing {
                Some(_) => self.new.unmatch(side),
                None => self.new.match_step(),
            };
            return is_shown || self.leave_out(earlier);
        }
        let is_shown = self.go_to(planned);
        if let Some(side) = slide.owing.filter(|_| is_shown && is_there(self)) {
            self.new.owe(side);
        }
        is_shown
    }

    /// Whether the new history is at the counterpart of `old`, and the step into `old` was not dropped.
    fn stands_after_the_step_into(&self, old: StateId) -> bool {
        let here = self.new.current();
        let counterpart = |id| {
            self.counterparts
                .get(&id)
                .map(|counterpart| counterpart.state)
        };
        counterpart(old) == Some(here)
            && self.old.tree.parent(old).and_then(counterpart) != Some(here)
    }

    /// Takes the steps that lead to the state of a slide, and logs them as one event. Returns false if it logs nothing.
    fn go_to(&mut self, planned: &Planned) -> bool {
        let tree = &self.old.tree;
        let slide = &planned.slide;
        let own_steps = self.entered(slide).len();
        // Climb from the slide's state, past its own steps, to a state `top` that has a counterpart or is a root. `way`
        // collects the states that we pass.
        let mut top = slide.state;
        let mut way = Vec::new();
        while (way.len() < own_steps || !self.counterparts.contains_key(&top))
            && let Some(parent) = tree.parent(top)
        {
            way.push(top);
            top = parent;
        }
        if way
            .iter()
            .chain([&top])
            .any(|id| self.cut_runs.contains(id))
        {
            return false;
        }
        let known = self.counterparts.get(&top).cloned();
        let start = match &known {
            Some(counterpart) if counterpart.state == self.new.current() => {
                self.new.state().clone()
            }
            Some(counterpart) => self.new.tree.state(counterpart.state),
            None => tree.state(top),
        };

        // Go down that way again in the new history, and see which steps can still be taken.
        let mut state = start.clone();
        let mut lost_a_step = known
            .as_ref()
            .map(|counterpart| counterpart.lost_a_step.clone())
            .unwrap_or_default();
        let mut steps = Vec::new();
        let mut passed = Vec::new();
        for &id in way.iter().rev() {
            let Some(old) = tree.step(id) else { continue };
            let is_deleted = self.cut_steps.contains(&id);
            let step = repeat(old, is_deleted, &mut state, &mut lost_a_step);
            passed.push((id, step.is_some()));
            steps.extend(step);
        }

        // Log those steps, unless the slide has lost all of its own.
        let earlier = self.new.now;
        let events = self.new.journal().len();
        self.new.now += planned.pause;
        let has_lost_all =
            own_steps > 0 && passed.iter().rev().take(own_steps).all(|(_, stays)| !stays);
        match &known {
            Some(_) if has_lost_all && !steps.is_empty() => return self.leave_out(earlier),
            Some(_) if has_lost_all => {}
            Some(counterpart) => self.arrive(slide, counterpart.state, &steps),
            None => {
                // The new history does not have this run yet, so the slide starts it.
                let is_same = start.program.setup == self.new.state().program.setup;
                let was_reload = cause_of(slide) == Some(Cause::Reload);
                let cause = if is_same && !was_reload {
                    Cause::Switch
                } else {
                    Cause::Reload
                };
                self.new.restart(cause, start, &steps);
            }
        }
        let is_shown = self.new.journal().len() > events;
        if !is_shown {
            self.new.now = earlier;
        }
        let base = match known {
            Some(counterpart) => counterpart.state,
            None => self.new.tree.root(self.new.current()),
        };
        self.record_counterparts(top, base, &passed);
        is_shown
    }

    /// Drops a slide, and takes its pause off the clock again. Always returns false.
    fn leave_out(&mut self, earlier: Time) -> bool {
        self.new.now = earlier;
        false
    }

    /// Takes `steps` from `base` in the new history. They are logged as the same kind of event as the old slide had, if
    /// that still describes them. For example, an undo stays an undo only if it still leads to the state before.
    fn arrive(&mut self, slide: &Slide, base: StateId, steps: &[Step]) {
        let tree = &self.new.tree;
        let here = self.new.current();
        let mut known = Some(base);
        for step in steps {
            known = known.and_then(|id| tree.child(id, &step.action));
        }
        match (&slide.event, steps, known) {
            (_, _, Some(target)) if target == here => {}
            (Some(Event::Move(motion, _)), _, Some(target)) => {
                let fits = match motion {
                    Motion::Undo => {
                        tree.undo_target(here) == Some(target) || tree.parent(here) == Some(target)
                    }
                    Motion::Redo => {
                        tree.redo_target(here) == Some(target) || tree.parent(target) == Some(here)
                    }
                    Motion::Jump => true,
                };
                self.new
                    .go(if fits { *motion } else { Motion::Jump }, target);
            }
            (
                Some(Event::Rebuild {
                    cause: cause @ (Cause::TakeBack | Cause::Choice | Cause::Continue),
                    ..
                }),
                ..,
            ) => {
                self.new.rebuild(*cause, base, steps);
            }
            (_, [step], _) if base == here => self.new.fire(step),
            (_, _, Some(target)) => drop(self.new.go(Motion::Jump, target)),
            (_, _, None) => self.new.rebuild(Cause::Continue, base, steps),
        }
    }

    /// Records the counterparts of `top` and of the old states below it, and copies their notes. `passed` lists those
    /// states, each with whether its step was taken again.
    fn record_counterparts(&mut self, top: StateId, base: StateId, passed: &[(StateId, bool)]) {
        let unchanged = Counterpart {
            state: base,
            lost_a_step: ProcessSet::default(),
        };
        let mut counterpart = self.counterparts.entry(top).or_insert(unchanged).clone();
        if self.old.tree.parent(top).is_none() {
            self.carry_note(top, base);
        }
        for &(id, stays) in passed {
            let Some(Step { action, .. }) = self.old.tree.step(id) else {
                continue;
            };
            match self
                .new
                .tree
                .child(counterpart.state, action)
                .filter(|_| stays)
            {
                Some(child) => {
                    counterpart.state = child;
                    self.carry_note(id, child);
                }
                None => counterpart.lost_a_step.insert(action.process),
            }
            self.counterparts.insert(id, counterpart.clone());
        }
    }

    fn carry_note(&mut self, old: StateId, new: StateId) {
        let Some((note, home)) = self.old.any_note(old).zip(self.old.home_of_note(old)) else {
            return;
        };
        if !self.noted.insert(old) {
            return;
        }
        let first = self.notes.get(&home).copied();
        let note = first.and_then(|id| self.new.any_note(id)).unwrap_or(note);
        // When a step is deleted, two old states can have the same counterpart. Their notes are then joined.
        let joined = self.new.any_note(new).map(|other| other.joined(note));
        let Some(first) = first else {
            let note = joined.unwrap_or_else(|| note.clone());
            self.notes.insert(home, new);
            return self.new.annotate(new, note);
        };
        if let Some(joined) = joined {
            self.new.annotate(first, joined.clone());
            self.new.annotate(new, joined);
        }
        self.new.share_note(first, new);
    }
}
