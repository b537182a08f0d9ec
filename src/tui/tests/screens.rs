//! Tests whole screens against snapshots, and how things are highlighted on them.

use insta::assert_snapshot;
use ratatui::style::{Color, Modifier};

use super::*;
use crate::print::Notation;
use crate::tui::Sample;
use crate::tui::keys::GROUPS;
use crate::tui::picker::Picker;
use crate::view::Theme;

fn ring(processes: usize) -> String {
    let hops: String = (0..processes)
        .map(|at| format!("p{at}.(x + 1) -> p{}.x; ", (at + 1) % processes))
        .collect();
    format!("init p0.x = 0; def X = {hops} X in X")
}

#[test]
fn from_start_to_finish() {
    let mut app = sample("three_party.mc");
    assert_snapshot!("start", app.screen());
    app.press("1 1 1");
    assert_snapshot!("sender_ahead", app.screen());
    app.press("c");
    assert_snapshot!("finished", app.screen());
}

#[test]
fn sizes() {
    assert_snapshot!(
        "large",
        sample("two_phase_commit.mc")
            .after("1 1 3 2 2 3 1")
            .screen_of(200, 60)
    );
    assert_snapshot!(
        "small",
        sample("three_party.mc").after("1 1").screen_of(50, 14)
    );
    assert_snapshot!(
        "multicom",
        sample("ring.mc").after("1 2 3").screen_of(80, 16)
    );
    assert_snapshot!("five_processes", program(&ring(5)).after("1 2 2").screen());
    assert_snapshot!(
        "thirty_processes",
        program(&ring(30)).after(&["Enter"; 41].join(" ")).screen()
    );
}

#[test]
fn endings() {
    assert_snapshot!("deadlock", sample("ring.sp").after("s").screen());
    assert_snapshot!("orphan", sample("orphan.sp").after("1").screen());
    assert_snapshot!(
        "fault",
        program("init p.n = 0; p.(1 / n) -> q; r.1 -> s").screen()
    );
    assert_snapshot!(
        "no_projection",
        sample("missing_selection.mc").after("1 2").screen()
    );
}

#[test]
fn the_older_rule_breaks_lockstep_and_it_heals() {
    let mut app = sample("example3.mc").after("s s 3");
    assert_snapshot!(app.screen());
    app.after("2").shows("✓ lockstep");
}

#[test]
fn a_wrong_hand_projection_is_named_in_both_files() {
    let against = Some(sample_source("cash_machine.sp"));
    assert_snapshot!(
        open(Setup {
            against,
            ..sample_source("cash_machine.mc").into()
        })
        .after("c")
        .screen()
    );
}

#[test]
fn overlays() {
    assert_snapshot!("help", sample("three_party.mc").after("?").screen());
    assert_snapshot!(
        "open_guard",
        sample("single_sign_on.mc").after("1 2 2").screen()
    );
    assert_snapshot!(
        "why_enabled",
        sample("under_conditional.mc").after("w 3").screen()
    );
    assert_snapshot!(
        "why_blocked",
        sample("cash_machine.mc").after("3 w").screen()
    );
    assert_snapshot!("why_cycle", sample("ring.sp").after("s w").screen());
    assert_snapshot!(
        "history",
        sample("example1.mc").after("1 1 2 u u 2 1 h").screen()
    );
    assert_snapshot!(
        "take_back",
        sample("three_party.mc")
            .after("1 1 1 2 3 2 x Up Up Up Up")
            .screen()
    );
    let mut app = sample("haggle.mc").after("b");
    app.enter("buyer.offer < 25");
    assert_snapshot!("breakpoints", app.after("b Down").screen());
}

#[test]
fn charts() {
    assert_snapshot!(
        "chart",
        sample("three_party.mc")
            .after("1 1 1 3 2 2 2 2 2 3 3 m")
            .screen()
    );
    assert_snapshot!(
        "chart_sync",
        sample("two_buyers.mc").after("s c m").screen()
    );
    assert_snapshot!(
        "chart_beside",
        sample("ring.sp").after("1 2 3 2 m").screen_of(120, 16)
    );
}

#[test]
fn running_far_ahead_stays_readable() {
    let ahead =
        "def X = if p.g then { p -> q[a]; r.1 -> s; X } else { p -> q[b]; r.1 -> s; X } in X";
    assert_snapshot!(program(ahead).after(&["3"; 200].join(" ")).screen());
}

#[test]
fn the_picker_lists_samples_and_shows_a_refusal() {
    let samples = [
        Sample {
            name: "good.mc",
            text: "// Fine.\n// Try it.\np.1 -> q",
        },
        Sample {
            name: "bad.mc",
            text: "// Not so.\np.1 -> p",
        },
    ];
    let mut picker = Picker::new(&samples, Theme::default());
    let mut buffer = Buffer::empty(Rect::new(0, 0, 80, 16));
    assert!(picker.key(key("Enter")).is_some());
    assert!(picker.key(key("Down")).is_none() && picker.key(key("Enter")).is_none());
    picker.render(&mut buffer);
    assert_snapshot!(text(&buffer));
}

/// The stretches of neighbouring cells that have a given style.
fn looking(app: &mut App, look: Modifier) -> Vec<String> {
    let buffer = app.buffer(80, 24);
    let runs = buffer
        .content
        .chunk_by(|one, other| one.modifier.contains(look) == other.modifier.contains(look));
    runs.filter(|run| run[0].modifier.contains(look))
        .map(|run| run.iter().map(|cell| cell.symbol()).collect())
        .collect()
}

#[test]
fn the_selected_step_and_the_last_change_are_marked_everywhere() {
    let mut app = sample("three_party.mc").after("1 1");
    assert_eq!(
        looking(&mut app, Modifier::UNDERLINED),
        ["⟨guest, 2⟩ → cook.bowls;", "2"]
    );
    app.press("Down");
    let selected = [
        "⟨guest, \"soup\"⟩ → cook.dish;",
        "guest?dish",
        "\"soup\"",
        "receives \"soup\" from guest into dish",
    ];
    assert_eq!(looking(&mut app, Modifier::REVERSED), selected);
    app.press("Enter");
    assert_eq!(looking(&mut app, Modifier::UNDERLINED), ["dish = \"soup\""]);
    assert_eq!(
        looking(
            &mut program("p.f(1) -> q; p.2 -> q").after("1 1 2 2 u"),
            Modifier::ITALIC
        ),
        ["f(1)"; 3]
    );
}

#[test]
fn ascii_and_no_colour_hold_in_every_view() {
    for keys in [
        "1 1",
        "1 1 w",
        "1 2 u 1 h",
        "1 2 x",
        "1 1 3 m",
        "?",
        "c",
        "b",
        "n",
        "s s 3",
        "1 1 2 u u 2 1",
    ] {
        let mut app = sample("three_party.mc");
        app.scene.theme = Theme {
            notation: Notation::Ascii,
            colour: false,
        };
        let buffer = app.after(keys).buffer(80, 24);
        assert!(text(&buffer).is_ascii(), "{}", text(&buffer));
        assert!(
            buffer
                .content
                .iter()
                .all(|cell| (cell.fg, cell.bg) == (Color::Reset, Color::Reset))
        );
    }
}

#[test]
fn control_characters_are_shown_escaped() {
    let mut app = open(Source::new(
        "a\u{1b}[2J.mc",
        "p.\"\u{1b}[31m\u{9b}\u{202e}\" -> q",
    ));
    app.scene
        .history
        .annotate(app.scene.history.current(), "bell\u{7}".into());
    for wanted in [
        r"a\u{1b}[2J.mc",
        r"bell\u{7}",
        r#""\u{1b}[31m\u{9b}\u{202e}""#,
    ] {
        app.shows(wanted);
    }
}

#[test]
fn a_brace_is_not_left_alone_on_a_line() {
    let screen = sample("two_buyers.mc").screen();
    assert!(
        screen.contains("      then {") && !screen.contains("      {"),
        "{screen}"
    );
}

#[test]
fn a_long_value_is_elided_and_whole_when_zoomed() {
    let long = "x".repeat(3000) + "END";
    let mut app = program(&format!("p.\"{long}\" -> q")).after("1");
    assert!(!app.screen().contains("END"));
    for pane in ["Tab z", "Tab", "Tab"] {
        app.press(pane);
        app.press(&["Down"; 40].join(" "));
        let is_processes = app.scene.focus == crate::view::Pane::Processes;
        assert_eq!(
            app.screen().contains("END"),
            !is_processes,
            "{}",
            app.screen()
        );
    }
}

#[test]
fn the_manual_lists_every_key() {
    let manual = include_str!("../../../docs/debugger.md");
    let quoted = |labels: Vec<String>| {
        let keys: Vec<_> = labels.iter().map(|label| format!("`{label}` ")).collect();
        keys.concat()
    };
    for binding in GROUPS.iter().flat_map(|group| group.bindings) {
        let keys = quoted(binding.labels(Notation::Unicode));
        let row = format!(
            "| {keys}| {} | {}|",
            binding.help,
            quoted(binding.aliases())
        );
        assert!(manual.contains(&row), "docs/debugger.md lacks\n{row}");
    }
}

#[test]
fn the_tutorial_shows_the_real_screen() {
    let screen = sample("three_party.mc").after("1 1 1").screen();
    assert!(
        include_str!("../../../docs/tutorial.md").contains(&screen),
        "docs/tutorial.md lacks\n{screen}"
    );
}

#[test]
fn a_procedure_without_def_is_shown_without_it() {
    let mut term = program("Ask(c, s) = c -> s: 1; Answer(s, c)\nAnswer(s, c) = s -> c\nAsk(p, q)");
    assert_snapshot!("without_def", term.screen());
    let mut network = program("p[Ping = q!; Ping  Ping] | q[def Pong { p?; Pong } Pong]");
    network.shows("│ Ping = q!; Ping");
    network.shows("def Pong = p?; Pong");
}

#[test]
fn a_chain_of_conditionals_keeps_its_braces_where_something_follows() {
    let chain = "if a then x := 1 else { if b then x := 2 }";
    program(&format!("p |> {chain}")).shows("else if b then {x := 2}");
    program(&format!("p |> {chain}; x := 3")).shows("else {if b then {x := 2}};");
    program("p |> if a then x := 1 else { if b then { x := 2 }; x := 3 }")
        .shows("} else { │ if b then {x := 2}; │ x := 3");
}

#[test]
fn chart_of_a_deadlock() {
    insta::assert_snapshot!(sample("ring.sp").after("s m").screen());
}
