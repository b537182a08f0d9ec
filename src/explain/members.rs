//! Writes the selections of a repair as the user writes members.
//!
//! Projection sees the program written out, so it asks for `m -> w1[yes]; m -> w2[yes]`. In the file that is
//! `for i in 1..n { m -> w[i][yes] }`. If the conditional is in a loop, the one text has to be right for every round.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use crate::base::Span;
use crate::choreography::Test;
use crate::syntax::{ConditionalCopy, Expansion, SourceFile, member_name, words};
use crate::value::Name;

/// One conditional of a file that has families, with the copy of it that each round of its loops made.
pub struct Members<'a> {
    file: &'a SourceFile,
    expansion: &'a Expansion,
    test: &'a Test,
    copies: &'a [ConditionalCopy],
}

/// A set of members for each copy of the conditional.
type ByCopy = Vec<FxHashSet<Name>>;

impl<'a> Members<'a> {
    /// Returns `None` if the file has no families, since then the selections can be written as they are.
    pub fn of(test: &'a Test, file: &'a SourceFile) -> Option<Members<'a>> {
        let expansion = file.expansion()?;
        let copies = expansion.conditionals.get(&test.guard.place)?;
        Some(Members {
            file,
            expansion,
            test,
            copies,
        })
    }

    /// The sender of a new selection, as the file would name it. The sender is either the decider, or a process that
    /// the selection at `after` has just told.
    pub fn sender(&self, sender: Name, after: Option<Span>) -> Option<String> {
        if !self.expansion.declared.members.contains_key(&sender) {
            return Some(sender.to_string());
        }
        let Some(after) = after else {
            return Some(self.file.text(self.copies[0].decider.1).to_owned());
        };
        let mut mentions = self.copies.iter().flat_map(|copy| self.mentions(copy));
        let (_, place) =
            mentions.find(|(name, place)| *name == sender && after.contains(*place))?;
        Some(self.file.text(*place).to_owned())
    }

    /// The instructions that send `label` to these receivers. Returns `None` if no one text would do that in every
    /// round.
    pub fn selections(&self, sender: &str, receivers: &[Name], label: Name) -> Option<Vec<String>> {
        let mut instructions = Vec::new();
        let mut families: IndexMap<Name, IndexSet<Name>> = IndexMap::new();
        for receiver in receivers {
            match self.expansion.declared.members.get(receiver) {
                Some((family, _)) => _ = families.entry(*family).or_default().insert(*receiver),
                None => instructions.push(format!("{sender} -> {receiver}[{label}]")),
            }
        }
        for (family, told) in families {
            let wanted = self.wanted(&told);
            let one_by_one = self.spellings(&told, &wanted);
            // In a family of two, `w[3 - i]` says more than a loop over the one other member.
            let is_short = one_by_one.as_ref().is_some_and(|all| all.len() < 2);
            match self.whole_family(family, &wanted) {
                Some((head, member)) if !is_short => {
                    instructions.push(format!("{head} {{ {sender} -> {member}[{label}] }}"));
                }
                _ => {
                    for member in one_by_one? {
                        instructions.push(format!("{sender} -> {member}[{label}]"));
                    }
                }
            }
        }
        Some(instructions)
    }

    fn mentions(&self, copy: &ConditionalCopy) -> &'a [(Name, Span)] {
        &self.expansion.mentions[copy.mentions.clone()]
    }

    /// Which members each copy has to tell. A copy tells the members that its branches name. A member that no copy
    /// names takes part through a procedure, so every copy tells it.
    fn wanted(&self, told: &IndexSet<Name>) -> ByCopy {
        let mut wanted = ByCopy::new();
        let mut unnamed: FxHashSet<Name> = told.iter().copied().collect();
        for copy in self.copies {
            let named = self.mentions(copy).iter().map(|(name, _)| *name);
            let own: FxHashSet<_> = named.filter(|name| told.contains(name)).collect();
            for name in &own {
                unnamed.remove(name);
            }
            wanted.push(own);
        }
        for (own, copy) in wanted.iter_mut().zip(self.copies) {
            own.extend(&unnamed);
            own.remove(&copy.decider.0);
        }
        wanted
    }

    /// If each copy has to tell every member but its own decider, returns the head of a loop that does so and the
    /// member in it, such as `for i in 1..n` and `w[i]`.
    fn whole_family(&self, family: Name, wanted: &ByCopy) -> Option<(String, String)> {
        let declared = &self.expansion.declared;
        let own = &declared.families[&family];
        let decides = |copy: &ConditionalCopy| {
            let member = declared.members.get(&copy.decider.0);
            member.is_some_and(|(its, _)| *its == family)
        };
        for (told, copy) in wanted.iter().zip(self.copies) {
            if told.len() + usize::from(decides(copy)) != own.indices.clone().count() {
                return None;
            }
        }
        let variable = self.fresh_variable();
        let mut head = format!("for {variable} in {}", self.file.text(own.range));
        if decides(&self.copies[0]) {
            let (_, index) = self.file.text(self.copies[0].decider.1).split_once('[')?;
            let index = index.strip_suffix(']')?;
            if words(index).any(|word| word == "if") {
                head += &format!(" where {variable} != ({index})");
            } else {
                head += &format!(" where {variable} != {index}");
            }
        }
        Some((head, format!("{family}[{variable}]")))
    }

    fn fresh_variable(&self) -> Name {
        let mut taken: FxHashSet<Name> =
            self.expansion.declared.constants.keys().copied().collect();
        taken.extend(
            self.expansion
                .loops_around(self.test.place)
                .map(|(_, variable)| variable),
        );
        let usual = ["i", "j", "k"].map(Name::new);
        let numbered = (1..).map(|number| member_name(usual[0], number));
        let mut all = usual.into_iter().chain(numbered);
        all.find(|name| !taken.contains(name)).unwrap_or(usual[0])
    }

    /// Finds texts such as `w[i + 1]` that together name exactly the wanted members in every copy.
    fn spellings(&self, told: &IndexSet<Name>, wanted: &ByCopy) -> Option<Vec<String>> {
        // For each place in the branches that names a member, which member that is in each copy.
        let mut meanings: IndexMap<Span, Vec<(usize, Name)>> = IndexMap::new();
        for (at, copy) in self.copies.iter().enumerate() {
            for (name, place) in self.mentions(copy) {
                meanings.entry(*place).or_default().push((at, *name));
            }
        }
        let mut left = wanted.clone();
        let mut spellings = Vec::new();
        for (place, meaning) in meanings {
            let copies: FxHashSet<_> = meaning.iter().map(|(at, _)| at).collect();
            let is_wanted = meaning.iter().all(|(at, name)| left[*at].contains(name));
            if is_wanted
                && copies.len() == self.copies.len()
                && self
                    .expansion
                    .reads_alike(self.file, place, self.test.place)
            {
                spellings.push(self.file.text(place).to_owned());
                for (at, name) in meaning {
                    left[at].remove(&name);
                }
            }
        }
        for name in told {
            if left.iter().all(|own| own.contains(name)) {
                spellings.push(self.expansion.declared.written(*name));
                for own in &mut left {
                    own.remove(name);
                }
            }
        }
        left.iter().all(FxHashSet::is_empty).then_some(spellings)
    }
}
