//! Holds the advice for constructs that other languages have and this one lacks.

use super::Diagnostic;
use crate::base::Span;

pub const RACE: &str = "chordbg has no races: a receive names its one sender. Receive in a fixed order, as in `a?x; b?y`, while the other message waits in its queue";
pub const OUTPUT: &str =
    "a program prints nothing; `run` and the debugger show every message and every variable";
pub const FOR: &str = "write `for i in 1..n { … }`, which has both ends, or `for x in [a, b] { … }`. A loop that depends on the run is a procedure that calls itself";
pub const CONST: &str =
    "write `const n = 3;` at the top of the file, before the first procedure or instruction";
pub const FAMILY: &str =
    "write `family w[1..n];` at the top of the file, before the first procedure or instruction";

/// The error for a keyword of another language, such as `while`. Call it only where the word cannot be a name.
pub fn word(word: &str, place: Span) -> Option<Diagnostic> {
    let misused = |title: &str, help| Some(Diagnostic::error(title).at(place, "").help(help));
    let help = match word {
        "for" => return misused("this `for` starts no loop", FOR),
        "const" => return misused("this `const` declares no constant", CONST),
        "family" => return misused("this `family` declares no family", FAMILY),
        "foreach" => FOR,
        "while" | "loop" | "repeat" => {
            "a loop is a procedure that calls itself: `def X = …; X in X`"
        }
        "break" => {
            "a loop ends in the branch that does not call its procedure again; write `0` there"
        }
        "continue" => {
            "what follows a conditional or a `start` comes after a `;`, as in `if … then { … } else { … }; …`, and a loop goes on by calling its procedure"
        }
        "elif" | "elsif" | "elseif" => "write `else if`",
        "end" | "fi" | "endif" => "put each branch in braces: `if p.e then { … } else { … }`",
        "switch" | "case" | "match" => {
            "write a chain of conditionals: `if p.(x == 1) then { … } else if p.(x == 2) then { … }`"
        }
        "choice" => "a choice is `if p.e then { … } else { … }`; Scribble goes in a `.scr` file",
        "let" | "var" => "a variable needs no declaration: write `p.x := e`",
        "return" => {
            "a procedure has no result: leave it in a variable, as in `p.result := e`. A function is `fun f(n) = e;`"
        }
        "class" | "public" | "private" | "static" | "void" => {
            "a process needs no declaration, and a procedure is `def X(p, q) { … }`; a whole program can be `p.1 -> q.x`"
        }
        "import" => "a program is one file; `use std;` at its top gives the standard functions",
        "print" | "println" | "printf" => OUTPUT,
        "try" | "catch" | "except" | "finally" | "throw" | "raise" => {
            "no message is lost, and a fault cannot be caught; let a process decide with `if`, and tell the others with a selection such as `p -> q[failed]`"
        }
        "spawn" => "a process starts another with `start w { … }`, and goes on after a `;`",
        "spawns" => "write `p start w`",
        "select" | "race" | "either" | "alt" => RACE,
        "timeout" | "after" | "within" | "deadline" | "sleep" | "delay" => {
            "chordbg has no time and no time-outs. The nearest is a process that chooses by an open guard: `if clock.late then { clock -> p[timeout] } else { clock -> p[ok] }`"
        }
        "invariant" | "always" => {
            "chordbg has no invariants. The nearest are `assert p.e`, a claim of one process at one step, and `ensure`, a claim about all processes at the end"
        }
        _ => return None,
    };
    let lacking = Diagnostic::error(format!("the language has no `{word}`"));
    Some(lacking.at(place, "").help(help))
}

/// What to write for a field or a method of lists and strings, such as `xs.length`.
pub fn method(value: &str, name: &str) -> Option<String> {
    let call = match name {
        "length" | "len" | "size" => format!("len({value})"),
        "isEmpty" => format!("len({value}) == 0"),
        "contains" => format!("contains({value}, v)"),
        "sort" | "reverse" | "head" | "tail" | "sum" => format!("{name}({value})"),
        "toString" => format!("text({value})"),
        "set" => format!("put({value}, i, v)"),
        "get" | "charAt" => return Some(format!("write `{value}[i]`")),
        "equals" => return Some(format!("write `{value} == v`")),
        "append" | "add" | "push" => {
            return Some(format!("assign a longer list to it: `{value} + [v]`"));
        }
        _ => return None,
    };
    Some(format!(
        "write `{call}`, with `use std;` at the top of the file"
    ))
}
