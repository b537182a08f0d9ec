//! Which nodes of a graph cannot be told apart.

use std::hash::Hash;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

pub type Successors = SmallVec<[usize; 2]>;

/// A class for each node, given its label and its successors in order. Two nodes share a class just when their
/// labels are equal and their successors share classes.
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

    // Only a node whose successor has moved needs another look, and the largest part of a class never moves.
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

/// Some nodes of a class, by the classes of their successors.
type Parts = IndexMap<Successors, Vec<usize>, FxBuildHasher>;

#[derive(Default)]
struct Partition {
    class: Vec<usize>,
    members: Vec<FxHashSet<usize>>,
}

impl Partition {
    /// Splits a class into these parts and the rest. Returns the nodes that have moved.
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
        let (ours, theirs) = (&graph[a], &graph[b]);
        let mut pairs = ours.1.iter().zip(&theirs.1);
        ours.0 != theirs.0 || length > 0 && pairs.any(|(&a, &b)| differ(graph, a, b, length - 1))
    }

    #[test]
    fn nodes_share_a_class_unless_a_path_tells_them_apart() {
        let mut random = fastrand::Rng::with_seed(1);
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
                }
            }
        }
    }
}
