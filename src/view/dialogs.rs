//! The content of each overlay.

use ratatui::text::Span;
use tui_input::Input;

use super::sheet::Lines;
use super::theme::{BOLD, FAINT, Mark, REVERSED, Theme};
use super::wrap::{blank, paragraph, wrap};
use super::{Sheet, history, why};
use crate::run::Rejected;
use crate::tui::app::App;
use crate::tui::dialog::Dialog;
use crate::tui::keys::BINDINGS;

/// `None` for the question of which branch, which the steps and the hint bar ask.
pub fn sheet<'a>(app: &'a App, dialog: &'a Dialog, columns: usize) -> Option<Sheet<'a>> {
    let theme = app.theme;
    let remark = |text: &'static str| paragraph(theme.spans(text), columns);
    Some(match dialog {
        Dialog::Branch(_) => return None,
        Dialog::Help => help(app, columns),
        Dialog::Why(r) => why::sheet(app, *r, columns),
        Dialog::History { twigs, cursor } => history::tree(app, twigs, *cursor, columns),
        Dialog::TakeBack { path, cursor } => history::take_back(app, path, *cursor, columns),
        Dialog::Breakpoints { input, cursor } => breakpoints(app, input, *cursor, columns),
        Dialog::Note(id, input) if *id == app.history.current() => {
            field("Note on this state", theme, input, columns)
        }
        Dialog::Note(_, input) => field("Note on the state that you left", theme, input, columns),
        Dialog::SaveAs { input, .. } => field("Save the recording as", theme, input, columns),
        Dialog::Stale => {
            let error = app
                .stale
                .iter()
                .flat_map(|rejected| error_lines(theme, rejected, columns));
            Sheet::of_lines(
                "The file has an error, so the old program is still running",
                error.collect(),
            )
        }
        Dialog::Quit => Sheet::of_lines("Quit?", remark("Your notes are not saved yet.")),
    })
}

pub fn error_lines(theme: Theme, rejected: &Rejected, columns: usize) -> Lines {
    let rendered = rejected
        .diagnostic
        .render(&rejected.sources, columns.saturating_sub(2), false);
    let rendered = rendered.replace('…', theme.notation.ellipsis());
    let lines = rendered.lines().enumerate().map(|(at, line)| {
        theme.styled(
            line.to_owned(),
            if at == 0 {
                theme.bad()
            } else {
                Default::default()
            },
        )
    });
    lines
        .flat_map(|line| wrap(vec![blank(1)], line, 6, columns))
        .collect()
}

fn help(app: &App, columns: usize) -> Sheet<'_> {
    let theme = app.theme;
    let bindings = BINDINGS
        .iter()
        .filter(|binding| app.replay.is_some() || !binding.replay_only);
    let keys = bindings.flat_map(|binding| {
        let keys = theme.styled(
            format!(" {:21}", binding.labels(theme.notation).join(" ")),
            BOLD,
        );
        wrap(keys, theme.spans(binding.help), 22, columns)
    });
    let symbolic =
        crate::print::Text::default().with(crate::print::Role::Symbolic, "symbolic value");
    let legend = [
        vec![theme.sign(Mark::Selected)],
        theme.marked("selected step", Mark::Selected),
        vec![blank(3), theme.sign(Mark::Changed)],
        theme.marked("changed by the last step", Mark::Changed),
        vec![blank(3)],
        theme.spans(symbolic),
    ];
    Sheet::of_lines(
        "Keys",
        keys.chain(paragraph(legend.concat(), columns)).collect(),
    )
}

/// A line being typed, with its cursor.
fn typed(theme: Theme, input: &Input, columns: usize) -> Lines {
    let mut after = input.value().chars();
    let before: String = after.by_ref().take(input.cursor()).collect();
    let under = after.next().unwrap_or('_').to_string();
    let text = [
        theme.spans(before),
        theme.styled(under, REVERSED),
        theme.spans(after.as_str().to_owned()),
    ]
    .concat();
    wrap(vec![Span::styled(" > ", BOLD)], text, 3, columns)
}

fn field<'a>(title: &str, theme: Theme, input: &Input, columns: usize) -> Sheet<'a> {
    let lines = typed(theme, input, columns);
    let cursor = lines
        .iter()
        .position(|line| line.spans.iter().any(|span| span.style == REVERSED));
    Sheet::of_lines(title, lines).anchored(cursor, None)
}

fn breakpoints<'a>(app: &App, input: &Input, cursor: Option<usize>, columns: usize) -> Sheet<'a> {
    let (theme, state) = (app.theme, app.state());
    let step = app.selected_step();
    let process = step
        .map(|step| step.action.process)
        .or(state.processes().first().copied())
        .map_or("p".to_owned(), |r| r.to_string());
    let line = step
        .and_then(|step| Some(state.program.sources.file(step.place)?.line_of(step.place)))
        .unwrap_or(1);
    let examples =
        format!("A process ({process}), a line ({line}), or a condition ({process}.x > 20).");
    let set = app.breakpoints.iter().enumerate().map(|(at, breakpoint)| {
        let mark = Mark::of(cursor == Some(at), false);
        theme
            .clip(
                [
                    vec![blank(1), theme.sign(mark), blank(1)],
                    theme.marked(breakpoint.to_string(), mark),
                ]
                .concat(),
                columns,
            )
            .into()
    });
    let pinned = [
        paragraph(theme.styled(examples, FAINT), columns),
        typed(theme, input, columns),
    ]
    .concat();
    Sheet::of_lines("Breakpoints", set.collect())
        .under(pinned)
        .anchored(cursor, None)
}
