//! Generates small random choreographies that need not project.
//!
//! Their branches start with calls, end unevenly, and lead into loops in which some process has no part. There are so
//! few different actions that branches often agree by chance.

use fastrand::Rng;

use crate::run::{Program, Semantics, State};
use crate::syntax::Source;

/// The text and its first state, unless its recursion is unguarded.
pub fn choreography(seed: u64) -> Option<(String, State)> {
    generate(seed, Tangle::action)
}

/// The same, where some of the actions start a process or send a name.
pub fn with_names(seed: u64) -> Option<(String, State)> {
    generate(seed, Tangle::action_with_names)
}

fn generate(seed: u64, action: fn(&mut Tangle) -> String) -> Option<(String, State)> {
    let mut random = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let procedures = &["X", "Y", "Z"][..random.u32(..4) as usize];
    let mut tangle = Tangle {
        actions: Vec::new(),
        random,
        procedures,
        fuel: 0,
    };
    for _ in 0..tangle.random.u32(1..4) {
        let action = action(&mut tangle);
        tangle.actions.push(action);
    }
    let mut text = String::new();
    for name in procedures {
        text += &format!("def {name} {{\n  {}\n}}\n", tangle.body());
    }
    if tangle.actions.iter().any(|action| action.contains("Wait")) {
        text += "def Wait(a) { if p.g then { p -> q[a]; Wait(a) } else { p -> q[b]; q.1 -> a; r.2 -> s } }\n";
    }
    text += &format!("main {{\n  {}\n}}\n", tangle.body());
    if seed.is_multiple_of(2) {
        text = text.replace("\n  ", " ");
    }
    let program = Program::load(Source::new("test", &text).into()).ok()?;
    Some((text, program.start(Semantics::Async).ok()?))
}

struct Tangle {
    random: Rng,
    procedures: &'static [&'static str],
    actions: Vec<String>,
    /// How many more conditionals the present body may have.
    fuel: u32,
}

impl Tangle {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.u32(..choices.len() as u32) as usize].clone()
    }

    fn action(&mut self) -> String {
        let (from, to) = self.pick(&[
            ("p", "q"),
            ("p", "r"),
            ("q", "r"),
            ("q", "r"),
            ("r", "s"),
            ("r", "p"),
        ]);
        match self.random.u32(..8) {
            0 => format!("{to}.x := 1"),
            1..4 => format!("{from} -> {to}[?]"),
            _ => format!("{from}.{} -> {to}", self.pick(&[1, 1, 2])),
        }
    }

    fn action_with_names(&mut self) -> String {
        let with_names = self.pick(&[
            "{ q start w; w.1 -> q }",
            "{ q start w; q: w <-> r; w -> r[?] }",
            "{ q start v; q: v <-> r; v -> r[?] }",
            "{ r start w; if p.g then { p -> r[a]; r.1 -> w } else { p -> r[b]; r.1 -> w } }",
            "{ q start w; q.@w -> r; Wait(w) }",
            "q.@p -> r; p.1 -> r",
            "q.@s -> r; s.1 -> r",
        ]);
        if self.random.bool() {
            with_names.to_owned()
        } else {
            self.action()
        }
    }

    fn body(&mut self) -> String {
        self.fuel = self.random.u32(..3);
        self.sequence(1)
    }

    fn sequence(&mut self, least: u32) -> String {
        let mut parts = Vec::new();
        for _ in 0..self.random.u32(least..3) {
            if self.fuel > 0 && self.random.bool() {
                self.fuel -= 1;
                parts.push(self.conditional());
            } else if !self.procedures.is_empty() && self.random.u32(..8) == 0 {
                parts.push(self.pick(self.procedures).to_owned());
            } else {
                let action = self.pick(&self.actions.clone());
                parts.push(action.replace('?', self.pick(&["a", "b", "c"])));
            }
        }
        if !self.procedures.is_empty() && self.random.bool() {
            parts.push(self.pick(self.procedures).to_owned());
        }
        if parts.is_empty() {
            "0".to_owned()
        } else {
            parts.join(";\n  ")
        }
    }

    fn conditional(&mut self) -> String {
        let (decider, told) = self.pick(&[("p", "q"), ("p", "q"), ("q", "p")]);
        let tells = self.random.u32(..3) > 0;
        let [then, otherwise] = ["a", "b"].map(|label| match self.sequence(0) {
            rest if tells => format!("{decider} -> {told}[{label}]; {rest}"),
            rest => rest,
        });
        match otherwise.as_str() {
            "0" => format!("if {decider}.g then {{ {then} }}"),
            _ => format!("if {decider}.g then {{ {then} }} else {{ {otherwise} }}"),
        }
    }
}
