//! Tests on generated programs that whatever chordbg prints reads back as the same thing.

use std::collections::BTreeMap;

use super::generate::{self, Features};
use super::spelling::Speller;
use super::{assert_checked, seeds, start, walk};
use crate::choreography::{Choreography, Instruction, Payload, Sequence};
use crate::print::{Notation, Outline, Style, network_source};
use crate::run::{Agreement, Depth, Program, Semantics, Setup, State};
use crate::syntax::{self, Source};
use crate::value::{Binary, Expr, Name, Shape, Unary};

/// Describes a term without using the printer, which is under test. It adds the procedures that the term calls to
/// `called`.
fn structure(term: &Sequence, of: &Choreography, called: &mut BTreeMap<String, String>) -> String {
    let instructions = term.iter().map(|instruction| {
        let own = match &**instruction {
            Instruction::Local { process, local, .. } => {
                format!("{process} {:?} {:?}", local.cell(), local.formula().expr)
            }
            Instruction::Conditional(conditional) => {
                format!(
                    "if {} {:?}",
                    conditional.test.decider, conditional.test.guard.expr
                )
            }
            Instruction::Call(call) => {
                let name = call.signature.to_string();
                if !called.contains_key(&name) {
                    called.insert(name.clone(), String::new());
                    let body = structure(&of.procedures[call.procedure].body, of, called);
                    called.insert(name.clone(), body);
                }
                name
            }
            Instruction::Start(start) => format!("{} start {}", start.parent, start.name),
            Instruction::Interaction(_) | Instruction::Multicom(_) | Instruction::Parallel(_) => {
                String::new()
            }
        };
        let interactions = instruction.interactions().iter().map(|one| {
            let payload = match &one.payload {
                Payload::Expression(value) => format!("{:?}", value.expr),
                Payload::Label(label) => format!("label {label}"),
                Payload::Name(name) => format!("name {name}"),
                Payload::InFlight(message) => format!("{message:?}"),
            };
            format!("{} {} {payload} {:?}", one.from, one.to, one.cell)
        });
        let inner: Vec<_> = instruction
            .sequences()
            .iter()
            .map(|inner| structure(inner, of, called))
            .collect();
        format!(
            "{own}{:?}({})",
            interactions.collect::<Vec<_>>(),
            inner.join(" | ")
        )
    });
    instructions.collect::<Vec<_>>().join("; ")
}

/// Subtracts the instructions that a term prints from `left`. Returns `None` as soon as there are too many.
fn printed_size(term: &Sequence, left: &mut usize) -> Option<()> {
    for instruction in term.iter() {
        *left = left.checked_sub(1)?;
        for inner in instruction.sequences() {
            printed_size(inner, left)?;
        }
    }
    Some(())
}

/// The term of a state, and the procedures that it calls.
fn whole(state: &State) -> (String, BTreeMap<String, String>) {
    let choreography = state.choreography().unwrap();
    let mut called = BTreeMap::new();
    let term = structure(&choreography.term, choreography, &mut called);
    (term, called)
}

#[test]
fn every_spelling_is_the_same_program() {
    let mut memories = 0;
    let forms = [" =\n  ", ",\n", "}\nif", "}\n  if", ";\ninit q", ":= p.x"];
    let mut unseen = forms.to_vec();
    for seed in seeds(300) {
        let plain = generate::spelt_choreography(seed, Features::ALL, Speller::PLAIN);
        let varied = generate::choreography(seed, Features::ALL);
        unseen.retain(|form| varied.matches(form).count() <= plain.matches(form).count());
        let [ours, theirs] = [&plain, &varied].map(|text| start(text, Semantics::Async));
        assert_eq!(whole(&ours), whole(&theirs), "{plain}\nand\n{varied}");
        for &r in ours.processes() {
            memories += 1;
            assert!(ours.memory(r) == theirs.memory(r), "{varied}");
        }
    }
    assert_eq!(unseen, [""; 0], "never generated");
    assert_checked(memories, 2, 300);
}

#[test]
fn a_printed_term_parses_to_the_same_term() {
    let mut terms = 0;
    for seed in seeds(200) {
        let text = generate::choreography(seed, Features::ALL);
        let style = Style {
            notation: [Notation::Ascii, Notation::Unicode][seed as usize % 2],
            ..Style::SOURCE
        };
        let first = start(&text, Semantics::Async);
        // Definitions are listed side by side, so an inner one would lose the parameters of those around it.
        let written = &first.choreography().unwrap().procedures.written;
        if written
            .iter()
            .any(|procedure| procedure.arguments.len() > procedure.signature.processes.len())
        {
            continue;
        }
        for (state, steps) in walk(first, seed, 20).step_by(4) {
            let choreography = state.choreography().unwrap();
            // Steps inside conditionals share their branches, and a term can double in print with each.
            if printed_size(&choreography.term, &mut 2_000).is_none() {
                break;
            }
            let outline =
                Outline::whole(&choreography.term).with_definitions(&choreography.procedures);
            let lines: Vec<_> = outline
                .rows
                .iter()
                .map(|row| format!("{}\n", row.line(style)))
                .collect();
            let (term, definitions) = lines.split_at(outline.term_rows);
            let printed = format!("{}main {{\n{}}}", definitions.concat(), term.concat());
            let read = start(&printed, Semantics::Async);
            terms += 1;
            assert_eq!(
                whole(&read),
                whole(&state),
                "after \"{steps}\" in\n{text}\nprinted as\n{printed}"
            );
        }
    }
    assert_checked(terms, 2, 200);
}

#[test]
fn a_printed_projection_reads_back_in_lockstep_with_its_choreography() {
    let mut states = 0;
    for seed in seeds(300) {
        let text = generate::choreography(seed, Features::ALL);
        let program = start(&text, Semantics::Async).program;
        let printed = program.header_source() + &network_source(program.network().unwrap());
        let setup = Setup {
            against: Some(Source::new("printed.sp", &printed)),
            ..program.setup.clone()
        };
        let first = Program::load(setup).and_then(|program| program.start(Semantics::Async));
        for (state, steps) in walk(
            first.unwrap_or_else(|why| panic!("{why:?}\n{text}")),
            seed,
            80,
        ) {
            let verdict = state.lockstep(&state.menu(), Depth::Projection);
            states += 1;
            assert!(
                matches!(verdict, Some(Ok(Agreement::Whole))),
                "after \"{steps}\" in\n{text}\nprinted as\n{printed}"
            );
        }
    }
    assert_checked(states, 10, 300);
}

#[test]
fn a_printed_network_is_the_same_network() {
    let mut processes = 0;
    for seed in seeds(300) {
        let text = generate::network(seed);
        let first = start(&text, Semantics::Async);
        processes += first.processes().len();
        let printed = first.program.header_source() + &network_source(first.network().unwrap());
        assert!(
            start(&printed, Semantics::Async).same_as(&first),
            "{text}\nprinted as\n{printed}"
        );
    }
    assert_checked(processes, 2, 300);
}

fn expression(random: &mut fastrand::Rng, depth: u32) -> Expr {
    use Binary::*;
    let operators = [
        Or,
        And,
        Equal,
        NotEqual,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
    ];
    let choice = random.u32(..if depth == 0 { 4 } else { 12 });
    let detail = random.u32(..) as usize;
    let mut operand = || expression(random, depth - 1);
    Expr::new(match choice {
        0 => Shape::Int([0, 1, -1, i64::MAX, i64::MIN][detail % 5]),
        1 => Shape::Bool(detail.is_multiple_of(2)),
        2 => {
            Shape::Text(["", "a\"b\\", "\u{1b}[0m\n\0", "“é” // #", "\u{202e}"][detail % 5].into())
        }
        3 => Shape::Variable(Name::new(["x", "*", "e'", "in", "é₁"][detail % 5])),
        4 => Shape::Apply(Name::new("f"), (0..detail % 3).map(|_| operand()).collect()),
        5 | 6 => Shape::Unary([Unary::Negate, Unary::Not][detail % 2], operand()),
        _ => Shape::Binary(operators[detail % operators.len()], operand(), operand()),
    })
}

#[test]
fn a_printed_expression_parses_to_the_same_expression() {
    let mut texts = 0;
    for seed in seeds(3000) {
        let expr = expression(&mut fastrand::Rng::with_seed(seed), 4);
        assert_eq!(expr.text_bytes(), expr.to_string().len(), "{expr}");
        for notation in [Notation::Ascii, Notation::Unicode] {
            texts += 1;
            let text = Style {
                notation,
                ..Style::SOURCE
            }
            .expr(&expr)
            .to_string();
            assert!(
                syntax::expression(&text).is_ok_and(|read| read.expr == expr),
                "{text}"
            );
        }
    }
    assert_checked(texts, 2, 3000);
}
