//! A choreography as one process sees it: a control-flow graph of its own actions, other processes' choices, and calls.
//!
//! The graph also holds what the process's children do, since their behaviours are part of its own. Its actions have
//! the choreography's names, with proxies for started processes.
//!
//! For q, `if p.g then { p -> q[a] } else { p -> q[b] }; p.1 -> q` is an `Either` point with an edge to each of two
//! offers. Both offers lead to the one point for `p?`, and that leads to `END`.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::smallvec;

use super::share::{Share, shares};
use crate::base::{Span, Successors, bisimilar, deep};
use crate::choreography::{Conditional, Opening, Part, Sequence};
use crate::network::{Behaviour, Names, Prefix, Start};
use crate::value::{ProcedureId, Process, ProcessName};

pub type PointId = usize;

/// The one point at which every procedure ends, and the main choreography too.
pub const END: PointId = 0;

/// A start has two continuations. The parent goes on at index 0, and the child begins at this index.
pub const CHILD: usize = 1;

#[derive(Clone)]
pub enum PointKind {
    End,
    /// An action of the process. An offer has exactly one label, a start keeps its child in `Point::next` and not in
    /// the prefix, and the prefix is never a call.
    Act(Prefix),
    /// Another process's conditional. Both branches run on to `join`.
    Either {
        conditional: Rc<Conditional>,
        join: PointId,
    },
    /// A call, with the number that `Opening::number` gives it and all the started processes that it passes.
    Call(ProcedureId, Names),
    /// A selection that a repair has moved away.
    Skip,
}

/// A node of the graph.
#[derive(Clone)]
pub struct Point {
    pub kind: PointKind,
    /// The points that follow this one, one for each branch.
    pub next: Successors,
    pub place: Span,
    pub at: Standpoint,
}

impl Point {
    pub fn begins_child(&self, branch: usize) -> bool {
        branch == CHILD && matches!(self.kind, PointKind::Act(Prefix::Start(_)))
    }
}

/// The context of a point: who acts there, in which procedure, and what is in scope.
#[derive(Clone, Copy)]
pub struct Standpoint {
    /// The process that acts here: the one that is projected, or one of its descendants.
    pub player: Process,
    /// The procedure that the point is in, as numbered by `Opening::number`. It is `None` in the main choreography.
    pub owner: Option<ProcedureId>,
    /// How many started processes are in scope.
    depth: usize,
    /// How many names are in scope for the player: the parameters, and those that it has started or received.
    pub names: usize,
}

/// A procedure, as one process plays it.
#[derive(Clone, Copy)]
pub struct Body {
    pub part: Part,
    pub start: PointId,
    /// Whether some path leads from the start of the body to its end.
    pub returns: bool,
}

#[derive(Clone)]
pub struct FlowGraph<'a> {
    /// The process whose view this is.
    pub r: Process,
    pub opening: &'a Opening<'a>,
    /// The processes that the program begins with.
    pub fixed: &'a [Process],
    /// Points are added from the end of a body to its start, so a point has a higher index than its successors, unless
    /// a repair has inserted one.
    pub points: Vec<Point>,
    pub main: PointId,
    /// The procedures that can be called, keyed by `Opening::number`, in the order in which they were first called.
    pub bodies: IndexMap<ProcedureId, Body, FxBuildHasher>,
}

impl<'a> FlowGraph<'a> {
    pub fn new(
        term: &Sequence,
        opening: &'a Opening<'a>,
        fixed: &'a [Process],
        r: Process,
    ) -> FlowGraph<'a> {
        let mut graph = FlowGraph {
            r,
            opening,
            fixed,
            points: Vec::new(),
            main: END,
            bodies: IndexMap::default(),
        };
        let in_main = Standpoint {
            player: r,
            owner: None,
            depth: 0,
            names: 0,
        };
        graph.add(PointKind::End, smallvec![], Span::default(), in_main);
        graph.main = graph.sequence(term, in_main, END);
        let mut done = 0;
        while let Some((&number, body)) = graph.bodies.get_index(done) {
            let (procedure, player) = body.part;
            let parameters = opening.parameters(procedure).len();
            let at = Standpoint {
                player,
                owner: Some(number),
                depth: parameters,
                names: parameters,
            };
            graph.bodies[done].start = graph.sequence(&opening.body(procedure), at, END);
            done += 1;
        }
        graph.mark_returning_bodies();
        graph
    }

    /// The procedure of the choreography that a point is in.
    pub fn within(&self, point: PointId) -> Option<ProcedureId> {
        let owner = self.points[point].at.owner;
        owner.map(|number| self.opening.procedure(number))
    }

    /// Puts an action between a point and one of its continuations.
    pub fn insert(&mut self, after: PointId, branch: usize, action: Prefix) {
        let before = &self.points[after];
        let next = smallvec![before.next[branch]];
        let added = self.add(PointKind::Act(action), next, before.place, before.at);
        self.points[after].next[branch] = added;
    }

    /// Whether any action binds a name. If none does, a name means the same process at every point.
    pub fn has_names(&self) -> bool {
        let binds =
            |kind: &PointKind| matches!(kind, PointKind::Act(action) if action.binder().is_some());
        self.points.iter().any(|point| binds(&point.kind))
    }

    /// Gives each point a class, such that points of one class are bisimilar: they do the same, whatever their
    /// procedures are named. With `ignores_names`, they may do it with different processes.
    pub fn classes(&self, ignores_names: bool) -> Vec<usize> {
        let anyone = ProcessName::NOBODY;
        bisimilar(self.points.iter().map(|point| {
            let mut next = point.next.clone();
            let action = match &point.kind {
                PointKind::Act(action) if ignores_names => {
                    Some(action.clone().renamed(|_| anyone).with_binder(anyone))
                }
                PointKind::Act(action) => Some(action.clone()),
                PointKind::Call(procedure, _) => {
                    next.push(self.bodies[procedure].start);
                    None
                }
                PointKind::End | PointKind::Either { .. } | PointKind::Skip => None,
            };
            ((std::mem::discriminant(&point.kind), action), next)
        }))
    }

    fn add(&mut self, kind: PointKind, next: Successors, place: Span, at: Standpoint) -> PointId {
        self.points.push(Point {
            kind,
            next,
            place,
            at,
        });
        self.points.len() - 1
    }

    /// Adds the points of a term, from the last to the first, and returns the first.
    fn sequence(&mut self, term: &Sequence, mut at: Standpoint, mut next: PointId) -> PointId {
        let is_name = |share: &Share| matches!(share, Share::Action(Prefix::ReceiveName(..), _));
        let own = shares(term, at.player);
        at.names += own.iter().filter(|share| is_name(share)).count();
        deep(|| {
            for share in own.into_iter().rev() {
                at.names -= usize::from(is_name(&share));
                next = self.share(share, at, next);
            }
            next
        })
    }

    fn share(&mut self, share: Share, mut at: Standpoint, next: PointId) -> PointId {
        match share {
            Share::Action(action, place) => {
                self.add(PointKind::Act(action), smallvec![next], place, at)
            }
            Share::Decides(conditional) => {
                let decision = PointKind::Act(Prefix::If(conditional.test.guard.clone()));
                self.conditional(decision, conditional, at, next)
            }
            Share::Follows(conditional) => {
                let either = PointKind::Either {
                    conditional: Rc::new(conditional.clone()),
                    join: next,
                };
                self.conditional(either, conditional, at, next)
            }
            Share::Call(call) => {
                let part = self.opening.part(call, at.player);
                let number = self.opening.number(part);
                self.bodies.entry(number).or_insert(Body {
                    part,
                    start: END,
                    returns: false,
                });
                let kind = PointKind::Call(number, call.names().into());
                self.add(kind, smallvec![next], call.place, at)
            }
            Share::Starts(start) => {
                let (child, scope) = self.opening.scope(start, at.depth);
                let mut inside = at;
                inside.depth += 1;
                inside.names += 1;
                let rest = self.sequence(&scope, inside, next);
                inside.player = child;
                let begins = self.sequence(&scope, inside, END);
                let action = Prefix::Start(Start {
                    name: start.name,
                    binder: child.into(),
                    child: Behaviour::END,
                });
                self.add(
                    PointKind::Act(action),
                    smallvec![rest, begins],
                    start.place,
                    at,
                )
            }
            Share::InScope(start) => {
                let (_, scope) = self.opening.scope(start, at.depth);
                at.depth += 1;
                self.sequence(&scope, at, next)
            }
            Share::Beside(part) => self.sequence(part, at, next),
        }
    }

    fn conditional(
        &mut self,
        kind: PointKind,
        conditional: &Conditional,
        at: Standpoint,
        next: PointId,
    ) -> PointId {
        let mut branches = Successors::new();
        for branch in conditional.branches() {
            branches.push(self.sequence(branch, at, next));
        }
        self.add(kind, branches, conditional.test.place, at)
    }

    /// Sets `Body::returns`, by finding the points that can reach `END`. A call can if both its body and its
    /// continuation can. Any other point can if one of its successors can.
    fn mark_returning_bodies(&mut self) {
        let mut predecessors = vec![Successors::new(); self.points.len()];
        // How many more of a point's successors must be found to reach the end before the point itself does.
        let mut lacking = vec![1_u8; self.points.len()];
        for (id, point) in self.points.iter().enumerate() {
            for (branch, &next) in point.next.iter().enumerate() {
                if !point.begins_child(branch) {
                    predecessors[next].push(id);
                }
            }
            if let PointKind::Call(procedure, _) = point.kind {
                predecessors[self.bodies[&procedure].start].push(id);
                lacking[id] = 2;
            }
        }
        lacking[END] = 0;
        let mut pending = vec![END];
        while let Some(id) = pending.pop() {
            for &predecessor in &predecessors[id] {
                if lacking[predecessor] == 1 {
                    pending.push(predecessor);
                }
                lacking[predecessor] = lacking[predecessor].saturating_sub(1);
            }
        }
        for body in self.bodies.values_mut() {
            body.returns = lacking[body.start] == 0;
        }
    }
}
