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

/// These two continue the scale of `Binary::precedence`.
const UNARY: u8 = 7;
const ATOM: u8 = 8;

/// The symbolic value of a cell that was read before it had a value. It keeps its owner when it is sent, so `p`'s `x`
/// is never confused with `q`'s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Unknown {
    pub owner: Name,
    pub cell: Name,
    /// Whether another process may have an unknown with the same name. If so, it is shown to people as `p.x`.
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

/// The outermost construct of an expression.
#[derive(Clone, Debug, Hash)]
pub enum Shape {
    Int(i64),
    Bool(bool),
    Text(Rc<str>),
    Unit,
    Variable(Name),
    /// This and `Forgotten` occur only in symbolic values, never in a program's text.
    Unknown(Unknown),
    /// Stands for a symbolic value that kept growing, and that a search has dropped. Two of them may stand for
    /// different values, so `? == ?` is not known to be true.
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

/// An immutable expression, which shares its operands. Equality compares digests, and so takes constant time.
#[derive(Clone)]
pub struct Expr(Rc<ExprNode>);

struct ExprNode {
    shape: Shape,
    fingerprint: Fingerprint,
    /// The length of its text. It is counted without writing the text, which may be exponentially long: repeating `x :=
    /// x + x` doubles it each time.
    text_bytes: u32,
    depth: u32,
}

impl Drop for ExprNode {
    /// Dropping recurses into the operands, so it checks for room on the stack at every 64th level.
    fn drop(&mut self) {
        if self.depth % 64 == 63 {
            deep(|| self.shape = Shape::Int(0));
        }
    }
}

/// A piece of an expression's text.
enum Token<'a> {
    Word(&'a dyn fmt::Display),
    Unknown(Unknown),
    Operator(Binary),
    Operand(&'a Expr),
}

impl Expr {
    pub fn new(shape: Shape) -> Expr {
        let mut length = Length(0);
        let mut depth = 0;
        // Counting cannot fail.
        let _ = shape.tokens(&mut |token| match token {
            Token::Word(word) => write!(length, "{word}"),
            Token::Unknown(unknown) => write!(length, "{}", unknown.cell),
            Token::Operator(operator) => write!(length, " {} ", operator.symbol()),
            Token::Operand(operand) => {
                length.0 += operand.text_bytes();
                depth = depth.max(operand.0.depth + 1);
                Ok(())
            }
        });
        let text_bytes = length.0.try_into().unwrap_or(u32::MAX);
        Expr(Rc::new(ExprNode {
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
        self == other || self.mirror_digest() == other.mirror_digest()
    }

    /// A digest that is the same for `a < b` and `b > a`: each comparison takes the smaller of its two digests.
    fn mirror_digest(&self) -> Fingerprint {
        let Shape::Binary(operator, left, right) = self.shape() else {
            let operands: Vec<_> = self
                .shape()
                .operands()
                .map(|operand| deep(|| operand.mirror_digest()))
                .collect();
            return Fingerprint::of((self.map_operands(|_| Expr::new(Shape::Unit)), operands));
        };
        let [left, right] = deep(|| [left.mirror_digest(), right.mirror_digest()]);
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

    /// A copy in which each variable is replaced by what `instead` gives for it, if anything.
    pub fn substitute(&self, instead: &impl Fn(Name) -> Option<Expr>) -> Expr {
        self.replace(&|shape| match shape {
            Shape::Variable(name) => instead(*name),
            _ => None,
        })
    }

    /// A copy in which each part is replaced by what `instead` gives for it, if anything. Outer parts are asked first.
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
        self.shape().tokens(&mut |token| match token {
            Token::Word(word) => write!(out, "{word}"),
            Token::Unknown(unknown) if unknown.has_namesake && writing.names_owners => {
                write!(out, "{unknown}")
            }
            Token::Unknown(unknown) => write!(out, "{}", unknown.cell),
            Token::Operator(operator) => write!(out, " {} ", (writing.operator)(operator)),
            Token::Operand(operand) => deep(|| operand.write(out, writing)),
        })
    }

    /// Its text for people, where an unknown with a namesake is `p.x`. `Display` is for scripts, and writes just `x`.
    pub fn with_owners(&self) -> impl fmt::Display {
        let writing = Writing {
            operator: Binary::symbol,
            names_owners: true,
        };
        fmt::from_fn(move |f| self.write(f, writing))
    }
}

type Emit<'a> = dyn FnMut(Token) -> fmt::Result + 'a;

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

    /// Emits the pieces of its text in order. Both printing and measuring go through here, so they cannot disagree.
    fn tokens(&self, emit: &mut Emit) -> fmt::Result {
        match self {
            Shape::Int(number) => emit(Token::Word(number)),
            Shape::Bool(truth) => emit(Token::Word(truth)),
            Shape::Text(text) => emit(Token::Word(&Quoted(text))),
            Shape::Variable(name) => emit(Token::Word(name)),
            Shape::Unknown(unknown) => emit(Token::Unknown(*unknown)),
            Shape::Forgotten => emit(Token::Word(&"?")),
            Shape::Apply(function, operands) => {
                emit(Token::Word(&format_args!("{function}(")))?;
                separated(operands, emit)?;
                emit(Token::Word(&")"))
            }
            Shape::Unit => emit(Token::Word(&"()")),
            Shape::List(items) => {
                emit(Token::Word(&"["))?;
                separated(items, emit)?;
                // `[x]` would be taken for a label.
                emit(Token::Word(&if items.len() == 1 { ",]" } else { "]" }))
            }
            Shape::Index(whole, index) => {
                // The grammar takes no index after a bare number.
                let is_number = matches!(whole.shape(), Shape::Int(_));
                operand_tokens(whole, is_number || !whole.is_atom(), emit)?;
                [Token::Word(&"["), Token::Operand(index), Token::Word(&"]")]
                    .into_iter()
                    .try_for_each(emit)
            }
            Shape::If(parts) => {
                for (word, part) in ["(if ", " then ", " else "].iter().zip(parts.iter()) {
                    emit(Token::Word(word))?;
                    emit(Token::Operand(part))?;
                }
                emit(Token::Word(&")"))
            }
            Shape::Unary(operator, operand) => {
                emit(Token::Word(&operator.symbol()))?;
                // `-1` would read back as a literal.
                operand_tokens(
                    operand,
                    operand.precedence() < UNARY || matches!(operand.shape(), Shape::Int(_)),
                    emit,
                )
            }
            Shape::Binary(operator, left, right) => {
                operand_tokens(left, left.precedence() < operator.precedence(), emit)?;
                emit(Token::Operator(*operator))?;
                operand_tokens(right, right.precedence() <= operator.precedence(), emit)
            }
        }
    }
}

fn separated(items: &[Expr], emit: &mut Emit) -> fmt::Result {
    for (index, item) in items.iter().enumerate() {
        emit(Token::Word(&if index == 0 { "" } else { ", " }))?;
        emit(Token::Operand(item))?;
    }
    Ok(())
}

fn operand_tokens(operand: &Expr, bracketed: bool, emit: &mut Emit) -> fmt::Result {
    if !bracketed {
        return emit(Token::Operand(operand));
    }
    [
        Token::Word(&"("),
        Token::Operand(operand),
        Token::Word(&")"),
    ]
    .into_iter()
    .try_for_each(emit)
}

/// A writer that only counts bytes.
struct Length(usize);

impl Write for Length {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0 += text.len();
        Ok(())
    }
}

/// Displays a string as a literal, with quotes and escapes.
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
