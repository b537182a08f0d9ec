//! Builds the chordbg commands that messages suggest, quoted so that they can be pasted into a shell.

use std::path::Path;

use crate::base::shell;
use crate::run::Program;
use crate::syntax::Source;

/// The command that applies `words` to this program, such as `chordbg project shop.scr --protocol Order` for `project`.
pub fn command(program: &Program, words: &str) -> String {
    let mut command = format!("chordbg {words} {}", argument(&program.setup.program));
    if let Some(protocol) = &program.setup.protocol {
        command += &format!(" --protocol {}", shell::word(protocol));
    }
    command
}

/// The command that verifies a choreography against its hand-written network.
pub fn verify_command(program: &Program) -> String {
    let mut command = command(program, "verify");
    if let Some(network) = &program.setup.against {
        command += &format!(" --against {}", argument(network));
    }
    command
}

fn argument(source: &Source) -> String {
    match source.name.as_str() {
        "<stdin>" => "-".to_owned(),
        name => shell::path(Path::new(name)),
    }
}
