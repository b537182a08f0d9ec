//! Explains a command line that clap refuses.
//!
//! The first word may be a command or a file, so clap's own message often blames the wrong word.

use std::ffi::OsString;
use std::path::Path;

use clap::Command;
use clap::error::{ContextKind, ContextValue, Error};

use crate::base::{closest, list};
use crate::syntax::Diagnostic;

/// A more accurate message than clap's, if we have one.
pub fn explain(cli: &Command, error: &Error, arguments: &[OsString]) -> Option<Diagnostic> {
    let first = arguments.get(1)?.to_string_lossy();
    if !error.use_stderr() || commands(cli).any(|name| name == first) {
        return None;
    }
    if let Some(misspelt) = misspelt_command(cli, Path::new(&*first)) {
        return Some(misspelt);
    }
    let ContextValue::String(stray) = error.get(ContextKind::InvalidSubcommand)? else {
        return None;
    };
    let lenient = cli.clone().ignore_errors(true);
    let matches = lenient.try_get_matches_from(arguments).ok()?;
    let file = matches.get_raw("file")?.next()?.to_string_lossy();
    for word in [&*file, stray] {
        if commands(cli).any(|name| name == word) {
            let late = Diagnostic::usage(format!("the command `{word}` must come first"));
            return Some(late.help(format!("write `chordbg {word}`, and then the rest")));
        }
    }
    let path = Path::new(&*file);
    if is_unknown_word(path) {
        let names = commands(cli).map(|name| format!("`{name}`"));
        let all = || no_such(path).help(format!("the commands are {}", list(names, "and")));
        return Some(misspelt_command(cli, path).unwrap_or_else(all));
    }
    let second = format!("the debugger opens one file, and `{stray}` is a second");
    Some(
        Diagnostic::usage(second)
            .help("`--against NETWORK` compares a choreography with a network"),
    )
}

/// The error for a word that names no file, and is nearly a command.
pub fn misspelt_command(cli: &Command, word: &Path) -> Option<Diagnostic> {
    let text = word.to_str().filter(|_| is_unknown_word(word))?;
    let mut longer = commands(cli).filter(|name| name.starts_with(text));
    let completed = longer.next().filter(|_| longer.next().is_none());
    let meant = completed.or_else(|| closest(text, commands(cli)))?;
    Some(no_such(word).help(format!("did you mean `chordbg {meant}`?")))
}

fn commands(cli: &Command) -> impl Iterator<Item = &str> {
    cli.get_subcommands().map(Command::get_name).chain(["help"])
}

fn is_unknown_word(word: &Path) -> bool {
    let text = word.to_string_lossy();
    !text.is_empty() && text.chars().all(char::is_alphabetic) && word.symlink_metadata().is_err()
}

fn no_such(word: &Path) -> Diagnostic {
    let word = word.display();
    Diagnostic::usage(format!("there is no command or file `{word}`"))
}
