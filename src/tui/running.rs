//! The commands that take many steps: continue, run one process alone, and continue backwards.
//!
//! A forward run works for a few milliseconds at a time, so that the screen is redrawn and a key can stop it.

use crate::base::count;
use crate::history::{Cause, Motion, StateId};
use crate::print::Text;
use crate::run::{Depth, Menu, Random, Semantics, State};
use crate::value::{Next, Process, Step};
use crate::view::Scene;

pub struct Running {
    alone: Option<Process>,
    /// The state in which the run started. All its steps are logged as one event from there.
    base: StateId,
    taken: usize,
    /// The step to take next. At first it is the selected step, which is taken even if it has a breakpoint.
    next: Step,
    troubles: Troubles,
}

/// What is wrong in a state. Only a new trouble stops the run, or the user could never continue past the first.
#[derive(Clone, Copy)]
struct Troubles {
    failures: usize,
    broken: bool,
}

impl Troubles {
    fn of(state: &State, menu: &Menu) -> Troubles {
        let faults = menu
            .next
            .iter()
            .filter(|next| matches!(next, Next::Faulted(_)))
            .count();
        let depth = if state.semantics == Semantics::Overtake {
            Depth::Projection
        } else {
            Depth::Actions
        };
        Troubles {
            failures: faults + state.failures(menu).len(),
            broken: matches!(state.lockstep(menu, depth), Some(Err(_))),
        }
    }
}

impl Running {
    /// Every step is kept for undo, so an endless program must not run until memory is full.
    const MOST_AT_ONCE: usize = 100_000;

    /// Starts with the selected step. Returns `None` if no step is enabled.
    pub fn start(scene: &Scene, is_alone: bool) -> Option<Running> {
        let next = scene.selected_step()?.clone();
        Some(Running {
            alone: is_alone.then_some(next.action.process),
            base: scene.history.current(),
            taken: 0,
            next,
            troubles: Troubles::of(scene.state(), &scene.facts.menu),
        })
    }

    pub fn progress(&self) -> Text {
        let who = match self.alone {
            Some(r) => Text::from("Running ").process(r).plain(" alone"),
            None => "Continuing".into(),
        };
        who.plain(format!(
            ": {} so far. Any key stops.",
            count(self.taken, "step")
        ))
    }

    /// Takes steps until a frame is due, and returns itself to be called again. Returns `None` once it has stopped.
    pub fn go_on(
        mut self,
        scene: &mut Scene,
        random: &mut Random,
        mut in_time: impl FnMut() -> bool,
    ) -> Option<Running> {
        let mut menu = Menu::default();
        let stop = loop {
            let changes = self
                .next
                .changes(scene.state().memory(self.next.action.process));
            scene.history.advance(&self.next);
            self.taken += 1;
            scene.state().fill(&mut menu);
            match self.after_step(scene, &menu, random, changes) {
                Err(reason) => break Some(reason),
                Ok(()) if !in_time() => break None,
                Ok(()) => {}
            }
        };
        scene.refresh();
        scene.selected = scene.facts.position(&self.next).unwrap_or(scene.selected);
        if stop.is_none() {
            return Some(self);
        }
        self.stop(scene, stop);
        None
    }

    pub fn stop(self, scene: &mut Scene, reason: Option<Text>) {
        if self.taken > 0 {
            scene.history.arrive(Cause::Continue, self.base);
        }
        let lead = Text::from(format!("Stopped at step {}", scene.state().steps));
        scene.tell(match reason {
            Some(reason) => lead.plain(": ").and(reason).plain("."),
            None => lead.plain("."),
        });
    }

    /// Chooses the next step, or says why there is to be none.
    fn after_step(
        &mut self,
        scene: &Scene,
        menu: &Menu,
        random: &mut Random,
        changed: bool,
    ) -> Result<(), Text> {
        let state = scene.state();
        let breakpoints = &scene.breakpoints;
        let before = std::mem::replace(&mut self.troubles, Troubles::of(state, menu));
        if self.troubles.broken && !before.broken {
            return Err("lockstep is broken".into());
        }
        if self.troubles.failures > before.failures {
            return Err("the run has failed".into());
        }
        if let Some(hit) = breakpoints
            .iter()
            .find(|own| own.stops_after(&self.next, changed, state))
        {
            return Err(hit.reason().into());
        }
        self.next = match self.alone.map(|r| (r, &menu.next[r.index()])) {
            None => random.step(menu).ok_or("no step is left")?,
            Some((_, Next::Ready(step))) => step.clone(),
            Some((r, other)) => {
                return Err(Text::from(r)
                    .plain(" ")
                    .and(scene.theme.sentences().link(other)));
            }
        };
        match breakpoints
            .iter()
            .find(|own| own.stops_before(state, &self.next))
        {
            Some(hit) => Err(hit.reason().into()),
            None if self.taken >= Self::MOST_AT_ONCE => {
                Err(format!("one continue takes at most {} steps", Self::MOST_AT_ONCE).into())
            }
            None => Ok(()),
        }
    }
}

/// Goes back to the latest state of this run at which a breakpoint would have stopped it, or else to its start.
pub fn reverse(scene: &mut Scene) {
    /// States can only be rebuilt forwards. So we go back this many steps at a time, and replay each stretch.
    const STRETCH: usize = 512;
    let tree = &scene.history.tree;
    let here = scene.history.current();
    let run: Vec<_> = tree.ancestry(here).take(scene.state().steps).collect();
    let mut found = None;
    for stretch in run
        .chunks(STRETCH)
        .take_while(|_| !scene.breakpoints.is_empty())
    {
        let Some(mut at) = stretch.last().and_then(|&first| tree.parent(first)) else {
            break;
        };
        let mut state = tree.state(at);
        for &id in stretch.iter().rev() {
            let Some(step) = tree.step(id) else { continue };
            if let Some(hit) = scene
                .breakpoints
                .iter()
                .find(|own| own.stops_before(&state, step))
            {
                found = Some((at, hit.reason()));
            }
            let changed = step.changes(state.memory(step.action.process));
            state.fire(step);
            at = id;
            if let Some(hit) = scene
                .breakpoints
                .iter()
                .find(|own| id != here && own.stops_after(step, changed, &state))
            {
                found = Some((id, hit.reason()));
            }
        }
        if found.is_some() {
            break;
        }
    }
    let (target, reason) =
        found.unwrap_or((tree.root(here), "no breakpoint is on the way".to_owned()));
    // This makes redo, and the step that is selected, lead back along the run that we are leaving.
    scene.history.favour_current();
    if !scene.history.go(Motion::Jump, target) {
        return scene.tell("This is the first state.");
    }
    scene.refresh();
    scene.tell(format!("Back at step {}: {reason}.", scene.state().steps));
}
