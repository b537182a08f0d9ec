//! The term after a step: the reduction rules, applied at the place that the search found.
//!
//! The first instruction that involves the process is rewritten, inside calls and in both branches of other processes'
//! conditionals if need be. So p's send turns `q.1 -> r; p.2 -> q` into `q.1 -> r; <p, 2> -> q`. The result is the term
//! that the paper's rules give, with the swaps undone so that everything else keeps its order.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::receive::change_receive;
use super::sequence::Replacement;
use super::term::CallKey;
use super::{Call, Conditional, Instruction, Interaction, Procedures, Sequence, Start, turns};
use crate::base::deep;
use crate::value::{Action, Kind, Process};

/// Takes an enabled action in a term.
pub fn rewrite(term: &mut Sequence, procedures: &Procedures, action: &Action) {
    let mut rewrite = Rewrite {
        procedures,
        r: action.process,
        kind: &action.kind,
        calls: FxHashMap::default(),
        conditionals: FxHashMap::default(),
        depth: 0,
    };
    if let Some((index, instruction)) = term.first_naming(action.process) {
        if let Some(sent) = rewrite.separate_send(term, index, instruction) {
            *term = sent;
            return;
        }
        let replacement = rewrite.instruction(instruction);
        term.replace_in_place(index, replacement);
    }
}

struct Rewrite<'a> {
    procedures: &'a Procedures,
    r: Process,
    kind: &'a Kind,
    /// The results for calls and conditionals that have been rewritten. With these, what was shared between branches
    /// stays shared. Otherwise running k rounds ahead would make 2^k branches.
    calls: FxHashMap<CallKey, Sequence>,
    conditionals: FxHashMap<*const Conditional, Rc<Instruction>>,
    /// How many conditionals the rewrite is inside. Outside all of them nothing is met twice, so nothing is remembered.
    depth: usize,
}

impl Rewrite<'_> {
    fn sequence(&mut self, term: &Sequence) -> Sequence {
        let Some((index, instruction)) = term.first_naming(self.r) else {
            return term.clone();
        };
        self.separate_send(term, index, instruction)
            .unwrap_or_else(|| term.replace(index, self.instruction(instruction)))
    }

    /// Com-S, for a send that was written apart from its receive: the send goes, and the receive gets its message.
    #[inline]
    fn separate_send(
        &self,
        term: &Sequence,
        index: usize,
        instruction: &Instruction,
    ) -> Option<Sequence> {
        let (Instruction::Interaction(send), Kind::Send { message, .. }) = (instruction, self.kind)
        else {
            return None;
        };
        let completed = change_receive(term, index, send, &|receive| receive.in_flight(message))?;
        Some(completed.replace(index, Replacement::Nothing))
    }

    fn instruction(&mut self, instruction: &Instruction) -> Replacement {
        match (instruction, self.kind) {
            // Then and Else
            (Instruction::Conditional(own), Kind::Decide(branch)) if own.test.decider == self.r => {
                Replacement::Many(own.branch(*branch).clone())
            }
            (Instruction::Conditional(other), _) => Replacement::One(self.eta_cond(other)),
            // Start
            (Instruction::Start(own), Kind::Start { child, .. }) if own.parent == self.r => {
                Replacement::Many(own.open(*child))
            }
            (Instruction::Start(other), _) => Replacement::One(self.eta_start(other)),
            (Instruction::Call(call), _) => Replacement::Many(self.unfold(call)),
            (Instruction::Parallel(parts), _) => self.parallel(parts),
            (Instruction::Multicom(interactions), _) => {
                Replacement::One(self.multicom(interactions))
            }
            // Com-Unfold then Com-S: the send is made, and its receive stays in place
            (Instruction::Interaction(interaction), Kind::Send { message, .. }) => {
                Replacement::One(Rc::new(Instruction::Interaction(
                    interaction.in_flight(message),
                )))
            }
            // Com-R and Sel-R, the synchronous Com and Sel, Assign and Assert
            (Instruction::Interaction(_) | Instruction::Local { .. }, _) => Replacement::Nothing,
        }
    }

    /// Eta-Cond and Cond-Cond: both branches take the step.
    fn eta_cond(&mut self, conditional: &Conditional) -> Rc<Instruction> {
        if let Some(known) = self.conditionals.get(&std::ptr::from_ref(conditional)) {
            return known.clone();
        }
        self.depth += 1;
        let [then, otherwise] = conditional.branches();
        let branches = deep(|| [self.sequence(then), self.sequence(otherwise)]);
        self.depth -= 1;
        let result = Rc::new(Instruction::Conditional(Conditional::new(
            conditional.test.clone(),
            branches,
        )));
        if self.depth > 0 {
            self.conditionals.insert(conditional, result.clone());
        }
        result
    }

    /// Eta-Start: the scope takes the step.
    fn eta_start(&mut self, start: &Start) -> Rc<Instruction> {
        let scope = deep(|| self.sequence(&start.scope));
        Rc::new(Instruction::Start(Start { scope, ..*start }))
    }

    /// Unfold: replaces a call by its body, and takes the step there.
    fn unfold(&mut self, call: &Call) -> Sequence {
        if let Some(known) = self.calls.get(&call.key()) {
            return known.clone();
        }
        let body = deep(|| self.sequence(call.body(self.procedures)));
        if self.depth > 0 {
            self.calls.insert(call.key(), body.clone());
        }
        body
    }

    fn parallel(&mut self, parts: &[Sequence]) -> Replacement {
        let mut left = Vec::new();
        for part in parts {
            // A part that does not involve the process comes back unchanged.
            let stepped = deep(|| self.sequence(part));
            if !stepped.is_empty() {
                left.push(stepped);
            }
        }
        match left.len() {
            0 | 1 => left.pop().map_or(Replacement::Nothing, Replacement::Many),
            _ => Replacement::One(Rc::new(Instruction::Parallel(left.into()))),
        }
    }

    fn multicom(&self, interactions: &[Interaction]) -> Rc<Instruction> {
        let mut left = interactions.to_vec();
        match (turns(interactions, self.r).next(), self.kind) {
            (Some(at), Kind::Send { message, .. }) => left[at] = left[at].in_flight(message),
            (Some(at), _) => drop(left.remove(at)),
            (None, _) => {}
        }
        Rc::new(Instruction::of_interactions(left))
    }
}
