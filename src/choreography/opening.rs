//! Opens binders for the analyses that run before the program does: projection, and the check of who knows whom.
//!
//! To *open* a scope is to replace its bound name by a *proxy*, a made-up process that stands for the child. Proxies
//! are numbered after the fixed processes, in the order in which they come into scope. So an analysis can treat them as
//! it treats any other process, and they are in `pn`.
//!
//! With the fixed processes p and q, numbered 0 and 1, the scope of `p start w; w.1 -> q` is opened with a proxy
//! numbered 2 for w.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{Call, Part, Procedures, Sequence, Start};
use crate::value::{Name, ProcedureId, Process, ProcessName, Signature};

pub struct Opening<'a> {
    pub procedures: &'a Procedures,
    /// How many processes the program begins with.
    fixed: usize,
    /// Each body and scope is opened once, and not once for every process that is projected.
    bodies: RefCell<FxHashMap<ProcedureId, Sequence>>,
    scopes: RefCell<FxHashMap<*const Start, Sequence>>,
}

impl<'a> Opening<'a> {
    pub fn new(procedures: &'a Procedures, fixed: usize) -> Opening<'a> {
        Opening {
            procedures,
            fixed,
            bodies: RefCell::default(),
            scopes: RefCell::default(),
        }
    }

    /// The position of a proxy among those in scope, or `None` for a fixed process.
    pub fn level(&self, process: Process) -> Option<usize> {
        process.index().checked_sub(self.fixed)
    }

    /// The proxies of the started processes that a procedure takes.
    pub fn parameters(&self, id: ProcedureId) -> Vec<Process> {
        let mut parameters = Vec::new();
        for argument in self.procedures[id].arguments.iter() {
            if argument.binding() == Some(parameters.len()) {
                parameters.push(Process::new(self.fixed + parameters.len(), argument.name()));
            }
        }
        parameters
    }

    /// The body of a procedure, with proxies for its started parameters.
    pub fn body(&self, id: ProcedureId) -> Sequence {
        let open = || {
            let proxies: Vec<_> = self
                .parameters(id)
                .into_iter()
                .map(ProcessName::from)
                .collect();
            self.procedures[id].body_for(&proxies)
        };
        self.bodies
            .borrow_mut()
            .entry(id)
            .or_insert_with(open)
            .clone()
    }

    /// The child's proxy and the scope, for a start that has this many proxies around it.
    pub fn scope(&self, start: &Start, depth: usize) -> (Process, Sequence) {
        let child = Process::new(self.fixed + depth, start.binder);
        let mut scopes = self.scopes.borrow_mut();
        (
            child,
            scopes
                .entry(start)
                .or_insert_with(|| start.open(child))
                .clone(),
        )
    }

    /// The role that a process has in a call. If it is passed as a started argument, it plays that parameter's proxy.
    pub fn part(&self, call: &Call, r: Process) -> Part {
        let position = call.names().iter().position(|&name| name == r);
        (
            call.procedure,
            position.map_or(r, |at| self.parameters(call.procedure)[at]),
        )
    }

    /// The number under which a part is projected. A child shares its parent's definitions, so the parts that they play
    /// in one procedure need different numbers.
    ///
    /// With n procedures, a fixed process's part in procedure i has the number i. The part of the proxy at level k has
    /// the number i + (k + 1)n.
    pub fn number(&self, (id, r): Part) -> ProcedureId {
        let round = self.level(r).map_or(0, |level| level + 1);
        ProcedureId((id.index() + round * self.procedures.specialised.len()) as u32)
    }

    /// The procedure of the part with this number.
    pub fn procedure(&self, number: ProcedureId) -> ProcedureId {
        ProcedureId((number.index() % self.procedures.specialised.len()) as u32)
    }

    /// The name of a part, with the fixed processes that its procedure is specialised to.
    pub fn signature(&self, (id, r): Part) -> Signature {
        let written = &self.procedures[id].signature;
        let has_other_parts = written.processes.len() > 1 || self.parameters(id).len() > 1;
        let name = if self.level(r).is_some() && has_other_parts {
            Name::new(&format!("{}_{r}", written.name))
        } else {
            written.name
        };
        let fixed = written.processes.iter().filter(|own| !own.is_bound());
        Signature {
            name,
            processes: fixed.copied().collect(),
        }
    }

    /// What the parameters stand for in a procedure, with proxies for the started ones.
    pub fn arguments(&self, within: Option<ProcedureId>) -> Vec<Process> {
        let parameters = within.map_or_else(Vec::new, |id| self.parameters(id));
        let opened = |own: &ProcessName| match own.binding() {
            Some(at) => parameters[at],
            None => own.resolved(),
        };
        self.procedures
            .arguments(within)
            .iter()
            .map(opened)
            .collect()
    }
}
