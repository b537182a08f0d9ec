//! Chooses the bound names of a projected behaviour. They are de Bruijn levels, each with a spelling for printing.
//!
//! A process learns the name of another when it starts a child, receives a name, or is passed one in a call. Its
//! behaviour then refers to that process by a bound name, whose level is the number of names already in scope. The two
//! branches of a conditional therefore number their binders alike, and can be merged.
//!
//! The invariant is that, within one procedure, no spelling is used for two levels or is the name of a fixed process.
//! So in the printed behaviour no binder hides a name that is still needed, and the text parses back to the same
//! behaviour.
//!
//! For example, `p.@a -> q; a.1 -> q` and `p.@b -> q; b.1 -> q` both project at q to `p?@0; 0?`. If they are the
//! branches of one conditional, level 0 is printed as `a` in both, since that spelling was asked for first.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::network::Prefix;
use crate::value::{Name, Process, ProcessName};

/// The bound names in scope while one process is projected.
pub struct Binders {
    /// The names of the processes that the program begins with. No bound name may be spelt like one of them.
    fixed: FxHashSet<Name>,
    /// The spelling of each level. For the binder of a `start` instruction, the key also has the name that the child is
    /// given, because starts of differently named children are never merged and need not be spelt alike.
    spellings: FxHashMap<(usize, Option<Name>), Name>,
    /// The level that each spelling is reserved for.
    levels: FxHashMap<Name, usize>,
    /// A stack of the names in scope. Each entry is a process as the choreography names it, and the bound name that the
    /// behaviour uses for it.
    in_scope: Vec<(ProcessName, ProcessName)>,
}

impl Binders {
    pub fn new(fixed: &[Process]) -> Binders {
        Binders {
            fixed: fixed.iter().map(|r| r.name()).collect(),
            spellings: FxHashMap::default(),
            levels: FxHashMap::default(),
            in_scope: Vec::new(),
        }
    }

    /// Forgets all bound names, because each procedure has a scope of its own.
    pub fn start_afresh(&mut self) {
        self.spellings.clear();
        self.levels.clear();
        self.in_scope.clear();
    }

    /// Brings a process into scope at the next level, and returns its bound name. For a `start w`, `child_name` is `w`.
    pub fn learn(&mut self, process: ProcessName, child_name: Option<Name>) -> ProcessName {
        let level = self.in_scope.len();
        let wanted = process.name();
        let spelling = self
            .spellings
            .entry((level, child_name))
            .or_insert_with(|| {
                let mut spelling = wanted;
                let mut tries = 0;
                // If the spelling is taken, try it with a prime, and then with numbers too.
                while self.fixed.contains(&spelling)
                    || *self.levels.entry(spelling).or_insert(level) != level
                {
                    tries += 1;
                    spelling = match tries {
                        1 => Name::new(&format!("{wanted}'")),
                        _ => Name::new(&format!("{wanted}'{level}_{tries}")),
                    };
                }
                spelling
            });
        let binder = ProcessName::bound(level, *spelling);
        self.in_scope.push((process, binder));
        binder
    }

    pub fn forget_latest(&mut self) {
        self.in_scope.pop();
    }

    /// The name that the behaviour uses for a process: its latest bound name, or else its own name.
    pub fn name_for(&self, process: ProcessName) -> ProcessName {
        let latest = self.in_scope.iter().rfind(|(own, _)| *own == process);
        latest.map_or(process, |(_, binder)| *binder)
    }

    /// Translates an action from the choreography's names to the behaviour's.
    ///
    /// Behaviours are built from the last action to the first. So an action that receives a name takes that name out of
    /// scope, since the earlier actions do not know it yet.
    pub fn step_back_over(&mut self, mut action: Prefix) -> Prefix {
        if let Prefix::ReceiveName(_, name) = &mut action {
            *name = self.name_for(*name);
            self.forget_latest();
        }
        action.renamed(|name| self.name_for(name))
    }
}
