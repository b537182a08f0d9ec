//! Tells the user what a verdict on a Scribble file does not cover: refinements, pragmas and the other protocols.

use pest::Parser;

use super::grammar::{Pairs, Rule, ScribbleGrammar, place};
use super::layout::lines;
use super::module::Module;
use crate::base::{list, shell};
use crate::syntax::{Diagnostic, Severity, SourceFile, on_large_stack};

/// A note that refinements are not checked, placed at the first of them.
pub fn refinements(file: &SourceFile) -> Option<Diagnostic> {
    let first = lines(file)?.flatten().find(|pair| {
        matches!(
            pair.as_rule(),
            Rule::constraint | Rule::variables | Rule::annotation
        )
    })?;
    let note = Diagnostic::new(Severity::Note, "refinements are not checked")
        .at(place(file, &first), "this is the first")
        .note("every branch of a choice counts as possible, whatever its refinement says");
    Some(note.help("a `.mc` file can say the same with values and `assert`"))
}

/// A note that names the protocols which the chosen one neither is nor calls.
pub fn other_protocols(file: &SourceFile, wanted: Option<&str>) -> Option<Diagnostic> {
    let module = on_large_stack(|| Module::read(file).ok())?;
    let chosen = module.choose(wanted).ok()?;
    let called = module.called_from(chosen).ok()?;
    let mut others = Vec::new();
    for (at, (name, protocol)) in module.protocols.iter().enumerate() {
        if at != chosen && !protocol.is_aux && !called.contains(&at) {
            others.push(*name);
        }
    }
    let help = format!(
        "pick another with `--protocol {}`",
        shell::word(others.first()?)
    );
    let title = format!(
        "this is about `{}` only; not checked: {}",
        module.protocols.get_index(chosen)?.0,
        list(others.iter().map(|name| format!("`{name}`")), "and")
    );
    Some(Diagnostic::new(Severity::Note, title).help(help))
}

/// A warning for each pragma under which νScr gives the same text another meaning.
pub fn pragmas(file: &SourceFile) -> Vec<Diagnostic> {
    const MEANINGS: [(&str, &str); 2] = [
        (
            "ErrorHandlingCrashBranch",
            "no role crashes here, and `crash` is a message like any other",
        ),
        (
            "NestedProtocols",
            "`do` is a plain call here, and sends no invitations",
        ),
    ];
    let preamble = ScribbleGrammar::parse(Rule::preamble, &file.source.text);
    let comments = preamble.into_iter().flat_map(Pairs::flatten);
    let comments: Vec<_> = comments
        .filter(|pair| pair.as_rule() == Rule::pragma)
        .collect();
    let mut warnings = Vec::new();
    for (name, meaning) in MEANINGS {
        if let Some(comment) = comments.iter().find(|own| turns_on(own.as_str(), name)) {
            let ignored = Diagnostic::warning(format!("chordbg ignores the pragma `{name}`"))
                .at(place(file, comment), meaning);
            warnings.push(ignored.help("its verdicts are about the protocol without this pragma"));
        }
    }
    warnings
}

/// Whether a comment such as `(*# One, Other: false #*)` turns on the pragma `name`.
fn turns_on(comment: &str, name: &str) -> bool {
    comment.split([',', '#']).any(|entry| {
        let (key, value) = entry.split_once(':').unwrap_or((entry, "true"));
        key.trim() == name && value.trim() != "false"
    })
}
