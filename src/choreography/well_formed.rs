//! Well-formedness: the messages in flight of a written term are ones that running a program could have left.
//!
//! `<p, 1> -> q; p.2 -> q` is well-formed. `p.2 -> q; <p, 1> -> q` is not, because q would receive 2 first although 1
//! is ahead of it in the queue.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Half, Instruction, Payload, Procedures, Sequence, Test};
use crate::base::{Span, deep};
use crate::value::{Message, Name, ProcedureId, Process, ProcessName, ProcessSet};

#[derive(Clone, Copy, Debug)]
pub enum IllFormed {
    /// A message in flight comes after an unsent communication on its channel.
    Overtakes {
        from: ProcessName,
        to: ProcessName,
        in_flight: Span,
        unsent: Span,
    },
    /// A message is received between a send `-> $x` on its channel and the receive of `$x`.
    OutOfOrder {
        from: ProcessName,
        to: ProcessName,
        received: Span,
        sent_before: Span,
    },
    /// The branches of a conditional hold different messages on a channel.
    Uneven {
        from: ProcessName,
        to: ProcessName,
        conditional: Span,
    },
    InProcedure(Span),
}

/// Checks a term that starts with `fixed` processes.
///
/// Returns `Err` if the term cannot be run at all. Returns `Ok(Some(_))` if only the order on a channel is wrong, since
/// the user can still run such a term to see what happens.
pub fn well_formed(
    term: &Sequence,
    procedures: &Procedures,
    fixed: usize,
) -> Result<Option<IllFormed>, IllFormed> {
    for procedure in &procedures.written {
        if let Some(place) = first_runtime_term(&procedure.body) {
            return Err(IllFormed::InProcedure(place));
        }
    }
    let mut check = InFlightCheck {
        procedures,
        unsent: BTreeMap::new(),
        called: Default::default(),
        overtaking: None,
    };
    if term.holds_in_flight() {
        check.sequence(term, &mut Channels::new())?;
    }
    if check.overtaking.is_some() || procedures.variables.is_empty() {
        return Ok(check.overtaking);
    }
    let mut pairs = PairCheck {
        procedures,
        open: BTreeMap::new(),
        searched: FxHashSet::default(),
    };
    Ok(pairs.sequence(term, Some(fixed)).err())
}

fn first_runtime_term(term: &Sequence) -> Option<Span> {
    term.iter().find_map(|instruction| {
        let mut own = instruction.interactions().iter();
        match own.find(|one| one.is_in_flight() || one.half.is_some()) {
            Some(found) => Some(found.place),
            None => instruction
                .sequences()
                .iter()
                .find_map(|inner| deep(|| first_runtime_term(inner))),
        }
    })
}

type Channels<'a> = BTreeMap<(ProcessName, ProcessName), Vec<&'a Message>>;

/// The check of messages in flight. It reads the term in order, and remembers what may have come before.
#[derive(Clone)]
struct InFlightCheck<'a> {
    procedures: &'a Procedures,
    /// The first unsent communication on each channel.
    unsent: BTreeMap<(ProcessName, ProcessName), Span>,
    called: std::collections::BTreeSet<ProcedureId>,
    /// The first message in flight that came after an unsent one on its channel.
    overtaking: Option<IllFormed>,
}

impl<'a> InFlightCheck<'a> {
    fn sequence(&mut self, term: &'a Sequence, held: &mut Channels<'a>) -> Result<(), IllFormed> {
        for instruction in term.iter() {
            for interaction in instruction.interactions() {
                let from = interaction.from;
                let to = interaction.to;
                let place = interaction.place;
                let Payload::InFlight(message) = &interaction.payload else {
                    self.unsent.entry((from, to)).or_insert(place);
                    continue;
                };
                held.entry((from, to)).or_default().push(message);
                if let Some(&unsent) = self.unsent.get(&(from, to)) {
                    self.overtaking.get_or_insert(IllFormed::Overtakes {
                        from,
                        to,
                        in_flight: place,
                        unsent,
                    });
                }
            }
            match &**instruction {
                Instruction::Conditional(conditional) if instruction.holds_in_flight() => {
                    deep(|| self.conditional(&conditional.test, conditional.branches(), held))?;
                }
                Instruction::Call(call) if self.called.insert(call.procedure) => {
                    deep(|| self.sequence(&self.procedures[call.procedure].body, held))?;
                }
                _ => instruction
                    .sequences()
                    .iter()
                    .try_for_each(|inner| deep(|| self.sequence(inner, held)))?,
            }
        }
        Ok(())
    }

    fn conditional(
        &mut self,
        test: &Test,
        branches: &'a [Sequence; 2],
        held: &mut Channels<'a>,
    ) -> Result<(), IllFormed> {
        let mut other = self.clone();
        let mut then = Channels::new();
        let mut otherwise = Channels::new();
        self.sequence(&branches[0], &mut then)?;
        other.sequence(&branches[1], &mut otherwise)?;
        self.unsent.append(&mut other.unsent);
        self.overtaking = self.overtaking.or(other.overtaking);
        let mut channels = then.keys().chain(otherwise.keys());
        if let Some(&(from, to)) = channels.find(|key| then.get(key) != otherwise.get(key)) {
            return Err(IllFormed::Uneven {
                from,
                to,
                conditional: test.place,
            });
        }
        for (channel, messages) in then {
            held.entry(channel).or_default().extend(messages);
        }
        Ok(())
    }
}

/// The check that each channel's receives come in the order of its sends.
struct PairCheck<'a> {
    procedures: &'a Procedures,
    /// For each channel, the sends whose receive is still to come, oldest first.
    open: BTreeMap<(ProcessName, ProcessName), VecDeque<(Name, Span)>>,
    /// The calls that have been searched since the last send, with the processes that they are passed. Searching one of
    /// them again would find nothing new.
    searched: FxHashSet<(ProcedureId, Vec<Option<Process>>)>,
}

impl PairCheck<'_> {
    /// `proxy` is the number to give the next child, so that its channels differ from all others. It is `None` inside a
    /// call, where a child can have no send waiting for its receive.
    fn sequence(&mut self, term: &Sequence, proxy: Option<usize>) -> Result<(), IllFormed> {
        for instruction in term.iter() {
            for one in instruction.interactions() {
                let open = self.open.entry((one.from, one.to)).or_default();
                match (one.half, open.front()) {
                    (Some(Half::Send(x)), _) => {
                        open.push_back((x, one.place));
                        self.searched.clear();
                    }
                    (Some(Half::Receive(x)), Some(&(first, _))) if x == first => {
                        open.pop_front();
                    }
                    (_, Some(&(_, sent_before))) => {
                        return Err(IllFormed::OutOfOrder {
                            from: one.from,
                            to: one.to,
                            received: one.place,
                            sent_before,
                        });
                    }
                    (_, None) => {}
                }
            }
            deep(|| self.inside(instruction, proxy))?;
        }
        Ok(())
    }

    fn inside(&mut self, instruction: &Instruction, proxy: Option<usize>) -> Result<(), IllFormed> {
        match (instruction, proxy) {
            (Instruction::Start(start), Some(number)) => self.sequence(
                &start.open(Process::new(number, start.binder)),
                Some(number + 1),
            ),
            (Instruction::Call(call), _) => {
                let passed = call.names().iter().map(|name| name.known());
                if !self.searched.insert((call.procedure, passed.collect())) {
                    return Ok(());
                }
                self.sequence(call.body(self.procedures), None)
            }
            _ => instruction
                .sequences()
                .iter()
                .try_for_each(|inner| self.sequence(inner, proxy)),
        }
    }
}

/// Finds a send `-> $x` that cannot be folded back together with its receive while the other pairs are folded too. The
/// paper's theorems assume that there is none. Only the order of actions within one sequence is considered.
///
/// Each pair of a send and its receive is one node of a graph, and each process's actions must stay in order, which
/// gives the edges. The pairs can all be folded if there is no cycle, which is checked by Kahn's algorithm. In
/// `p.1 -> $x; q.2 -> $y; <q, $y> -> p; <p, $x> -> q`, p needs x's pair first and q needs y's, so there is a cycle.
pub fn unfoldable_send(term: &Sequence) -> Option<Span> {
    let mut sends = FxHashMap::default();
    let mut latest = FxHashMap::default();
    let mut successors = vec![Vec::new(); term.len()];
    let mut waits_for = vec![0_usize; term.len()];
    for (at, instruction) in term.iter().enumerate() {
        if let Some(inner) = deep(|| instruction.sequences().iter().find_map(unfoldable_send)) {
            return Some(inner);
        }
        let node = match &**instruction {
            Instruction::Interaction(one) => match one.half {
                Some(Half::Send(x)) => *sends.entry(x).insert_entry(at).get(),
                Some(Half::Receive(x)) => sends.get(&x).copied().unwrap_or(at),
                None => at,
            },
            Instruction::Local { .. } => at,
            Instruction::Multicom(_)
            | Instruction::Conditional(_)
            | Instruction::Call(_)
            | Instruction::Start(_)
            | Instruction::Parallel(_) => continue,
        };
        let mut pn = ProcessSet::default();
        instruction.add_pn(&mut pn);
        for earlier in pn.indices().filter_map(|r| latest.insert(r, node)) {
            successors[earlier].push(node);
            waits_for[node] += 1;
        }
    }
    let mut free: Vec<_> = (0..term.len()).filter(|&at| waits_for[at] == 0).collect();
    while let Some(node) = free.pop() {
        for &next in &successors[node] {
            waits_for[next] -= 1;
            if waits_for[next] == 0 {
                free.push(next);
            }
        }
    }
    // Only a pair can have an edge that leads backwards, so the first node that is left is a send.
    let first = waits_for.iter().position(|&count| count > 0)?;
    Some(term.get(first)?.interactions().first()?.place)
}
