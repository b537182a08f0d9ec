//! Reads expressions and literals. The grammar gives operators and operands in a flat list, and pest's Pratt parser
//! groups them by precedence.

use std::sync::LazyLock;

use pest::pratt_parser::{Assoc, Op, PrattParser};
use smallvec::SmallVec;
use unicode_normalization::UnicodeNormalization;

use super::families::is_every_member;
use super::grammar::{Pair, Pairs, Rule, name, next, take};
use super::reader::Reader;
use super::token::tokens;
use crate::base::{Span, deep, limit};
use crate::syntax::expansion::member_name;
use crate::syntax::{Diagnostic, Refusal};
use crate::value::{Binary, Expr, Formula, Joint, Name, Shape, Unary};

const LEVELS: [Rule; 6] = [
    Rule::or,
    Rule::and,
    Rule::equality,
    Rule::order,
    Rule::sum,
    Rule::product,
];

static PRECEDENCE: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    let binary = LEVELS
        .into_iter()
        .fold(PrattParser::new(), |parser, level| {
            parser.op(Op::infix(level, Assoc::Left))
        });
    binary
        .op(Op::prefix(Rule::negate) | Op::prefix(Rule::not))
        .op(Op::postfix(Rule::index))
});

fn is_sign(rule: Rule) -> bool {
    matches!(rule, Rule::negate | Rule::not)
}

fn is_expression(rule: Rule) -> bool {
    use Rule::*;
    LEVELS.contains(&rule)
        || is_sign(rule)
        || matches!(
            rule,
            integer
                | string
                | boolean
                | application
                | foreign
                | element
                | variable
                | bracketed
                | list
                | index
                | if_value
        )
}

/// Whose variables an expression may name.
#[derive(Clone, Copy)]
pub enum Variables {
    /// Only the variables of the process that evaluates it. If that process is known, `x` may be written as `p.x`.
    Of(Option<Name>),
    /// The variables of any process, as in `ensure`. Here `p.x` is read as one name.
    OfAll,
}

impl Reader<'_> {
    /// Reads the expression at the front of some parts.
    pub fn formula(&self, parts: &mut Pairs) -> Result<Formula, Refusal> {
        self.formula_at(None, parts)
    }

    /// Like `formula`, for an expression that follows the name of the process that evaluates it.
    pub fn formula_at(
        &self,
        evaluator: Option<&Pair>,
        parts: &mut Pairs,
    ) -> Result<Formula, Refusal> {
        let evaluator = evaluator
            .map(|process| self.process_name(process))
            .transpose()?;
        self.expression(parts, Variables::Of(evaluator.or(self.actor)), 0)
    }

    /// Reads an expression over the variables of several processes. If `is_lenient`, a variable without a process
    /// belongs to the first process that is named.
    pub fn joint(&self, parts: &mut Pairs, is_lenient: bool) -> Result<Joint, Refusal> {
        let owner = take(parts, Rule::name).map(|word| name(&word));
        let mut formula = self.expression(parts, Variables::OfAll, 0)?;
        let mut variables = indexmap::IndexSet::new();
        formula.expr.each_variable(&mut |variable| {
            variables.insert(variable);
        });
        let split = |variable: &Name| {
            variable
                .as_str()
                .split_once('.')
                .map(|(process, cell)| (Name::new(process), Name::new(cell)))
        };
        let owner = owner
            .or(variables.iter().find_map(split).map(|(process, _)| process))
            .filter(|_| is_lenient);
        let mut cells = Vec::new();
        for variable in variables {
            let Some((process, cell)) = split(&variable).or(owner.map(|owner| (owner, variable)))
            else {
                let nobody =
                    Diagnostic::error(format!("this does not say whose `{variable}` it means"));
                return Err(nobody
                    .at(formula.place, "")
                    .help(format!("name the process, as in `p.{variable}`"))
                    .into());
            };
            cells.push((Name::new(&format!("{process}.{cell}")), process, cell));
        }
        let qualified = |variable: Name| {
            Some(Expr::new(Shape::Variable(Name::new(&format!(
                "{}.{variable}",
                owner?
            )))))
        };
        formula.expr = formula
            .expr
            .substitute(&|variable| qualified(variable).filter(|_| split(&variable).is_none()));
        Ok(Joint { formula, cells })
    }

    pub fn expression(
        &self,
        parts: &mut Pairs,
        variables: Variables,
        brackets: usize,
    ) -> Result<Formula, Refusal> {
        let mut own = SmallVec::<[Pair; 3]>::new();
        let mut signs = 0;
        while let Some(part) = parts.peek().filter(|part| is_expression(part.as_rule())) {
            signs = if is_sign(part.as_rule()) {
                signs + 1
            } else {
                0
            };
            if signs.max(brackets) > limit::NESTING {
                return Err(Refusal::TooDeep(self.place(&part).before()));
            }
            own.extend(parts.next());
        }
        if let [atom] = &own[..] {
            let expr = self.shared_atom(atom.clone(), variables, brackets)?;
            let place = self.tight_place(atom);
            return Ok(Formula { expr, place });
        }
        let place = self
            .place(&own[0])
            .to(self.tight_place(&own[own.len() - 1]));
        let expr = PRECEDENCE
            .map_primary(|atom| self.shared_atom(atom, variables, brackets))
            .map_postfix(|whole, index| {
                let at = deep(|| {
                    self.expression(&mut index.clone().into_inner(), variables, brackets + 1)
                })?;
                self.shallow(Shape::Index(whole?, at.expr), &index)
            })
            .map_prefix(|sign, operand| {
                let operator = if sign.as_rule() == Rule::not {
                    Unary::Not
                } else {
                    Unary::Negate
                };
                self.shallow(Shape::Unary(operator, operand?), &sign)
            })
            .map_infix(|left, sign, right| {
                self.shallow(Shape::Binary(operator(sign.as_str()), left?, right?), &sign)
            })
            .parse(own.into_iter())?;
        Ok(Formula { expr, place })
    }

    /// Builds an expression, unless it would be nested more deeply than the limit.
    fn shallow(&self, shape: Shape, at: &Pair) -> Result<Expr, Refusal> {
        let expr = Expr::new(shape);
        if expr.depth() > limit::NESTING {
            return Err(Refusal::TooDeep(self.place(at).before()));
        }
        Ok(expr)
    }

    /// Reads an operand. Operands of one or two bytes are shared, to save memory in a file that has millions of them.
    fn shared_atom(
        &self,
        pair: Pair,
        variables: Variables,
        brackets: usize,
    ) -> Result<Expr, Refusal> {
        let text = pair.as_str();
        let has_constants = self.round.is_some() || !self.expansion.declared.constants.is_empty();
        if has_constants
            && pair.as_rule() == Rule::variable
            && let Some(value) = self.value_of(name(&pair), self.place(&pair))?
        {
            return Ok(value);
        }
        if text.len() > 2 {
            return self.atom(pair, variables, brackets);
        } else if let Some(known) = self.atoms.borrow().get(text) {
            return Ok(known.clone());
        }
        let atom = self.atom(pair, variables, brackets)?;
        self.atoms
            .borrow_mut()
            .insert(text.to_owned(), atom.clone());
        Ok(atom)
    }

    fn atom(&self, pair: Pair, variables: Variables, brackets: usize) -> Result<Expr, Refusal> {
        let text = pair.as_str();
        let place = self.place(&pair);
        let parts = || pair.clone().into_inner();
        let inner = |parts: &mut Pairs| {
            deep(|| self.expression(parts, variables, brackets + 1)).map(|formula| formula.expr)
        };
        let shape = match pair.as_rule() {
            Rule::bracketed | Rule::list => {
                let mut parts = parts();
                let mut items = SmallVec::<[Expr; 1]>::new();
                let mut is_list = pair.as_rule() == Rule::list;
                while parts.peek().is_some() {
                    items.push(inner(&mut parts)?);
                    is_list |= take(&mut parts, Rule::separator).is_some();
                }
                match items.len() {
                    _ if is_list => Shape::List(items.into_vec().into()),
                    0 => Shape::Unit,
                    _ => return Ok(items.remove(0)),
                }
            }
            Rule::if_value => {
                let mut parts = parts();
                let mut part = || inner(&mut next(&mut parts).into_inner());
                Shape::If(Box::new([part()?, part()?, part()?]))
            }
            Rule::foreign => {
                let mut parts = parts();
                let process = name(&next(&mut parts));
                let cell = name(&next(&mut parts));
                return self.cell_of(process, cell, variables, place);
            }
            Rule::element => return self.element(&pair, variables, brackets),
            Rule::application => {
                let mut parts = parts();
                let function = name(&next(&mut parts));
                Shape::Apply(
                    function,
                    parts
                        .map(|argument| inner(&mut argument.into_inner()))
                        .collect::<Result<_, _>>()?,
                )
            }
            Rule::integer => Shape::Int(integer(text).ok_or(Refusal::Integer(place))?),
            Rule::string => Shape::Text(unquote(text, place)?.into()),
            Rule::boolean => Shape::Bool(text == "true"),
            Rule::variable => Shape::Variable(name(&pair)),
            other => unreachable!("the grammar has no atom {other:?}"),
        };
        self.shallow(shape, &pair)
    }

    /// A variable that is written without its process.
    pub fn variable(&self, name: Name, place: Span) -> Result<Expr, Refusal> {
        let value = self.value_of(name, place)?;
        Ok(value.unwrap_or_else(|| Expr::new(Shape::Variable(name))))
    }

    /// Reads `p.x`, which is allowed only where the expression may name the variables of p.
    fn cell_of(
        &self,
        process: Name,
        cell: Name,
        variables: Variables,
        place: Span,
    ) -> Result<Expr, Refusal> {
        match variables {
            Variables::OfAll => Ok(Expr::new(Shape::Variable(Name::new(&format!(
                "{process}.{cell}"
            ))))),
            Variables::Of(evaluator) if evaluator == Some(process) => self.variable(cell, place),
            Variables::Of(evaluator) => {
                let declared = &self.expansion.declared;
                let written = |process| Name::new(&declared.written(process));
                Err(Refusal::Foreign {
                    process: written(process),
                    cell,
                    place,
                    evaluator: evaluator.map(written),
                    is_process: declared.members.contains_key(&process) || self.is_process(process),
                })
            }
        }
    }

    /// Reads an element `xs[i]`, a member's variable `w[i].x`, or the list `w[*].x` of that variable at all members.
    fn element(&self, pair: &Pair, variables: Variables, brackets: usize) -> Result<Expr, Refusal> {
        let place = self.tight_place(pair);
        let mut parts = pair.clone().into_inner();
        let word = next(&mut parts);
        let own = name(&word);
        let index = next(&mut parts);
        let Some(cell) = parts.next().as_ref().map(name) else {
            let mut inside = index.clone().into_inner();
            let at = deep(|| self.expression(&mut inside, variables, brackets + 1))?;
            return self.shallow(Shape::Index(self.variable(own, place)?, at.expr), &index);
        };
        let index = self.index(index, brackets)?;
        let member = match (self.family(own), variables, index.expr.shape()) {
            (Some(family), Variables::OfAll, _) if is_every_member(&index) => {
                let mut cells = Vec::new();
                for index in family.indices.clone() {
                    cells.push(self.cell_of(member_name(own, index), cell, variables, place)?);
                }
                self.grow(cells.len(), place)?;
                return Ok(Expr::new(Shape::List(cells.into())));
            }
            // A breakpoint is read without the file's families.
            (None, Variables::OfAll, Shape::Int(index)) if self.is_outside_file => {
                member_name(own, *index)
            }
            (None, Variables::Of(evaluator), _) => {
                let value = Span {
                    end: index.place.end,
                    ..place
                };
                return Err(Refusal::Foreign {
                    process: Name::new(&format!("{}]", self.file.text(value))),
                    cell,
                    place,
                    evaluator,
                    is_process: false,
                });
            }
            _ => self.member(&word, &index)?,
        };
        self.cell_of(member, cell, variables, place)
    }

    /// Whether a name is a process anywhere in the file, also in the part that is still to be read.
    fn is_process(&self, name: Name) -> bool {
        if self.roster.find(name).is_some() || self.scopes.parameter(name).is_some() {
            return true;
        }
        let words: Vec<_> = tokens(&self.file.source.text)
            .map(|token| token.text)
            .collect();
        words.windows(3).any(|around| {
            let starts_instruction = matches!(
                around[0],
                ";" | "{" | "then" | "else" | "in" | "if" | "init"
            ) && around[2] == ".";
            around[1] == name.as_str()
                && (starts_instruction
                    || [around[0], around[2]]
                        .iter()
                        .any(|sign| matches!(*sign, "->" | "→")))
        })
    }
}

fn operator(sign: &str) -> Binary {
    match sign {
        "||" | "∨" => Binary::Or,
        "&&" | "∧" => Binary::And,
        "==" => Binary::Equal,
        "!=" | "≠" | "=\u{338}" => Binary::NotEqual,
        "<" => Binary::Less,
        "<=" | "≤" => Binary::LessOrEqual,
        ">" => Binary::Greater,
        ">=" | "≥" => Binary::GreaterOrEqual,
        "+" => Binary::Add,
        "*" | "∗" | "×" => Binary::Multiply,
        "/" => Binary::Divide,
        "%" => Binary::Remainder,
        "-" | "−" | "–" | "—" => Binary::Subtract,
        other => unreachable!("the grammar has no operator {other}"),
    }
}

fn integer(text: &str) -> Option<i64> {
    let digits = text.trim_start_matches(|c: char| !c.is_ascii_digit());
    let magnitude: i128 = digits.parse().ok()?;
    (if digits.len() < text.len() {
        -magnitude
    } else {
        magnitude
    })
    .try_into()
    .ok()
}

fn unquote(literal: &str, place: Span) -> Result<String, Refusal> {
    let mut chars = literal.chars();
    let closing = chars
        .next()
        .and(chars.next_back())
        .map_or(0, char::len_utf8);
    let mut rest = chars.as_str();
    let mut text = String::new();
    while let Some((plain, escaped)) = rest.split_once('\\') {
        text.push_str(plain);
        let backslash = place.end as usize - closing - escaped.len() - 1;
        let (c, length) =
            escape(escaped).ok_or(Refusal::Escape(Span::new(backslash, backslash + 1)))?;
        text.push(c);
        rest = &escaped[length..];
    }
    Ok((text + rest).nfc().collect())
}

/// The character that the text after a backslash stands for, and how many bytes it takes.
fn escape(text: &str) -> Option<(char, usize)> {
    let code = |digits: &str| {
        char::from_u32(
            u32::from_str_radix(digits, 16)
                .ok()
                .filter(|_| !digits.starts_with('+'))?,
        )
    };
    Some(match text.chars().next()? {
        'n' => ('\n', 1),
        'r' => ('\r', 1),
        't' => ('\t', 1),
        '0' => ('\0', 1),
        'x' => (code(text.get(1..3)?)?, 3),
        'u' if text.starts_with("u{") => text
            .find('}')
            .and_then(|end| Some((code(&text[2..end])?, end + 1)))?,
        'u' => (code(text.get(1..5)?)?, 5),
        c @ ('\\' | '"' | '\'' | '“' | '”' | '„') => (c, c.len_utf8()),
        _ => return None,
    })
}
