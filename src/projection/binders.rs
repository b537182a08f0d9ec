//! What a process calls the others, at one place of a choreography.

use rustc_hash::{FxHashMap, FxHashSet};

use super::prefix::prefix;
use crate::choreography::Interaction;
use crate::network::Prefix;
use crate::value::{Name, ProcedureId, Process};

/// The words for the bound names of one procedure. Two branches get the same word for the same number, so their merge
/// reads back, and no word hides another.
pub struct Binders {
    fixed: FxHashSet<Name>,
    /// By number, and for a start also by the name that it gives.
    words: FxHashMap<(usize, Option<Name>), Name>,
    numbers: FxHashMap<Name, usize>,
}

impl Binders {
    pub fn new(fixed: &[Process]) -> Binders {
        Binders {
            fixed: fixed.iter().map(|r| r.name()).collect(),
            words: FxHashMap::default(),
            numbers: FxHashMap::default(),
        }
    }

    pub fn start_afresh(&mut self) {
        self.words.clear();
        self.numbers.clear();
    }

    fn bind(&mut self, number: usize, given: Option<Name>, wanted: Name) -> Process {
        let word = self.words.entry((number, given)).or_insert_with(|| {
            let (mut word, mut tries) = (wanted, 0);
            while self.fixed.contains(&word)
                || *self.numbers.entry(word).or_insert(number) != number
            {
                tries += 1;
                word = Name::new(&if tries == 1 {
                    format!("{wanted}'")
                } else {
                    format!("{wanted}'{number}_{tries}")
                });
            }
            word
        });
        Process::bound(number, *word)
    }
}

#[derive(Clone)]
pub struct Standpoint {
    pub r: Process,
    pub within: Option<ProcedureId>,
    /// How many proxies are in scope.
    pub depth: usize,
    /// Each process that it has a bound name for, the latest last.
    known: Vec<(Process, Process)>,
    /// The number of its next bound name.
    number: usize,
    /// How many levels of calls are to be written out, and how many have been.
    pub unfolding: usize,
    pub unfolded: usize,
    pub is_second_try: bool,
}

impl Standpoint {
    /// At the start of a procedure with so many proxies, or of the main choreography.
    pub fn of(r: Process, procedure: Option<(ProcedureId, usize)>) -> Standpoint {
        let (within, depth) = procedure.unzip();
        Standpoint {
            r,
            within,
            depth: depth.unwrap_or(0),
            known: Vec::new(),
            number: 0,
            unfolding: 0,
            unfolded: 0,
            is_second_try: false,
        }
    }

    /// At the start of a call that is written out.
    pub fn inside_call(
        &self,
        r: Process,
        procedure: (ProcedureId, usize),
        known: Vec<(Process, Process)>,
    ) -> Standpoint {
        Standpoint {
            known,
            number: self.number,
            unfolding: self.unfolding - 1,
            unfolded: self.unfolded + 1,
            is_second_try: true,
            ..Standpoint::of(r, Some(procedure))
        }
    }

    /// Binds a name to a process. `given` is what a start names it after.
    pub fn learn(
        &mut self,
        process: Process,
        given: Option<Name>,
        binders: &mut Binders,
    ) -> Process {
        let binder = binders.bind(self.number, given, process.name());
        self.known.push((process, binder));
        self.number += 1;
        binder
    }

    pub fn name_for(&self, process: Process) -> Process {
        let latest = self.known.iter().rfind(|(own, _)| *own == process);
        latest.map_or(process, |(_, binder)| *binder)
    }

    /// `⟦η⟧r`, going backwards: a name that it receives is the last one learnt, and is not known before.
    pub fn prefix(&mut self, interaction: &Interaction) -> Prefix {
        let is_received = interaction.to == self.r;
        if interaction.name().is_some()
            && is_received
            && let Some((_, binder)) = self.known.pop()
        {
            self.number -= 1;
            return Prefix::ReceiveName(self.name_for(interaction.from), binder);
        }
        let (from, to) = (
            self.name_for(interaction.from),
            self.name_for(interaction.to),
        );
        match interaction.name() {
            Some(name) => Prefix::SendName(to, self.name_for(name)),
            None => prefix(
                &Interaction {
                    from,
                    to,
                    ..interaction.clone()
                },
                if is_received { to } else { from },
            ),
        }
    }
}
