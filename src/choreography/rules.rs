//! The rules of aMC and MC, one function each, to be read beside the paper's figures.
//!
//! Each applies at one position of one sequence, and gives `None` where its side condition fails. Nothing here searches.
//! The debugger steps with `search.rs`, which is far quicker. These rules show the user what that search stands for,
//! and the tests hold the two against each other.
//!
//! What the paper lacks is marked "Ours". Most of it is there because our language lets anything follow a conditional
//! or a call. Definitions stand beside the term and not in it, so the paper's Eta-Rec and ProcEnd have nothing to do.

use std::rc::Rc;

use super::receive::change_receive;
use super::{
    Choreography, Conditional, Half, Instruction, Interaction, Payload, Procedures, Sequence,
    Start, turns,
};
use crate::base::rope::Replacement::{Many, Nothing, One};
use crate::base::{Fingerprint, deep};
use crate::value::{
    Expected, Kind, Message, Name, Next, Nursery, Process, ProcessName, ProcessSet, Step,
};

/// One use of a rule of the precongruence `⪯`.
pub struct Rewritten {
    pub rule: Rule,
    pub term: Sequence,
    /// The instructions that the rule has moved or made, so that they can be highlighted.
    pub moved: Vec<Rc<Instruction>>,
    /// Its side condition: these two sets of processes are disjoint.
    pub apart: Option<[ProcessSet; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule {
    pub name: &'static str,
    /// Whether the paper has no such rule, or does not allow this use of it.
    pub is_ours: bool,
}

const fn papers(name: &'static str) -> Rule {
    Rule {
        name,
        is_ours: false,
    }
}

const fn ours(name: &'static str) -> Rule {
    Rule {
        name,
        is_ours: true,
    }
}

/// The way from a sequence into one inside it: for each level, an instruction and one of its sequences.
pub type Path = [(usize, usize)];

/// `⪯` is a precongruence, so a rule applies anywhere inside a term.
pub fn inside(
    term: &Sequence,
    path: &Path,
    rule: impl FnOnce(&Sequence) -> Option<Rewritten>,
) -> Option<Rewritten> {
    let Some((&(at, part), deeper)) = path.split_first() else {
        return rule(term);
    };
    let around = term.get(at)?;
    let mut parts = around.sequences().to_vec();
    let inner = deep(|| inside(parts.get(part)?, deeper, rule))?;
    parts[part] = inner.term;
    Some(Rewritten {
        term: term.replace(at, Many(with_parts(around, parts))),
        ..inner
    })
}

/// Eta-Eta: `η; η' ≡ η'; η` if `pn(η) ∩ pn(η') = ∅`.
///
/// Ours: either may be a whole conditional, call, start or parallel composition.
///
/// This uses the rule `times` times, and so moves the instruction at `at` that many places to the left.
pub fn eta_eta(term: &Sequence, at: usize, times: usize) -> Option<Rewritten> {
    let eta = term.get(at)?;
    let first = at.checked_sub(times)?;
    let mut passed = ProcessSet::default();
    for other in term.iter().skip(first).take(times) {
        other.add_pn(&mut passed);
    }
    let apart = disjoint(pn(eta), passed)?;
    Some(Rewritten {
        rule: passing(term.get(first)?),
        term: term.replace(at, Nothing).with_inserted(first, eta),
        moved: vec![eta.clone()],
        apart: Some(apart),
    })
}

/// The name of the rule by which an action passes an instruction.
pub fn passing(passed: &Instruction) -> Rule {
    match passed {
        Instruction::Interaction(_) | Instruction::Multicom(_) | Instruction::Local { .. } => {
            papers("Eta-Eta")
        }
        Instruction::Conditional(_) => ours("Eta-Cond"),
        Instruction::Call(_) => ours("Eta-Rec"),
        Instruction::Start(_) => ours("Eta-Start"),
        Instruction::Parallel(_) => ours("Par"),
    }
}

/// Eta-Cond, from right to left: `η; if p.e then C1 else C2 ≡ if p.e then (η; C1) else (η; C2)` if `p ∉ pn(η)`.
///
/// Ours: `η` may be any instruction. The conditional is at `at`.
pub fn eta_cond_inwards(term: &Sequence, at: usize) -> Option<Rewritten> {
    let eta = term.get(at.checked_sub(1)?)?;
    let Instruction::Conditional(conditional) = &**term.get(at)? else {
        return None;
    };
    let apart = disjoint(only(conditional.test.decider), pn(eta))?;
    let branches = conditional
        .branches()
        .each_ref()
        .map(|branch| branch.with_inserted(0, eta));
    let moved = with_branches(conditional, branches);
    Some(Rewritten {
        rule: Rule {
            name: "Eta-Cond",
            ..passing(eta)
        },
        term: term
            .replace(at, One(moved.clone()))
            .replace(at - 1, Nothing),
        moved: vec![moved],
        apart: Some(apart),
    })
}

/// Eta-Cond: `if p.e then (η; C1) else (η; C2) ≡ η; if p.e then C1 else C2` if `p ∉ pn(η)`.
///
/// Ours, Eta-Start: `p start w; η; C ≡ η; p start w; C` if `η` names neither p nor w.
/// Ours, Par: `(η; C1) | C2 ≡ η; (C1 | C2)`, for the parallel part number `part`.
pub fn eta_outwards(term: &Sequence, at: usize, part: usize) -> Option<Rewritten> {
    let around = term.get(at)?;
    let (rule, owner, holders) = enclosure(around, part)?;
    let mut parts = around.sequences().to_vec();
    let eta = parts[holders.start].get(0)?.clone();
    if !eta.is_action() || eta.interactions().iter().any(Interaction::has_bound_name) {
        return None;
    }
    for holder in &mut parts[holders] {
        if Fingerprint::of(holder.get(0)?) != Fingerprint::of(&eta) {
            return None;
        }
        *holder = holder.replace(0, Nothing);
    }
    let apart = disjoint(pn(&eta), owner)?;
    let lifted = with_parts(around, parts).with_inserted(0, &eta);
    Some(Rewritten {
        rule,
        term: term.replace(at, Many(lifted)),
        moved: vec![eta],
        apart: Some(apart),
    })
}

/// Cond-Cond, if `p ≠ q`:
///
/// ```text
///   if p.e  then (if q.e' then C1 else C2)  else (if q.e' then C1' else C2')
/// ≡ if q.e' then (if p.e  then C1 else C1') else (if p.e  then C2  else C2')
/// ```
///
/// Ours: whatever follows q's conditional goes into both its branches first. And q's conditional leaves a start or a
/// parallel part in the same way.
pub fn cond_outwards(term: &Sequence, at: usize, part: usize) -> Option<Rewritten> {
    let around = term.get(at)?;
    let (mut rule, owner, holders) = enclosure(around, part)?;
    let Instruction::Conditional(first) = &**around.sequences()[holders.start].get(0)? else {
        return None;
    };
    let mut branches = [around.sequences().to_vec(), around.sequences().to_vec()];
    for at in holders {
        let holder = &around.sequences()[at];
        let Instruction::Conditional(own) = &**holder.get(0)? else {
            return None;
        };
        if (own.test.decider, &own.test.guard) != (first.test.decider, &first.test.guard) {
            return None;
        }
        for (parts, branch) in branches.iter_mut().zip(own.branches()) {
            parts[at] = holder.replace(0, Many(branch.clone()));
        }
        rule.is_ours |= holder.len() > 1;
    }
    if let Instruction::Conditional(_) = **around {
        rule.name = "Cond-Cond";
    }
    let apart = disjoint(only(first.test.decider), owner)?;
    let moved = with_branches(first, branches.map(|parts| with_parts(around, parts)));
    Some(Rewritten {
        rule,
        term: term.replace(at, One(moved.clone())),
        moved: vec![moved],
        apart: Some(apart),
    })
}

/// Describes a move out of the instruction `around`. Returns the rule, the processes that the moved instruction must
/// not involve, and the indices of the inner sequences that must all start with it.
fn enclosure(
    around: &Instruction,
    part: usize,
) -> Option<(Rule, ProcessSet, std::ops::Range<usize>)> {
    match around {
        Instruction::Conditional(own) => Some((papers("Eta-Cond"), only(own.test.decider), 0..2)),
        Instruction::Start(own) => Some((ours("Eta-Start"), only(own.parent), 0..1)),
        Instruction::Parallel(parts) if part < parts.len() => {
            let mut others = ProcessSet::default();
            for other in parts[..part].iter().chain(&parts[part + 1..]) {
                others.include(other.pn());
            }
            Some((ours("Par"), others, part..part + 1))
        }
        Instruction::Parallel(_)
        | Instruction::Interaction(_)
        | Instruction::Multicom(_)
        | Instruction::Local { .. }
        | Instruction::Call(_) => None,
    }
}

/// Unfold: `X ⪯ C`, where `def X = C`.
pub fn unfold(term: &Sequence, at: usize, procedures: &Procedures) -> Option<Rewritten> {
    let Instruction::Call(call) = &**term.get(at)? else {
        return None;
    };
    Some(replaced(
        papers("Unfold"),
        term,
        at,
        call.body(procedures).clone(),
    ))
}

/// Com-Unfold: `p.e -> q ⪯ p.e -> $x; <p, $x> -> q`, and the same for a label or a name.
pub fn com_unfold(term: &Sequence, at: usize, x: Name) -> Option<Rewritten> {
    let Instruction::Interaction(whole) = &**term.get(at)? else {
        return None;
    };
    let rule = match whole.expected() {
        Expected::Value => papers("Com-Unfold"),
        Expected::Label => papers("Sel-Unfold"),
        Expected::Name => ours("Tell-Unfold"),
    };
    let halves = whole
        .halves(x)?
        .map(|half| Rc::new(Instruction::Interaction(half)));
    Some(replaced(rule, term, at, halves[..].into()))
}

/// Our rule Multicom: a process's first action in a multicom may be moved out in front of it.
///
/// Given a variable `x`, a send moves out alone and leaves its receive in the multicom. Without one, as in MC, the
/// whole communication moves out, so it must be the first action of the receiver too.
pub fn multicom_unfold(
    term: &Sequence,
    at: usize,
    r: Process,
    x: Option<Name>,
) -> Option<Rewritten> {
    let Instruction::Multicom(all) = &**term.get(at)? else {
        return None;
    };
    let turn = turns(all, r).next()?;
    let mut rest = all.to_vec();
    let own = &all[turn];
    let first = match x.and_then(|x| own.halves(x)) {
        Some([send, receive]) if own.from == r => {
            rest[turn] = receive;
            send
        }
        _ if own.is_in_flight()
            || [own.from, own.to].map(|end| turns(all, end).next()) == [Some(turn); 2] =>
        {
            rest.remove(turn)
        }
        _ => return None,
    };
    let both = [
        Rc::new(Instruction::Interaction(first)),
        Rc::new(Instruction::of_interactions(rest)),
    ];
    Some(replaced(ours("Multicom"), term, at, both[..].into()))
}

/// Our rule Start-Unfold: a start may give its child a name before it is taken. The scope then follows the start, and
/// is no longer inside it.
pub fn start_unfold(term: &Sequence, at: usize, child: Process) -> Option<Rewritten> {
    let Instruction::Start(start) = &**term.get(at)? else {
        return None;
    };
    let alone = Rc::new(Instruction::Start(Start {
        scope: Sequence::default(),
        ..*start
    }));
    Some(replaced(
        ours("Start-Unfold"),
        term,
        at,
        start.open(child).with_inserted(0, &alone),
    ))
}

/// Ours, though the paper takes it for granted: a send and its receive may use another variable.
pub fn rename(term: &Sequence, at: usize, x: Name) -> Option<Rewritten> {
    let Instruction::Interaction(send) = &**term.get(at)? else {
        return None;
    };
    let renamed = Interaction {
        half: Some(Half::Send(x)),
        ..send.clone()
    };
    let alone = [Rc::new(Instruction::Interaction(renamed))];
    let term = change_receive(term, at, send, &|own| Interaction {
        half: Some(Half::Receive(x)),
        ..own.clone()
    })?;
    Some(replaced(ours("Rename"), &term, at, alone[..].into()))
}

/// The reductions of the first instruction of a term, each with the term after it: Com-S, Com-R and their like in aMC,
/// Com and its like in MC, and Then and Else in both. Ours: Assign, Assert and Start.
pub fn reductions(
    state: &Choreography,
    nursery: &Nursery,
    is_synchronous: bool,
) -> Vec<(Step, Sequence)> {
    let Some(first) = state.term.get(0) else {
        return Vec::new();
    };
    let memory = |r: Process| &state.memories[r.index()];
    let rest = state.term.replace(0, Nothing);
    let next = match &**first {
        Instruction::Interaction(own) => {
            return communication(state, own, rest, is_synchronous)
                .into_iter()
                .collect();
        }
        Instruction::Conditional(own) => {
            let test = &own.test;
            let decider = test.decider.resolved();
            let steps = Next::decide(decider, &test.guard, memory(decider), test.place).steps();
            let taken = |step: Step| {
                let Kind::Decide(branch) = step.action.kind else {
                    return None;
                };
                Some((
                    step,
                    state.term.replace(0, Many(own.branch(branch).clone())),
                ))
            };
            return steps.filter_map(taken).collect();
        }
        Instruction::Local {
            process,
            local,
            place,
        } => {
            let r = process.resolved();
            Next::local(r, local, memory(r), *place)
        }
        Instruction::Start(own) if own.scope.is_empty() => {
            let parent = own.parent.resolved();
            Next::start(parent, own.name, memory(parent), nursery, own.place)
        }
        Instruction::Start(_)
        | Instruction::Call(_)
        | Instruction::Multicom(_)
        | Instruction::Parallel(_) => {
            return Vec::new();
        }
    };
    next.steps().map(|step| (step, rest.clone())).collect()
}

fn communication(
    state: &Choreography,
    own: &Interaction,
    rest: Sequence,
    is_synchronous: bool,
) -> Option<(Step, Sequence)> {
    let &Interaction { cell, place, .. } = own;
    let from = own.from.resolved();
    let to = own.to.resolved();
    let message = match &own.payload {
        Payload::Expression(e) => Message::Value(e.evaluate(&state.memories[from.index()]).ok()?),
        Payload::Label(label) => Message::Label(*label),
        Payload::Name(name) => Message::Name(name.resolved()),
        Payload::InFlight(message) => message.clone(),
    };
    match own.half {
        // Com-S: `p.e -> $x; C → C[v/x]` if `e ↓ v`.
        Some(Half::Send(_)) => {
            let after = change_receive(&rest, 0, own, &|receive| receive.in_flight(&message))?;
            Some((
                Step::new(from, Kind::Send { to, message }, None, place),
                after,
            ))
        }
        // Com-R: `<p, v> -> q; C → C`, and q stores v.
        None if own.is_in_flight() => Some((
            Step::new(to, Kind::Receive { from, message }, cell, place),
            rest,
        )),
        // Com: `p.e -> q; C → C` if `e ↓ v`, and q stores v.
        None if is_synchronous => Some((
            Step::new(to, Kind::Communicate { from, message }, cell, place),
            rest,
        )),
        None | Some(Half::Receive(_)) => None,
    }
}

fn disjoint(one: ProcessSet, other: ProcessSet) -> Option<[ProcessSet; 2]> {
    one.is_disjoint(&other).then_some([one, other])
}

fn pn(instruction: &Instruction) -> ProcessSet {
    let mut pn = ProcessSet::default();
    instruction.add_pn(&mut pn);
    pn
}

fn only(r: ProcessName) -> ProcessSet {
    let mut set = ProcessSet::default();
    set.insert(r);
    set
}

/// The result of a rule that has no side condition, and replaces the instruction at `at` by `new`.
fn replaced(rule: Rule, term: &Sequence, at: usize, new: Sequence) -> Rewritten {
    const MARKED: usize = 100;
    Rewritten {
        rule,
        moved: new.iter().take(MARKED).cloned().collect(),
        term: term.replace(at, Many(new)),
        apart: None,
    }
}

/// A conditional with the same test and other branches.
fn with_branches(conditional: &Conditional, branches: [Sequence; 2]) -> Rc<Instruction> {
    Rc::new(Instruction::Conditional(Conditional::new(
        conditional.test.clone(),
        branches,
    )))
}

/// An instruction with other sequences inside it. A parallel part that has ended is dropped.
fn with_parts(around: &Rc<Instruction>, mut parts: Vec<Sequence>) -> Sequence {
    if let Instruction::Parallel(_) = **around {
        parts.retain(|part| !part.is_empty());
        if parts.len() < 2 {
            return parts.pop().unwrap_or_default();
        }
    }
    [around.with_sequences(&parts)][..].into()
}
