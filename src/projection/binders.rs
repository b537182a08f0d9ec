//! The binders of a projected behaviour, as de Bruijn levels: what a process calls the others at one place.
//!
//! A process learns a name when it starts a child, receives a name, or is passed one in a call. The name's number is
//! how many it had learnt before, so the two branches of a conditional number their binders alike and can be merged.
//! Within a procedure, two different numbers never have the same word, so no word hides a name that is still needed.
//!
//! For q, `p.@a -> q; a.1 -> q` and `p.@b -> q; b.1 -> q` are both `p?@0; 0?`. The number 0 is printed as `a` in both,
//! since that word was asked for first.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::network::Prefix;
use crate::value::{Name, Process};

pub struct Binders {
    fixed: FxHashSet<Name>,
    /// By number, and for a start also by the name that it gives.
    words: FxHashMap<(usize, Option<Name>), Name>,
    numbers: FxHashMap<Name, usize>,
    /// Each process that has been learnt, with its bound name. The latest is last.
    known: Vec<(Process, Process)>,
}

impl Binders {
    pub fn new(fixed: &[Process]) -> Binders {
        Binders {
            fixed: fixed.iter().map(|r| r.name()).collect(),
            words: FxHashMap::default(),
            numbers: FxHashMap::default(),
            known: Vec::new(),
        }
    }

    /// Each procedure has words and numbers of its own.
    pub fn start_afresh(&mut self) {
        self.words.clear();
        self.numbers.clear();
        self.known.clear();
    }

    /// Binds the next number to a process. `given` is what a start names it after.
    pub fn learn(&mut self, process: Process, given: Option<Name>) -> Process {
        let number = self.known.len();
        let wanted = process.name();
        let word = self.words.entry((number, given)).or_insert_with(|| {
            let mut word = wanted;
            let mut tries = 0;
            while self.fixed.contains(&word)
                || *self.numbers.entry(word).or_insert(number) != number
            {
                tries += 1;
                word = match tries {
                    1 => Name::new(&format!("{wanted}'")),
                    _ => Name::new(&format!("{wanted}'{number}_{tries}")),
                };
            }
            word
        });
        let binder = Process::bound(number, *word);
        self.known.push((process, binder));
        binder
    }

    pub fn forget_latest(&mut self) {
        self.known.pop();
    }

    /// A process from the beginning keeps its own name, unless it has been learnt under another.
    pub fn name_for(&self, process: Process) -> Process {
        let latest = self.known.iter().rfind(|(own, _)| *own == process);
        latest.map_or(process, |(_, binder)| *binder)
    }

    /// An action in the process's own names. A name that it receives is the latest learnt, and is not known before.
    pub fn step_back_over(&mut self, mut action: Prefix) -> Prefix {
        if let Prefix::ReceiveName(_, name) = &mut action {
            *name = self.name_for(*name);
            self.forget_latest();
        }
        action.renamed(|name| self.name_for(name))
    }
}
