//! Limits on the memory and the work of an extraction. A limit on states is not enough, since one state may be huge.

use std::cell::{Cell, RefCell};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::Fingerprint;
use crate::network::{Behaviour, BehaviourNode, Network, Prefix};
use crate::value::{ProcedureId, Process};

pub struct Budget<'a> {
    network: &'a Network,
    /// The size of each procedure of each process, in edges of its behaviour.
    sizes: FxHashMap<(Process, ProcedureId), usize>,
    /// The unfolded procedures that have been charged for. Unfolding may return a recent copy again, which costs
    /// nothing.
    copies: RefCell<FxHashSet<(*const BehaviourNode, Fingerprint)>>,
    bytes: Cell<usize>,
    /// How many messages have been tried in multicoms, including attempts that failed.
    messages: Cell<usize>,
}

impl<'a> Budget<'a> {
    const MOST_BYTES: usize = 512 << 20;
    const MOST_MESSAGES: usize = 50_000_000;

    pub fn new(network: &'a Network) -> Budget<'a> {
        let mut sizes = FxHashMap::default();
        for actor in &network.actors {
            for (&id, definition) in &actor.definitions.0 {
                let nodes = definition.body.nodes();
                let size = nodes.map(|node| node.branches().len()).sum();
                sizes.insert((actor.process, id), size);
            }
        }
        Budget {
            network,
            sizes,
            copies: RefCell::default(),
            bytes: Cell::new(0),
            messages: Cell::new(0),
        }
    }

    pub fn is_spent(&self) -> bool {
        self.bytes.get() > Self::MOST_BYTES || self.messages.get() > Self::MOST_MESSAGES
    }

    pub fn hold(&self, bytes: usize) {
        self.bytes.update(|held| held + bytes);
    }

    pub fn release(&self, bytes: usize) {
        self.bytes.update(|held| held - bytes);
    }

    pub fn count_message(&self) {
        self.messages.update(|messages| messages + 1);
    }

    /// Unfolds calls until the behaviour starts with an action, or ends. A call that something follows has to copy its
    /// procedure, and the copy is charged for.
    pub fn expose(&self, r: Process, behaviour: &Behaviour) -> Behaviour {
        let definitions = &self.network.actors[r.index()].definitions;
        let mut exposed = behaviour.clone();
        while let Some(unfolded) = definitions.unfold(&exposed) {
            if let Some(node) = exposed.node()
                && let Prefix::Call(id, _) = node.prefix
                && !node.after.is_end()
                && self
                    .copies
                    .borrow_mut()
                    .insert((unfolded.address(), unfolded.fingerprint()))
            {
                self.hold((1 + self.sizes[&(r, id)]) * size_of::<BehaviourNode>());
            }
            exposed = unfolded;
        }
        exposed
    }
}
