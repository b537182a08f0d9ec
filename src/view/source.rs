//! The pane of the source. It shows the numbered lines, the line that each process has reached, and the breakpoints.

use ratatui::text::Span;
use rustc_hash::FxHashMap;

use super::scene::Scene;
use super::sheet::{Room, Sheet, Target};
use super::theme::{FAINT, Mark};
use super::viewports::Pane;
use super::wrap::{Spans, blank, digits, width, wrap};
use crate::base::base_name;
use crate::history::Breakpoint;
use crate::value::{Next, Process};

pub fn sheet(scene: &Scene, room: Room) -> Sheet<'_> {
    /// No line is laid out further than this many characters.
    const LONGEST: usize = 2_000;
    let theme = scene.theme;
    let state = scene.state();
    let file = &state.program.sources.files()[0];
    let mut standing: FxHashMap<usize, Vec<Process>> = FxHashMap::default();
    for (&r, next) in state.processes().iter().zip(&scene.facts.menu.next) {
        let place = match next {
            Next::Partner(receiver) => scene.facts.menu.next[receiver.index()].place(),
            own => own.place(),
        };
        if let Some(line) = place.and_then(|place| state.program.line_of(place)) {
            standing.entry(line).or_default().push(r);
        }
    }
    let rows = file.lines() - usize::from(file.source.text.ends_with('\n'));
    let digits = digits(rows);
    let picked = scene.source_line();
    let margin = if state.processes().len() > 9 {
        5
    } else {
        state.processes().len().clamp(1, 2) * 2 - 1
    };
    let row = move |at: usize| {
        let line = at + 1;
        let mut here = Spans::new();
        for &r in standing.get(&line).into_iter().flatten().take(margin) {
            if !here.is_empty() {
                here.push(Span::styled(",", FAINT));
            }
            here.push(theme.number(r, 1));
        }
        let is_stop = scene.breakpoints.contains(&Breakpoint::Line(line));
        let mark = Mark::selected_if(line == picked);
        let mut lead = vec![
            Span::styled(
                if is_stop { theme.pick("●", "*") } else { " " },
                theme.bad(),
            ),
            Span::styled(format!("{line:>digits$}"), FAINT),
            blank(1),
        ];
        lead.extend(theme.fit(here, margin));
        lead.push(theme.sign(mark));
        let text: String = file.source.text[file.line(line)]
            .chars()
            .take(LONGEST)
            .collect();
        let text = text.replace('\t', "    ");
        let code = text.trim_start();
        lead.push(blank((text.len() - code.len()).min(room.columns / 4)));
        let is_cursor = mark == Mark::Selected && scene.focus == Pane::Source;
        let hang = width(&lead) + 2;
        wrap(
            lead,
            theme.marked(code.to_owned(), Mark::selected_if(is_cursor)),
            hang,
            room.columns,
        )
    };
    Sheet::new(base_name(&file.source.name), rows, row)
        .anchored(Some(picked - 1), None)
        .clickable(|at| Some(Target::Line(at + 1)))
}
