//! A warning for a Scribble role that can tell two messages apart only by their payload types, as with `quote(Int)` and
//! `quote(String)`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::network::{Network, Prefix};
use crate::syntax::Diagnostic;

pub fn overloaded_labels(network: &Network) -> Vec<Diagnostic> {
    const MOST: usize = 5;
    let mut warnings = Vec::new();
    let mut said = FxHashSet::default();
    for actor in &network.actors {
        for node in actor.nodes() {
            let Prefix::Offer(from, labels) = &node.prefix else {
                continue;
            };
            let mut by_stem = FxHashMap::default();
            for &label in labels {
                let stem = label.as_str().split('(').next().unwrap_or_default();
                if let Some(other) = by_stem.insert(stem, label)
                    && warnings.len() < MOST
                    && said.insert((other, label))
                {
                    let title = format!(
                        "{} may get `{other}` or `{label}` from {from}: one label with two payloads",
                        actor.process
                    );
                    let help = "chordbg tells them apart, and an implementation may not; give one another label";
                    warnings.push(Diagnostic::warning(title).at(node.place, "").help(help));
                }
            }
        }
    }
    warnings
}
