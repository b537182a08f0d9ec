//! Why a search did not end: what keeps growing on the way to the furthest state that it found.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Exploration;
use super::bound::MOST_EXCESS;
use super::graph::NodeId;
use super::search::Halt;
use crate::base::{Fingerprint, count, deep, list};
use crate::choreography::{Instruction, Sequence};
use crate::print::Style;
use crate::run::State;
use crate::syntax::Diagnostic;
use crate::value::{Name, Process};

/// How much deeper than at the start conditionals may come to nest, besides a round for each place in a queue. A
/// step costs their depth, so a term that grows for ever would take days to reach the limit on states.
pub const MOST_NESTING: usize = 100;

/// The message for a search that ended early.
pub fn explain_halt(exploration: &Exploration) -> Option<Diagnostic> {
    let states = count(exploration.states(), "state");
    let (title, more) = match exploration.halt? {
        Halt::Interrupted => return Some(Diagnostic::limit(format!("interrupted after {states}"))),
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
        Halt::Queue => (
            format!("a queue grew {MOST_EXCESS} messages past the bound, after {states}"),
            Some("--queue-bound"),
        ),
        Halt::Nesting => (
            format!("the term grew over {MOST_NESTING} conditionals deeper, after {states}"),
            None,
        ),
    };
    let Hint { grows, remedy } =
        Run::to_furthest_state(exploration).hint(exploration.limits.queue_bound);
    let help = more.map_or_else(
        || remedy.to_owned(),
        |flag| format!("{remedy}; or raise `{flag}`"),
    );
    Some(Diagnostic::limit(title).note(grows).help(help))
}

struct Hint {
    grows: String,
    remedy: &'static str,
}

/// A run, sampled at its start, half way and at its end.
struct Run {
    states: [State; 3],
    /// What was last written to each cell.
    writes: IndexMap<(Process, Name), Vec<Fingerprint>>,
}

impl Run {
    /// How many steps at the end of the run have their writes looked at.
    const WINDOW: usize = 10_000;
    /// Fewer different values than this are no sign of a counter.
    const TELLING: usize = 5;

    fn to_furthest_state(exploration: &Exploration) -> Run {
        let path = exploration
            .graph
            .path(NodeId::new(exploration.states() - 1));
        let first = &exploration.first;
        let (mut middle, mut state, mut writes) =
            (first.clone(), first.clone(), IndexMap::<_, Vec<_>>::new());
        for (at, label) in path.iter().enumerate() {
            if at == path.len() / 2 {
                middle = state.clone();
            }
            let step = label.step(&state);
            if let Some(cell) = step.cell.filter(|_| path.len() - at <= Self::WINDOW) {
                writes
                    .entry((step.action.process, cell))
                    .or_default()
                    .push(Fingerprint::of(step.action.value()));
            }
            state.fire(&step);
        }
        Run {
            states: [first.clone(), middle, state],
            writes,
        }
    }

    fn hint(&self, queue_bound: usize) -> Hint {
        let found = self
            .queue(queue_bound)
            .or_else(|| self.running_ahead())
            .or_else(|| self.counters());
        found.or_else(|| self.recursion()).unwrap_or_else(|| Hint {
            grows: format!(
                "nothing seems to grow in {}: there are many orders to take them in",
                count(self.states[2].steps, "step")
            ),
            remedy: "try fewer processes, a lower `--queue-bound` or `--semantics sync`",
        })
    }

    fn grows(&self, size: impl Fn(&State) -> usize) -> bool {
        self.states
            .each_ref()
            .map(size)
            .is_sorted_by(|earlier, later| earlier < later)
    }

    fn queue(&self, bound: usize) -> Option<Hint> {
        let ((to, from), messages) = self.states[2]
            .queues()
            .into_iter()
            .max_by_key(|(_, messages)| messages.len())?;
        (messages.len() > bound.saturating_add(Self::TELLING)).then(|| Hint {
            grows: format!(
                "the queue from {from} to {to} keeps growing, since {to} cannot receive: it holds {} messages",
                messages.len()
            ),
            remedy: "let the receiver take its messages",
        })
    }

    fn running_ahead(&self) -> Option<Hint> {
        (self.grows(nesting) && nesting(&self.states[2]) >= Self::TELLING).then(|| Hint {
            grows: "the term keeps growing: a process runs ahead of a loop's conditional"
                .to_owned(),
            remedy: "tell every process of the loop which branch is taken, with a selection",
        })
    }

    fn counters(&self) -> Option<Hint> {
        let counters = self.writes.iter().filter(|(_, values)| {
            // A value may be written several times in a row, but a counter never comes back to one.
            let changes = values.chunk_by(Fingerprint::eq).count();
            changes >= Self::TELLING && values.iter().collect::<FxHashSet<_>>().len() == changes
        });
        let now = counters.filter_map(|(&(r, cell), _)| {
            Some(format!(
                "{r}.{}",
                Style::PLAIN.binding(cell, self.states[2].memory(r).get(cell)?)
            ))
        });
        Some(list(now, "and"))
            .filter(|now| !now.is_empty())
            .map(|now| Hint {
                grows: format!("values keep changing and never repeat: {now}"),
                remedy: "keep them in a small range, as `n := (n + 1) % 4` does",
            })
    }

    fn recursion(&self) -> Option<Hint> {
        let length = |state: &State, r: Process| match (&state.network, &state.choreography) {
            (Some(network), _) => network.actors[r.index()].behaviour().length() as usize,
            (None, term) => term
                .as_ref()
                .map_or(0, |choreography| choreography.term.naming(r).count()),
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

/// How deep the conditionals of a state's term are nested.
pub fn nesting(state: &State) -> usize {
    // Branches share their parts, and there may be exponentially many ways to one.
    fn depth(term: &Sequence, known: &mut FxHashMap<*const Instruction, usize>) -> usize {
        let nested = term
            .iter()
            .filter(|instruction| !instruction.sequences().is_empty());
        let depths = nested.map(|instruction| {
            let address = std::rc::Rc::as_ptr(instruction);
            known.get(&address).copied().unwrap_or_else(|| {
                let inner = instruction
                    .sequences()
                    .iter()
                    .map(|part| deep(|| depth(part, known)))
                    .max();
                let own = usize::from(matches!(**instruction, Instruction::Conditional(_)));
                *known.entry(address).or_insert(own + inner.unwrap_or(0))
            })
        });
        depths.max().unwrap_or(0)
    }
    state.choreography.as_ref().map_or(0, |choreography| {
        depth(&choreography.term, &mut FxHashMap::default())
    })
}
