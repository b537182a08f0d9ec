//! The property `starvation_free`. It fails if the graph has a closed component, which no run can leave, in which some
//! unfinished process never moves or some message is never received.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexSet;

use super::graph::{Graph, StateNumber};
use crate::base::each_closed_component;
use crate::run::{Semantics, State};
use crate::search::counterexample::{Counterexample, Starved};
use crate::search::label::replay;
use crate::search::limits::{Halt, Progress, Watch};
use crate::search::verdict::Property;
use crate::value::{Kind, Next};

const PROPERTY: Property = Property::StarvationFree;

/// Finds the starvation that is nearest to the start. The graph must be finished, and no state in it may have failed.
pub fn check(
    first: &State,
    graph: &mut Graph,
    watch: &mut Watch,
) -> Result<Option<Counterexample>, Halt> {
    let mut components = Vec::new();
    let targets = |node| {
        graph
            .targets(StateNumber::new(node))
            .map(StateNumber::index)
    };
    each_closed_component(graph.states(), targets, |nodes| {
        let ids = nodes.iter().map(|&node| StateNumber::new(node as usize));
        let mut movers = vec![false; first.processes().len()];
        for edge in ids.clone().flat_map(|id| graph.edges(id)) {
            let r = edge.label.process();
            movers.resize(movers.len().max(r + 1), false);
            movers[r] = true;
        }
        // A network with no step and no failure has finished. A choreography alone may have no step and still starve a
        // process, behind a call that recurses for ever.
        if movers.contains(&true) || first.network().is_none() {
            components.extend(ids.min().map(|nearest| (nearest, movers)));
        }
    });
    components.sort();
    let mut seen = vec![false; graph.states()];
    for (nearest, movers) in components {
        let path = graph.path(nearest);
        if let Some(starved) = starved(
            replay(first, &path),
            nearest,
            &movers,
            graph,
            &mut seen,
            watch,
        )? {
            graph.mark(nearest, PROPERTY);
            return Ok(Counterexample::of_starvation(first, &path, starved));
        }
    }
    Ok(None)
}

/// Finds a process or a message that waits in `state` and is served nowhere in its closed component. `movers` tells
/// which processes have an edge there. Edges do not say what they receive, so the component's steps are replayed until
/// all that waits has been served.
fn starved(
    state: State,
    id: StateNumber,
    movers: &[bool],
    graph: &Graph,
    seen: &mut [bool],
    watch: &mut Watch,
) -> Result<Option<Starved>, Halt> {
    // Messages are listed first, and so blamed first. A process may be idle only because the queue bound holds its
    // send.
    let mut waiting: IndexSet<_> = state
        .queues()
        .into_iter()
        .map(|((to, from), _)| Starved::Message { to, from })
        .collect();
    for &r in state.processes() {
        let has_moved = movers.get(r.index()) == Some(&true);
        if !has_moved && !matches!(state.next(r), Next::Finished) {
            waiting.insert(Starved::Process(r));
        }
    }
    // Under `async`, a process with no edge certainly starves. Otherwise it may yet move as the sender of a
    // communication, whose edge names only the receiver.
    let can_be_served = |starved: &Starved| {
        matches!(starved, Starved::Message { .. }) || state.semantics != Semantics::Async
    };
    let mut left = waiting
        .iter()
        .filter(|starved| can_be_served(starved))
        .count();
    let mut frontier = VecDeque::from([(Rc::new(state), None, id)]);
    while let Some((parent, step, id)) = frontier.pop_front().filter(|_| left > 0) {
        watch(Progress::Checking(PROPERTY))?;
        let mut state = parent;
        if let Some(step) = &step {
            Rc::make_mut(&mut state).fire(step);
        }
        for edge in graph.edges(id) {
            let step = edge.label.step(&state);
            if let Kind::Receive { from, .. } | Kind::Communicate { from, .. } = step.action.kind {
                left -= usize::from(waiting.shift_remove(&Starved::Message {
                    to: step.action.process,
                    from,
                }));
            }
            if let Kind::Communicate { from, .. } = step.action.kind {
                left -= usize::from(waiting.shift_remove(&Starved::Process(from)));
            }
            if let Some(target) = edge.target
                && !seen[target.index()]
            {
                seen[target.index()] = true;
                frontier.push_back((state.clone(), Some(step), target));
            }
        }
    }
    Ok(waiting.first().copied())
}
