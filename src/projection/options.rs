//! The ways in which one process could be told of one choice.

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
    /// The process from the beginning whose behaviour holds this one's: itself, or an ancestor.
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
    /// As its own definition writes it.
    written: Selection,
    /// Whether it stands in the branch itself, and not in a call.
    is_direct: bool,
}

impl Need<'_> {
    pub fn party(&self) -> Party {
        Party::of(self.r, self.within, self.opening)
    }

    /// A new selection from the decider at the start of each branch. This always tells the process.
    pub fn in_both_branches(&self) -> Edits {
        let decider = self.conditional.test.decider;
        let labels = self.usual_labels();
        [0, 1].map(|side| self.insert(side, decider, labels[side], None))
    }

    /// All the ways, the smallest first. `taken` has the labels that the process is sent anywhere.
    pub fn options(&self, taken: &FxHashSet<Name>) -> Vec<Edits> {
        let mut options = Vec::new();
        // The `else` is changed rather than the `then`.
        for then in self.edits(0, taken) {
            for otherwise in self.edits(1, taken) {
                options.push([then, otherwise]);
            }
        }
        options.sort_by_key(size);
        options
    }

    fn edits(&self, side: usize, taken: &FxHashSet<Name>) -> Vec<Option<Edit>> {
        let (own, other) = (self.told(side), self.told(1 - side));
        let usual = self.usual_labels()[side];
        let fresh = fresh_label(usual, side, taken);
        let mut edits = Vec::new();
        if let Some(own) = own {
            let is_ambiguous =
                other.is_some_and(|other| other.label == own.label && other.place != own.place);
            // A label with payloads stands for data, which a new label would lose.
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
        let decider = self.conditional.test.decider;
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

    /// `None` if the sender does not know the choice before the process has its turn.
    fn insert(
        &self,
        side: usize,
        from: Process,
        label: Name,
        moved_from: Option<Span>,
    ) -> Option<Edit> {
        let mut after = None;
        if from != self.conditional.test.decider {
            let branch = self.conditional.branches()[side].iter();
            let mut earlier = branch.take_while(|instruction| !instruction.names(self.r));
            after = Some(
                earlier
                    .find_map(|instruction| selection_to(instruction, from))?
                    .0
                    .place,
            );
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
        // What the conditional calls the started parameters of the procedure that has been entered.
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
            passed = Some(call.names().iter().copied().map(outside).collect());
            term = self.opening.body(procedure);
            within = Some(procedure);
            r = player;
        }
        None
    }

    pub fn common_label(&self) -> Option<Name> {
        let then = self.told(0)?;
        let otherwise = self.told(1)?;
        (then.from == otherwise.from && then.label == otherwise.label).then_some(then.label)
    }

    /// Who sends the process a selection in a branch, if need be inside its conditionals and calls.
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
                    return Some(selection.from);
                }
                terms.extend(instruction.sequences());
                if let Instruction::Call(call) = &**instruction {
                    terms.push_back(call.body(self.opening.procedures));
                }
            }
        }
        None
    }

    /// The labels that the decider already uses for this choice, if it tells anyone. A new message has no payloads.
    fn usual_labels(&self) -> [Name; 2] {
        let decider = self.conditional.test.decider;
        let first_label = |branch: &Sequence| {
            let all = branch
                .naming(decider)
                .flat_map(|instruction| instruction.interactions());
            let mut own = all.filter(|interaction| interaction.from == decider);
            let word = stem(own.find_map(Interaction::label)?);
            (!word.is_empty()).then(|| Name::new(word))
        };
        let (yes, no) = (Name::new("yes"), Name::new("no"));
        match self.conditional.branches().each_ref().map(first_label) {
            [Some(then), Some(otherwise)] if then != otherwise => [then, otherwise],
            [Some(then), None] if then != no => [then, no],
            _ => [yes, no],
        }
    }
}

/// How much some edits change. Any number of moves and renamings is less than a new selection.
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
        _ => None,
    }
}

/// `quote`, of `quote(Int)`.
fn stem(label: Name) -> &'static str {
    label.as_str().split('(').next().unwrap_or_default()
}

fn fresh_label(usual: Name, side: usize, taken: &FxHashSet<Name>) -> Name {
    let stem = ["yes", "no"][side];
    let (mut label, mut number) = (usual, 0);
    while taken.contains(&label) {
        number += 1;
        label = match number {
            1 => Name::new(stem),
            _ => Name::new(&format!("{stem}{number}")),
        };
    }
    label
}
