//! The memory of one process: the paper's `σ(p)` and `upd`.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rpds::RedBlackTreeMap;
use rustc_hash::FxHashSet;

use super::datum::Value;
use super::expr::{Expr, Shape, Unknown};
use super::function::Functions;
use super::name::Name;
use super::nursery::Nursery;
use super::process::Process;
use crate::base::Fingerprint;

#[derive(Clone, Debug, Default)]
pub struct Memory {
    cells: RedBlackTreeMap<Name, Value>,
    /// The digest of the cells and of the counts of children. Equality compares only this.
    fingerprint: Fingerprint,
    /// No step changes the context, so it is left out of the digest.
    context: Option<Rc<Context>>,
    /// This is present only in a program that starts processes or sends names, and only once the owner exists.
    family: Option<Rc<Family>>,
}

/// What evaluating an expression needs besides the cells.
#[derive(Clone, Debug)]
struct Context {
    functions: Rc<Functions>,
    owner: Option<Name>,
    /// The names of cells that may be unknown in more than one process. In a started process this is `None`, and any
    /// name is taken to be one of them.
    namesakes: Option<Rc<FxHashSet<Name>>>,
}

/// How many children of each name the owner has started. The count decides what the next child is called.
#[derive(Clone, Debug)]
struct Family {
    nursery: Rc<Nursery>,
    children: RedBlackTreeMap<Name, u32>,
}

impl Memory {
    /// An empty memory that belongs to no process yet.
    pub fn with(functions: Functions, namesakes: Rc<FxHashSet<Name>>) -> Memory {
        let context = Context {
            functions: Rc::new(functions),
            owner: None,
            namesakes: Some(namesakes),
        };
        Memory {
            context: Some(Rc::new(context)),
            ..Memory::default()
        }
    }

    /// A copy of this memory that belongs to `owner`.
    pub fn of(&self, owner: Process) -> Memory {
        let mut memory = self.clone();
        if let Some(context) = memory.context.as_mut().map(Rc::make_mut) {
            context.owner = Some(owner.name());
        }
        memory
    }

    /// Lets the owner start processes, if the program has a nursery. The digest changes, so that a process with no
    /// cells differs from one that has not been started.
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

    /// The first memory of a child that this memory's owner starts.
    pub fn for_child(&self, child: Process) -> Memory {
        let context = self.context.as_ref().map(|parent| Context {
            functions: parent.functions.clone(),
            owner: Some(child.name()),
            namesakes: None,
        });
        let empty = Memory {
            context: context.map(Rc::new),
            ..Memory::default()
        };
        empty.in_nursery(self.nursery())
    }

    /// The process that `start name` would create next. It is `None` at the limit on processes.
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

    /// The digest of the cells alone, without the counts of children.
    pub fn cells_digest(&self) -> Fingerprint {
        let mut digest = self.fingerprint;
        if self.family.is_some() {
            digest.toggle(self.without_cells().fingerprint);
        }
        digest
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
        self.context.as_ref().map(|context| &*context.functions)
    }

    /// The value of a cell, or else the unknown that stands for it.
    pub fn read(&self, cell: Name) -> Value {
        if let Some(value) = self.get(cell) {
            return value.clone();
        }
        let shape = match self.context.as_deref() {
            Some(Context {
                owner: Some(owner),
                namesakes,
                ..
            }) => Shape::Unknown(Unknown {
                owner: *owner,
                cell,
                has_namesake: namesakes.as_ref().is_none_or(|all| all.contains(&cell)),
            }),
            _ => Shape::Variable(cell),
        };
        Value::Symbolic(Expr::new(shape))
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
