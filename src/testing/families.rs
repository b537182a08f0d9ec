//! Tests that a program with constants, families and loops is the same as one that is written out in full.

use fastrand::Rng;

use super::{seeds, start, walk};
use crate::explain::fix;
use crate::print::network_source;
use crate::run::{Program, Semantics, Setup, State};
use crate::syntax::{Source, constants};
use crate::value::{Name, Value};

/// A number in `1..n`. It is `n`, or the variable of an enclosing loop counted from the outermost. `shift` moves it
/// round the ring of members.
#[derive(Clone, Copy)]
struct Index {
    of_loop: Option<usize>,
    shift: usize,
}

enum Piece {
    /// Text in which `@` stands for a member, and `#` for its index.
    Instruction(&'static str, Index),
    Conditional(Index, [Vec<Piece>; 2]),
    Loop(Values, Vec<Piece>),
}

enum Values {
    UpTo(Index),
    AllBut(Index),
    Listed([Index; 2]),
}

const INSTRUCTIONS: [&str; 10] = [
    "m.(# * 10) -> @.x",
    "@.(x + #) -> m.y",
    "m -> @",
    "m -> @[go]",
    "m -> @.x: twice(#)",
    "@.x := @.x + #",
    "assert @.(# > 0)",
    "m.# -> {@, other}.z",
    "Ask(@)",
    "{ @ start kid; @.# -> kid.x }",
];

fn pieces(random: &mut Rng, loops: usize, depth: usize) -> Vec<Piece> {
    let mut all = Vec::new();
    for _ in 0..random.usize(1..4) {
        let mut index = || Index {
            of_loop: (loops > 0 && random.u8(..4) > 0).then(|| random.usize(..loops)),
            shift: random.usize(..3),
        };
        let one = index();
        let other = index();
        all.push(match random.u8(..if depth < 3 { 9 } else { 4 }) {
            0..4 => Piece::Instruction(INSTRUCTIONS[random.usize(..INSTRUCTIONS.len())], one),
            4 => Piece::Conditional(one, [(); 2].map(|()| pieces(random, loops, depth + 1))),
            kind => {
                let values = match kind {
                    5 | 6 => Values::UpTo(one),
                    7 => Values::AllBut(one),
                    _ => Values::Listed([one, other]),
                };
                Piece::Loop(values, pieces(random, loops + 1, depth + 1))
            }
        });
    }
    all
}

impl Index {
    fn text(self) -> String {
        let base = self.of_loop.map_or("n".to_owned(), |at| format!("i{at}"));
        match self.shift {
            0 => base,
            shift => format!("({base} + {shift}) % n + 1"),
        }
    }

    fn value(self, n: usize, rounds: &[usize]) -> usize {
        let base = self.of_loop.map_or(n, |at| rounds[at]);
        match self.shift {
            0 => base,
            shift => (base + shift) % n + 1,
        }
    }
}

fn with_loops(all: &[Piece], loops: usize) -> String {
    let mut texts = Vec::new();
    for piece in all {
        texts.push(match piece {
            Piece::Instruction(text, index) => text
                .replace('#', &format!("({})", index.text()))
                .replace('@', &format!("w[{}]", index.text())),
            Piece::Conditional(decider, branches) => {
                let [then, otherwise] = branches.each_ref().map(|own| with_loops(own, loops));
                format!(
                    "if w[{}].g then {{ {then} }} else {{ {otherwise} }}",
                    decider.text()
                )
            }
            Piece::Loop(values, body) => {
                let values = match values {
                    Values::UpTo(last) => format!("1..{}", last.text()),
                    Values::AllBut(one) => format!("1..n where i{loops} != {}", one.text()),
                    Values::Listed([one, other]) => format!("[{}, {}]", one.text(), other.text()),
                };
                format!(
                    "for i{loops} in {values} {{ {} }}",
                    with_loops(body, loops + 1)
                )
            }
        });
    }
    texts.join(";\n")
}

fn by_hand(all: &[Piece], n: usize, rounds: &[usize]) -> String {
    let mut texts = Vec::new();
    for piece in all {
        let value = |index: &Index| index.value(n, rounds);
        match piece {
            Piece::Instruction(text, index) => {
                // The same expression, with numbers for its names.
                let mut number = index.text().replace('n', &n.to_string());
                for (at, round) in rounds.iter().enumerate() {
                    number = number.replace(&format!("i{at}"), &round.to_string());
                }
                let text = text.replace('#', &format!("({number})"));
                texts.push(text.replace('@', &format!("w{}", value(index))));
            }
            Piece::Conditional(decider, branches) => {
                let [then, otherwise] = branches.each_ref().map(|own| by_hand(own, n, rounds));
                texts.push(format!(
                    "if w{}.g then {{ {then} }} else {{ {otherwise} }}",
                    value(decider)
                ));
            }
            Piece::Loop(values, body) => {
                let values: Vec<_> = match values {
                    Values::UpTo(last) => (1..=value(last)).collect(),
                    Values::AllBut(one) => (1..=n).filter(|own| *own != value(one)).collect(),
                    Values::Listed(both) => both.iter().map(value).collect(),
                };
                for round in values {
                    texts.push(by_hand(body, n, &[rounds, &[round]].concat()));
                }
            }
        }
    }
    texts.retain(|text| !text.is_empty());
    texts.join(";\n")
}

const ASK: &str = "def Ask(p) { m.y -> p.x }";

fn family_program(body: &[Piece]) -> String {
    format!(
        "const n = 3; family w[1..n]; fun twice(v) = 2 * v + n;
         init w[i].x = i; ensure w[i].x != -i; ensure w[*].x != [];
         {ASK} main {{ {} }}",
        with_loops(body, 0)
    )
}

fn load(text: &str, settings: &[&str]) -> State {
    let setup = Setup {
        settings: settings.iter().map(ToString::to_string).collect(),
        ..Source::new("test", text).into()
    };
    let state = Program::load(setup).and_then(|program| program.start(Semantics::Async));
    state.unwrap_or_else(|rejected| panic!("{rejected:?}\n{text}"))
}

#[test]
fn loops_are_what_they_write_out() {
    let mut projected = 0;
    let mut steps = 0;
    for seed in seeds(100) {
        let mut random = Rng::with_seed(seed);
        let n = random.usize(1..5);
        let body = pieces(&mut random, 0, 1);
        let text = family_program(&body);
        let each = |one: fn(usize) -> String| (1..=n).map(one).collect::<Vec<_>>();
        let plain = format!(
            "fun twice(v) = 2 * v + {n}; init {}; {} ensure [{}] != []; {ASK} main {{ {} }}",
            each(|i| format!("w{i}.x = {i}")).join(", "),
            each(|i| format!("ensure w{i}.x != -({i});")).concat(),
            each(|i| format!("w{i}.x")).join(", "),
            by_hand(&body, n, &[])
        );
        let ours = load(&text, &[&format!("n={n}")]);
        let theirs = start(&plain, Semantics::Async);
        let case = format!("seed {seed}, n = {n}:\n{text}\n\n{plain}");
        let names = |state: &State| {
            state
                .processes()
                .iter()
                .map(|r| r.name())
                .collect::<Vec<_>>()
        };
        assert_eq!(names(&ours), names(&theirs), "{case}");
        assert_eq!(
            ours.program.header_source(),
            theirs.program.header_source(),
            "{case}"
        );
        let network = |state: &State| state.network().map(network_source);
        assert_eq!(network(&ours), network(&theirs), "{case}");
        projected += usize::from(ours.network().is_some());
        let run = |first| {
            let seen = |(state, steps): (State, String)| {
                (steps, state.choreography().unwrap().memories.clone())
            };
            walk(first, seed, 40).map(seen).collect::<Vec<_>>()
        };
        let ours = run(ours);
        assert!(ours == run(theirs), "{case}");
        steps += ours.len();
    }
    assert!(projected > 40 && steps > 1_000, "{projected} and {steps}");
}

#[test]
fn a_fix_makes_loops_project_or_says_that_their_rounds_differ() {
    let mut fixed = 0;
    for seed in seeds(150) {
        let text = family_program(&pieces(&mut Rng::with_seed(seed), 0, 1));
        let first = load(&text, &[]);
        if first.program.unprojectable.is_none() {
            continue;
        }
        match fix(first.program.clone(), text.as_bytes()) {
            Ok(result) => {
                assert_eq!(result.program.projects(), Some(true), "{text}");
                fixed += 1;
            }
            Err(why) => assert!(why.title.contains("some rounds"), "{}\n{text}", why.title),
        }
    }
    assert!(fixed > 15, "{fixed}");
}

#[test]
fn a_constant_is_set_wherever_its_setting_stands() {
    let text =
        "const n = 2; const top = n * 10; family w[1..n]; for i in 1..n { w[i].(x + top) -> m }";
    for settings in [["w3.x=n", "n=9", "n=3"], ["n=9", "n=3", "w[3].x=n"]] {
        let program = load(text, &settings).program;
        let values =
            [("n", 3), ("top", 30)].map(|(name, value)| (Name::new(name), Value::Int(value)));
        assert_eq!(constants(&program.sources), values);
        assert_eq!(program.init[0].cells[0].to_string(), "w3.x = 3");
    }
}
