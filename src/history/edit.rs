//! Editing a script. An edit runs the slides that are left into a new history, so the result is always a recording.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cause, Event, Exhibit, History, Motion, Slide, StateId, Time, Title};
use crate::value::{ProcessSet, Step};

/// Slides are numbered from 0. The start stays, and only titles come before it.
pub enum Edit {
    /// Leaves out only what no slide shows.
    Tidy,
    /// The steps that they take go too, and so do the steps that depend on those.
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
    /// It goes before the start, and after any other slide.
    AddTitle {
        beside: usize,
        text: String,
    },
    /// Gives a title other words.
    Reword {
        slide: usize,
        text: String,
    },
}

pub struct Edited {
    pub history: History,
    /// By old slide: its new number, unless it has gone.
    pub fates: Vec<Option<usize>>,
}

/// The slides around this one that leave a state and come back to it.
pub fn detour(script: &[Slide], slide: usize) -> Option<RangeInclusive<usize>> {
    let mut next_visit = FxHashMap::default();
    let mut found = None;
    for (at, shown) in script.iter().enumerate().rev() {
        match next_visit.insert(shown.state, at) {
            // One that starts here is meant, and else the widest around it that shows no earlier state.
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
    /// Since the slide before it.
    pause: Time,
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
                rerun.forget(&deleted, &plan);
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

        let mut fates = vec![None; script.len()];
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
                fates[origin] = Some(slides);
            }
            slides += 1;
        }
        Edited {
            history: rerun.new,
            fates,
        }
    }
}

/// Whether it opens the script or is hidden follows from its slide.
fn title(text: String) -> Option<Event> {
    Some(Event::Title(Title {
        text,
        is_opening: false,
        is_hidden: false,
    }))
}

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

/// The script comes back to where it was before it goes on.
fn insert(plan: &mut Vec<Planned>, after: usize, mut slides: Vec<Planned>) {
    let after = after.max(start(plan));
    if !plan[after + 1..].iter().all(Planned::is_title) {
        slides.push(Planned::jump(state_at(plan, after)));
    }
    plan.splice(after + 1..after + 1, slides);
}

fn start(plan: &[Planned]) -> usize {
    let start = plan.iter().position(|planned| planned.slide.is_start());
    start.unwrap_or(0)
}

/// The state that the script is in at a slide, which a title does not change.
fn state_at(plan: &[Planned], at: usize) -> StateId {
    let latest = plan[..=at].iter().rfind(|planned| !planned.is_title());
    latest.map_or(StateId::FIRST, |planned| planned.slide.state)
}

/// What has become of an old state.
#[derive(Clone)]
struct Image {
    state: StateId,
    /// The processes that have lost a step on the way.
    behind: ProcessSet,
}

struct Rerun<'a> {
    old: &'a History,
    new: History,
    images: FxHashMap<StateId, Image>,
    /// The old states whose step is deleted.
    cut_steps: FxHashSet<StateId>,
    /// Those that go with all that follows them.
    cut_runs: FxHashSet<StateId>,
    noted: FxHashSet<StateId>,
    /// For each old note, by its home, a new state that has it.
    notes: FxHashMap<StateId, StateId>,
}

impl<'a> Rerun<'a> {
    fn new(old: &'a History) -> Rerun<'a> {
        let mut rerun = Rerun {
            old,
            new: History::new(old.tree.state(StateId::FIRST)),
            images: FxHashMap::default(),
            cut_steps: FxHashSet::default(),
            cut_runs: FxHashSet::default(),
            noted: FxHashSet::default(),
            notes: FxHashMap::default(),
        };
        let first = Image {
            state: StateId::FIRST,
            behind: ProcessSet::default(),
        };
        rerun.images.insert(StateId::FIRST, first);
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

    /// A step stays if another slide takes it too.
    fn forget(&mut self, deleted: &[Planned], kept: &[Planned]) {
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
            if matches!(
                slide.event,
                Some(Event::Rebuild {
                    cause: Cause::TakeBack,
                    ..
                })
            ) {
                continue;
            }
            for id in self.entered(slide) {
                self.cut_steps.remove(&id);
            }
        }
    }

    /// Adds a slide to the new history. False if nothing is left of it.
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

    /// Whether the new history is at what has become of an old state, and the step into that is still taken.
    fn stands_after_the_step_into(&self, old: StateId) -> bool {
        let here = self.new.current();
        let image = |id| self.images.get(&id).map(|image| image.state);
        image(old) == Some(here) && self.old.tree.parent(old).and_then(image) != Some(here)
    }

    /// Takes the steps that lead to the state of a slide, as one event. False if there is nothing to do.
    fn go_to(&mut self, planned: &Planned) -> bool {
        let (tree, slide) = (&self.old.tree, &planned.slide);
        let own_steps = self.entered(slide).len();
        // The way down to its state from one that the new history has, or else from the start of its run.
        let (mut top, mut way) = (slide.state, Vec::new());
        while (way.len() < own_steps || !self.images.contains_key(&top))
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
        let known = self.images.get(&top).cloned();
        let start = match &known {
            Some(image) if image.state == self.new.current() => self.new.state().clone(),
            Some(image) => self.new.tree.state(image.state),
            None => tree.state(top),
        };

        let mut state = start.clone();
        let mut behind = known
            .as_ref()
            .map(|image| image.behind.clone())
            .unwrap_or_default();
        let (mut steps, mut passed) = (Vec::new(), Vec::new());
        for &id in way.iter().rev() {
            let Some(old @ Step { action, .. }) = tree.step(id) else {
                continue;
            };
            let may_stay = !self.cut_steps.contains(&id) && !behind.contains(action.process);
            let step = may_stay.then(|| state.again(old)).flatten();
            passed.push((id, step.is_some()));
            match step {
                Some(step) => {
                    state.fire(&step);
                    steps.push(step);
                }
                None => behind.insert(action.process),
            }
        }

        let (earlier, events) = (self.new.now, self.new.journal().len());
        self.new.now += planned.pause;
        let has_lost_all =
            own_steps > 0 && passed.iter().rev().take(own_steps).all(|(_, stays)| !stays);
        match &known {
            Some(_) if has_lost_all && !steps.is_empty() => return self.leave_out(earlier),
            Some(_) if has_lost_all => {}
            Some(image) => self.arrive(slide, image.state, &steps),
            None => {
                let is_same = start.program.setup == self.new.state().program.setup;
                let was_reload = matches!(
                    slide.event,
                    Some(Event::Rebuild {
                        cause: Cause::Reload,
                        ..
                    })
                );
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
        let base = known.map_or(self.new.tree.root(self.new.current()), |image| image.state);
        self.note_images(top, base, &passed);
        is_shown
    }

    fn leave_out(&mut self, earlier: Time) -> bool {
        self.new.now = earlier;
        false
    }

    /// Takes some steps from a state of the new history, by the slide's own kind of event if that still fits.
    fn arrive(&mut self, slide: &Slide, base: StateId, steps: &[Step]) {
        let (tree, here) = (&self.new.tree, self.new.current());
        let mut known = Some(base);
        for step in steps {
            known = known.and_then(|id| tree.child(id, &step.action));
        }
        match (&slide.event, steps, known) {
            (_, _, Some(target)) if target == here => {}
            (Some(Event::Move(motion, _)), _, Some(target)) => {
                let fits = match motion {
                    Motion::Undo => {
                        tree.before(here) == Some(target) || tree.parent(here) == Some(target)
                    }
                    Motion::Redo => {
                        tree.after(here) == Some(target) || tree.parent(target) == Some(here)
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

    /// `passed` has the old states below `top`, each with whether its step was taken.
    fn note_images(&mut self, top: StateId, base: StateId, passed: &[(StateId, bool)]) {
        let unchanged = Image {
            state: base,
            behind: ProcessSet::default(),
        };
        let mut image = self.images.entry(top).or_insert(unchanged).clone();
        if self.old.tree.parent(top).is_none() {
            self.carry_note(top, base);
        }
        for &(id, stays) in passed {
            let Some(Step { action, .. }) = self.old.tree.step(id) else {
                continue;
            };
            match self.new.tree.child(image.state, action).filter(|_| stays) {
                Some(child) => {
                    image.state = child;
                    self.carry_note(id, child);
                }
                None => image.behind.insert(action.process),
            }
            self.images.insert(id, image.clone());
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
        // Two states can become one.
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
