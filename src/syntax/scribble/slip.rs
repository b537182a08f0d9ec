//! Words the syntax errors of Scribble, and the errors for constructs that chordbg does not support.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::grammar::{Pair, Pairs, Rule, place};
use crate::base::{Span, list};
use crate::syntax::refusal::colour_code;
use crate::syntax::{Diagnostic, Refusal, SourceFile};

pub fn explain(file: &SourceFile, error: &Error<Rule>) -> Refusal {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let rest = &file.source.text[at..];
    let word = rest
        .find(|c| !pest::unicode::XID_CONTINUE(c))
        .unwrap_or(rest.len());
    let found = &rest[..word.max(rest.chars().next().map_or(0, char::len_utf8))];
    let here = Span::new(file.base + at, file.base + at + found.len());
    let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
        // The parser ran out of stack.
        return Refusal::TooDeep(here.before());
    };
    if found == "\u{1b}" {
        return colour_code(here).into();
    }
    let before = &file.source.text[..at];
    if rest.starts_with("/*")
        || rest.starts_with("(*")
        || (rest.starts_with('*') && before.ends_with('('))
    {
        let open = Diagnostic::error("this comment is never closed").at(here, "");
        return open
            .help("end a `/*` with `*/`, and a `(*` with `*)`")
            .into();
    }
    if let Some(closing) = open_refinement(rest, positives) {
        let open = Diagnostic::error("this refinement is never closed").at(here, "");
        return open.help(format!("end it with `{closing}`")).into();
    }
    let mut wanted: Vec<_> = positives
        .iter()
        .filter_map(|&rule| describe(rule))
        .collect();
    let starts_statement = positives.contains(&Rule::want_close_brace);
    let starts_line = positives.contains(&Rule::EOI) || positives.contains(&Rule::module_word);
    if starts_statement {
        wanted = vec![
            "a message",
            "`choice`",
            "`rec`",
            "`continue`",
            "`do`",
            "`}`",
        ];
    } else if starts_line {
        wanted = vec!["`global protocol`", "`module`", "`type`", "`sig`"];
    }
    wanted.dedup();
    let found = if found.is_empty() {
        "the end of the file".to_owned()
    } else {
        format!("`{found}`")
    };
    let title = format!(
        "expected {}, found {found}",
        list(wanted.into_iter().map(str::to_owned), "or")
    );
    let example =
        "a protocol is such as `global protocol P(role A, role B) { quote(Int) from A to B; }`";
    Diagnostic::error(title).at(here, "").help(example).into()
}

/// If the text starts with a refinement and the grammar expects one, returns the sign that should close it.
fn open_refinement(text: &str, expected: &[Rule]) -> Option<char> {
    let (rule, closing) = match text.chars().next()? {
        '{' => (Rule::constraint, '}'),
        '[' => (Rule::variables, ']'),
        '@' => {
            let quote = text[1..].trim_start().chars().next();
            (Rule::annotation, quote.filter(|c| matches!(c, '\'' | '"'))?)
        }
        _ => return None,
    };
    expected.contains(&rule).then_some(closing)
}

fn describe(rule: Rule) -> Option<&'static str> {
    const WORDS: [(Rule, &str); 17] = [
        (Rule::name, "a name"),
        (Rule::string, "a string"),
        (Rule::payloads, "`(`"),
        (Rule::roles, "`(`"),
        (Rule::block, "`{`"),
        (Rule::as_word, "`as`"),
        (Rule::at_word, "`at`"),
        (Rule::from_word, "`from`"),
        (Rule::protocol_word, "`protocol`"),
        (Rule::role_word, "`role`"),
        (Rule::to_word, "`to`"),
        (Rule::want_close_angle, "`>`"),
        (Rule::want_close_paren, "`)`"),
        (Rule::want_comma, "`,`"),
        (Rule::want_open_brace, "`{`"),
        (Rule::want_open_paren, "`(`"),
        (Rule::want_semicolon, "`;`"),
    ];
    WORDS
        .iter()
        .find(|(own, _)| *own == rule)
        .map(|(_, words)| *words)
}

/// Refuses the first construct that is not supported, or else a block that is left open.
pub fn check_whole(file: &SourceFile, lines: Pairs) -> Result<(), Diagnostic> {
    let mut innermost_open = None;
    for pair in lines.flatten() {
        if pair.as_rule() == Rule::unsupported
            && let Some(mark) = pair.clone().into_inner().nth(1)
        {
            return Err(unsupported(&mark).at(place(file, &mark), ""));
        }
        if pair.as_rule() == Rule::block
            && pair
                .clone()
                .into_inner()
                .next_back()
                .is_some_and(|last| last.as_rule() == Rule::unclosed)
        {
            innermost_open = Some(place(file, &pair).start as usize);
        }
    }
    match innermost_open {
        Some(at) => Err(Diagnostic::error("this `{` is never closed")
            .at(Span::new(at, at + 1), "")
            .help("add a `}` where its block ends")),
        None => Ok(()),
    }
}

fn unsupported(mark: &Pair) -> Diagnostic {
    let (what, help) = match (mark.as_rule(), mark.as_str()) {
        (Rule::generics, _) => (
            "generic parameters".to_owned(),
            "write the protocol out with the messages and types that it is used with",
        ),
        (Rule::delegation, _) => ("delegation".to_owned(), "a payload is the name of a type"),
        (Rule::family, _) => (
            "families of roles".to_owned(),
            "declare each role by a name of its own",
        ),
        (_, word @ "import") => (
            format!("`{word}`"),
            "copy the protocols that are needed into this file",
        ),
        (_, word @ ("explicit" | "connect" | "disconnect" | "wrap")) => (
            format!("`{word}`"),
            "all roles are connected from the start; leave connections out, or write each as a message",
        ),
        (_, "timed") => (
            "`timed` protocols".to_owned(),
            "there are no clocks; leave out `timed` and the time constraints to check the order of the messages",
        ),
        (_, "reliable") => (
            "`reliable` roles".to_owned(),
            "no role ever crashes here; leave out `reliable` to check the protocol without crashes",
        ),
        (_, word @ "par") => (
            format!("`{word}`"),
            "write its blocks one after the other; roles that share nothing still go at their own pace",
        ),
        (_, word @ ("nested" | "local")) => (
            format!("{word} protocols"),
            "write a `global protocol`, and call another with `do`",
        ),
        (_, word) => (
            format!("`{word}`"),
            "it reads messages, `choice`, `rec`, `continue` and `do`",
        ),
    };
    Diagnostic::error(format!("chordbg does not support {what} in Scribble")).help(help)
}
