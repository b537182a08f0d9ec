//! Continue, and running one process alone: many steps, a slice at a time, so that a key can stop them.

use super::app::App;
use crate::base::count;
use crate::print::Text;
use crate::run::{Depth, Menu, Semantics, State};
use crate::value::{Next, Process, Step};

pub struct Running {
    pub alone: Option<Process>,
    pub taken: usize,
    /// The selected step goes first, past any breakpoint on it.
    next: Step,
    troubles: Troubles,
}

/// Only a new one stops the run, or it could never get past the first.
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

impl App {
    /// Every step is kept for undo, so an endless program must not run until memory is full.
    const MOST_AT_ONCE: usize = 100_000;

    pub fn start_running(&mut self, alone: bool) {
        let Some(next) = self.selected_step().cloned() else {
            return self.fire_selected();
        };
        let troubles = Troubles::of(self.state(), &self.facts.menu);
        self.running = Some(Running {
            alone: alone.then_some(next.action.process),
            taken: 0,
            next,
            troubles,
        });
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    /// Takes steps until there is a reason to stop, or time for a frame.
    pub fn run_while(&mut self, mut in_time: impl FnMut() -> bool) {
        let Some(mut running) = self.running.take() else {
            return;
        };
        let mut menu = Menu::default();
        let stop = loop {
            self.history.fire(&running.next);
            running.taken += 1;
            self.state().fill(&mut menu);
            match self.after_step(&mut running, &menu) {
                Err(reason) => break Some(reason),
                Ok(()) if !in_time() => break None,
                Ok(()) => {}
            }
        };
        self.refresh();
        self.selected = self.position(&running.next).unwrap_or(self.selected);
        match stop {
            Some(reason) => self.tell(
                Text::from(format!("Stopped after {}: ", count(running.taken, "step")))
                    .and(reason)
                    .plain("."),
            ),
            None => self.running = Some(running),
        }
    }

    /// Chooses the next step, or says why there is to be none.
    fn after_step(&mut self, running: &mut Running, menu: &Menu) -> Result<(), Text> {
        let state = self.history.state();
        let (before, now) = (running.troubles, Troubles::of(state, menu));
        running.troubles = now;
        if now.broken && !before.broken {
            return Err("lockstep is broken".into());
        } else if now.failures > before.failures {
            return Err("the run has failed".into());
        } else if let Some(hit) = self
            .breakpoints
            .iter()
            .find(|breakpoint| breakpoint.stops_after(&running.next, state))
        {
            return Err(format!("{hit} holds").into());
        }
        running.next = match running.alone.map(|r| (r, &menu.next[r.index()])) {
            None => self.random.step(menu).ok_or("no step is left")?,
            Some((_, Next::Ready(step))) => step.clone(),
            Some((r, other)) => {
                return Err(Text::from(r)
                    .plain(" ")
                    .and(self.theme.sentences().link(other)));
            }
        };
        match self
            .breakpoints
            .iter()
            .find(|breakpoint| breakpoint.stops_before(state, &running.next))
        {
            Some(hit) => Err(format!("the selected step is at the breakpoint on {hit}").into()),
            None if running.taken >= Self::MOST_AT_ONCE => Err("it may never end".into()),
            None => Ok(()),
        }
    }

    pub fn interrupt(&mut self) {
        if let Some(running) = self.running.take() {
            self.tell(format!("Stopped after {}.", count(running.taken, "step")));
        }
    }
}
