//! The parser that pest generates from `grammar.pest`, and helpers that take its results apart.

use super::token::normalise;
use crate::value::Name;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
pub struct Grammar;

pub type Pair<'a> = pest::iterators::Pair<'a, Rule>;
pub type Pairs<'a> = pest::iterators::Pairs<'a, Rule>;

/// The next part, which the grammar guarantees.
pub fn next<'a>(pairs: &mut Pairs<'a>) -> Pair<'a> {
    pairs.next().expect("the grammar puts a part here")
}

/// The next part, if it is of this kind.
pub fn take<'a>(pairs: &mut Pairs<'a>, rule: Rule) -> Option<Pair<'a>> {
    pairs
        .peek()
        .filter(|pair| pair.as_rule() == rule)
        .and_then(|_| pairs.next())
}

/// The next part, if it is a name or a member.
pub fn take_process<'a>(pairs: &mut Pairs<'a>) -> Option<Pair<'a>> {
    take(pairs, Rule::name).or_else(|| take(pairs, Rule::member))
}

pub fn name(pair: &Pair) -> Name {
    normalise(pair.as_str())
}

/// Reads a label, and normalises its payload types: `quote(Int,Str)` becomes `quote(Int, Str)`, and `quote()` becomes
/// `quote`.
pub fn label(pair: &Pair) -> Name {
    let Some((word, payloads)) = pair.as_str().split_once('(') else {
        return name(pair);
    };
    let payloads: Vec<_> = payloads
        .trim_end_matches(')')
        .split(',')
        .map(str::trim)
        .collect();
    match payloads[..] {
        [""] if !word.is_empty() => normalise(word),
        _ => normalise(&format!("{word}({})", payloads.join(", "))),
    }
}

#[cfg(test)]
mod tests {
    use pest::Parser;

    use super::*;
    use crate::syntax::parse::token::{tokens, without_comments};

    /// How much of a text a rule takes.
    fn taken(rule: Rule, text: &str) -> Option<usize> {
        Some(Grammar::parse(rule, text).ok()?.as_str().len())
    }

    #[test]
    fn tokens_end_where_the_grammar_says() {
        let first = |text: &str| tokens(text).next().map(|token| (token.start, token.end()));
        for c in ('\0'..'\u{3400}').chain(['\u{feff}', '\u{1d465}', '\u{1f600}']) {
            let word = format!("a{c}b ");
            assert_eq!(
                first(&word),
                taken(Rule::name, &word).map(|end| (0, end)),
                "{c:?}"
            );
            let spaced = format!("{c}{c}{c} 1");
            let is_blank = Grammar::parse(Rule::condition, &without_comments(&spaced))
                .is_ok_and(|parts| parts.as_str().trim() == "1");
            assert_eq!(
                first(&spaced) == Some((spaced.len() - 1, spaced.len())),
                is_blank,
                "{c:?}"
            );
        }
        let mut random = fastrand::Rng::with_seed(1);
        let pieces = [
            "\"", "“", "”", "„", "\\", "\n", "a", "/", "*", "#", "/*", "*/",
        ];
        for _ in 0..5_000 {
            let text: String = (0..random.usize(1..7))
                .map(|_| pieces[random.usize(..pieces.len())])
                .collect();
            if text.starts_with(['"', '“', '”', '„']) {
                let quote = text.chars().next().unwrap().len_utf8();
                assert_eq!(
                    first(&text),
                    Some((0, taken(Rule::string, &text).unwrap_or(quote))),
                    "{text:?}"
                );
            }
            let code = without_comments(&text);
            let places = |text| {
                tokens(text)
                    .map(|token| (token.start, token.text))
                    .collect::<Vec<_>>()
            };
            assert_eq!(places(&code), places(&text), "{text:?}");
            assert_eq!(code.len(), text.len(), "{text:?}");
        }
    }

    #[test]
    fn the_grammar_is_given_no_comments() {
        // `~` stands for a form feed.
        for (text, code) in [
            ("a // b\nc", "a ~~~~\nc"),
            ("a# é", "a~~~~"),
            ("a/* b\n*/ /**/c/d", "a~~~~~~~ ~~~~c/d"),
            ("a /*/ b // c", "a /*/ b // c"),
            ("\"#\\\"//\" “/*” b", "\"#\\\"//\" “/*” b"),
            ("a\u{200b}\n\"\u{200b}\"", "a   \n\"\u{200b}\""),
        ] {
            assert_eq!(without_comments(text).replace('\u{c}', "~"), code);
        }
    }
}
