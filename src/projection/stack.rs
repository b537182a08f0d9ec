//! A running behaviour as a call stack, for pruning. The top is what is left of the current procedure, and below it is
//! what each caller does after the return.
//!
//! Keeping these apart lets one result serve a procedure wherever it is called from. Bound names are looked up rather
//! than substituted, so that no behaviour is copied.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::base::Fingerprint;
use crate::network::{Behaviour, BehaviourNode, Definitions, Prefix};
use crate::value::ProcessName;

#[derive(Clone, Default)]
pub struct Stack {
    /// What is left of the current procedure. A finished top is popped, so this is `END` only if nothing is below it.
    top: Behaviour,
    /// The processes that the bound names of the top stand for, sorted by level. `None` if it has none.
    names: Option<Rc<[(usize, ProcessName)]>>,
    below: Option<Rc<Caller>>,
}

struct Caller {
    running: Stack,
    fingerprint: Fingerprint,
    /// The result of `running.held()`, kept so that a deep stack is not read again at each call.
    held: BTreeSet<ProcessName>,
}

impl Drop for Caller {
    /// Drops the callers in a loop. Calls can nest without bound, so a recursive drop could overflow the stack.
    fn drop(&mut self) {
        let mut below = self.running.below.take();
        while let Some(mut frame) = below.and_then(Rc::into_inner) {
            below = frame.running.below.take();
        }
    }
}

impl From<Behaviour> for Stack {
    fn from(top: Behaviour) -> Stack {
        Stack {
            top,
            names: None,
            below: None,
        }
    }
}

impl Stack {
    pub fn top(&self) -> &Behaviour {
        &self.top
    }

    pub fn node(&self) -> Option<&BehaviourNode> {
        self.top.node()
    }

    pub fn fingerprint(&self) -> Fingerprint {
        let mut own = self.top.fingerprint();
        for name in self.live_names() {
            own = Fingerprint::of((own, name));
        }
        match &self.below {
            Some(below) => Fingerprint::of((own, below.fingerprint)),
            None => own,
        }
    }

    /// The bound names that the top may still use.
    fn live_names(&self) -> impl Iterator<Item = (usize, ProcessName)> {
        let free = self.top.free();
        let all = self.names.as_deref().unwrap_or_default().iter().copied();
        all.filter(move |(number, _)| free.may_hold(*number))
    }

    fn frames(&self) -> impl Iterator<Item = &Stack> {
        std::iter::successors(Some(self), |running| running.below())
    }

    /// The processes that the top or any caller may still use through a bound name.
    pub fn held(&self) -> impl Iterator<Item = ProcessName> {
        let own = self.live_names().map(|(_, process)| process);
        let callers = self.below.iter().flat_map(|caller| &caller.held);
        own.chain(callers.copied())
    }

    /// The process that a name in the top stands for.
    #[inline]
    pub fn meaning(&self, name: ProcessName) -> ProcessName {
        let Some((number, names)) = name.binding().zip(self.names.as_ref()) else {
            return name;
        };
        let found = names.binary_search_by_key(&number, |(own, _)| *own);
        found.map_or(name, |at| names[at].1)
    }

    /// Makes `binder` stand for `process` in the top.
    pub fn bind(mut self, binder: ProcessName, process: ProcessName) -> Stack {
        let number = binder.binding().unwrap_or_default();
        let mut names: Vec<_> = self
            .live_names()
            .filter(|(own, _)| *own != number)
            .collect();
        let at = names.partition_point(|(own, _)| *own < number);
        names.insert(at, (number, process));
        self.names = Some(names.into());
        self
    }

    /// Makes every bound name that stands for `old` stand for `new`, in the callers too.
    pub fn replacing(self, old: ProcessName, new: ProcessName) -> Stack {
        if self.held().all(|own| own != old) {
            return self;
        }
        let frames: Vec<_> = self.frames().collect();
        let mut replaced = Stack::default();
        for frame in frames.into_iter().rev() {
            let names = frame.live_names();
            let names = names.map(|(number, own)| (number, if own == old { new } else { own }));
            let mut top = frame.alone();
            top.names = Some(names.collect());
            replaced = replaced.after(top);
        }
        replaced
    }

    /// The top alone, without its callers.
    pub fn alone(&self) -> Stack {
        Stack {
            top: self.top.clone(),
            names: self.names.clone(),
            below: None,
        }
    }

    /// The callers, if there are any.
    pub fn below(&self) -> Option<&Stack> {
        self.below.as_ref().map(|frame| &frame.running)
    }

    /// Moves the top on to one of its continuations. If that is the end, returns to the caller.
    pub fn at(&self, top: &Behaviour) -> Stack {
        match self.below() {
            Some(below) if top.is_end() => below.clone(),
            _ => Stack {
                top: top.clone(),
                names: self.names.clone(),
                below: self.below.clone(),
            },
        }
    }

    /// `first; self`, where nothing is below `first`.
    fn after(self, mut first: Stack) -> Stack {
        if first.top.is_end() {
            return self;
        }
        if !self.top.is_end() {
            first.below = Some(Rc::new(Caller {
                fingerprint: self.fingerprint(),
                held: self.held().collect(),
                running: self,
            }));
        }
        first
    }

    /// `self; next`
    pub fn then(&self, next: &Stack) -> Stack {
        let frames: Vec<_> = self.frames().collect();
        let mut whole = next.clone();
        for frame in frames.into_iter().rev() {
            whole = whole.after(frame.alone());
        }
        whole
    }

    /// If the top starts with a call, pushes the body of the procedure.
    pub fn unfold(&self, definitions: &Definitions) -> Option<Stack> {
        let node = self.node()?;
        let Prefix::Call(procedure, passed) = &node.prefix else {
            return None;
        };
        let mut body = Stack::from(definitions[*procedure].body.clone());
        if !passed.is_empty() {
            let arguments = passed.iter().map(|&name| self.meaning(name));
            body.names = Some(arguments.enumerate().collect());
        }
        Some(self.at(&node.after).after(body))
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
