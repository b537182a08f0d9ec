//! Verdicts on programs with inputs and unknowns, held against the verdicts for each value.

use fastrand::Rng;

use super::verdict::Property;
use super::{Detail, Halt, Job, Limits, Method, Summary, Trace, Verdict, text};
use crate::run::{Program, Semantics, Setup, State};
use crate::syntax::Source;
use crate::testing::{after, seeds, start};

const VERIFY: Job = Job {
    method: Method::Verify { most_states: 5_000 },
    detail: Detail::Whole,
};

fn verified(text: &str) -> Summary {
    VERIFY
        .run(&start(text, Semantics::Async), &mut |_| Ok(()))
        .unwrap()
}

fn with_settings(text: &str, settings: Vec<String>) -> State {
    let setup = Setup {
        settings,
        ..Source::new("test", text).into()
    };
    Program::load(setup)
        .unwrap()
        .start(Semantics::Async)
        .unwrap()
}

fn printed(first: &State, summary: &Summary) -> String {
    let mut out = Vec::new();
    text::write_summary(&mut out, first, summary, Detail::Whole, Trace::schedule).unwrap();
    String::from_utf8(out).unwrap()
}

impl Summary {
    fn truth(&self, property: Property) -> Option<bool> {
        let ruling = self.rulings.iter().find(|own| own.property == property);
        ruling.unwrap().verdict.truth()
    }
}

const PROCESSES: [&str; 3] = ["p", "q", "r"];
const VALUES: std::ops::RangeInclusive<i64> = -1..=1;

/// Programs in which each process has an `x` without a value. No loop has an open guard.
struct Writer(Rng);

impl Writer {
    fn pick<'a>(&mut self, all: &[&'a str]) -> &'a str {
        all[self.0.usize(..all.len())]
    }

    fn number(&mut self) -> &'static str {
        self.pick(&[
            "x",
            "x",
            "y",
            "1",
            "(x + y)",
            "(x - 1)",
            "(y * 2)",
            "(6 / (x + 3))",
            "(2 / y)",
            "[4, 5][x * x]",
        ])
    }

    fn test(&mut self) -> String {
        format!(
            "{} {} {}",
            self.number(),
            self.pick(&["==", "!=", "<", ">=", "< 3 +"]),
            self.number()
        )
    }

    fn block(&mut self, depth: usize) -> String {
        let mut parts = Vec::new();
        for _ in 0..self.0.usize(1..4) {
            let mut order = PROCESSES;
            self.0.shuffle(&mut order);
            let [a, b, c] = order;
            parts.push(match self.0.usize(..8) {
                0 | 1 if depth > 0 => {
                    let test = self.test();
                    let then = self.block(depth - 1);
                    let otherwise = self.block(depth - 1);
                    format!("if {a}.({test}) then {{ {a} -> {{{b}, {c}}}[yes]; {then} }} else {{ {a} -> {{{b}, {c}}}[no]; {otherwise} }}")
                }
                2 => format!("assert {a}.({})", self.test()),
                3 => format!("{a}.y := {}", self.number()),
                _ => format!("{a}.({}) -> {b}.y", self.number()),
            });
        }
        parts.join("; ")
    }

    fn choreography(&mut self) -> String {
        let ensure = self.pick(&[
            "p.y + q.y < r.y + 4",
            "p.y == q.y",
            "r.y != 2",
            "p.x == p.x",
        ]);
        let round = self.block(0);
        let rest = self.block(2);
        format!(
            "init p.y = 1, q.y = 1, r.y = 1, p.rounds = 2; ensure {ensure};
             def X = if p.(rounds > 0) then {{ p -> {{q, r}}[more]; p.rounds := rounds - 1; {round}; X }}
             else {{ p -> {{q, r}}[done]; {rest} }} in X"
        )
    }

    /// Two processes that must agree, each by its own guard, on whether a message is sent.
    fn network(&mut self) -> String {
        let sends = self.test();
        let receives = self.test();
        format!(
            "init p.y = 1, q.y = 1, r.y = 1;
             p |> q!x; r?y; if {sends} then {{ q!1 }} | q |> p?y; if {receives} then {{ p?y }} | r |> p!x"
        )
    }
}

fn program(seed: u64) -> String {
    let mut writer = Writer(Rng::with_seed(seed));
    if seed.is_multiple_of(4) {
        writer.network()
    } else {
        writer.choreography()
    }
}

/// The summary of each combination of values for the three `x`, in the order of the combinations.
fn for_each_value(text: &str) -> Vec<(Vec<String>, Summary)> {
    let mut all = Vec::new();
    for p in VALUES {
        for q in VALUES {
            for r in VALUES {
                let settings = vec![format!("p.x={p}"), format!("q.x={q}"), format!("r.x={r}")];
                let first = with_settings(text, settings.clone());
                all.push((settings, VERIFY.run(&first, &mut |_| Ok(())).unwrap()));
            }
        }
    }
    all
}

#[test]
fn inputs_give_the_verdicts_of_one_search_for_each_combination() {
    let mut mixed = 0;
    for seed in seeds(40) {
        let text = program(seed);
        let each = for_each_value(&text);
        let first = start(
            &format!("init p.x in -1..1, q.x in -1..1, r.x in [-1, 0, 1]; {text}"),
            Semantics::Async,
        );
        let all = VERIFY.run_on(3, &first, &mut |_| Ok(())).unwrap();
        for ruling in &all.rulings {
            let truths: Vec<_> = each
                .iter()
                .filter_map(|(_, own)| own.truth(ruling.property))
                .collect();
            let wanted = (!truths.is_empty()).then(|| !truths.contains(&false));
            assert_eq!(
                ruling.verdict.truth(),
                wanted,
                "{:?}: {text}",
                ruling.property
            );
        }
        let failing: Vec<_> = each
            .iter()
            .filter(|(_, own)| !own.traces.is_empty())
            .collect();
        let tally = all.inputs.unwrap();
        assert_eq!(
            (tally.checked, tally.failing),
            (27, failing.len() as u64),
            "{text}"
        );
        assert_eq!(
            all.traces.first().map(|own| &own.set),
            failing.first().map(|own| &own.0),
            "{text}"
        );
        let alone = VERIFY.run_on(1, &first, &mut |_| Ok(())).unwrap();
        assert_eq!(printed(&first, &alone), printed(&first, &all), "{text}");
        mixed += usize::from((1..27).contains(&failing.len()));
    }
    assert!(mixed >= 15, "{mixed}");
}

#[test]
fn without_inputs_nothing_holds_that_fails_for_some_value_and_values_replay() {
    let mut refuted = 0;
    let mut caught = 0;
    let mut replayed = 0;
    for seed in seeds(60) {
        let text = program(seed);
        let each = for_each_value(&text);
        let unknown = verified(&text);
        for ruling in &unknown.rulings {
            if each
                .iter()
                .any(|(_, own)| own.truth(ruling.property) == Some(false))
            {
                assert_ne!(
                    ruling.verdict.truth(),
                    Some(true),
                    "{:?}: {text}",
                    ruling.property
                );
                refuted += 1;
                caught += usize::from(ruling.verdict == Verdict::Fails);
            }
        }
        for trace in unknown.traces.iter().filter(|own| !own.set.is_empty()) {
            let last = after(with_settings(&text, trace.set.clone()), &trace.schedule());
            let failures = last.failures(&last.menu());
            assert!(
                failures
                    .iter()
                    .any(|own| Property::violated_by(own) == trace.property),
                "{trace:?}: {text}"
            );
            assert_eq!(
                after(start(&text, Semantics::Async), &trace.schedule()).steps,
                last.steps
            );
            replayed += 1;
        }
    }
    assert!(refuted > 60 && replayed > 30, "{refuted}, {replayed}");
    assert!(10 * caught >= 9 * refuted, "{caught} of {refuted}");
}

#[test]
fn what_explore_finds_under_a_limit_verify_finds_under_it_too() {
    let mut found = 0;
    for seed in seeds(60) {
        let mut rng = Rng::with_seed(seed);
        let wait = "z := 0; ".repeat(rng.usize(..6));
        let text = format!(
            "init p.n = 0, p.m = 0, q.n = 0;
               p |> def X = assert (n != {} || m != {}); if g then {{ n := n + 1; X }} else {{ m := m + 1; X }} in X
             | q |> def X = r!n; n := n + 1; X in X
             | r |> {wait} z := 1 / {}; def X = q?; X in X",
            rng.usize(..3), rng.usize(..3), rng.usize(..3)
        );
        let first = start(&text, Semantics::Async);
        let most_states = rng.u32(10..600);
        let limits = Limits {
            queue_bound: 4,
            max_states: most_states,
        };
        let run = |method| {
            Job { method, ..VERIFY }
                .run(&first, &mut |_| Ok(()))
                .unwrap()
        };
        if !run(Method::Explore(limits)).traces.is_empty() {
            assert!(
                !run(Method::Verify { most_states }).traces.is_empty(),
                "{most_states}: {text}"
            );
            found += 1;
        }
    }
    assert!(found > 25, "{found}");
}

#[test]
fn a_countdown_from_an_unknown_holds_and_proves_nothing_of_what_it_forgot() {
    let countdown = "def X = if p.(n > 0) then { p -> q[more]; p.n := n - 1; p.m := n; X } else { p -> q[done] } in X";
    let plain = verified(countdown);
    assert!(plain.halt.is_none());
    assert_eq!(plain.truth(Property::StarvationFree), Some(true));
    let claimed = verified(&format!("init p.m = n; ensure p.m == p.n; {countdown}"));
    assert_eq!(claimed.truth(Property::Ensured), None);
}

#[test]
fn a_forgotten_value_confirms_no_lockstep_against_a_network() {
    let choreography = "def X = p.a := a + 1; if p.g then { X } in X";
    let setup = Setup {
        against: Some(Source::new(
            "test.sp",
            "p |> def X = a := a + 1; if g then { X } in X",
        )),
        ..Source::new("test.mc", choreography).into()
    };
    let first = Program::load(setup)
        .unwrap()
        .start(Semantics::Async)
        .unwrap();
    let summary = VERIFY.run(&first, &mut |_| Ok(())).unwrap();
    assert_eq!(summary.truth(Property::DeadlockFree), Some(true));
    assert_eq!(summary.truth(Property::Lockstep), None);
}

#[test]
fn a_limit_of_ours_is_no_failure_and_hides_none() {
    let deep = "fun f(n) = if n == 0 then 0 else 1 + f(n - 1);";
    let alone = verified(&format!("{deep} p.x := f(40000)"));
    assert!(alone.traces.is_empty() && matches!(alone.halt, Some((Halt::Value, _))));
    assert_eq!(alone.truth(Property::FaultFree), None);
    let beside = verified(&format!("{deep} p.x := f(40000) | q.y := 1 / 0"));
    assert!(beside.traces[0].reason.contains("divides by zero"));
}

#[test]
fn a_value_that_may_be_a_fault_never_holds() {
    let risky = [
        "p.(10 / f(y)) -> q",
        "p.(10 % f(y)) -> q",
        "p.xs[0] -> q",
        "p.[1, 2][f(i)] -> q",
        "use std; p.head(xs) -> q",
        "use std; p.put([1], f(i), 2) -> q",
        "use std; p.n := len([10 / f(y)])",
        "p.n := (if f(g) then 1 / 0 else 1)",
        "fun h(a) = if a then 1 / 0 else 1; p.n := h(f(g))",
        "if p.(10 / f(y) > 1) then { p.n := 1 }",
        "assert p.(10 / f(y) == 10 / f(y))",
        "init p.n = 10 / y; p.n -> q",
        "<p, (10 / y)> -> q",
    ];
    for text in risky {
        assert_eq!(verified(text).truth(Property::FaultFree), None, "{text}");
    }
    for text in [
        "p.(y / 2) -> q",
        "p.f(x * y) -> q",
        "use std; p.len(xs) -> q",
        "assert p.(x == x || g)",
    ] {
        assert_eq!(
            verified(text).truth(Property::FaultFree),
            Some(true),
            "{text}"
        );
    }
}

#[test]
fn advice_declares_only_what_an_input_can_reach() {
    let advice = |text| text::advice(&verified(text)).join("\n");
    let reachable = advice("a.v -> c.u; if c.(u && n > 0) then { assert c.(n + 1 > 0) }");
    assert!(
        reachable.ends_with("init c.n in 0..9, a.v in [true, false];"),
        "{reachable}"
    );
    assert!(
        advice("p start w; assert w.(x > 0)")
            .ends_with("p/w.x is in a started process, which takes no input.")
    );
    assert!(
        advice("<p, x> -> q.y; assert q.(y > 0)")
            .ends_with("p.x is in a message in flight, which takes no input.")
    );
}

#[test]
fn an_ensure_passes_over_an_input_with_which_no_run_finishes() {
    let summary =
        verified("init p.n in 0..2; ensure p.n > 0; def X = if p.(n == 0) then { X } in X");
    let lines = summary.verdicts();
    let ensured = lines
        .iter()
        .find(|(own, _)| own.property == Property::Ensured);
    assert_eq!(
        ensured.unwrap().1,
        "holds for the 2 of 3 inputs with which a run finishes"
    );
}

#[test]
fn the_check_ends_at_the_first_input_that_meets_a_limit() {
    let text = "init p.step in [0, 0, 1, 0], p.n = 0; def X = p.n := n + step; X in X";
    for cores in [1, 4] {
        let summary = VERIFY
            .run_on(cores, &start(text, Semantics::Async), &mut |_| Ok(()))
            .unwrap();
        assert_eq!(summary.inputs.unwrap().checked, 2);
        assert_eq!(summary.truth(Property::FaultFree), None);
    }
}

#[test]
fn only_the_first_outcomes_are_kept() {
    let summary = verified("init p.x in 1..1500; p.x -> q");
    assert!(summary.has_more_outcomes());
    assert_eq!(
        summary.outcomes.last().unwrap().line,
        "p.x = 1000, q.* = 1000"
    );
}

#[test]
fn an_unknown_is_written_with_its_process_only_if_it_has_a_namesake() {
    let line = |text| verified(text).outcomes[0].line.clone();
    assert_eq!(
        line("a.bid -> c.u; b.bid -> c.v"),
        "c.u = a.bid, c.v = b.bid"
    );
    assert_eq!(
        line("a.bid -> b.bid; b.bid -> c.v"),
        "b.bid = bid, c.v = bid"
    );
    assert_eq!(line("a.n := n + 1; b.n := n"), "a.n = a.n + 1, b.n = b.n");
}
