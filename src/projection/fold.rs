//! From the machine of the full merge to a behaviour: equal states become one, and loops become procedures.
//!
//! Registers become bound names. A loop's procedure takes the registers that are read from its start on.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::flow_graph::{CHILD, FlowGraph};
use super::full_merge::{FINISHED, Machine, Stage};
use super::merge::meeting_point;
use super::registers::is_register;
use crate::base::{Successors, bisimilar};
use crate::network::{Behaviour, Definition, Definitions, Names, Prefix};
use crate::value::{Name, ProcedureId, Process, Signature};

pub fn fold(mut machine: Machine, graph: &FlowGraph) -> (Behaviour, Definitions) {
    minimise(&mut machine);
    inline_former_loops(&mut machine, graph);
    let (order, loops) = walk(&machine);
    let live = live_registers(&machine, &order);

    let mut titles = Titles::new(graph);
    let mut defined = Vec::new();
    // The states that are written as a call wherever they are met.
    let mut called = FxHashMap::default();
    for (&procedure, &start) in &machine.procedures {
        let parameters = &machine.parameters[&procedure];
        defined.push((procedure, titles.keep(procedure), parameters.clone(), start));
        let stage = &machine.states[start];
        // A register that is never read may be empty where the state is met.
        let reads_all = parameters.iter().all(|own| live[start].contains(own));
        let is_call = matches!(stage.prefix, Some(Prefix::Call(..)));
        if stage.owners.contains(&procedure) && !is_call && reads_all {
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
        let stage = &machine.states[state];
        let Some(prefix) = &stage.prefix else {
            continue;
        };
        let mut prefix = numbering.prefix(prefix);
        let mut branches: SmallVec<[_; 2]> = SmallVec::new();
        branches.extend(stage.next.iter().map(|&next| mention(next, &unfolded)));
        if let Prefix::Start(start) = &mut prefix {
            start.child = branches.remove(CHILD);
        }
        let after = meeting_point(&prefix, &branches);
        unfolded[state] = Behaviour::branching(prefix, stage.place, &branches, after);
    }
    let mut definitions = BTreeMap::new();
    for (procedure, signature, registers, start) in defined {
        let mut body = unfolded[start].clone();
        let mut parameters = Vec::new();
        for (number, register) in registers.into_iter().enumerate() {
            let parameter = Process::bound(number, register.name());
            body = body.bind(numbering.name(register), parameter);
            parameters.push(parameter);
        }
        let signature = signature.taking(&parameters);
        definitions.insert(procedure, Definition::new(signature, body));
    }
    (mention(machine.main, &unfolded), Definitions(definitions))
}

/// A bound name for each register.
struct Numbering {
    /// The numbers below this one are kept for parameters, which count from 0 in each procedure.
    first: usize,
    registers: IndexSet<Process>,
}

impl Numbering {
    fn new<'a>(machine: &Machine, parameters: impl Iterator<Item = &'a Names>) -> Numbering {
        let mut first = 0;
        let mut registers = IndexSet::new();
        for own in parameters {
            first = first.max(own.len());
            registers.extend(own.iter().copied());
        }
        let prefixes = machine.states.iter().flat_map(|stage| &stage.prefix);
        registers.extend(prefixes.filter_map(Prefix::binder));
        Numbering { first, registers }
    }

    fn name(&self, name: Process) -> Process {
        match self.registers.get_index_of(&name) {
            Some(at) => Process::bound(self.first + at, name.name()),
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

/// For each state, the registers that may be read from there on before they are written.
fn live_registers(machine: &Machine, order: &[usize]) -> Vec<BTreeSet<Process>> {
    let mut live = vec![BTreeSet::new(); machine.states.len()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &state in order {
            let stage = &machine.states[state];
            let Some(prefix) = &stage.prefix else {
                continue;
            };
            let mut own = BTreeSet::new();
            for &next in &stage.next {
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

/// Leads every edge to the first of the states that do the same as its target.
fn minimise(machine: &mut Machine) {
    let classes = bisimilar(machine.states.iter().map(|stage| match &stage.prefix {
        // The order of the labels means nothing.
        Some(Prefix::Offer(from, labels)) => {
            let sorted: BTreeMap<_, _> = labels.iter().copied().zip(stage.next.clone()).collect();
            let offer = Prefix::Offer(*from, sorted.keys().copied().collect());
            (Some(offer), sorted.into_values().collect::<Successors>())
        }
        other => (other.clone(), stage.next.clone()),
    }));
    let mut firsts = FxHashMap::default();
    for (state, class) in classes.iter().enumerate() {
        firsts.entry(class).or_insert(state);
    }
    machine.redirect(|state| firsts[&classes[state]]);
}

/// A loop that the process sits out leaves a procedure that calls nothing. If it is short, a last call of it is
/// written out.
fn inline_former_loops(machine: &mut Machine, graph: &FlowGraph) {
    let mut still_called = FxHashSet::default();
    let mut bodies = FxHashMap::default();
    for (state, stage) in machine.states.iter().enumerate() {
        let Some(Prefix::Call(procedure, ref names)) = stage.prefix else {
            continue;
        };
        let start = machine.procedures[&procedure];
        let written = graph.opening.procedure(procedure);
        let was_loop = graph.opening.procedures[written].calls.contains(&written);
        let keeps_names = *names == machine.parameters[&procedure];
        if was_loop
            && keeps_names
            && stage.next[0] == FINISHED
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

fn is_short_and_plain(machine: &Machine, start: usize) -> bool {
    const SHORT: usize = 12;
    let mut pending = vec![start];
    for _ in 0..SHORT {
        match pending.pop().map(|state| &machine.states[state]) {
            None => return true,
            Some(Stage {
                prefix: Some(Prefix::Call(..)),
                ..
            }) => return false,
            Some(stage) => pending.extend(&stage.next),
        }
    }
    false
}

/// The states, each after those that it leads to, and the ones at which a loop closes.
fn walk(machine: &Machine) -> (Vec<usize>, Vec<usize>) {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        OnPath,
        Done,
    }
    let mut marks = vec![Mark::New; machine.states.len()];
    let (mut order, mut loops) = (Vec::new(), Vec::new());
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

/// The names of one process's procedures.
struct Titles<'a> {
    graph: &'a FlowGraph<'a>,
    kept: FxHashSet<ProcedureId>,
    /// How many new procedures were given each name.
    made: FxHashMap<String, usize>,
    /// The highest number that a procedure has.
    last: usize,
}

impl<'a> Titles<'a> {
    /// A name lists no more procedures than this.
    const LISTED: usize = 3;

    fn new(graph: &'a FlowGraph<'a>) -> Titles<'a> {
        let procedures = graph.opening.procedures;
        let written = procedures.written.iter();
        let parts = graph.bodies.keys().map(|part| part.index());
        Titles {
            graph,
            kept: FxHashSet::default(),
            made: written
                .map(|procedure| (procedure.signature.name.to_string(), 1))
                .collect(),
            last: parts.fold(procedures.specialised.len(), usize::max),
        }
    }

    fn keep(&mut self, procedure: ProcedureId) -> Signature {
        self.kept.insert(procedure);
        self.graph
            .opening
            .signature(self.graph.bodies[&procedure].part)
    }

    /// A procedure for a loop through these.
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
