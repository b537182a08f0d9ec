//! The property `sync_equivalent`: `async` reaches every state that `sync` does, and from any of its own states it can
//! still reach one of those.
//!
//! The first half takes a second search, under `sync`. The second half is a search backwards from the states that the
//! two have in common.

use super::graph::{Graph, StateNumber};
use super::keys::Key;
use super::parts::Parts;
use super::search::Explorer;
use crate::base::list;
use crate::print::Style;
use crate::run::State;
use crate::search::counterexample::Counterexample;
use crate::search::limits::{Halt, Limits, Progress, Watch};
use crate::search::verdict::Property;

const PROPERTY: Property = Property::SyncEquivalent;

/// `search` has finished from `first`. `synchronous` is the same first state under `sync`.
pub fn check(
    first: &State,
    synchronous: &State,
    search: &mut Explorer,
    watch: &mut Watch,
) -> Result<Option<Counterexample>, Halt> {
    let mut twin = synchronous.clone();
    if !search.parts.include_the_term() {
        // A state is then identified by its network alone, so the second search need not step the choreography.
        twin.sides.keep_the_network();
    }
    // One state more is enough: if `sync` has that many, at least one of them is missing under `async`.
    let limits = Limits {
        max_states: search.graph.states() as u32 + 1,
        ..search.limits
    };
    let mut twin = Explorer::with_parts(
        &twin,
        limits,
        std::mem::replace(&mut search.parts, Parts::new(first)),
    );
    match twin.run(&mut |_| watch(Progress::Checking(PROPERTY))) {
        Ok(()) | Err(Halt::States) => {}
        Err(halt) => return Err(halt),
    }

    let mut shared = Vec::new();
    let mut key = Key::default();
    for id in twin.graph.ids() {
        key.pack(&twin.keys.parts(id).collect::<Vec<_>>());
        let Some(same) = search.keys.find(&key) else {
            let reason = "`sync` reaches this state by these steps, and `async` never does";
            let path = twin.graph.path(id);
            return Ok(Counterexample::new(synchronous, &path, PROPERTY, |_| {
                Some(reason.to_owned())
            }));
        };
        shared.push(same);
    }
    drop(twin);

    let graph = &mut search.graph;
    let returns = leading_to(graph, shared);
    for id in graph.ids() {
        if !returns[id.index()] {
            graph.mark(id, PROPERTY);
        }
    }
    Ok(graph.first_violating(PROPERTY).and_then(|id| {
        Counterexample::new(first, &graph.path(id), PROPERTY, |last| {
            Some(stranded(last))
        })
    }))
}

/// The reason to give for a state from which no synchronous state can be reached.
fn stranded(state: &State) -> String {
    let style = Style::PLAIN;
    let waiting = state.queues().into_iter().map(|((to, from), messages)| {
        format!(
            "{} from {from} to {to}",
            style.some_of(messages.iter().map(|m| style.message(m)), messages.len(), 3)
        )
    });
    let reason = "no state that `sync` reaches can be reached from here";
    match list(waiting, "and") {
        none if none.is_empty() => reason.to_owned(),
        some => format!("{reason}, with {some} in flight"),
    }
}

/// For each state, whether one of the goals can be reached from it.
fn leading_to(graph: &Graph, mut goals: Vec<StateNumber>) -> Vec<bool> {
    // The edges reversed, by a counting sort: a state's sources are `sources[starts[state]..starts[state + 1]]`.
    let mut starts = vec![0; graph.states() + 1];
    for source in graph.ids() {
        for target in graph.targets(source) {
            starts[target.index()] += 1;
        }
    }
    for at in 1..starts.len() {
        starts[at] += starts[at - 1];
    }
    let mut sources = vec![StateNumber::FIRST; graph.transitions()];
    for source in graph.ids() {
        for target in graph.targets(source) {
            starts[target.index()] -= 1;
            sources[starts[target.index()]] = source;
        }
    }

    let mut leads = vec![false; graph.states()];
    for goal in &goals {
        leads[goal.index()] = true;
    }
    while let Some(goal) = goals.pop() {
        for &source in &sources[starts[goal.index()]..starts[goal.index() + 1]] {
            if !leads[source.index()] {
                leads[source.index()] = true;
                goals.push(source);
            }
        }
    }
    leads
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Semantics;
    use crate::testing::start;

    #[test]
    fn it_fails_when_async_misses_a_synchronous_state() {
        // No program does, so the search is cut short: it never sees the second communication made.
        let first = start("p.1 -> q; q.2 -> p", Semantics::Async);
        let mut search = Explorer::new(
            &first,
            Limits {
                queue_bound: 4,
                max_states: 4,
            },
        );
        assert_eq!(search.run(&mut |_| Ok(())), Err(Halt::States));
        let synchronous = first.program.start(Semantics::Sync).unwrap();
        let found = check(&first, &synchronous, &mut search, &mut |_| Ok(()))
            .unwrap()
            .unwrap();
        assert_eq!(
            (found.schedule().as_str(), found.first.semantics),
            ("q p", Semantics::Sync)
        );
    }

    #[test]
    fn a_goal_is_found_round_a_cycle_but_not_through_a_held_send() {
        let first = start("p.x := 1; q.x := 1", Semantics::Async);
        let graph = Graph::doctored(
            &first,
            &[
                &[(0, Some(1))],
                &[(0, Some(2)), (1, Some(3))],
                &[(0, Some(0))],
                &[(0, Some(3)), (1, None)],
            ],
        );
        assert_eq!(
            leading_to(&graph, vec![StateNumber::FIRST]),
            [true, true, true, false]
        );
    }
}
