//! A running behaviour as pruning walks it: what is left of the present procedure, above what its callers do next.
//!
//! Keeping these apart lets one result serve a procedure wherever it is called from.

use std::rc::Rc;

use crate::base::Fingerprint;
use crate::network::{Behaviour, Definitions, Node, Prefix};

#[derive(Clone, Default)]
pub struct Stack {
    /// The end only if nothing is below it.
    top: Behaviour,
    below: Option<Rc<Frame>>,
}

struct Frame {
    running: Stack,
    fingerprint: Fingerprint,
}

impl Drop for Frame {
    /// A loop, since calls can nest without bound.
    fn drop(&mut self) {
        let mut below = self.running.below.take();
        while let Some(mut frame) = below.and_then(Rc::into_inner) {
            below = frame.running.below.take();
        }
    }
}

impl From<Behaviour> for Stack {
    fn from(top: Behaviour) -> Stack {
        Stack { top, below: None }
    }
}

impl Stack {
    pub fn top(&self) -> &Behaviour {
        &self.top
    }

    pub fn node(&self) -> Option<&Node> {
        self.top.node()
    }

    pub fn fingerprint(&self) -> Fingerprint {
        match &self.below {
            Some(below) => Fingerprint::of((&self.top, below.fingerprint)),
            None => self.top.fingerprint(),
        }
    }

    /// What runs after the top, if anything does.
    pub fn below(&self) -> Option<&Stack> {
        self.below.as_ref().map(|frame| &frame.running)
    }

    /// The same, once the top has come to one of its continuations.
    pub fn at(&self, top: &Behaviour) -> Stack {
        match self.below() {
            Some(below) if top.is_end() => below.clone(),
            _ => Stack {
                top: top.clone(),
                below: self.below.clone(),
            },
        }
    }

    /// `first; self`
    fn after(self, first: &Behaviour) -> Stack {
        match (first.is_end(), self.top.is_end()) {
            (true, _) => self,
            (_, true) => first.clone().into(),
            _ => Stack {
                top: first.clone(),
                below: Some(Rc::new(Frame {
                    fingerprint: self.fingerprint(),
                    running: self,
                })),
            },
        }
    }

    /// `self; next`
    pub fn then(&self, next: &Stack) -> Stack {
        let frames: Vec<_> = std::iter::successors(Some(self), |running| running.below()).collect();
        frames
            .into_iter()
            .rev()
            .fold(next.clone(), |next, frame| next.after(&frame.top))
    }

    /// Unfold, once, if it starts with a call.
    pub fn unfold(&self, definitions: &Definitions) -> Option<Stack> {
        let node = self.node()?;
        let Prefix::Call(procedure, _) = node.prefix else {
            return None;
        };
        Some(self.at(&node.after).after(&definitions[procedure].body))
    }

    /// Unfolds until an action or the end comes first.
    #[inline]
    pub fn expose(mut self, definitions: &Definitions) -> Stack {
        while self.top.is_call()
            && let Some(unfolded) = self.unfold(definitions)
        {
            self = unfolded;
        }
        self
    }
}

impl PartialEq for Stack {
    fn eq(&self, other: &Stack) -> bool {
        self.top == other.top && self.fingerprint() == other.fingerprint()
    }
}
