//! Asynchronous equivalence: `async` reaches every state that `sync` does, and can always get back to one of them.

use super::graph::{Graph, NodeId};
use super::keys::Key;
use super::parts::Parts;
use super::search::Search;
use crate::base::list;
use crate::print::Style;
use crate::run::State;
use crate::search::counterexample::Counterexample;
use crate::search::limits::{Halt, Limits, Progress, Watch};
use crate::search::verdict::Property;

const PROPERTY: Property = Property::SyncEquivalent;

/// Compares a finished search from `first` with one from the same start under `sync`.
pub fn check(
    first: &State,
    synchronous: &State,
    search: &mut Search,
    watch: &mut Watch,
) -> Result<Option<Counterexample>, Halt> {
    let mut twin = synchronous.clone();
    if !search.parts.include_the_term() {
        // Only the states are wanted, and they are the network's.
        twin.choreography = None;
    }
    // If there are more than the first search found, one of these is already missing from it.
    let limits = Limits {
        max_states: search.graph.states() as u32 + 1,
        ..search.limits
    };
    let mut twin = Search::with_parts(
        &twin,
        limits,
        std::mem::replace(&mut search.parts, Parts::new(first)),
    );
    match twin.run(&mut |_| watch(Progress::Checking(PROPERTY))) {
        Ok(()) | Err(Halt::States) => {}
        Err(halt) => return Err(halt),
    }

    let (mut shared, mut key) = (Vec::new(), Key::default());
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
    graph
        .ids()
        .filter(|id| !returns[id.index()])
        .for_each(|id| graph.mark(id, PROPERTY));
    Ok(graph.first_violating(PROPERTY).and_then(|id| {
        Counterexample::new(first, &graph.path(id), PROPERTY, |last| {
            Some(stranded(last))
        })
    }))
}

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

/// By state: whether one of the goals can be reached from it.
fn leading_to(graph: &Graph, mut goals: Vec<NodeId>) -> Vec<bool> {
    // The edges reversed, by a counting sort: a state's sources are `sources[starts[state]..starts[state + 1]]`.
    let mut starts = vec![0; graph.states() + 1];
    graph
        .ids()
        .flat_map(|id| graph.targets(id))
        .for_each(|target| starts[target.index()] += 1);
    (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut sources = vec![NodeId::FIRST; graph.transitions()];
    for source in graph.ids() {
        for target in graph.targets(source) {
            starts[target.index()] -= 1;
            sources[starts[target.index()]] = source;
        }
    }

    let mut leads = vec![false; graph.states()];
    goals.iter().for_each(|goal| leads[goal.index()] = true);
    while let Some(goal) = goals.pop() {
        let sources = &sources[starts[goal.index()]..starts[goal.index() + 1]];
        goals.extend(
            sources
                .iter()
                .filter(|source| !std::mem::replace(&mut leads[source.index()], true)),
        );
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
        let mut search = Search::new(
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
            leading_to(&graph, vec![NodeId::FIRST]),
            [true, true, true, false]
        );
    }
}
