//! The diamond property: two enabled steps of different processes lead to the same state in either order.

use super::graph::{Edge, Graph, StateNumber};
use crate::run::State;
use crate::search::counterexample::Counterexample;
use crate::search::label::Label;
use crate::search::limits::{Halt, Progress, Watch};
use crate::search::verdict::Property;

/// Marks each state of a finished graph at which two steps do not commute, and returns the nearest as a counterexample.
pub fn check(
    first: &State,
    graph: &mut Graph,
    watch: &mut Watch,
) -> Result<Option<Counterexample>, Halt> {
    let mut counterexample = None;
    for id in graph.ids() {
        watch(Progress::Checking(Property::Diamond))?;
        let Some(labels) = open_pair(graph, id) else {
            continue;
        };
        graph.mark(id, Property::Diamond);
        let reason = |state: &State| {
            let [a, b] = labels.map(|label| label.to_move(state));
            Some(format!(
                "from here, the steps `{a} {b}` and `{b} {a}` do not lead to the same state"
            ))
        };
        counterexample = counterexample
            .or_else(|| Counterexample::new(first, &graph.path(id), Property::Diamond, reason));
    }
    Ok(counterexample)
}

/// Two steps from this state that do not commute, if there are any.
fn open_pair(graph: &Graph, id: StateNumber) -> Option<[Label; 2]> {
    let edges = graph.edges(id);
    for (at, a) in edges.iter().enumerate() {
        let Some(after_a) = a.target.map(|target| graph.edges(target)) else {
            continue;
        };
        for b in edges[at + 1..]
            .iter()
            .filter(|b| b.label.process() != a.label.process())
        {
            let Some(after_b) = b.target.map(|target| graph.edges(target)) else {
                continue;
            };
            if !closes(find(after_a, b.label), find(after_b, a.label)) {
                return Some([a.label, b.label]);
            }
        }
    }
    None
}

#[inline]
fn find(edges: &[Edge], label: Label) -> Option<&Edge> {
    edges.iter().find(|edge| edge.label == label)
}

/// Whether the second steps of the two orders both exist and meet. If the queue bound holds one of them, we do not know
/// where it leads, and accept it.
#[inline]
fn closes(one: Option<&Edge>, other: Option<&Edge>) -> bool {
    let (Some(one), Some(other)) = (one, other) else {
        return false;
    };
    one.target.is_none() || other.target.is_none() || one.target == other.target
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Semantics;
    use crate::testing::start;

    /// Checks a graph in which `r` moves first, and then `p` leads to state 2 and `q` to state 3. `rest` has the edges
    /// of state 2 and later ones.
    fn check_with(rest: &[&[(usize, Option<usize>)]]) -> Option<(String, String)> {
        let first = start("p.x := 1; q.x := 1; r.x := 1", Semantics::Async);
        let edges = [&[&[(2, Some(1))][..], &[(0, Some(2)), (1, Some(3))]], rest].concat();
        let mut graph = Graph::doctored(&first, &edges);
        let found = check(&first, &mut graph, &mut |_| Ok(())).unwrap();
        assert_eq!(
            graph.first_violating(Property::Diamond),
            found.as_ref().map(|_| StateNumber::new(1))
        );
        found.map(|found| (found.schedule(), found.reason))
    }

    #[test]
    fn it_holds_when_both_orders_meet() {
        assert_eq!(check_with(&[&[(1, Some(4))], &[(0, Some(4))], &[]]), None);
    }

    #[test]
    fn it_fails_when_the_orders_end_apart() {
        let (steps, reason) = check_with(&[&[(1, Some(4))], &[(0, Some(5))], &[], &[]]).unwrap();
        assert_eq!(steps, "r");
        assert_eq!(
            reason,
            "from here, the steps `p q` and `q p` do not lead to the same state"
        );
    }

    #[test]
    fn it_fails_when_one_step_disables_the_other() {
        assert!(check_with(&[&[(1, Some(4))], &[], &[]]).is_some());
        assert!(check_with(&[&[], &[(0, None)]]).is_some());
    }

    #[test]
    fn a_held_send_is_not_a_disabled_one() {
        assert_eq!(check_with(&[&[(1, Some(4))], &[(0, None)], &[]]), None);
    }
}
