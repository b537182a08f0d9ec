//! Strongly connected components, by the path-based algorithm.
//!
//! A component is a largest set of nodes that can all reach each other. We call it *closed* if no edge leaves it (the
//! literature says bottom or terminal). A run that enters a closed component stays there, so that is where the
//! searches look for starvation.
//!
//! The caller runs a depth-first search, and tells `Components` of each node that it enters, each edge to a node that
//! it has seen, and each node that it leaves. So the graph need not be stored: `verify` makes it up as it goes.
//!
//! Invariant: `open` lists the nodes whose component is not complete, in the order in which they were entered, and
//! `roots` cuts that list into groups. The nodes of a group are known to reach each other, and the first node of each
//! group is on the current path. An edge back into a group closes a cycle, so all later groups merge into it. When the
//! search leaves the first node of a group, that group is a complete component.
//!
//! For the edges 0 → 1, 1 → 2, 2 → 1 and 2 → 3:
//!
//! ```text
//! enter 0, 1 and 2    [0] [1] [2]
//! follow 2 → 1        [0] [1 2]
//! enter 3             [0] [1 2] [3]
//! leave 3             [0] [1 2]        {3} is closed, and is a way out of [1 2]
//! leave 2, then 1     [0]              {1, 2} is complete, but not closed
//! ```

/// In place of a position: the search has not entered the node.
const NEW: u32 = u32::MAX;
/// In place of a position: the node's component is complete.
const COMPLETE: u32 = u32::MAX - 1;

#[derive(Default)]
pub struct Components {
    /// For each node, its position in `open`, or `NEW` or `COMPLETE`.
    positions: Vec<u32>,
    open: Vec<u32>,
    roots: Vec<Root>,
}

/// The start of a group in `open`.
struct Root {
    position: u32,
    /// Whether an edge is known to lead from the group to another component.
    has_exit: bool,
}

impl Components {
    /// The search has come to a node for the first time.
    pub fn enter(&mut self, node: usize) {
        if node >= self.positions.len() {
            self.positions.resize(node + 1, NEW);
        }
        let position = self.open.len() as u32;
        self.positions[node] = position;
        self.open.push(node as u32);
        self.roots.push(Root {
            position,
            has_exit: false,
        });
    }

    /// The current node has an edge to a node that was entered before.
    pub fn reach(&mut self, known: usize) {
        let position = self.positions[known];
        if position == COMPLETE {
            return self.note_exit();
        }
        while let Some(merged) = self.roots.pop_if(|root| root.position > position) {
            if merged.has_exit {
                self.note_exit();
            }
        }
    }

    /// The current node has an edge that leaves its component.
    pub fn note_exit(&mut self) {
        if let Some(root) = self.roots.last_mut() {
            root.has_exit = true;
        }
    }

    /// The closed component that leaving the current node would complete, if there is one.
    pub fn closed_at(&self, node: usize) -> Option<&[u32]> {
        let root = self.roots.last()?;
        let is_closed = root.position == self.positions[node] && !root.has_exit;
        is_closed.then(|| &self.open[root.position as usize..])
    }

    /// The search has followed every edge of the current node, and goes back.
    pub fn leave(&mut self, node: usize) {
        let position = self.positions[node];
        if self
            .roots
            .pop_if(|root| root.position == position)
            .is_some()
        {
            for member in self.open.drain(position as usize..) {
                self.positions[member as usize] = COMPLETE;
            }
            // The edge by which the search entered this component leaves the one before.
            self.note_exit();
        }
    }
}

/// Calls `visit` with the nodes of each closed component of a stored graph. All nodes must be reachable from node 0.
pub fn each_closed_component<I: Iterator<Item = usize>>(
    nodes: usize,
    successors: impl Fn(usize) -> I,
    mut visit: impl FnMut(&[u32]),
) {
    let mut components = Components {
        positions: vec![NEW; nodes],
        ..Components::default()
    };
    components.enter(0);
    let mut path = vec![(0, successors(0))];
    while let Some((node, edges)) = path.last_mut() {
        match edges.next() {
            Some(next) if components.positions[next] == NEW => {
                components.enter(next);
                path.push((next, successors(next)));
            }
            Some(next) => components.reach(next),
            None => {
                if let Some(members) = components.closed_at(*node) {
                    visit(members);
                }
                components.leave(*node);
                path.pop();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_components_without_a_way_out_are_visited() {
        let edges: [&[usize]; 7] = [&[1, 5], &[2], &[1, 3], &[4], &[3], &[6, 3], &[]];
        let mut closed = Vec::new();
        super::each_closed_component(
            7,
            |node| edges[node].iter().copied(),
            |nodes| closed.push(nodes.to_vec()),
        );
        assert_eq!(closed, [vec![3, 4], vec![6]]);
    }
}
