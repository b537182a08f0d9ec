//! Procedures and scopes as they are looked at before a run, with a proxy for each process that is not started yet.
//!
//! A proxy is numbered after the fixed processes, so it has a place in `pn` like any other.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{Call, Part, Procedures, Sequence, Start, substitution};
use crate::value::{ProcedureId, Process};

pub struct Opening<'a> {
    pub procedures: &'a Procedures,
    fixed: usize,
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

    /// The position of a proxy among those in scope.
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

    pub fn body(&self, id: ProcedureId) -> Sequence {
        let (body, parameters) = (&self.procedures[id].body, self.parameters(id));
        if parameters.is_empty() {
            return body.clone();
        }
        let mut bodies = self.bodies.borrow_mut();
        bodies
            .entry(id)
            .or_insert_with(|| substitution::substitute(body, &parameters))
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

    /// The part that a process plays in a call.
    pub fn part(&self, call: &Call, r: Process) -> Part {
        let position = call.names().iter().position(|&name| name == r);
        (
            call.procedure,
            position.map_or(r, |at| self.parameters(call.procedure)[at]),
        )
    }
}
