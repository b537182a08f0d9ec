//! EndPoint Projection, `⟦C⟧r`: the behaviour of process r in choreography C. `Projector::project` has one case for
//! each line of the paper's figure.
//!
//! For example, `if p.g then { p -> q[yes] } else { p -> q[no] }` projects at p to `if g then q+yes else q+no`. At q it
//! projects to the merge of the two branches, `p&{yes: 0, no: 0}`.
//!
//! A behaviour is built from its end, so each case is given the projection of what follows it as `next`. The invariant
//! is that every branch of the result runs on into `next`, which is shared and not copied.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::binders::Binders;
use super::guarded::unguarded;
use super::merge::merge;
use super::renaming::Renaming;
use super::share::{Share, shares};
use crate::base::deep;
use crate::choreography::{Conditional, Opening, Part, Sequence};
use crate::network::{Behaviour, Definition, Definitions, Network, Prefix, Start};
use crate::value::{ProcedureId, Process};

pub struct Projection {
    pub network: Network,
    /// The processes that needed the subset construction of `full_merge.rs`. Their procedures do not correspond one to
    /// one to those of the choreography.
    pub fully_merged: BTreeSet<Process>,
}

/// Projects a term onto `r`, with the procedures that it can call and the children that `r` starts. Returns `None` if
/// the figure's merge is undefined, or if a procedure would recurse without acting.
pub fn behaviour(
    term: &Sequence,
    opening: &Opening,
    binders: &mut Binders,
    r: Process,
) -> Option<(Behaviour, Definitions)> {
    binders.start_afresh();
    let mut projector = Projector {
        opening,
        binders,
        called: Vec::new(),
        merged_calls: Vec::new(),
    };
    let main = projector.sequence(term, r, 0, Behaviour::END)?;
    let mut definitions = BTreeMap::new();
    while let Some(part) = projector.called.pop() {
        if let Entry::Vacant(entry) = definitions.entry(opening.number(part)) {
            entry.insert(projector.definition(part)?);
        }
    }
    let definitions = Definitions(definitions);

    let mut renaming = Renaming::default();
    for [x, y] in projector.merged_calls {
        if !renaming.equal((&definitions, x), (&definitions, y)) {
            return None;
        }
    }
    let first_call = |id| definitions[id].body.node()?.prefix.callee();
    if unguarded(definitions.0.keys().copied(), first_call).is_some() {
        return None;
    }
    Some((main, definitions))
}

struct Projector<'a> {
    opening: &'a Opening<'a>,
    binders: &'a mut Binders,
    /// The procedures that have been called, and may still have to be projected.
    called: Vec<Part>,
    /// Pairs of different procedures whose calls were merged. That is right only if their projections are equal, which
    /// is checked once all procedures have been projected.
    merged_calls: Vec<[ProcedureId; 2]>,
}

impl Projector<'_> {
    /// `⟦share⟧r; next`. `depth` is how many started processes are in scope.
    fn project(
        &mut self,
        share: Share,
        r: Process,
        depth: usize,
        next: Behaviour,
    ) -> Option<Behaviour> {
        match share {
            // ⟦η; C⟧r is r's half of η, the send or the receive, followed by ⟦C⟧r.
            Share::Action(action, place) => {
                let action = self.binders.step_back_over(action);
                Some(Behaviour::new(action, place, next))
            }
            // ⟦if r.e then C1 else C2⟧r = if e then ⟦C1⟧r else ⟦C2⟧r
            Share::Decides(conditional) => {
                let test = &conditional.test;
                let branches = self.branches(conditional, r, depth, &next)?;
                let decision = Prefix::If(test.guard.clone());
                Some(Behaviour::branching(decision, test.place, &branches, next))
            }
            // ⟦if p.e then C1 else C2⟧r = ⟦C1⟧r ⊔ ⟦C2⟧r
            Share::Follows(conditional) => {
                let branches = self.branches(conditional, r, depth, &next)?;
                merge(&branches, &next, &mut self.merged_calls)
            }
            // ⟦X⟧r = X, with the names that r needs in it.
            Share::Call(call) => {
                let part = self.opening.part(call, r);
                self.called.push(part);
                let needed = self
                    .opening
                    .procedures
                    .needs(part)
                    .map(|at| call.names()[at]);
                let names = needed.map(|name| self.binders.name_for(name)).collect();
                let own = Prefix::Call(self.opening.number(part), names);
                Some(Behaviour::new(own, call.place, next))
            }
            // ⟦r start w; C⟧r = start w { ⟦C⟧w }; ⟦C⟧r
            Share::Starts(start) => {
                let (w, scope) = self.opening.scope(start, depth);
                let own = Start {
                    name: start.name,
                    binder: self.binders.learn(w.into(), Some(start.name)),
                    child: self.sequence(&scope, w, depth + 1, Behaviour::END)?,
                };
                let rest = self.sequence(&scope, r, depth + 1, next)?;
                self.binders.forget_latest();
                Some(Behaviour::new(Prefix::Start(own), start.place, rest))
            }
            // ⟦p start w; C⟧r = ⟦C⟧r
            Share::InScope(start) => {
                let (_, scope) = self.opening.scope(start, depth);
                self.sequence(&scope, r, depth + 1, next)
            }
            Share::Beside(part) => self.sequence(part, r, depth, next),
        }
    }

    /// `⟦term⟧r; next`
    fn sequence(
        &mut self,
        term: &Sequence,
        r: Process,
        depth: usize,
        mut next: Behaviour,
    ) -> Option<Behaviour> {
        let own = shares(term, r);
        // The loop below goes backwards, so it must begin with every name in scope that r receives in this sequence.
        for share in &own {
            if let Share::Action(Prefix::ReceiveName(_, name), _) = share {
                self.binders.learn(*name, None);
            }
        }
        deep(|| {
            for share in own.into_iter().rev() {
                next = self.project(share, r, depth, next)?;
            }
            Some(next)
        })
    }

    fn branches(
        &mut self,
        conditional: &Conditional,
        r: Process,
        depth: usize,
        next: &Behaviour,
    ) -> Option<[Behaviour; 2]> {
        let [then, otherwise] = conditional.branches();
        Some([
            self.sequence(then, r, depth, next.clone())?,
            self.sequence(otherwise, r, depth, next.clone())?,
        ])
    }

    fn definition(&mut self, part @ (id, r): Part) -> Option<Definition> {
        self.binders.start_afresh();
        let parameters = self.opening.parameters(id);
        let mut names = Vec::new();
        for at in self.opening.procedures.needs(part) {
            names.push(self.binders.learn(parameters[at].into(), None));
        }
        let body = self.sequence(&self.opening.body(id), r, parameters.len(), Behaviour::END)?;
        let signature = self.opening.signature(part).taking(&names);
        Some(Definition::new(signature, body))
    }
}
