//! Tests what the keys do to a run.

use super::*;

#[test]
fn undo_redo_first_and_latest() {
    let mut app = sample("example1.mc").after("1 1 3 u Left");
    assert_eq!(app.trail(), "p!e");
    assert_eq!(app.press("Right"), None);
    assert_eq!(app.trail(), "p!e p!e'");
    assert_eq!(
        app.after("Home").after("End").after("PageDown").trail(),
        "p!e p!e' r?e' q?e"
    );
}

#[test]
fn escape_never_quits() {
    let mut app = sample("example1.mc");
    assert_eq!(app.press("Esc"), None);
    assert_eq!(app.press("q"), Some(Request::Quit));
    assert_eq!(app.press("w Ctrl-c"), Some(Request::Quit));
}

#[test]
fn a_number_fires_or_explains_or_asks() {
    sample("three_party.mc")
        .after("3")
        .shows("waiter waits for a value from guest; guest can now send \"soup\" to cook.");
    sample("three_party.mc")
        .after("7")
        .shows("There is no process 7.");
    let guard = || program("if p.g then p -> q[a] else p -> q[b]");
    assert_eq!(guard().after("1 e").trail(), "p:else");
    assert_eq!(guard().after("1 Down Enter").trail(), "p:else");
    assert_eq!(guard().after("1 Esc").trail(), "");
    assert_eq!(sample("example3.mc").after("s 1").trail(), "p->q:1");
}

#[test]
fn a_switch_keeps_what_carries_over_and_undo_brings_the_old_run_back() {
    let mut app = sample("three_party.mc").after("1 1 1 2 3 s");
    assert_eq!(app.trail(), "guest->cook:\"soup\"");
    app.shows("Now under sync. Kept 2 of 5 steps; the first one lost is step 2, guest!2.");
    app.press("u");
    assert_eq!(
        (app.state().semantics, app.state().steps),
        (Semantics::Async, 5)
    );
    assert_eq!(app.after("Right").state().semantics, Semantics::Sync);

    // Both receives stay, in the order that sync needs.
    assert_eq!(
        sample("example3.mc").after("1 1 3 2 s").trail(),
        "p->q:1 p->r:2"
    );
    assert_eq!(
        sample("example3.mc").after("s s 3 s").trail(),
        "p!1 p!2 r?2"
    );
    sample("ring.mc")
        .after("s")
        .shows("This program stays under async");
}

#[test]
fn another_step_after_undo_loses_nothing() {
    let mut app = sample("example1.mc").after("1 1 2 u u 2 1");
    app.shows("same state as #3");
    assert_eq!(app.after("h Up Up Enter").trail(), "p!e p!e' q?e");
}

#[test]
fn taking_back_a_send_takes_its_receive_and_keeps_the_rest() {
    let mut app = program("p.1 -> q; r.2 -> s; q.3 -> s").after("1 3 2 4 2 x Home Enter");
    assert_eq!(app.trail(), "r!2 s?2");
    app.shows("Took back 3 steps and kept 2.");
}

#[test]
fn the_chart_jumps_both_ways() {
    let mut app = sample("three_party.mc").after("1 1 1 m Up Up Enter");
    assert_eq!(app.state().steps, 1);
    app.press("Down Enter");
    assert_eq!(app.state().steps, 2);
}

#[test]
fn continue_stops_at_each_kind_of_breakpoint() {
    let stopped = |breakpoint| {
        let mut app = sample("haggle.mc").after("b");
        app.enter(breakpoint);
        app.after("c")
    };
    stopped("buyer.offer < 25").shows("offer = 22");
    assert_eq!(stopped("buyer").trail(), "seller!40");
    assert_eq!(stopped("buyer").after("c").trail(), "seller!40 buyer?40");
    stopped("13").shows("▸1 seller sets price to 30");
    for (wrong, why) in [
        ("byer", "did you mean `buyer`?"),
        ("5", "line 5 holds no instruction"),
        ("buyer.offer <", "expected a value"),
    ] {
        let mut app = sample("haggle.mc").after("b");
        app.enter(wrong);
        app.shows(why);
    }
}

#[test]
fn continue_stops_at_a_fault_a_break_and_any_key() {
    program("init p.n = 2; def X = p.n := 6 / n - 3; r.1 -> s; X in X")
        .after("c")
        .shows("the run has failed");
    program("def X = p.1 -> q; p.2 -> r; X in X")
        .after("s s c")
        .shows("lockstep is broken.");
    let mut app = sample("stream.mc");
    app.key(key("c"));
    app.run_while(|| false);
    app.shows("Continuing: 1 step so far.");
    assert_eq!(app.press("q"), None);
    assert_eq!(app.state().steps, 1);
}

#[test]
fn a_process_runs_alone_until_it_must_wait() {
    let mut app = sample("three_party.mc").after("a");
    assert_eq!(app.trail(), "guest!\"soup\" guest!2 guest!7");
    app.shows("guest waits for a label from waiter.");
}

#[test]
fn a_reload_replays_as_far_as_the_run_applies() {
    let mut app = program("p.1 -> q; q.2 -> r; r.3 -> p").after("1 2 2 3");
    app.reload(load(
        Source::new("test", "s.0 -> t; p.9 -> q; q.2 -> p").into(),
    ));
    assert_eq!(app.trail(), "p!9 q?9");
    app.shows("Reloaded, and replayed 2 of 4 steps. Step 3, q!2, no longer applies.");

    app.reload(load(Source::new("test", "p.9 -> ;").into()));
    insta::assert_snapshot!(app.screen());
    assert_eq!(app.after("Esc 4").trail(), "p!9 q?9 q!2");
}

#[test]
fn notes_carry_over_a_reload() {
    let mut app = program("p.1 -> q").after("n a Enter 1 n b Enter");
    app.reload(load(Source::new("test", "p.2 -> q").into()));
    app.shows("┃ b");
    app.after("u").shows("┃ a");
}

#[test]
fn a_network_left_behind_is_not_said_to_have_finished() {
    let against = Some(sample_source("cash_machine.sp"));
    let mut app = open(Setup {
        against,
        ..sample_source("cash_machine.mc").into()
    })
    .after("c c");
    app.shows("lockstep broken choreography finished");
    app.shows("(cash_machine.sp:10:15)");
}

#[test]
fn no_note_is_dropped_without_asking() {
    let mut app = sample("example1.mc").after("n h i Esc n ! Enter");
    app.shows("┃ hi!");
    assert_eq!(app.press("q"), None);
    app.shows("Your notes are not saved yet.");
    assert_eq!(app.press("Ctrl-c q Esc Ctrl-c"), None);
    assert_eq!(
        app.press("s"),
        Some(Request::Save {
            to: None,
            quit: true
        })
    );
    assert_eq!(app.press("q y"), Some(Request::Quit));
    assert_eq!(sample("example1.mc").press("n a Ctrl-c"), None);
}

#[test]
fn more_breakpoints_and_going_back_to_them() {
    let stopped = |sample_name, breakpoint: &str| {
        let mut app = sample(sample_name).after("b");
        app.enter(breakpoint);
        app.after("c")
    };
    stopped("three_party.mc", "cook.bowls").shows("cook.bowls has changed");
    stopped("three_party.mc", "cook.bowls + waiter.table == 9")
        .shows("cook.bowls + waiter.table == 9 holds");
    stopped("three_party.mc", "cook.(bowls < pot)").shows("cook.bowls < cook.pot holds");
    stopped("haggle.mc", "Haggle").shows("the selected step enters Haggle");
    let mut app = sample("three_party.mc").after("b");
    app.enter("cook.bowsl == 2");
    app.shows("cook never gives `bowsl` a value; did you mean `cook.bowls`?");

    let mut app = stopped("haggle.mc", "seller.price");
    let first = app.trail();
    app.press("c");
    let second = app.trail();
    app.press("b Down Delete Esc c b");
    app.enter("seller.price");
    let mut back = Vec::new();
    while app.state().steps > 0 {
        app.press("C");
        back.push(app.trail());
    }
    assert!(back.ends_with(&[second, first, String::new()]), "{back:?}");
}

#[test]
fn the_source_shows_lines_places_and_breakpoints() {
    let mut app = sample("haggle.mc").after("1 2 l Down Down b");
    insta::assert_snapshot!(app.screen());
}

#[test]
fn a_process_is_picked_by_name() {
    let stages: Vec<_> = (0..27)
        .map(|at| format!("w{at}.1 -> w{}", at + 1))
        .collect();
    let mut app = program(&format!("{}; far.2 -> w0", stages.join("; "))).after("/");
    app.enter("fa");
    assert_eq!(app.trail(), "far!2");
    app.press("/");
    app.enter("w2");
    app.shows("w2 waits for a value from w1");
    insta::assert_snapshot!(app.after("1 1 2 2 3 3 4 4 5 5 6 6 7 7 8 8 9 m").screen());
}

#[test]
fn a_click_selects_and_a_second_acts() {
    let mut app = sample("example1.mc").after("1");
    app.click_on("receives e from p");
    assert_eq!(app.trail(), "p!e");
    app.click_on("receives e from p");
    assert_eq!(app.trail(), "p!e q?e");
    app.press("h");
    app.click_on("#1");
    app.click_on("#1");
    assert_eq!(app.trail(), "p!e");
    app.press("m");
    app.click_on("▶");
    app.click_on("▶");
    assert_eq!(app.trail(), "p!e q?e");
}

#[test]
fn a_key_that_does_nothing_says_so() {
    sample("example1.mc")
        .after("y")
        .shows("y does nothing here.");
    sample("example1.mc")
        .after("g")
        .shows("g does something only in a replay.");
}

#[test]
fn a_chain_of_open_guards_is_one_list() {
    let mut app =
        program("if p.a then { p -> q[x] } else if p.b then { p -> q[y] } else { p -> q[z] }")
            .after("1");
    insta::assert_snapshot!(app.screen());
    app.press("2");
    assert_eq!(app.trail(), "p:else p:then");
    assert_eq!(app.after("u").trail(), "");
}

#[test]
fn verifying_leads_into_the_counterexample() {
    let mut app =
        program("r.1 -> s; if p.g then { p.0 -> q.x } else { p.2 -> q.x }; assert q.(x > 1)");
    app.key(key("v"));
    app.shows("1 state so far.");
    app.run_while(|| true);
    insta::assert_snapshot!(app.screen());
    app.press("Enter");
    assert_eq!(app.trail(), "p:then p!0 q?0");
    app.shows("the assertion x > 1 is false, where x = 0");
}

#[test]
fn a_network_gets_its_choreography_and_keeps_its_run() {
    let mut app = sample("ring.sp").after("1 2 2 E");
    app.shows("lockstep");
    app.shows("Choreography");
    assert_eq!(app.state().steps, 3);
}

#[test]
fn a_counterexample_is_walked_into_through_processes_that_it_starts() {
    let text = "if p.g then { p start a; a.x := 1 } else { p start b, c; c.x := 1 / 0 }";
    let mut app = program(text);
    app.press("v");
    app.run_while(|| true);
    app.press("Enter");
    assert_eq!(app.trail(), "p:else p:start b p:start c");
    app.shows("divides by zero");
}
