//! Tests that the processes stay on their rows from one step to the next.

use super::*;
use crate::view::{Pane, Target};

/// The first row of each process that is in view.
fn rows(app: &mut App, columns: u16, lines: u16) -> Vec<(usize, u16)> {
    app.buffer(columns, lines);
    let viewports = &app.scene.viewports;
    let mut rows = Vec::new();
    for (area, target) in &viewports.targets {
        if let Target::Process(r) = target
            && viewports.area_at(area.as_position()) == Some(Some(Pane::Processes))
        {
            rows.push((r.index(), area.y));
        }
    }
    rows.dedup_by_key(|row| row.0);
    rows
}

#[test]
fn no_process_moves_in_the_sample_lecture() {
    let mut app = replay(include_str!("../../../samples/three_party.jsonl"));
    let first = rows(&mut app, 80, 24);
    assert_eq!(first.len(), 3);
    for key in ["PageDown", "PageUp"] {
        for _ in 0..15 {
            app.press(key);
            assert_eq!(rows(&mut app, 80, 24), first, "{}", app.screen());
        }
    }
}

#[test]
fn rows_seldom_move_in_any_sample_and_no_process_is_pushed_out() {
    let names = [
        "example1.mc",
        "ring.sp",
        "haggle.mc",
        "two_buyers.mc",
        "stream.mc",
        "two_phase_commit.mc",
        "single_sign_on.mc",
        "file_transfer.mc",
    ];
    let mut steps = 0;
    let mut moves = Vec::new();
    for name in names {
        for (columns, lines) in [(80, 24), (120, 40)] {
            let mut app = sample(name);
            let mut before = rows(&mut app, columns, lines);
            while !app.scene.facts.enabled.is_empty() && app.state().steps < 40 {
                app.press("r");
                let after = rows(&mut app, columns, lines);
                assert_eq!(after.len(), app.state().processes().len(), "{name}");
                if after != before {
                    moves.push((name, columns, app.state().steps));
                }
                before = after;
                steps += 1;
            }
        }
    }
    assert!(
        steps > 200 && moves.len() * 20 < steps,
        "{moves:?} in {steps}"
    );
}

#[test]
fn a_row_moves_when_a_process_outgrows_its_lines() {
    let sends: String = (0..8)
        .map(|at| format!("p.\"some words {at}\" -> q.x{at}; "))
        .collect();
    let mut app = program(&format!("{sends}q.0 -> r"));
    let before = rows(&mut app, 80, 24);
    for _ in 0..8 {
        app.press("1 2");
        app.screen();
    }
    assert_ne!(rows(&mut app, 80, 24), before);
    for at in 0..8 {
        app.shows(&format!("x{at} = \"some words {at}\""));
    }
}

#[test]
fn rows_go_back_when_a_dialog_closes() {
    let mut app = sample("three_party.mc");
    let before = rows(&mut app, 80, 24);
    app.press("1 1 1 3 2 2 2 h");
    assert_ne!(rows(&mut app, 80, 24), before);
    app.press("Esc");
    assert_eq!(rows(&mut app, 80, 24), before);
}
