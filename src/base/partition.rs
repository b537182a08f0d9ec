//! Bisimilarity by partition refinement, which is also how a finite automaton is minimised.
//!
//! Two nodes are bisimilar if no path tells them apart. We start with one class for each label, and split a class
//! whenever its nodes have successors in different classes. When no class splits, the classes are the answer.
//!
//! Invariant: nodes in different classes can be told apart by some path. When a class splits, its largest part keeps
//! the old number, as in Hopcroft's algorithm, and only the predecessors of the nodes that moved are looked at again. A
//! node that moves lands in a class of at most half the size, so it moves at most log n times.
//!
//! For example, let 0 → 1 → 2 and 3 → 2, where node 2 has the label b and the others have a. The first classes are {0,
//! 1, 3} and {2}. Nodes 1 and 3 lead into {2} and node 0 does not, so the result is {0}, {1, 3} and {2}.

use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

pub type Successors = SmallVec<[usize; 2]>;

/// Returns the class of each node, given each node's label and its successors in order. Two nodes share a class just
/// when their labels are equal and their corresponding successors share classes.
pub fn bisimilar<L: Hash + Eq>(nodes: impl Iterator<Item = (L, Successors)>) -> Vec<usize> {
    let mut labels = IndexSet::with_hasher(FxBuildHasher);
    let mut partition = Partition::default();
    let mut successors = Vec::new();
    for (node, (label, next)) in nodes.enumerate() {
        let (class, is_new) = labels.insert_full(label);
        if is_new {
            partition.members.push(FxHashSet::default());
        }
        partition.members[class].insert(node);
        partition.class.push(class);
        successors.push(next);
    }
    let mut predecessors = vec![Successors::new(); successors.len()];
    for (node, next) in successors.iter().enumerate() {
        for &successor in next {
            predecessors[successor].push(node);
        }
    }

    // The nodes that may no longer belong in their class. At first that is all of them.
    let mut doubtful: Vec<usize> = (0..successors.len()).collect();
    while !doubtful.is_empty() {
        let mut classes: IndexMap<usize, Parts, FxBuildHasher> = IndexMap::default();
        for node in doubtful.drain(..) {
            let leads_to = successors[node].iter().map(|&next| partition.class[next]);
            let parts = classes.entry(partition.class[node]).or_default();
            parts.entry(leads_to.collect()).or_default().push(node);
        }
        for (class, parts) in classes {
            for moved in partition.split(class, parts.into_values().collect()) {
                doubtful.extend(&predecessors[moved]);
            }
        }
        doubtful.sort_unstable();
        doubtful.dedup();
    }
    partition.class
}

/// The doubtful nodes of one class, grouped by the classes of their successors.
type Parts = IndexMap<Successors, Vec<usize>, FxBuildHasher>;

#[derive(Default)]
struct Partition {
    class: Vec<usize>,
    members: Vec<FxHashSet<usize>>,
}

impl Partition {
    /// Splits a class into the given parts and its remaining nodes. The largest of those keeps the class's number.
    /// Returns the nodes of all the others.
    fn split(&mut self, class: usize, mut parts: Vec<Vec<usize>>) -> Vec<usize> {
        for node in parts.iter().flatten() {
            self.members[class].remove(node);
        }
        parts.sort_by_key(Vec::len);
        let rest = self.members[class].len();
        if let Some(largest) = parts.pop_if(|largest| largest.len() > rest) {
            let rest = std::mem::replace(&mut self.members[class], largest.into_iter().collect());
            if !rest.is_empty() {
                parts.push(rest.into_iter().collect());
            }
        }
        for part in &parts {
            for &node in part {
                self.class[node] = self.members.len();
            }
            self.members.push(part.iter().copied().collect());
        }
        parts.concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two nodes differ if some path of at most this length tells them apart.
    fn differ(graph: &[(u8, Successors)], a: usize, b: usize, length: usize) -> bool {
        let ours = &graph[a];
        let theirs = &graph[b];
        let mut pairs = ours.1.iter().zip(&theirs.1);
        ours.0 != theirs.0 || length > 0 && pairs.any(|(&a, &b)| differ(graph, a, b, length - 1))
    }

    #[test]
    fn nodes_share_a_class_unless_a_path_tells_them_apart() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut alike = 0;
        let mut apart = 0;
        for _ in 0..300 {
            let size = random.usize(1..9);
            let mut graph = Vec::new();
            for _ in 0..size {
                let arity = random.choice([0, 1, 1, 1, 1, 2]).unwrap();
                graph.push((arity, (0..arity).map(|_| random.usize(..size)).collect()));
            }
            let class = bisimilar(graph.iter().cloned());
            for a in 0..size {
                for b in 0..a {
                    assert_eq!(
                        class[a] != class[b],
                        differ(&graph, a, b, size),
                        "{graph:?}"
                    );
                    alike += usize::from(class[a] == class[b]);
                    // Only these pairs need more than their labels to tell them apart.
                    apart += usize::from(class[a] != class[b] && graph[a].0 == graph[b].0);
                }
            }
        }
        assert!(alike > 300 && apart > 300, "{alike} alike, {apart} apart");
    }
}
