//! The candidate edits that could tell one process of one choice. `repair.rs` tries them, smallest first.
//!
//! In `if p.g then { p -> q[ok]; A } else { p -> q[ok]; B }`, the smallest edit gives the second `ok` another label.
//! Larger ones move a selection to the front of its branch, or add a new one.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::amendment::{Edit, Edits, Party, Selection};
use crate::base::Span;
use crate::choreography::{Conditional, Instruction, Interaction, Opening, Sequence};
use crate::value::{Name, ProcedureId, Process};

/// A process that has to know the choice of a conditional.
#[derive(Clone)]
pub struct Need<'a> {
    pub r: Process,
    /// The fixed process whose behaviour contains that of `r`. It is `r` itself, or the ancestor of a started `r`.
    pub root: Process,
    pub conditional: Rc<Conditional>,
    pub within: Option<ProcedureId>,
    pub opening: &'a Opening<'a>,
}

/// A selection that the program already has.
#[derive(Clone, Copy)]
pub struct Told {
    pub from: Process,
    pub label: Name,
    pub place: Span,
    /// The same selection in the names of the definition that contains it.
    written: Selection,
    /// Whether it stands in the branch itself, and not in a call.
    is_direct: bool,
}

impl Need<'_> {
    pub fn party(&self) -> Party {
        Party::of(self.r, self.within, self.opening)
    }

    pub fn decider(&self) -> Process {
        self.conditional.test.decider.resolved()
    }

    /// A new selection from the decider at the start of each branch. This always tells the process.
    pub fn in_both_branches(&self) -> Edits {
        let decider = self.decider();
        let labels = self.usual_labels();
        [0, 1].map(|side| self.insert(side, decider, labels[side], None))
    }

    /// Every candidate pair of edits, the smallest first. `taken` has the labels that the process is sent anywhere,
    /// which a fresh label must avoid.
    pub fn options(&self, taken: &FxHashSet<Name>) -> Vec<Edits> {
        let mut options = Vec::new();
        // The sort is stable, so among options of one size this order prefers to change the `else` branch.
        for then in self.edits(0, taken) {
            for otherwise in self.edits(1, taken) {
                options.push([then, otherwise]);
            }
        }
        options.sort_by_key(size);
        options
    }

    /// The candidate edits for one branch, where `side` is 0 for `then` and 1 for `else`. The first is to leave it
    /// alone.
    fn edits(&self, side: usize, taken: &FxHashSet<Name>) -> Vec<Option<Edit>> {
        let own = self.told(side);
        let other = self.told(1 - side);
        let usual = self.usual_labels()[side];
        let fresh = fresh_label(usual, side, taken);
        let mut edits = Vec::new();
        if let Some(own) = own {
            let is_ambiguous =
                other.is_some_and(|other| other.label == own.label && other.place != own.place);
            // A Scribble label such as `quote(Int)` carries data, which a new label would lose.
            if is_ambiguous && stem(own.label) == own.label.as_str() {
                let selection = Selection {
                    label: fresh,
                    ..own.written
                };
                edits.push(Some(Edit::Rename(own.place, selection)));
            }
            if own.is_direct && !self.starts_with(side, own.place) {
                edits.push(self.insert(side, own.from, own.label, Some(own.place)));
            }
        }
        let decider = self.decider();
        let relay = self.teller(1 - side).filter(|&from| from != decider);
        for from in [decider].into_iter().chain(relay) {
            if usual != fresh && other.is_none_or(|other| other.label != usual) {
                edits.push(self.insert(side, from, usual, None));
            }
            edits.push(self.insert(side, from, fresh, None));
        }
        edits.retain(Option::is_some);
        edits.insert(0, None);
        edits
    }

    /// The edit that makes `from` send a label to the process in one branch. It is `None` if `from` is not the decider,
    /// and is not itself told before the process first acts.
    fn insert(
        &self,
        side: usize,
        from: Process,
        label: Name,
        moved_from: Option<Span>,
    ) -> Option<Edit> {
        let mut after = None;
        if from != self.decider() {
            let branch = self.conditional.branches()[side].iter();
            let mut earlier = branch.take_while(|instruction| !instruction.names(self.r));
            let (tells_sender, _) =
                earlier.find_map(|instruction| selection_to(instruction, from))?;
            after = Some(tells_sender.place);
        }
        let selection = self.selection(from, self.r, label, self.within);
        Some(Edit::Insert {
            selection,
            after,
            moved_from,
        })
    }

    fn selection(
        &self,
        from: Process,
        to: Process,
        label: Name,
        within: Option<ProcedureId>,
    ) -> Selection {
        Selection {
            from: Party::of(from, within, self.opening),
            to: Party::of(to, within, self.opening),
            label,
            within,
        }
    }

    /// Whether this selection is in the first instruction of a branch that involves the process.
    fn starts_with(&self, side: usize, selection: Span) -> bool {
        let first = self.conditional.branches()[side].naming(self.r).next();
        first.is_some_and(|first| {
            first
                .interactions()
                .iter()
                .any(|own| own.place == selection)
        })
    }

    /// The first selection to the process in a branch, or in the first calls that it makes there.
    pub fn told(&self, side: usize) -> Option<Told> {
        const DEEPEST: usize = 8;
        let mut term = self.conditional.branches()[side].clone();
        let mut within = self.within;
        let mut r = self.r;
        // Once a call has been entered, this has its started arguments, as they are named at the conditional.
        let mut passed: Option<Vec<Process>> = None;
        for depth in 0..DEEPEST {
            let outside = |name: Process| match (&passed, self.opening.level(name)) {
                (Some(passed), Some(level)) => passed[level],
                _ => name,
            };
            let mut first_call = None;
            for instruction in term.naming(r) {
                if let Some((&Interaction { from, place, .. }, label)) =
                    selection_to(instruction, r)
                {
                    let from = from.resolved();
                    return Some(Told {
                        from: outside(from),
                        label,
                        place,
                        written: self.selection(from, r, label, within),
                        is_direct: depth == 0,
                    });
                }
                if let Instruction::Call(call) = &**instruction {
                    first_call.get_or_insert(call);
                }
            }
            let call = first_call?;
            let (procedure, player) = self.opening.part(call, r);
            passed = Some(
                call.names()
                    .iter()
                    .map(|name| outside(name.resolved()))
                    .collect(),
            );
            term = self.opening.body(procedure);
            within = Some(procedure);
            r = player;
        }
        None
    }

    /// The label of the first selection to the process, if it has the same sender and label in both branches.
    pub fn common_label(&self) -> Option<Name> {
        let then = self.told(0)?;
        let otherwise = self.told(1)?;
        (then.from == otherwise.from && then.label == otherwise.label).then_some(then.label)
    }

    /// A process that sends `r` a selection in a branch, and so could pass the decision on in the other branch too.
    /// Unlike `told`, this also looks inside nested conditionals.
    fn teller(&self, side: usize) -> Option<Process> {
        const MOST_TERMS: usize = 32;
        if let Some(told) = self.told(side) {
            return Some(told.from);
        }
        let mut terms = VecDeque::from([&self.conditional.branches()[side]]);
        for _ in 0..MOST_TERMS {
            for instruction in terms.pop_front()?.naming(self.r) {
                let tells = |one: &&Interaction| one.to == self.r && one.label().is_some();
                if let Some(selection) = instruction.interactions().iter().find(tells) {
                    // A sender that is started inside the branch cannot be used before that.
                    return selection.from.known();
                }
                terms.extend(instruction.sequences());
                if let Instruction::Call(call) = &**instruction {
                    terms.push_back(call.body(self.opening.procedures));
                }
            }
        }
        None
    }

    /// The labels to use for `then` and `else`: those that the decider already sends to others, without their payload
    /// types, or else `yes` and `no`.
    fn usual_labels(&self) -> [Name; 2] {
        let decider = self.decider();
        let first_label = |branch: &Sequence| {
            let all = branch
                .naming(decider)
                .flat_map(|instruction| instruction.interactions());
            let mut own = all.filter(|interaction| interaction.from == decider);
            let word = stem(own.find_map(Interaction::label)?);
            (!word.is_empty()).then(|| Name::new(word))
        };
        let yes = Name::new("yes");
        let no = Name::new("no");
        match self.conditional.branches().each_ref().map(first_label) {
            [Some(then), Some(otherwise)] if then != otherwise => [then, otherwise],
            [Some(then), None] if then != no => [then, no],
            _ => [yes, no],
        }
    }
}

/// The cost of a pair of edits. The weights make two moves or renamings cheaper than one new selection.
pub fn size(edits: &Edits) -> usize {
    let of_one = |edit: &Edit| match edit {
        Edit::Rename(..) => 2,
        Edit::Insert {
            moved_from: Some(_),
            ..
        } => 3,
        Edit::Insert {
            moved_from: None, ..
        } => 10,
    };
    edits.iter().flatten().map(of_one).sum()
}

fn selection_to(instruction: &Instruction, r: Process) -> Option<(&Interaction, Name)> {
    match instruction {
        Instruction::Interaction(one) if one.to == r && !one.is_in_flight() => {
            Some((one, one.label()?))
        }
        Instruction::Interaction(_)
        | Instruction::Multicom(_)
        | Instruction::Local { .. }
        | Instruction::Conditional(_)
        | Instruction::Call(_)
        | Instruction::Start(_)
        | Instruction::Parallel(_) => None,
    }
}

/// A label without its payload types: `quote` for `quote(Int)`.
fn stem(label: Name) -> &'static str {
    label.as_str().split('(').next().unwrap_or_default()
}

fn fresh_label(usual: Name, side: usize, taken: &FxHashSet<Name>) -> Name {
    let stem = ["yes", "no"][side];
    let mut label = usual;
    let mut number = 0;
    while taken.contains(&label) {
        number += 1;
        label = match number {
            1 => Name::new(stem),
            _ => Name::new(&format!("{stem}{number}")),
        };
    }
    label
}
