//! Turns the state machine of the full merge back into a behaviour with procedures.
//!
//! First, bisimilar states are joined. Then a depth-first search finds the targets of back edges, and each becomes a
//! procedure. The invariant is that every cycle passes through a state that is written as a call, so what remains is
//! acyclic and can be built from its end.
//!
//! For example, a state that offers `more`, which leads back to itself, and `done`, which leads to the end, becomes
//! `def X = p&{more: X, done: 0}`.
//!
//! Registers become bound names. The parameters of a loop's procedure are the registers that are live at its start.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::flow_graph::{CHILD, FlowGraph};
use super::full_merge::{FINISHED, Machine, MachineState};
use super::merge::meeting_point;
use super::registers::is_register;
use crate::base::{Successors, bisimilar};
use crate::network::{Behaviour, Definition, Definitions, Names, Prefix};
use crate::value::{Name, ProcedureId, ProcessName, Signature};

pub fn fold(mut machine: Machine, graph: &FlowGraph) -> (Behaviour, Definitions) {
    minimise(&mut machine);
    inline_former_loops(&mut machine, graph);
    let (order, loops) = postorder_and_loops(&machine);
    let live = live_registers(&machine, &order);

    let mut titles = ProcedureNames::new(graph);
    let mut defined = Vec::new();
    // An edge to one of these states is written as the given call.
    let mut called = FxHashMap::default();
    for (&procedure, &start) in &machine.procedures {
        let parameters = &machine.parameters[&procedure];
        defined.push((procedure, titles.keep(procedure), parameters.clone(), start));
        let current = &machine.states[start];
        // A call passes every parameter. A register that is not live here may hold nothing when an edge arrives, so the
        // edge can become a call only if all the parameters are live.
        let reads_all = parameters.iter().all(|own| live[start].contains(own));
        let is_call = matches!(current.prefix, Some(Prefix::Call(..)));
        if current.owners.contains(&procedure) && !is_call && reads_all {
            let call = Prefix::Call(procedure, parameters.clone());
            called.entry(start).or_insert(call);
        }
    }
    for start in loops {
        called.entry(start).or_insert_with(|| {
            let (procedure, signature) = titles.merging(&machine.states[start].owners);
            let parameters: Names = live[start].iter().copied().collect();
            defined.push((procedure, signature, parameters.clone(), start));
            Prefix::Call(procedure, parameters)
        });
    }

    let numbering = Numbering::new(&machine, defined.iter().map(|own| &own.2));
    let mut unfolded = vec![Behaviour::END; machine.states.len()];
    let mention = |state: usize, unfolded: &[Behaviour]| match called.get(&state) {
        Some(call) => {
            let place = machine.states[state].place;
            Behaviour::new(numbering.prefix(call), place, Behaviour::END)
        }
        None => unfolded[state].clone(),
    };
    for state in order {
        let current = &machine.states[state];
        let Some(prefix) = &current.prefix else {
            continue;
        };
        let mut prefix = numbering.prefix(prefix);
        let mut branches: SmallVec<[_; 2]> = SmallVec::new();
        branches.extend(current.next.iter().map(|&next| mention(next, &unfolded)));
        if let Prefix::Start(start) = &mut prefix {
            start.child = branches.remove(CHILD);
        }
        let after = meeting_point(&prefix, &branches);
        unfolded[state] = Behaviour::branching(prefix, current.place, &branches, after);
    }
    let mut definitions = BTreeMap::new();
    for (procedure, signature, registers, start) in defined {
        let mut body = unfolded[start].clone();
        let mut parameters = Vec::new();
        for (number, register) in registers.into_iter().enumerate() {
            let parameter = ProcessName::bound(number, register.name());
            body = body.bind(numbering.name(register), parameter);
            parameters.push(parameter);
        }
        let signature = signature.taking(&parameters);
        definitions.insert(procedure, Definition::new(signature, body));
    }
    (mention(machine.main, &unfolded), Definitions(definitions))
}

/// Gives each register a de Bruijn level, so that it can be written as a bound name.
struct Numbering {
    /// The level of the first register. Lower levels are kept for parameters, which count from 0 in each procedure.
    first: usize,
    registers: IndexSet<ProcessName>,
}

impl Numbering {
    fn new<'a>(machine: &Machine, parameters: impl Iterator<Item = &'a Names>) -> Numbering {
        let mut first = 0;
        let mut registers = IndexSet::new();
        for own in parameters {
            first = first.max(own.len());
            registers.extend(own.iter().copied());
        }
        let prefixes = machine.states.iter().flat_map(|current| &current.prefix);
        registers.extend(prefixes.filter_map(Prefix::binder));
        Numbering { first, registers }
    }

    fn name(&self, name: ProcessName) -> ProcessName {
        match self.registers.get_index_of(&name) {
            Some(at) => ProcessName::bound(self.first + at, name.name()),
            None => name,
        }
    }

    fn prefix(&self, prefix: &Prefix) -> Prefix {
        let renamed = prefix.clone().renamed(|name| self.name(name));
        match prefix.binder() {
            Some(binder) => renamed.with_binder(self.name(binder)),
            None => renamed,
        }
    }
}

/// Liveness analysis: for each state, the registers that some path from it reads before it writes them.
fn live_registers(machine: &Machine, order: &[usize]) -> Vec<BTreeSet<ProcessName>> {
    let mut live = vec![BTreeSet::new(); machine.states.len()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &state in order {
            let current = &machine.states[state];
            let Some(prefix) = &current.prefix else {
                continue;
            };
            let mut own = BTreeSet::new();
            for &next in &current.next {
                own.extend(&live[next]);
            }
            if let Some(written) = prefix.binder() {
                own.remove(&written);
            }
            own.extend(prefix.mentions().filter(|&name| is_register(name)));
            has_grown |= own.len() > live[state].len();
            live[state] = own;
        }
    }
    live
}

/// Joins bisimilar states, by redirecting every edge to the first state of its target's class.
fn minimise(machine: &mut Machine) {
    let classes = bisimilar(machine.states.iter().map(|current| match &current.prefix {
        // Offers that differ only in the order of their labels are equal, so the labels are sorted.
        Some(Prefix::Offer(from, labels)) => {
            let sorted: BTreeMap<_, _> = labels.iter().copied().zip(current.next.clone()).collect();
            let offer = Prefix::Offer(*from, sorted.keys().copied().collect());
            (Some(offer), sorted.into_values().collect::<Successors>())
        }
        other => (other.clone(), current.next.clone()),
    }));
    let mut firsts = FxHashMap::default();
    for (state, class) in classes.iter().enumerate() {
        firsts.entry(class).or_insert(state);
    }
    machine.redirect(|state| firsts[&classes[state]]);
}

/// Replaces a tail call by the procedure's body, if the procedure was recursive in the choreography but is short and
/// has no calls at this process. That happens when the process acts only after the loop, and a procedure would only
/// make its behaviour harder to read.
fn inline_former_loops(machine: &mut Machine, graph: &FlowGraph) {
    let mut still_called = FxHashSet::default();
    let mut bodies = FxHashMap::default();
    for (state, current) in machine.states.iter().enumerate() {
        let Some(Prefix::Call(procedure, ref names)) = current.prefix else {
            continue;
        };
        let start = machine.procedures[&procedure];
        let written = graph.opening.procedure(procedure);
        let was_loop = graph.opening.procedures[written].calls.contains(&written);
        let keeps_names = *names == machine.parameters[&procedure];
        if was_loop
            && keeps_names
            && current.next[0] == FINISHED
            && is_short_and_plain(machine, start)
        {
            bodies.insert(state, start);
        } else {
            still_called.insert(procedure);
        }
    }
    machine
        .procedures
        .retain(|procedure, _| still_called.contains(procedure));
    machine.redirect(|state| *bodies.get(&state).unwrap_or(&state));
}

/// Whether only a few states follow `start`, and none of them is a call.
fn is_short_and_plain(machine: &Machine, start: usize) -> bool {
    const SHORT: usize = 12;
    let mut pending = vec![start];
    for _ in 0..SHORT {
        match pending.pop().map(|state| &machine.states[state]) {
            None => return true,
            Some(MachineState {
                prefix: Some(Prefix::Call(..)),
                ..
            }) => return false,
            Some(current) => pending.extend(&current.next),
        }
    }
    false
}

/// Searches the machine depth-first. Returns the states in postorder, and the targets of the back edges.
fn postorder_and_loops(machine: &Machine) -> (Vec<usize>, Vec<usize>) {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        OnPath,
        Done,
    }
    let mut marks = vec![Mark::New; machine.states.len()];
    let mut order = Vec::new();
    let mut loops = Vec::new();
    for &start in machine.procedures.values().chain([&machine.main]) {
        if marks[start] != Mark::New {
            continue;
        }
        marks[start] = Mark::OnPath;
        let mut path = vec![(start, machine.states[start].next.iter())];
        while let Some((state, edges)) = path.last_mut() {
            let Some(&next) = edges.next() else {
                marks[*state] = Mark::Done;
                order.push(*state);
                path.pop();
                continue;
            };
            match marks[next] {
                Mark::New => {
                    marks[next] = Mark::OnPath;
                    path.push((next, machine.states[next].next.iter()));
                }
                Mark::OnPath => loops.push(next),
                Mark::Done => {}
            }
        }
    }
    (order, loops)
}

/// Chooses the names and numbers of one process's procedures.
struct ProcedureNames<'a> {
    graph: &'a FlowGraph<'a>,
    kept: FxHashSet<ProcedureId>,
    /// The names in use, each with the last number that was appended to it to make a new name.
    made: FxHashMap<String, usize>,
    /// The highest number that a procedure has so far.
    last: usize,
}

impl<'a> ProcedureNames<'a> {
    /// A new name joins at most this many names of procedures, as in `X_Y_Z`.
    const LISTED: usize = 3;

    fn new(graph: &'a FlowGraph<'a>) -> ProcedureNames<'a> {
        let procedures = graph.opening.procedures;
        let written = procedures.written.iter();
        let parts = graph.bodies.keys().map(|part| part.index());
        ProcedureNames {
            graph,
            kept: FxHashSet::default(),
            made: written
                .map(|procedure| (procedure.signature.name.to_string(), 1))
                .collect(),
            last: parts.fold(procedures.specialised.len(), usize::max),
        }
    }

    /// Uses a procedure of the choreography under its own name.
    fn keep(&mut self, procedure: ProcedureId) -> Signature {
        self.kept.insert(procedure);
        self.graph
            .opening
            .signature(self.graph.bodies[&procedure].part)
    }

    /// Names the procedure for a loop whose first state merges places in the procedures `owners`.
    fn merging(&mut self, owners: &[ProcedureId]) -> (ProcedureId, Signature) {
        if let &[only] = owners
            && !self.kept.contains(&only)
        {
            return (only, self.keep(only));
        }
        let opening = self.graph.opening;
        let mut owners: Vec<_> = owners
            .iter()
            .map(|&owner| &opening.procedures[opening.procedure(owner)])
            .collect();
        owners.sort_by_key(|owner| owner.definition);
        owners.dedup_by_key(|owner| owner.definition);
        let words: Vec<_> = owners
            .iter()
            .take(Self::LISTED)
            .map(|owner| owner.signature.name.as_str())
            .collect();
        let stem = if words.is_empty() {
            "Loop".to_owned()
        } else {
            words.join("_")
        };
        let mut name = stem.clone();
        while self.made.contains_key(&name) {
            let made = self.made.entry(stem.clone()).or_default();
            *made += 1;
            name = format!("{stem}_{made}");
        }
        self.made.insert(name.clone(), 1);
        self.last += 1;
        let id = ProcedureId(self.last as u32);
        (
            id,
            Signature {
                name: Name::new(&name),
                processes: [].into(),
            },
        )
    }
}
