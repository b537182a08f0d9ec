//! Varies how a generated program is written. It draws its own random numbers, so a seed gives the same program in
//! every spelling.

use fastrand::Rng;

/// A marker that the generator puts after each conditional. `Speller::finish` removes it.
pub const AFTER_CONDITIONAL: &str = "\u{1}";

pub fn block(text: &str) -> String {
    format!("{{\n  {}\n}}", indented(text))
}

pub fn indented(text: &str) -> String {
    text.replace('\n', "\n  ")
}

/// A procedure that is listed before the main term.
pub struct Listed {
    pub signature: String,
    pub body: String,
}

/// Chooses among spellings at random. If it has no generator, it leaves out no word or sign.
pub struct Speller(Option<Rng>);

impl Speller {
    pub const PLAIN: Speller = Speller(None);

    pub fn new(seed: u64) -> Speller {
        Speller(Some(Rng::with_seed(seed)))
    }

    fn varies(&mut self) -> bool {
        self.0.as_mut().is_some_and(|random| random.u32(..3) == 0)
    }

    pub fn init(&mut self, cells: &[String]) -> String {
        let separator = if self.varies() { ";\ninit " } else { ", " };
        format!("init {};", cells.join(separator))
    }

    /// A value that a process evaluates, perhaps as `p.x`.
    pub fn value_at(&mut self, p: &str, value: String) -> String {
        if matches!(value.as_str(), "x" | "y") && self.varies() {
            format!("{p}.{value}")
        } else {
            value
        }
    }

    pub fn program(&mut self, procedures: &[Listed], main: &str) -> String {
        let is_bare = self.varies();
        let omits_main = self.varies();
        let mut text = String::new();
        for Listed { signature, body } in procedures {
            if !is_bare {
                text += &format!("def {signature} {}\n", block(body));
                continue;
            }
            let body = indented(&body.replace(AFTER_CONDITIONAL, ""));
            // Without a comma, the `<` of a message in flight would be read as a comparison with the body's last value.
            let needs_comma = omits_main && main.starts_with('<');
            let comma = if needs_comma || self.varies() {
                ","
            } else {
                ""
            };
            text += &format!("{signature} =\n  {body}{comma}\n");
        }
        if omits_main {
            text + main
        } else {
            text + "main " + &block(main)
        }
    }

    /// Leaves out some `;`s after conditionals.
    pub fn finish(&mut self, text: &str) -> String {
        let mut finished = String::new();
        for part in text.split(AFTER_CONDITIONAL) {
            let may_omit = part.starts_with(";\n") && self.varies();
            finished += &part[usize::from(may_omit)..];
        }
        finished + "\n"
    }
}
