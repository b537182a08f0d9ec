//! Quoting for the commands that chordbg prints for the user to paste into a shell.

use std::path::Path;

use super::is_invisible;

/// Quotes text as one word for this platform's shell. Control characters are escaped, so it is safe to print.
pub fn word(text: &str) -> String {
    if cfg!(windows) {
        windows_word(text)
    } else {
        posix_word(text)
    }
}

/// Quotes a path. One that starts with `-` gets `./` in front, so that it is not taken for an option.
pub fn path(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') && text != "-" {
        return word(&format!("./{text}"));
    }
    word(&text)
}

/// Whether the text needs no quotes: it has only letters, digits and the given signs.
fn is_bare(text: &str, signs: &str) -> bool {
    !text.is_empty()
        && text
            .chars()
            .all(|c| c.is_alphanumeric() || signs.contains(c))
}

/// Quotes for sh, bash and zsh. We do not use `shlex`, because it leaves control characters as they are.
fn posix_word(text: &str) -> String {
    // zsh takes `=name` for the path of a command.
    if is_bare(text, "_-+=.,:/@") && !text.starts_with('=') {
        text.to_owned()
    } else if text.contains(is_invisible) {
        format!("$'{}'", text.as_bytes().escape_ascii())
    } else if text.contains(['"', '$', '`', '\\', '!']) {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        format!("\"{text}\"")
    }
}

/// Quotes so that both cmd and PowerShell read it. Where no spelling suits both, PowerShell 7 wins.
fn windows_word(text: &str) -> String {
    if is_bare(text, r"_-+=.:/\") {
        return text.to_owned();
    }
    let mut word = String::from('"');
    for c in text.chars() {
        match c {
            // PowerShell takes typographic quotes for plain ones.
            '"' | '“' | '”' | '„' | '$' | '`' => word.extend(['`', c]),
            c if is_invisible(c) => word += &format!("`u{{{:x}}}", u32::from(c)),
            c => word.push(c),
        }
    }
    word + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_words_use_no_quoting_that_only_unix_knows() {
        for (text, word) in [
            (r"C:\talks\ring.mc", r"C:\talks\ring.mc"),
            (r"C:\My Talks\ring.mc", r#""C:\My Talks\ring.mc""#),
            ("p!q q*3", r#""p!q q*3""#),
            ("a,b", r#""a,b""#),
            ("@p", r#""@p""#),
            (r#"p.x="$5""#, r#""p.x=`"`$5`"""#),
            ("a\u{1b}b", r#""a`u{1b}b""#),
        ] {
            assert_eq!(windows_word(text), word);
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_posix_shell_reads_each_word_back() {
        for text in ["", "p q*3", "p!q", "it's \"$x\" `y` \\", "=p", "~", "é;#"] {
            let script = format!("printf '[%s]' {}", posix_word(text));
            let shell = std::process::Command::new("sh")
                .args(["-c", &script])
                .output();
            assert_eq!(shell.unwrap().stdout, format!("[{text}]").as_bytes());
        }
    }
}
