//! Reads `family w[1..n];`, and finds the process that `w[e]` stands for.

use super::expression::Variables;
use super::file::parse_index;
use super::grammar::{Pair, Rule, name, next};
use super::reader::Reader;
use crate::base::{Span, closest, deep, limit};
use crate::syntax::expansion::{Family, member_name};
use crate::syntax::{Diagnostic, Refusal};
use crate::value::{Formula, Name, Shape};

impl Reader<'_> {
    pub fn declare_family(&mut self, line: Pair) -> Result<(), Refusal> {
        let mut parts = line.into_inner();
        let word = next(&mut parts);
        let own = name(&word);
        let place = self.place(&word);
        if self.is_network {
            return Err(no_families_in_networks(place).into());
        }
        if let Some(first) = self.expansion.declared.families.get(&own) {
            return Err(Refusal::Twice {
                what: "family",
                name: own,
                first: first.place,
                second: place,
            });
        }
        let first = self.formula(&mut parts)?;
        next(&mut parts);
        let last = self.formula(&mut parts)?;
        let from = self.known_integer(&first, "the start of a range")?;
        let to = self.known_integer(&last, "the end of a range")?;
        if from < 0 {
            return Err(Diagnostic::error("a member cannot have a negative index")
                .at(first.place, format!("this is {from}"))
                .help("the index is part of the member's name, so start at 0 or 1")
                .into());
        }
        let range = first.place.to(last.place);
        let declared = &mut self.expansion.declared;
        for index in from..=to {
            if declared.members.len() == limit::PROCESSES {
                let title = format!("more processes than the limit of {}", limit::PROCESSES);
                return Err(Diagnostic::limit(title)
                    .at(range, format!("this is {from}..{to}"))
                    .help("try a smaller instance of the protocol")
                    .into());
            }
            let member = member_name(own, index);
            if let Some((other, its)) = declared.members.insert(member, (own, index)) {
                let title =
                    format!("`{own}[{index}]` and `{other}[{its}]` are both named {member}");
                return Err(Diagnostic::error(title)
                    .at(place, "")
                    .at(declared.families[&other].place, "the other family")
                    .help("rename one of the families")
                    .into());
            }
        }
        let family = Family {
            indices: from..=to,
            range,
            place,
        };
        declared.families.insert(own, family);
        Ok(())
    }

    /// The family of this name, unless a parameter or a started process hides it.
    pub fn family(&self, name: Name) -> Option<&Family> {
        let family = self.expansion.declared.families.get(&name)?;
        self.scopes.parameter(name).is_none().then_some(family)
    }

    /// The name of the process that `p` or `w[e]` stands for.
    pub fn process_name(&self, process: &Pair) -> Result<Name, Refusal> {
        if process.as_rule() != Rule::member {
            return Ok(name(process));
        }
        let mut parts = process.clone().into_inner();
        let word = next(&mut parts);
        let index = self.index(next(&mut parts), 0)?;
        self.member(&word, &index)
    }

    /// The expression in the brackets of a member.
    pub fn index(&self, index: Pair, brackets: usize) -> Result<Formula, Refusal> {
        deep(|| self.expression(&mut index.into_inner(), Variables::Of(None), brackets + 1))
    }

    /// Finds the member in `c -> w[i]`. That looks like a selection, so the grammar has read the index as a label.
    pub fn member_by_label(&self, word: &Pair, label: &Pair) -> Result<Name, Refusal> {
        let place = self.place(label);
        let Some(written) = parse_index(&self.file.part(place)) else {
            let own = name(word);
            return Err(Diagnostic::error(format!(
                "`{own}` is a family, so this must be an index"
            ))
            .at(place, "")
            .help(format!(
                "a label follows the member, as in `{own}[1][{}]`",
                label.as_str()
            ))
            .into());
        };
        let instead = |variable| Some(self.constant(variable)?.expr.clone());
        let expr = written.substitute(&instead);
        self.member(word, &Formula { expr, place })
            .map_err(|refusal| {
                let error = Diagnostic::from(refusal);
                if !matches!(written.shape(), Shape::Variable(own) if self.constant(*own).is_none())
                {
                    return error.into();
                }
                let own = name(word);
                let selection = format!(
                    "if `{written}` is a label, name the member too, as in `{own}[1][{written}]`"
                );
                error.note(selection).into()
            })
    }

    pub fn member(&self, word: &Pair, index: &Formula) -> Result<Name, Refusal> {
        let own = name(word);
        let Some(family) = self.family(own) else {
            return Err(self.no_family(word, index).into());
        };
        if is_every_member(index) {
            return Err(
                Diagnostic::error(format!("`{own}[*]` stands only in `ensure`"))
                    .at(index.place, "")
                    .help(format!(
                        "write `{own}[i]`, in `init` or in `for i in {} {{ … }}`",
                        indices(family)
                    ))
                    .into(),
            );
        }
        let number = self.known_integer(index, "an index")?;
        if family.indices.contains(&number) {
            return Ok(member_name(own, number));
        }
        let label = if family.indices.is_empty() {
            "this family has no members".to_owned()
        } else {
            format!("the members are numbered {}", indices(family))
        };
        Err(Diagnostic::error(format!("there is no `{own}[{number}]`"))
            .at(index.place, "")
            .at(family.range, label)
            .help("change the index or the family's range, or leave a round out with `where`")
            .into())
    }

    fn no_family(&self, word: &Pair, index: &Formula) -> Diagnostic {
        let own = name(word);
        let place = self.place(word);
        if self.is_network {
            return no_families_in_networks(place);
        }
        let error = Diagnostic::error(format!("there is no family `{own}` here"));
        if self.scopes.parameter(own).is_some() {
            return error
                .at(place, format!("`{own}` is one process"))
                .help("leave the index out; a family is declared at the top of the file, and is not passed or started");
        }
        let families = self.expansion.declared.families.keys();
        let help = match closest(own.as_str(), families.map(|family| family.as_str())) {
            Some(similar) => format!("did you mean `{similar}`?"),
            None => format!(
                "add `family {own}[{}];` at the top of the file",
                self.likely_range(index)
            ),
        };
        error.at(place, "").help(help)
    }

    /// Guesses the range for a family that was not declared. If the index is a loop's variable, it is that loop's
    /// range.
    fn likely_range(&self, index: &Formula) -> &str {
        let text = self.file.text(index.place);
        let mut rounds = self.round.iter().flat_map(|round| round.outwards());
        let round = rounds.find(|round| round.variable.as_str() == text);
        match round.and_then(|round| self.ranges.get(&round.constant.place)) {
            Some(range) => self.file.text(*range),
            None => "1..n",
        }
    }

    /// Refuses a name without an index if it is that of a family, such as `w`, or of a member, such as `w1`.
    pub fn expect_no_member(&self, word: &Pair) -> Result<(), Diagnostic> {
        let own = name(word);
        let declared = &self.expansion.declared;
        if let Some(family) = declared.families.get(&own) {
            return Err(Diagnostic::error(format!(
                "`{own}` is a family, where one process belongs"
            ))
            .at(self.place(word), "")
            .help(format!(
                "name a member, as in `for i in {} {{ … {own}[i] … }}`",
                indices(family)
            )));
        }
        let Some((family, index)) = declared.members.get(&own) else {
            return Ok(());
        };
        Err(
            Diagnostic::error(format!("{own} is also the name of `{family}[{index}]`"))
                .at(self.place(word), "")
                .at(
                    declared.families[family].place,
                    "the family is declared here",
                )
                .help(format!(
                    "write `{family}[{index}]` for the member, or give this process another name"
                )),
        )
    }

    /// For `w[i]`, returns `i` and the family, if `i` is not a constant or the variable of a loop.
    pub fn free_index<'p>(&self, member: &Pair<'p>) -> Option<(Pair<'p>, Name)> {
        let mut parts = member.clone().into_inner();
        let family = name(&parts.next()?);
        self.family(family)?;
        let mut index = parts.next()?.into_inner();
        let word = index
            .next()
            .filter(|word| word.as_rule() == Rule::variable)?;
        let variable = name(&word);
        let is_free = variable != Name::DEFAULT_CELL && self.constant(variable).is_none();
        (is_free && index.next().is_none()).then_some((word, family))
    }
}

/// Whether an index is `*`.
pub fn is_every_member(index: &Formula) -> bool {
    matches!(index.expr.shape(), Shape::Variable(Name::DEFAULT_CELL))
}

fn indices(family: &Family) -> String {
    format!("{}..{}", family.indices.start(), family.indices.end())
}

fn no_families_in_networks(place: Span) -> Diagnostic {
    Diagnostic::error("a network has no families")
        .at(place, "")
        .help("name each process as the projection does: `w1` for `w[1]`")
}
