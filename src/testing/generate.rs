//! Generates small random programs as source text. A seed gives the same program on every platform.
//!
//! A choreography is projectable by construction: where the branches of a conditional differ, only the decider and the
//! processes that it has told take part.

use fastrand::Rng;

use super::spelling::{AFTER_CONDITIONAL, Listed, Speller, block, indented};

/// What a generated choreography may contain.
#[derive(Clone, Copy, Debug)]
pub struct Features {
    /// Multicoms and messages in flight.
    pub asynchronous: bool,
    /// Recursion that may never end. Without it, every loop counts down.
    pub endless: bool,
    pub open_guards: bool,
    pub faults: bool,
    /// Leaves out some selections, so that the program may not be projectable.
    pub missing_selections: bool,
}

impl Features {
    pub const ALL: Features = Features {
        asynchronous: true,
        endless: true,
        open_guards: true,
        faults: true,
        missing_selections: false,
    };
    /// Every semantics accepts these.
    pub const SYNCHRONOUS: Features = Features {
        asynchronous: false,
        ..Features::ALL
    };
    /// Every run of these finishes, under every semantics.
    pub const FINITE: Features = Features {
        endless: false,
        open_guards: false,
        faults: false,
        ..Features::SYNCHRONOUS
    };
    pub const MISSING_SELECTIONS: Features = Features {
        missing_selections: true,
        ..Features::ALL
    };
}

const PROCESSES: [&str; 5] = ["p", "q", "r", "s", "t"];

pub fn choreography(seed: u64, features: Features) -> String {
    spelt_choreography(seed, features, Speller::new(seed))
}

pub fn spelt_choreography(seed: u64, features: Features, speller: Speller) -> String {
    let mut generator = Generator::new(seed, features, speller);
    let cast: Vec<_> = PROCESSES[..2 + generator.below(4)]
        .iter()
        .map(|name| name.to_string())
        .collect();
    let init = generator.init(&cast);
    if generator.one_in(2) {
        let main = generator.main(&cast);
        return generator.speller.finish(&(init + &main));
    }
    let count = 1 + generator.below(3);
    let procedures: Vec<_> = (0..count).map(|_| generator.declare(&cast)).collect();
    if features.endless {
        generator.scope.clone_from(&procedures);
    }
    let mut listed = Vec::new();
    for procedure in procedures {
        listed.push(Listed {
            signature: procedure.signature(),
            body: generator.body(&procedure, 2),
        });
        generator.scope.push(procedure);
    }
    let main = generator.main(&cast);
    let program = generator.speller.program(&listed, &main);
    generator.speller.finish(&(init + &program))
}

/// A network whose ends mostly match. Many finish or loop; some deadlock, leave an orphan or fault.
pub fn network(seed: u64) -> String {
    let mut generator = Generator::new(seed, Features::ALL, Speller::new(seed));
    let cast: Vec<_> = PROCESSES[..2 + generator.below(3)]
        .iter()
        .map(|name| name.to_string())
        .collect();
    let mut behaviours = vec![Vec::new(); cast.len()];
    for _ in 0..2 + generator.below(6) {
        let from = generator.below(cast.len());
        let to = (from + 1 + generator.below(cast.len() - 1)) % cast.len();
        let p = &cast[from];
        let q = &cast[to];
        let value = generator.value();
        let cell = generator.variable();
        let ends = match generator.below(6) {
            0 => [format!("{q}+L"), format!("{p}&{{ L: {cell} := 1, R: 0 }}")],
            1 => [
                format!(
                    "if {} then {{ {q}+L }} else {{ {q}+R; {q}!{value} }}",
                    generator.guard()
                ),
                format!("{p}&{{ L: 0, R: {p}?{cell} }}"),
            ],
            2 => [format!("{cell} := {value}; {q}!<{cell}>"), format!("{p}?")],
            3 if generator.one_in(2) => [format!("assert !false; {q}!"), format!("{p}?")],
            _ => [format!("{q}!{value}"), format!("{p}?{cell}")],
        };
        for (at, end) in [from, to].into_iter().zip(ends) {
            match generator.below(14) {
                0 => {}
                1 => behaviours[at].insert(0, end),
                _ => behaviours[at].push(end),
            }
        }
    }
    let looping = generator.one_in(3);
    let mut actors = Vec::new();
    for (at, behaviour) in behaviours.iter().enumerate() {
        let name = &cast[at];
        let text = behaviour.join("; ");
        let queue = if generator.one_in(12) {
            format!(" <{}, 7>", cast[(at + 1) % cast.len()])
        } else {
            String::new()
        };
        actors.push(
            match (
                behaviour.is_empty(),
                looping && !generator.one_in(6),
                generator.one_in(2),
            ) {
                (true, ..) => format!("{name}{queue} |> 0"),
                (_, false, true) => format!("{name}{queue}[{text}]"),
                (_, false, _) => format!("{name}{queue} |> {text}"),
                (_, true, false) => format!("{name}{queue} |> def X = {text}; X in X"),
                (_, true, true) => {
                    let only = Listed {
                        signature: "X".into(),
                        body: format!("{text}; X"),
                    };
                    format!("{name} {{ {} }}", generator.speller.program(&[only], "X"))
                }
            },
        );
    }
    format!("{}{}\n", generator.init(&cast), actors.join("\n| "))
}

#[derive(Clone)]
struct Procedure {
    name: String,
    /// The only processes that its body names.
    cast: Vec<String>,
    parameters: bool,
}

impl Procedure {
    fn signature(&self) -> String {
        if self.parameters {
            format!("{}({})", self.name, self.cast.join(", "))
        } else {
            self.name.clone()
        }
    }
}

struct Generator {
    random: Rng,
    speller: Speller,
    features: Features,
    /// The procedures that may be called here.
    scope: Vec<Procedure>,
    declared: usize,
    /// How many more compound instructions to make.
    fuel: usize,
}

fn sequence(parts: impl IntoIterator<Item = String>) -> String {
    let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
    if parts.is_empty() {
        "0".into()
    } else {
        parts.join(";\n")
    }
}

impl Generator {
    fn new(seed: u64, features: Features, speller: Speller) -> Generator {
        let random = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        Generator {
            random,
            speller,
            features,
            scope: Vec::new(),
            declared: 0,
            fuel: 8,
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.u32(..bound as u32) as usize
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn shuffled(&mut self, cast: &[String]) -> Vec<String> {
        let mut left = cast.to_vec();
        (0..cast.len())
            .map(|_| left.swap_remove(self.below(left.len())))
            .collect()
    }

    fn init(&mut self, cast: &[String]) -> String {
        let mut cells = Vec::new();
        for p in cast {
            cells.push(format!(
                "{p}.x = {}, {p}.y = {}, {p}.n = {}",
                self.below(4),
                self.below(4),
                self.below(3)
            ));
        }
        let functions = "use std;\nfun fall(k) = if k <= 0 then 0 else 1 + fall(k - 1);";
        format!(
            "{functions}\n{}\nensure p.n < 9;\n",
            self.speller.init(&cells)
        )
    }

    fn variable(&mut self) -> &'static str {
        self.pick(&["x", "y"])
    }

    /// A small number, unless it is symbolic or a fault.
    fn value(&mut self) -> String {
        match self.below(60) {
            0 if self.features.faults => self.pick(&["(1 / 0)", "(7 % x)", "(x + true)"]).into(),
            1..5 if self.features.open_guards => self.pick(&["e", "f(1, e')", "(e + 1)"]).into(),
            5..10 => self
                .pick(&[
                    "[x, 2][1]",
                    "len((x, y) + [])",
                    "fall(x % 3)",
                    "(if x < y then 1 else max([y, 0]) % 4)",
                ])
                .into(),
            ..30 => self.below(4).to_string(),
            30..45 => self.variable().into(),
            _ => self
                .pick(&["((x + 1) % 4)", "((x * 2 - y) % 3)", "(-y)"])
                .into(),
        }
    }

    fn guard(&mut self) -> String {
        match self.below(40) {
            0 if self.features.faults => "x".into(),
            1..14 if self.features.open_guards => self.pick(&["e", "ok(x)", "(x < 2 && e)"]).into(),
            _ => self
                .pick(&[
                    "(x < 2)",
                    "(x == y)",
                    "(y % 2 != 0 || x > 2)",
                    "(\"a\" <= \"b\")",
                    "false",
                ])
                .into(),
        }
    }

    fn receiver(&mut self, q: &str) -> String {
        if self.one_in(4) {
            q.into()
        } else {
            format!("{q}.{}", self.variable())
        }
    }

    fn interaction(&mut self, p: &str, q: &str) -> String {
        match self.below(16) {
            0 | 1 => format!("{p} -> {q}[{}]", self.pick(&["L", "go", "go(Int)"])),
            2 => format!("{p} -> {q}"),
            3 => format!("{p} -> {}: {}", self.receiver(q), self.value()),
            4 => format!(
                "{p}.{} -> {q}.list",
                self.pick(&["[]", "[x]", "(1, [y, \"a\"], ())"])
            ),
            _ => format!("{p}.{} -> {}", self.value(), self.receiver(q)),
        }
    }

    fn main(&mut self, cast: &[String]) -> String {
        self.fuel += 3;
        let start = if self.features.asynchronous && self.one_in(3) {
            self.in_flight(cast)
        } else {
            String::new()
        };
        let rest = match self.scope.is_empty() && !self.one_in(3) {
            true => self.definition(cast, 3),
            false => sequence([
                self.instruction(cast, 3),
                self.term(cast, 3),
                self.call(cast).unwrap_or_default(),
            ]),
        };
        sequence([start, rest])
    }

    /// Messages in flight, among unsent ones on other channels, and perhaps in both branches of a conditional.
    fn in_flight(&mut self, cast: &[String]) -> String {
        let mut unsent = Vec::new();
        let mut parts = Vec::new();
        for _ in 0..1 + self.below(3) {
            let channel = self.shuffled(cast)[..2].to_vec();
            let p = &channel[0];
            let q = &channel[1];
            if unsent.contains(&channel) || self.one_in(4) {
                parts.push(self.interaction(p, q));
                unsent.push(channel);
            } else if self.one_in(4) {
                parts.push(format!("<{p}, [go]> -> {q}"));
            } else {
                parts.push(format!("<{p}, {}> -> {}", self.below(4), self.receiver(q)));
            }
        }
        let text = sequence(parts);
        match self.one_in(4) {
            true => format!(
                "if {}.{} then {both} else {both}",
                self.pick(cast),
                self.guard(),
                both = block(&text)
            ),
            false => text,
        }
    }

    fn term(&mut self, cast: &[String], depth: usize) -> String {
        sequence(
            (0..1 + self.below(2))
                .map(|_| self.instruction(cast, depth))
                .collect::<Vec<_>>(),
        )
    }

    fn instruction(&mut self, cast: &[String], depth: usize) -> String {
        let order = self.shuffled(cast);
        let compound = depth > 0 && self.fuel > 0 && self.one_in(2);
        self.fuel -= usize::from(compound);
        match (compound, self.below(10)) {
            (true, 0) => block(&self.definition(cast, depth - 1)),
            (true, 1 | 2) if cast.len() > 1 => {
                let (left, right) = order.split_at(1 + self.below(cast.len() - 1));
                block(&format!(
                    "{}\n| {}",
                    self.term(left, depth - 1),
                    self.term(right, depth - 1)
                ))
            }
            (true, _) => self.conditional(&order, depth - 1),
            (false, 0 | 1) => self.call(cast).unwrap_or_else(|| self.instruction(cast, 0)),
            (false, 2) if cast.len() > 1 && self.features.asynchronous => {
                let mut all = Vec::new();
                for _ in 0..2 + self.below(2) {
                    let ends = self.shuffled(cast);
                    all.push(self.interaction(&ends[0], &ends[1]));
                }
                format!("{{ {} }}", all.join(", "))
            }
            (false, 4) if cast.len() > 2 => {
                let p = &order[0];
                let value = self.value();
                let cell = self.variable();
                let receivers = format!("{{{}, {}}}", order[1], order[2]);
                match value.as_str() {
                    "0" => format!("{p} -> {receivers}[go]"),
                    "1" => format!("{p} -> {receivers}"),
                    _ => format!("{p}.{value} -> {receivers}.{cell}"),
                }
            }
            (false, 3) if self.one_in(3) => format!(
                "assert {}.{}",
                order[0],
                self.pick(&["(n >= -99)", "(!false)", "([] != [1])"])
            ),
            (false, 4..) if cast.len() > 1 => self.interaction(&order[0], &order[1]),
            _ => {
                let p = &order[0];
                let cell = self.variable();
                let value = self.value();
                format!("{p}.{cell} := {}", self.speller.value_at(p, value))
            }
        }
    }

    /// A conditional that the first process of `cast` decides. Any process may act in the parts that both branches
    /// share.
    fn conditional(&mut self, cast: &[String], depth: usize) -> String {
        let aware = &cast[..1 + self.below(cast.len())];
        let [before, after] = [4, 3].map(|odds| {
            if self.one_in(odds) {
                self.term(cast, depth)
            } else {
                String::new()
            }
        });
        let [then, otherwise] = self.selections(aware).map(|told| {
            let own = if self.one_in(5) {
                String::new()
            } else {
                self.term(aware, depth)
            };
            sequence([before.clone(), told, own, after.clone()])
        });
        let word = self.pick(&["then ", "then ", ""]);
        let test = format!("if {}.{} {word}{}", cast[0], self.guard(), block(&then));
        if otherwise == "0" {
            test + AFTER_CONDITIONAL
        } else {
            format!("{test} else {}{AFTER_CONDITIONAL}", block(&otherwise))
        }
    }

    /// The selections that start each branch. Each process hears the choice from one that already knows it.
    fn selections(&mut self, aware: &[String]) -> [String; 2] {
        let mut told = Vec::new();
        for at in 1..aware.len() {
            if !(self.features.missing_selections && self.one_in(2)) {
                told.push(format!("{} -> {}", self.pick(&aware[..at]), aware[at]));
            }
        }
        ["L", "R"].map(|label| {
            told.iter()
                .map(|ends| format!("{ends}[{label}]"))
                .collect::<Vec<_>>()
                .join(";\n")
        })
    }

    fn declare(&mut self, cast: &[String]) -> Procedure {
        self.declared += 1;
        let number = self.declared;
        let parameters = self.one_in(3);
        let size = cast.len().min(2 + self.below(2));
        let cast = match parameters {
            true => ["a", "b", "c"][..size]
                .iter()
                .map(|letter| format!("{letter}{number}"))
                .collect(),
            false => self.shuffled(cast)[..size].to_vec(),
        };
        Procedure {
            name: format!("X{number}"),
            cast,
            parameters,
        }
    }

    /// A definition `def X = C in C`, with a call of `X` after `in`.
    fn definition(&mut self, cast: &[String], depth: usize) -> String {
        let procedure = self.declare(cast);
        let outer = self.scope.len();
        if self.features.endless {
            self.scope.push(procedure.clone());
        }
        let body = self.body(&procedure, depth);
        self.scope.push(procedure.clone());
        let mut rest = [self.term(cast, depth), self.call_of(&procedure, cast)];
        rest.rotate_left(self.below(2));
        self.scope.truncate(outer);
        format!(
            "def {} =\n  {}\nin {}",
            procedure.signature(),
            indented(&body),
            sequence(rest)
        )
    }

    /// The body of a procedure. Every process acts before the recursive call, so that each projection is guarded.
    fn body(&mut self, procedure: &Procedure, depth: usize) -> String {
        let cast = &self.shuffled(&procedure.cast);
        let p = &cast[0];
        let again = self.call_of(procedure, cast);
        if self.one_in(2) {
            let [more, done] = self.selections(cast);
            let (guard, count) = match self.features.endless && self.one_in(2) {
                true => (self.guard(), String::new()),
                false => ("(n > 0)".into(), format!("{p}.n := n - 1")),
            };
            let work = self.term(cast, depth);
            let after = self.one_in(3).then(|| self.instruction(cast, 0));
            let then = sequence([more, count, work, again, after.unwrap_or_default()]);
            return format!(
                "if {p}.{guard} then {} else {}",
                block(&then),
                block(&sequence([done]))
            );
        }
        let mut parts: Vec<_> = cast
            .windows(2)
            .map(|ends| self.interaction(&ends[0], &ends[1]))
            .collect();
        if parts.is_empty() {
            parts.push(format!("{p}.x := {}", self.value()));
        }
        parts.push(self.term(cast, depth));
        parts.extend((self.features.endless && self.one_in(3)).then_some(again));
        sequence(parts)
    }

    fn call(&mut self, cast: &[String]) -> Option<String> {
        let fits = |procedure: &&Procedure| match procedure.parameters {
            true => procedure.cast.len() <= cast.len(),
            false => procedure.cast.iter().all(|name| cast.contains(name)),
        };
        let fitting: Vec<_> = self.scope.iter().filter(fits).cloned().collect();
        let procedure = (!fitting.is_empty()).then(|| self.pick(&fitting))?;
        Some(self.call_of(&procedure, cast))
    }

    fn call_of(&mut self, procedure: &Procedure, cast: &[String]) -> String {
        match procedure.parameters {
            true => format!(
                "{}({})",
                procedure.name,
                self.shuffled(cast)[..procedure.cast.len()].join(", ")
            ),
            false => procedure.name.clone(),
        }
    }
}

#[test]
fn every_program_loads_and_every_choreography_projects() {
    use crate::run::Semantics;
    let mut projected = 0;
    for seed in super::seeds(100) {
        let kinds = [
            (Features::ALL, Semantics::Async),
            (Features::SYNCHRONOUS, Semantics::Sync),
            (Features::FINITE, Semantics::Sync),
        ];
        for (features, semantics) in kinds {
            let text = choreography(seed, features);
            assert!(super::start(&text, semantics).has_both_sides(), "{text}");
            projected += 1;
        }
        assert!(
            super::start(&network(seed), Semantics::Async)
                .choreography()
                .is_none()
        );
    }
    super::assert_checked(projected, 3, 100);
}
