//! Explains why a search did not end. It replays the path to the furthest state, and looks for something that keeps
//! growing: the processes, a queue, the term, a counter or a recursion.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::label::Label;
use super::limits::{Halt, MOST_EXCESS, MOST_NESTING, nesting};
use crate::base::{Fingerprint, count, limit, list};
use crate::print::Style;
use crate::run::{Sides, State};
use crate::syntax::Diagnostic;
use crate::value::{Fault, Name, Process};

/// The message for a search in which a step met the limit on values or on functions.
pub fn explain_limit(fault: &Fault) -> Diagnostic {
    Diagnostic::limit("the search met a limit of chordbg's, which says nothing against the program")
        .at(fault.place, fault.kind.to_string())
        .help("try smaller values; if an unknown keeps a loop going, declare it, as in `init p.n in 0..9;`")
}

/// The message for a search that ended early. `path` leads from `first` to the furthest state that was found.
pub fn explain_halt(
    halt: Halt,
    states: usize,
    first: &State,
    path: &[Label],
    queue_bound: Option<usize>,
) -> Diagnostic {
    let states = count(states, "state");
    let (title, more) = match halt {
        Halt::Interrupted => return Diagnostic::limit(format!("interrupted after {states}")),
        Halt::States => (
            format!("the search reached its limit of {states}"),
            Some("--max-states"),
        ),
        Halt::Memory(bytes) => (
            format!(
                "the search reached its limit of {} MiB after {states}",
                bytes >> 20
            ),
            Some("--max-states"),
        ),
        Halt::Processes => (
            format!(
                "the search met the limit of {} processes, after {states}",
                limit::PROCESSES
            ),
            None,
        ),
        Halt::Value => (format!("a value grew past its limit, after {states}"), None),
        Halt::Queue => (
            format!("a queue grew {MOST_EXCESS} messages past the bound, after {states}"),
            Some("--queue-bound"),
        ),
        Halt::Nesting => (
            format!("the term grew over {MOST_NESTING} conditionals deeper, after {states}"),
            None,
        ),
    };
    let Hint { grows, remedy } = SampledRun::along(first, path).hint(queue_bound);
    let help = more.map_or_else(
        || remedy.to_owned(),
        |flag| format!("{remedy}; or raise `{flag}`"),
    );
    Diagnostic::limit(title).note(grows).help(help)
}

struct Hint {
    grows: String,
    remedy: &'static str,
}

/// A run, sampled at its start, half way and at its end.
struct SampledRun {
    states: [State; 3],
    /// For each cell, the digests of the values that were written to it near the end of the run.
    writes: IndexMap<(Process, Name), Vec<Fingerprint>>,
}

impl SampledRun {
    /// How many steps at the end of the run have their writes looked at.
    const WINDOW: usize = 10_000;
    /// Growth by fewer messages, levels or values than this is not taken as a sign of anything.
    const LEAST_GROWTH: usize = 5;

    fn along(first: &State, path: &[Label]) -> SampledRun {
        let mut middle = first.clone();
        let mut state = first.clone();
        let mut writes = IndexMap::<_, Vec<_>>::new();
        for (at, label) in path.iter().enumerate() {
            if at == path.len() / 2 {
                middle = state.clone();
            }
            // A path that was found with values forgotten may meet a limit with the real ones.
            let Some(step) = state.pick(label.to_move(&state)) else {
                break;
            };
            if let Some(cell) = step.cell.filter(|_| path.len() - at <= Self::WINDOW) {
                writes
                    .entry((step.action.process, cell))
                    .or_default()
                    .push(Fingerprint::of(step.action.value()));
            }
            state.fire(&step);
        }
        SampledRun {
            states: [first.clone(), middle, state],
            writes,
        }
    }

    fn hint(&self, queue_bound: Option<usize>) -> Hint {
        let found = self
            .starts()
            .or_else(|| self.queue(queue_bound.unwrap_or(0)))
            .or_else(|| self.running_ahead())
            .or_else(|| self.counters());
        found.or_else(|| self.recursion()).unwrap_or_else(|| match queue_bound {
            Some(_) => Hint {
                grows: format!("nothing seems to grow in {}: there are many orders to take them in", count(self.states[2].steps, "step")),
                remedy: "`chordbg verify` follows only one order; or try a lower `--queue-bound`",
            },
            None => Hint {
                grows: "nothing seems to grow along the last run that was followed".to_owned(),
                remedy: "try a smaller instance, or give symbolic variables a value with `--set`",
            },
        })
    }

    /// Whether some size increases from the start to the middle, and again to the end.
    fn grows(&self, size: impl Fn(&State) -> usize) -> bool {
        self.states
            .each_ref()
            .map(size)
            .is_sorted_by(|earlier, later| earlier < later)
    }

    fn starts(&self) -> Option<Hint> {
        let present = |state: &State| state.present().count();
        self.grows(present).then(|| Hint {
            grows: format!(
                "processes keep being started, so no state repeats: the last run has {}",
                present(&self.states[2])
            ),
            remedy: "bound the loop that starts them with a counter, or step it in the debugger",
        })
    }

    fn queue(&self, bound: usize) -> Option<Hint> {
        let ((to, from), messages) = self.states[2]
            .queues()
            .into_iter()
            .max_by_key(|(_, messages)| messages.len())?;
        let mut before = self.states[0].queues().into_iter();
        let earlier = before
            .find(|queue| queue.0 == (to, from))
            .map_or(0, |queue| queue.1.len());
        (messages.len() > bound.saturating_add(Self::LEAST_GROWTH) && messages.len() > earlier)
            .then(|| Hint {
                grows: format!(
                    "the queue from {from} to {to} keeps growing: it holds {} messages",
                    messages.len()
                ),
                remedy: "let the receiver take its messages",
            })
    }

    fn running_ahead(&self) -> Option<Hint> {
        (self.grows(nesting) && nesting(&self.states[2]) >= Self::LEAST_GROWTH).then(|| Hint {
            grows: "the term keeps growing: a process runs ahead of a loop's conditional"
                .to_owned(),
            remedy: "tell every process of the loop which branch is taken, with a selection",
        })
    }

    fn counters(&self) -> Option<Hint> {
        let counters = self.writes.iter().filter(|(_, values)| {
            // A value may be written several times in a row, but a counter never comes back to one.
            let changes = values.chunk_by(Fingerprint::eq).count();
            changes >= Self::LEAST_GROWTH
                && values.iter().collect::<FxHashSet<_>>().len() == changes
        });
        let now = counters.filter_map(|(&(r, cell), _)| {
            Some(format!(
                "{r}.{}",
                Style::PLAIN.binding(cell, self.states[2].memory(r).get(cell)?)
            ))
        });
        let now = list(now, "and");
        (!now.is_empty()).then(|| Hint {
            grows: format!("values keep changing and never repeat: {now}"),
            remedy: "keep them in a small range, as `n := (n + 1) % 4` does",
        })
    }

    fn recursion(&self) -> Option<Hint> {
        let length = |state: &State, r: Process| match &state.sides {
            Sides::Network(network) | Sides::Both(_, network) => network
                .actors
                .get(r.index())
                .map_or(0, |actor| actor.behaviour().length() as usize),
            Sides::Choreography(choreography) => choreography.term.naming(r).count(),
        };
        let r = self.states[2]
            .processes()
            .iter()
            .find(|&&r| self.grows(|state| length(state, r)))?;
        Some(Hint {
            grows: format!("what {r} has left to do keeps growing"),
            remedy: "let nothing follow a recursive call, and no process fall behind for ever",
        })
    }
}
