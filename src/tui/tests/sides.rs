//! Tests stepping one side, walking through the rewriting, and changing inputs.

use super::*;

#[test]
fn the_term_moves_first_and_the_network_matches() {
    let mut app = sample("example1.mc").after("o Enter");
    app.shows("aMC first step 1 aSP to match");
    app.shows("⟨p, e⟩ → q");
    app.shows("q ← p ▸_");
    app.shows("C|done P|Com-S");
    app.press("Enter");
    app.shows("step 1 ✓ lockstep");
    app.shows("q ← p +e");
    app.press("u");
    app.shows("aSP to match");
    app.press("u");
    app.shows("step 0 ✓ lockstep");
}

#[test]
fn the_network_moves_first_and_the_term_matches() {
    let mut app = sample("example1.mc").after("o o Enter");
    app.shows("aSP first step 1 aMC to match");
    app.shows("p.e → q;");
    app.shows("q ← p +e");
    app.press("Enter");
    app.shows("⟨p, e⟩ → q");
    app.press("o");
    app.shows("async step 1 ✓ lockstep");
}

#[test]
fn each_half_is_a_slide() {
    let recorded = sample("example1.mc").after("o Enter Enter").recorded();
    let mut app = replay(&recorded).after("PageDown");
    app.shows("aSP to match 2/3");
    app.press("PageDown");
    app.shows("✓ lockstep 3/3");
    app.press("PageUp");
    app.shows("aSP to match 2/3");
}

#[test]
fn the_rewriting_shows_on_the_term_a_rule_at_a_time() {
    let mut app = sample("example1.mc").after("1 1 t");
    app.shows("Rewriting, until r receives e' from p (0 of 2)");
    app.press("Right");
    app.shows("+⟨p, e'⟩ → r; │");
    app.shows("⪯ ⟨p, e'⟩ → r; ⟨p, e⟩ → q C|Eta-Eta {r} ∩ {q} = ∅");
    app.press("Right");
    app.shows("→ ⟨p, e⟩ → q C|Com-R");
    assert_eq!(app.trail(), "p!e p!e'");
    app.press("Enter");
    assert_eq!(app.trail(), "p!e p!e' r?e'");
}

#[test]
fn a_long_line_of_the_chain_starts_where_the_rule_acts() {
    let mut app = sample("under_conditional.mc").after("Down Down t Right Right");
    app.shows("⪯ … clock.\"tick\" → $x; judge");
}

#[test]
fn a_slide_keeps_the_rewriting() {
    let recorded = sample("example1.mc").after("1 1 t K").recorded();
    replay(&recorded)
        .after("End")
        .shows("⪯ ⟨p, e'⟩ → r; ⟨p, e⟩ → q");
}

#[test]
fn example_2_is_stepped_into_its_break() {
    let mut app = sample("example2.mc");
    app.shows("this term is not well-formed");
    app.shows("q receives 2 from p C|cannot P|Com-R");
    app.press("2");
    app.shows("q +* = 2");
    // The choreography has not moved, so nothing in it is marked as changed.
    app.shows("1▸p.1 → q; │1 p ⟨p, 2⟩ → q │");
    replay(&app.recorded()).after("End").shows("q +* = 2");
    app.press("u");
    app.shows("step 0");
}

#[test]
fn an_input_is_changed_and_the_run_is_kept() {
    let mut app = sample("last_seat.mc").after("1 2 i");
    app.shows("office.sold = 0 an input, in 0..10");
    app.enter("7");
    app.shows("sold = 7");
    assert_eq!(app.trail(), "guest![book] office?[book]");
    app.press("i");
    app.shows("office.sold = 7 set; an input");
    app.enter("1 +");
    app.shows("Not changed");
}

#[test]
fn a_constant_is_changed_and_the_family_grows() {
    let mut app = sample("two_phase_commit.mc").after("1 i");
    app.shows("n = 2 a constant");
    app.enter("12");
    assert_eq!(app.state().processes().len(), 13);
    assert_eq!(app.state().steps, 1);
    app.press("i");
    app.shows("n = 12 set; a constant");
    app.shows("(1 of 13)");
    app.press("Enter");
    assert_eq!(app.state().processes().len(), 3);
}

#[test]
fn a_counterexample_brings_its_input() {
    let mut app = sample("last_seat.mc").after("v");
    app.shows("FAILS for 1 of 11 inputs");
    app.press("Enter");
    app.shows("✗ fault");
    app.shows("sold = 11");
    replay(&app.recorded()).after("End").shows("sold = 11");
}

#[test]
fn the_help_fits_one_screen() {
    let mut debugger = sample("example1.mc").after("?");
    let mut presenter = replay(&debugger.recorded()).after("?");
    for app in [&mut debugger, &mut presenter] {
        app.shows("select a step");
        app.shows("changed by the last step");
    }
    presenter.shows("list and edit slides");
    assert!(!debugger.screen().contains("list and edit slides"));
}

#[test]
fn the_lecture_on_the_paper_is_given_with_one_key() {
    let mut app = replay(include_str!("../../../samples/paper.jsonl"));
    let mut screens = String::new();
    for _ in 0..26 {
        screens += &app.screen();
        app.press("PageDown");
    }
    app.shows("This is the last slide.");
    assert!(!screens.contains("↓ more"), "{screens}");
    insta::assert_snapshot!(screens);
}
