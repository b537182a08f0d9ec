//! From the machine of the full merge to a behaviour: equal states become one, and loops become procedures.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::full_merge::{FINISHED, Machine, Stage};
use super::merge::meeting_point;
use crate::base::{Successors, bisimilar};
use crate::choreography::Procedures;
use crate::network::{Behaviour, Definition, Definitions, Prefix};
use crate::value::{Name, ProcedureId, Signature};

pub fn fold(mut machine: Machine, procedures: &Procedures) -> (Behaviour, Definitions) {
    minimise(&mut machine);
    inline_former_loops(&mut machine, procedures);
    let (order, loops) = walk(&machine);

    let mut names = Names::new(procedures);
    let mut defined = Vec::new();
    // The states that are written as a call wherever they are met.
    let mut called = FxHashMap::default();
    for (&procedure, &start) in &machine.procedures {
        defined.push((procedure, names.keep(procedure), start));
        let stage = &machine.states[start];
        if stage.owners.contains(&procedure) && !matches!(stage.prefix, Some(Prefix::Call(..))) {
            called.entry(start).or_insert(procedure);
        }
    }
    for start in loops {
        called.entry(start).or_insert_with(|| {
            let (procedure, signature) = names.merging(&machine.states[start].owners);
            defined.push((procedure, signature, start));
            procedure
        });
    }

    let mut unfolded = vec![Behaviour::END; machine.states.len()];
    let mention = |state: usize, unfolded: &[Behaviour]| match called.get(&state) {
        Some(&procedure) => Behaviour::new(
            Prefix::Call(procedure, SmallVec::new()),
            machine.states[state].place,
            Behaviour::END,
        ),
        None => unfolded[state].clone(),
    };
    for state in order {
        let Stage {
            prefix: Some(prefix),
            place,
            next,
            ..
        } = &machine.states[state]
        else {
            continue;
        };
        let branches: SmallVec<[_; 2]> =
            next.iter().map(|&next| mention(next, &unfolded)).collect();
        let after = meeting_point(prefix, &branches, &Behaviour::END);
        unfolded[state] = Behaviour::branching(prefix.clone(), *place, &branches, after);
    }
    let mut definitions = BTreeMap::new();
    for (procedure, signature, start) in defined {
        definitions.insert(
            procedure,
            Definition::new(signature, unfolded[start].clone()),
        );
    }
    (mention(machine.main, &unfolded), Definitions(definitions))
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
fn inline_former_loops(machine: &mut Machine, procedures: &Procedures) {
    let mut still_called = FxHashSet::default();
    let mut bodies = FxHashMap::default();
    for (state, stage) in machine.states.iter().enumerate() {
        let Some(Prefix::Call(procedure, _)) = stage.prefix else {
            continue;
        };
        let start = machine.procedures[&procedure];
        let was_loop = procedures[procedure].calls.contains(&procedure);
        if was_loop && stage.next[0] == FINISHED && is_short_and_plain(machine, start) {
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
struct Names<'a> {
    procedures: &'a Procedures,
    kept: FxHashSet<ProcedureId>,
    /// How many new procedures were given each name.
    made: FxHashMap<String, usize>,
    count: usize,
}

impl<'a> Names<'a> {
    /// A name lists no more procedures than this.
    const LISTED: usize = 3;

    fn new(procedures: &'a Procedures) -> Names<'a> {
        let written = procedures.written.iter();
        Names {
            procedures,
            kept: FxHashSet::default(),
            made: written
                .map(|procedure| (procedure.signature.name.to_string(), 1))
                .collect(),
            count: 0,
        }
    }

    fn keep(&mut self, procedure: ProcedureId) -> Signature {
        self.kept.insert(procedure);
        self.procedures[procedure].signature.clone()
    }

    /// A procedure for a loop through these.
    fn merging(&mut self, owners: &[ProcedureId]) -> (ProcedureId, Signature) {
        if let &[only] = owners
            && !self.kept.contains(&only)
        {
            return (only, self.keep(only));
        }
        let mut owners: Vec<_> = owners
            .iter()
            .map(|&owner| &self.procedures[owner])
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
        self.count += 1;
        let id = ProcedureId((self.procedures.specialised.len() + self.count) as u32);
        (
            id,
            Signature {
                name: Name::new(&name),
                processes: [].into(),
            },
        )
    }
}
