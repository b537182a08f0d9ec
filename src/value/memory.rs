//! The memory of one process: the paper's `σ(p)` and `upd`.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::datum::Value;
use super::function::Functions;
use super::name::Name;
use super::nursery::Nursery;
use super::process::Process;
use crate::base::Fingerprint;

#[derive(Clone, Debug, Default)]
pub struct Memory {
    cells: RedBlackTreeMap<Name, Value>,
    fingerprint: Fingerprint,
    /// The same for every memory of one side, so they take no part in equality.
    functions: Option<Rc<Functions>>,
    /// In a program that moves names, every process that exists has one.
    family: Option<Rc<Family>>,
}

/// How many processes of each name one has started, which is all that naming the next takes.
#[derive(Clone, Debug)]
struct Family {
    nursery: Rc<Nursery>,
    children: RedBlackTreeMap<Name, u32>,
}

impl Memory {
    /// An empty one, whose process can call these.
    pub fn with(functions: Functions) -> Memory {
        let functions = (!functions.is_empty()).then(|| Rc::new(functions));
        Memory {
            functions,
            ..Memory::default()
        }
    }

    /// The same, for a process that may start others.
    pub fn in_nursery(mut self, nursery: Option<&Rc<Nursery>>) -> Memory {
        if let Some(nursery) = nursery {
            self.family = Some(Rc::new(Family {
                nursery: nursery.clone(),
                children: RedBlackTreeMap::new(),
            }));
            self.fingerprint.toggle(Fingerprint::of("exists"));
        }
        self
    }

    pub fn nursery(&self) -> Option<&Rc<Nursery>> {
        self.family.as_ref().map(|family| &family.nursery)
    }

    /// The first memory of a process that this one starts.
    pub fn for_child(&self) -> Memory {
        let empty = Memory {
            functions: self.functions.clone(),
            ..Memory::default()
        };
        empty.in_nursery(self.nursery())
    }

    /// The next process of this name that its owner would start.
    pub fn next_child(&self, owner: Process, name: Name) -> Option<Process> {
        let family = self.family.as_ref()?;
        family.nursery.child(
            owner,
            name,
            family.children.get(&name).copied().unwrap_or(0),
        )
    }

    pub fn count_child(&mut self, name: Name) {
        if let Some(family) = self.family.as_mut().map(Rc::make_mut) {
            let count = family.children.get(&name).copied().unwrap_or(0) + 1;
            family.children.insert_mut(name, count);
            self.fingerprint
                .toggle(Fingerprint::of(("child", name, count)));
        }
    }

    pub fn without_cells(&self) -> Memory {
        let mut memory = Memory {
            cells: RedBlackTreeMap::new(),
            ..self.clone()
        };
        for cell in &self.cells {
            memory.fingerprint.toggle(Fingerprint::of(cell));
        }
        memory
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn functions(&self) -> Option<&Functions> {
        self.functions.as_deref()
    }

    #[inline]
    pub fn get(&self, cell: Name) -> Option<&Value> {
        self.cells.get(&cell)
    }

    pub fn update(&mut self, cell: Name, value: Value) {
        match self.cells.get(&cell) {
            Some(old) if *old == value => return,
            Some(old) => self.fingerprint.toggle(Fingerprint::of((cell, old))),
            None => {}
        }
        self.fingerprint.toggle(Fingerprint::of((cell, &value)));
        match self.cells.get_mut(&cell) {
            Some(old) => *old = value,
            None => self.cells.insert_mut(cell, value),
        }
    }

    /// The cells in alphabetical order.
    pub fn cells(&self) -> Vec<(Name, &Value)> {
        let mut cells: Vec<_> = self
            .cells
            .iter()
            .map(|(cell, value)| (*cell, value))
            .collect();
        cells.sort_by_cached_key(|(cell, _)| cell.as_str());
        cells
    }
}

impl PartialEq for Memory {
    fn eq(&self, other: &Memory) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl Eq for Memory {}

impl Hash for Memory {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}
