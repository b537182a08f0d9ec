//! Reads expressions and literals.

use std::sync::LazyLock;

use pest::pratt_parser::{Assoc, Op, PrattParser};
use unicode_normalization::UnicodeNormalization;

use super::{Pair, Pairs, Reader, Rule, name, next};
use crate::base::{Span, deep, limit};
use crate::syntax::Refusal;
use crate::value::{Binary, Expr, Formula, Shape, Unary};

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
    binary.op(Op::prefix(Rule::negate) | Op::prefix(Rule::not))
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
            integer | string | boolean | application | foreign | variable | bracketed
        )
}

impl Reader<'_> {
    /// Reads the expression at the front of some parts.
    pub(super) fn formula(&mut self, parts: &mut Pairs) -> Result<Formula, Refusal> {
        self.expression(parts, 0)
    }

    /// The same, for an expression that follows the name of its process.
    pub(super) fn formula_at(
        &mut self,
        evaluator: Option<&Pair>,
        parts: &mut Pairs,
    ) -> Result<Formula, Refusal> {
        self.formula(parts).map_err(|refusal| match refusal {
            Refusal::Foreign {
                process,
                cell,
                place,
                ..
            } => Refusal::Foreign {
                process,
                cell,
                place,
                evaluator: evaluator.map(name),
            },
            other => other,
        })
    }

    fn expression(&self, parts: &mut Pairs, brackets: usize) -> Result<Formula, Refusal> {
        let (mut own, mut signs) = (Vec::new(), 0);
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
        let place = self.place(&own[0]).to(self.place(&own[own.len() - 1]));
        let expr = PRECEDENCE
            .map_primary(|atom| self.shared_atom(atom, brackets))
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

    fn shallow(&self, shape: Shape, at: &Pair) -> Result<Expr, Refusal> {
        Some(Expr::new(shape))
            .filter(|expr| expr.depth() <= limit::NESTING)
            .ok_or_else(|| Refusal::TooDeep(self.place(at).before()))
    }

    fn shared_atom(&self, pair: Pair, brackets: usize) -> Result<Expr, Refusal> {
        let text = pair.as_str();
        if text.len() > 2 {
            return self.atom(pair, brackets);
        } else if let Some(known) = self.atoms.borrow().get(text) {
            return Ok(known.clone());
        }
        self.atom(pair, brackets).inspect(|atom| {
            drop(
                self.atoms
                    .borrow_mut()
                    .insert(text.to_owned(), atom.clone()),
            )
        })
    }

    fn atom(&self, pair: Pair, brackets: usize) -> Result<Expr, Refusal> {
        let (text, place, mut parts) =
            (pair.as_str(), self.place(&pair), pair.clone().into_inner());
        let inner = |parts: &mut Pairs| {
            deep(|| self.expression(parts, brackets + 1)).map(|formula| formula.expr)
        };
        let shape = match pair.as_rule() {
            Rule::bracketed => return inner(&mut parts),
            Rule::foreign => {
                let (process, cell) = (name(&next(&mut parts)), name(&next(&mut parts)));
                return Err(Refusal::Foreign {
                    process,
                    cell,
                    place,
                    evaluator: None,
                });
            }
            Rule::application => {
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
            _ => Shape::Variable(name(&pair)),
        };
        self.shallow(shape, &pair)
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
        _ => Binary::Subtract,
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
    let (mut rest, mut text) = (chars.as_str(), String::new());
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
