//! Expressions and their source text. A symbolic value is an expression too.

use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::Name;
use crate::base::{Fingerprint, deep, is_invisible};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    Not,
}

impl Unary {
    pub fn symbol(self) -> &'static str {
        match self {
            Unary::Negate => "-",
            Unary::Not => "!",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Binary {
    pub fn symbol(self) -> &'static str {
        match self {
            Binary::Or => "||",
            Binary::And => "&&",
            Binary::Equal => "==",
            Binary::NotEqual => "!=",
            Binary::Less => "<",
            Binary::LessOrEqual => "<=",
            Binary::Greater => ">",
            Binary::GreaterOrEqual => ">=",
            Binary::Add => "+",
            Binary::Subtract => "-",
            Binary::Multiply => "*",
            Binary::Divide => "/",
            Binary::Remainder => "%",
        }
    }

    /// The comparison that says the same with its sides exchanged.
    fn mirrored(self) -> Option<Binary> {
        use Binary::*;
        match self {
            Equal | NotEqual => Some(self),
            Less => Some(Greater),
            LessOrEqual => Some(GreaterOrEqual),
            Greater => Some(Less),
            GreaterOrEqual => Some(LessOrEqual),
            Or | And | Add | Subtract | Multiply | Divide | Remainder => None,
        }
    }

    /// Higher binds tighter. Every operator groups to the left.
    pub fn precedence(self) -> u8 {
        match self {
            Binary::Or => 1,
            Binary::And => 2,
            Binary::Equal | Binary::NotEqual => 3,
            Binary::Less | Binary::LessOrEqual | Binary::Greater | Binary::GreaterOrEqual => 4,
            Binary::Add | Binary::Subtract => 5,
            Binary::Multiply | Binary::Divide | Binary::Remainder => 6,
        }
    }
}

const UNARY: u8 = 7;
const ATOM: u8 = 8;

/// A cell that its process read before it had a value. It stays that process's, wherever it is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unknown {
    pub owner: Name,
    pub cell: Name,
    /// Whether another process may have an unknown of this name, so that a reader must be told the owner.
    pub has_namesake: bool,
}

/// `p.x`
impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}", self.owner, self.cell)
    }
}

/// How to write an expression.
#[derive(Clone, Copy)]
pub struct Writing {
    pub operator: fn(Binary) -> &'static str,
    /// Whether an unknown that has a namesake is written with its owner.
    pub names_owners: bool,
}

#[derive(Clone, Hash)]
pub enum Shape {
    Int(i64),
    Bool(bool),
    Text(Rc<str>),
    Unit,
    Variable(Name),
    /// Only a symbolic value has these two.
    Unknown(Unknown),
    /// A symbolic value that a search no longer keeps. It equals nothing, not even itself.
    Forgotten,
    List(Box<[Expr]>),
    /// `xs[i]`
    Index(Expr, Expr),
    /// A guard and two branches.
    If(Box<[Expr; 3]>),
    Apply(Name, Box<[Expr]>),
    Unary(Unary, Expr),
    Binary(Binary, Expr, Expr),
}

#[derive(Clone)]
pub struct Expr(Rc<Node>);

struct Node {
    shape: Shape,
    fingerprint: Fingerprint,
    /// Shared operands make the text exponentially longer than the expression, so it is counted, not built.
    text_bytes: u32,
    depth: u32,
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.depth % 64 == 63 {
            deep(|| self.shape = Shape::Int(0));
        }
    }
}

/// A piece of an expression's text.
enum Part<'a> {
    Word(&'a dyn fmt::Display),
    Unknown(Unknown),
    Operator(Binary),
    Operand(&'a Expr),
}

impl Expr {
    pub fn new(shape: Shape) -> Expr {
        let (mut length, mut depth) = (Length(0), 0);
        // Counting cannot fail.
        let _ = shape.parts(&mut |part| match part {
            Part::Word(word) => write!(length, "{word}"),
            Part::Unknown(unknown) => write!(length, "{}", unknown.cell),
            Part::Operator(operator) => write!(length, " {} ", operator.symbol()),
            Part::Operand(operand) => {
                length.0 += operand.text_bytes();
                depth = depth.max(operand.0.depth + 1);
                Ok(())
            }
        });
        let text_bytes = length.0.try_into().unwrap_or(u32::MAX);
        Expr(Rc::new(Node {
            fingerprint: Fingerprint::of(&shape),
            shape,
            text_bytes,
            depth,
        }))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub fn text_bytes(&self) -> usize {
        self.0.text_bytes as usize
    }

    /// How many operators and applications are nested in it.
    pub fn depth(&self) -> usize {
        self.0.depth as usize
    }

    /// Whether it can follow `p.` or `q!` without brackets.
    pub fn is_atom(&self) -> bool {
        self.precedence() == ATOM
    }

    fn precedence(&self) -> u8 {
        match self.shape() {
            Shape::Binary(operator, ..) => operator.precedence(),
            Shape::Unary(..) | Shape::Int(..0) => UNARY,
            _ => ATOM,
        }
    }

    /// Whether the two are equal up to mirroring comparisons: `a < b` is `b > a`, and `a == b` is `b == a`.
    pub fn mirrors(&self, other: &Expr) -> bool {
        self == other || self.unmirrored() == other.unmirrored()
    }

    fn unmirrored(&self) -> Fingerprint {
        let Shape::Binary(operator, left, right) = self.shape() else {
            let operands: Vec<_> = self
                .shape()
                .operands()
                .map(|operand| deep(|| operand.unmirrored()))
                .collect();
            return Fingerprint::of((self.map_operands(|_| Expr::new(Shape::Unit)), operands));
        };
        let [left, right] = deep(|| [left.unmirrored(), right.unmirrored()]);
        let written = Fingerprint::of((operator, left, right));
        match operator.mirrored() {
            Some(mirrored) => written.min(Fingerprint::of((mirrored, right, left))),
            None => written,
        }
    }

    /// Visits it and all the expressions inside it.
    pub fn each_part(&self, visit: &mut impl FnMut(&Expr)) {
        visit(self);
        for operand in self.shape().operands() {
            deep(|| operand.each_part(visit));
        }
    }

    pub fn each_variable(&self, visit: &mut impl FnMut(Name)) {
        self.each_part(&mut |part| {
            if let Shape::Variable(name) = part.shape() {
                visit(*name);
            }
        });
    }

    /// Whether it, or an expression inside it, passes a test.
    pub fn has_part(&self, test: &impl Fn(&Shape) -> bool) -> bool {
        let mut operands = self.shape().operands();
        test(self.shape()) || operands.any(|operand| deep(|| operand.has_part(test)))
    }

    pub fn has_forgotten_part(&self) -> bool {
        self.has_part(&|shape| matches!(shape, Shape::Forgotten))
    }

    /// The same, with other expressions for some variables.
    pub fn substitute(&self, instead: &impl Fn(Name) -> Option<Expr>) -> Expr {
        self.replace(&|shape| match shape {
            Shape::Variable(name) => instead(*name),
            _ => None,
        })
    }

    /// The same, with other expressions for some of its parts.
    pub fn replace(&self, instead: &impl Fn(&Shape) -> Option<Expr>) -> Expr {
        instead(self.shape())
            .unwrap_or_else(|| self.map_operands(|operand| deep(|| operand.replace(instead))))
    }

    fn map_operands(&self, change: impl Fn(&Expr) -> Expr) -> Expr {
        Expr::new(match self.shape() {
            Shape::Int(_)
            | Shape::Bool(_)
            | Shape::Text(_)
            | Shape::Unit
            | Shape::Variable(_)
            | Shape::Unknown(_)
            | Shape::Forgotten => return self.clone(),
            Shape::List(items) => Shape::List(items.iter().map(change).collect()),
            Shape::Index(whole, index) => Shape::Index(change(whole), change(index)),
            Shape::If(parts) => Shape::If(Box::new(parts.each_ref().map(change))),
            Shape::Apply(function, operands) => {
                Shape::Apply(*function, operands.iter().map(change).collect())
            }
            Shape::Unary(operator, operand) => Shape::Unary(*operator, change(operand)),
            Shape::Binary(operator, left, right) => {
                Shape::Binary(*operator, change(left), change(right))
            }
        })
    }

    pub fn write(&self, out: &mut dyn Write, writing: Writing) -> fmt::Result {
        self.shape().parts(&mut |part| match part {
            Part::Word(word) => write!(out, "{word}"),
            Part::Unknown(unknown) if unknown.has_namesake && writing.names_owners => {
                write!(out, "{unknown}")
            }
            Part::Unknown(unknown) => write!(out, "{}", unknown.cell),
            Part::Operator(operator) => write!(out, " {} ", (writing.operator)(operator)),
            Part::Operand(operand) => deep(|| operand.write(out, writing)),
        })
    }

    /// Its text for a reader. `Display` gives the text for scripts, where an unknown is its bare name.
    pub fn with_owners(&self) -> impl fmt::Display {
        let writing = Writing {
            operator: Binary::symbol,
            names_owners: true,
        };
        fmt::from_fn(move |f| self.write(f, writing))
    }
}

type Emit<'a> = dyn FnMut(Part) -> fmt::Result + 'a;

impl Shape {
    pub fn operands(&self) -> impl Iterator<Item = &Expr> {
        let (many, last): (&[Expr], Option<&Expr>) = match self {
            Shape::Int(_)
            | Shape::Bool(_)
            | Shape::Text(_)
            | Shape::Unit
            | Shape::Variable(_)
            | Shape::Unknown(_)
            | Shape::Forgotten => (&[], None),
            Shape::List(all) | Shape::Apply(_, all) => (all, None),
            Shape::If(parts) => (&parts[..], None),
            Shape::Unary(_, operand) => (&[], Some(operand)),
            Shape::Index(left, right) | Shape::Binary(_, left, right) => {
                (std::slice::from_ref(left), Some(right))
            }
        };
        many.iter().chain(last)
    }

    fn parts(&self, emit: &mut Emit) -> fmt::Result {
        match self {
            Shape::Int(number) => emit(Part::Word(number)),
            Shape::Bool(truth) => emit(Part::Word(truth)),
            Shape::Text(text) => emit(Part::Word(&Quoted(text))),
            Shape::Variable(name) => emit(Part::Word(name)),
            Shape::Unknown(unknown) => emit(Part::Unknown(*unknown)),
            Shape::Forgotten => emit(Part::Word(&"?")),
            Shape::Apply(function, operands) => {
                emit(Part::Word(&format_args!("{function}(")))?;
                separated(operands, emit)?;
                emit(Part::Word(&")"))
            }
            Shape::Unit => emit(Part::Word(&"()")),
            Shape::List(items) => {
                emit(Part::Word(&"["))?;
                separated(items, emit)?;
                // `[x]` would be taken for a label.
                emit(Part::Word(&if items.len() == 1 { ",]" } else { "]" }))
            }
            Shape::Index(whole, index) => {
                // The grammar takes no index after a bare number.
                let is_number = matches!(whole.shape(), Shape::Int(_));
                operand_part(whole, is_number || !whole.is_atom(), emit)?;
                [Part::Word(&"["), Part::Operand(index), Part::Word(&"]")]
                    .into_iter()
                    .try_for_each(emit)
            }
            Shape::If(parts) => {
                for (word, part) in ["(if ", " then ", " else "].iter().zip(parts.iter()) {
                    emit(Part::Word(word))?;
                    emit(Part::Operand(part))?;
                }
                emit(Part::Word(&")"))
            }
            Shape::Unary(operator, operand) => {
                emit(Part::Word(&operator.symbol()))?;
                // `-1` would read back as a literal.
                operand_part(
                    operand,
                    operand.precedence() < UNARY || matches!(operand.shape(), Shape::Int(_)),
                    emit,
                )
            }
            Shape::Binary(operator, left, right) => {
                operand_part(left, left.precedence() < operator.precedence(), emit)?;
                emit(Part::Operator(*operator))?;
                operand_part(right, right.precedence() <= operator.precedence(), emit)
            }
        }
    }
}

fn separated(items: &[Expr], emit: &mut Emit) -> fmt::Result {
    for (index, item) in items.iter().enumerate() {
        emit(Part::Word(&if index == 0 { "" } else { ", " }))?;
        emit(Part::Operand(item))?;
    }
    Ok(())
}

fn operand_part(operand: &Expr, bracketed: bool, emit: &mut Emit) -> fmt::Result {
    if !bracketed {
        return emit(Part::Operand(operand));
    }
    [Part::Word(&"("), Part::Operand(operand), Part::Word(&")")]
        .into_iter()
        .try_for_each(emit)
}

struct Length(usize);

impl Write for Length {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}

/// A string as a literal.
pub(super) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_char('"')?;
        let mut rest = self.0;
        while let Some(at) = rest
            .bytes()
            .position(|byte| !matches!(byte, b' '..=b'~') || matches!(byte, b'"' | b'\\'))
        {
            let mut chars = rest[at..].chars();
            f.write_str(&rest[..at])?;
            match chars.next().unwrap_or_default() {
                c @ ('"' | '\\' | '\n' | '\r' | '\t') => write!(f, "{}", c.escape_default())?,
                c if is_invisible(c) => write!(f, "{}", c.escape_unicode())?,
                c => f.write_char(c)?,
            }
            rest = chars.as_str();
        }
        f.write_str(rest)?;
        f.write_char('"')
    }
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        self.0.fingerprint == other.0.fingerprint
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.fingerprint.hash(state);
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let writing = Writing {
            operator: Binary::symbol,
            names_owners: false,
        };
        self.write(f, writing)
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
