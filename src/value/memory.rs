//! The memory of one process: the paper's `σ(p)` and `upd`.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use rpds::RedBlackTreeMap;
use rustc_hash::FxHashSet;

use super::datum::Value;
use super::expr::{Expr, Shape, Unknown};
use super::function::Functions;
use super::name::Name;

use super::process::Process;
use crate::base::Fingerprint;

#[derive(Clone, Debug, Default)]
pub struct Memory {
    cells: RedBlackTreeMap<Name, Value>,
    /// The digest of the cells and of the counts of children. Equality compares only this.
    fingerprint: Fingerprint,
    /// No step changes the context, so it is left out of the digest.
    context: Option<Rc<Context>>,
    /// How many children of each name the owner has started. The count decides what the next child is called.
    children: Option<Rc<RedBlackTreeMap<Name, u32>>>,
}

/// What evaluating an expression needs besides the cells.
#[derive(Clone, Debug)]
struct Context {
    functions: Rc<Functions>,
    owner: Option<Name>,
    origin: Origin,
}

/// How the owner came to be.
#[derive(Clone, Debug)]
enum Origin {
    /// The namesakes are the names of cells that may be unknown in more than one process.
    Fixed { namesakes: Rc<FxHashSet<Name>> },
    /// One `start` may make many processes, so any cell may have a namesake.
    Started,
}

impl Memory {
    /// An empty memory that belongs to no process yet.
    pub fn with(functions: Functions, namesakes: Rc<FxHashSet<Name>>) -> Memory {
        let context = Context {
            functions: Rc::new(functions),
            owner: None,
            origin: Origin::Fixed { namesakes },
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

    /// The first memory of a child that this memory's owner starts. Its digest differs from that of an empty memory,
    /// so that a child with no cells differs from one that has not been started.
    pub fn for_child(&self, child: Process) -> Memory {
        let context = self.context.as_ref().map(|parent| Context {
            functions: parent.functions.clone(),
            owner: Some(child.name()),
            origin: Origin::Started,
        });
        Memory {
            context: context.map(Rc::new),
            fingerprint: Fingerprint::of("started"),
            ..Memory::default()
        }
    }

    pub fn is_of_a_child(&self) -> bool {
        let origin = self.context.as_ref().map(|context| &context.origin);
        matches!(origin, Some(Origin::Started))
    }

    /// How many times the owner has taken `start name`.
    pub fn children(&self, name: Name) -> u32 {
        let count = self.children.as_ref().and_then(|all| all.get(&name));
        count.copied().unwrap_or(0)
    }

    pub fn count_child(&mut self, name: Name) {
        let count = self.children(name) + 1;
        Rc::make_mut(self.children.get_or_insert_default()).insert_mut(name, count);
        self.fingerprint
            .toggle(Fingerprint::of(("child", name, count)));
    }

    /// The digest of the cells alone, without the counts of children.
    pub fn cells_digest(&self) -> Fingerprint {
        let mut digest = self.fingerprint;
        if self.children.is_some() {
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
                origin,
                ..
            }) => Shape::Unknown(Unknown {
                owner: *owner,
                cell,
                has_namesake: match origin {
                    Origin::Fixed { namesakes } => namesakes.contains(&cell),
                    Origin::Started => true,
                },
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
