//! The history tree, and the preview of taking a step back.

use ratatui::text::Span;

use super::Sheet;
use super::theme::{BOLD, FAINT, Mark};
use super::wrap::{blank, paragraph};
use crate::base::{base_name, count};
use crate::history::{StateId, Twig, dependents};
use crate::print::Text;
use crate::tui::app::App;

fn sentence(app: &App, id: StateId) -> Text {
    let tree = &app.history.tree;
    match tree.step(id) {
        Some(step) => Text::from(step.action.process)
            .plain(" ")
            .and(app.theme.terms(20).step(step)),
        None => {
            let start = tree.state(id);
            format!(
                "start of {}, {}",
                base_name(&start.program.setup.program.name),
                start.semantics
            )
            .into()
        }
    }
}

pub fn tree<'a>(app: &'a App, twigs: &'a [Twig], cursor: usize, columns: usize) -> Sheet<'a> {
    let (theme, tree, here) = (app.theme, &app.history.tree, app.history.current());
    let digits = tree.len().ilog10() as usize + 2;
    let sheet = Sheet::new(
        format!("History, {}", count(tree.len(), "state")),
        twigs.len(),
        move |at| {
            let (
                Twig {
                    state: id,
                    depth,
                    forks,
                },
                mark,
            ) = (twigs[at], Mark::of(at == cursor, false));
            let trunks = theme
                .pick("│ ", "| ")
                .repeat((depth - usize::from(forks)).min(columns / 8));
            let stem = trunks
                + if forks {
                    theme.pick("├─", "+-")
                } else {
                    ""
                };
            let node = if id == here {
                theme.pick("● ", "* ")
            } else {
                theme.pick("○ ", "o ")
            };
            let number = format!("{:>digits$} ", format!("#{}", id.number()));
            let lead = vec![
                theme.sign(mark),
                Span::styled(number, FAINT),
                Span::styled(stem, FAINT),
                Span::raw(node),
            ];
            let remarks = [
                (id == here).then(|| "now".to_owned()),
                tree.twin(id).map(|twin| {
                    format!("{} same state as #{}", theme.pick("◇", "<>"), twin.number())
                }),
                app.history.note(id).map(|note| format!("note: {note}")),
            ];
            let remarks = remarks
                .into_iter()
                .flatten()
                .flat_map(|remark| theme.styled(format!("  {remark}"), BOLD));
            vec![
                theme
                    .clip(
                        lead.into_iter()
                            .chain(theme.marked(sentence(app, id), mark))
                            .chain(remarks)
                            .collect(),
                        columns,
                    )
                    .into(),
            ]
        },
    );
    sheet.anchored(Some(cursor), None)
}

pub fn take_back<'a>(
    app: &'a App,
    path: &'a [StateId],
    cursor: usize,
    columns: usize,
) -> Sheet<'a> {
    let theme = app.theme;
    let verdicts = dependents(&app.history.tree, path[cursor], app.history.current());
    let going = verdicts.iter().filter(|(_, goes)| *goes).count();
    let others = match going - 1 {
        0 => "nothing depends on it".to_owned(),
        1 => "1 later step depends on it and goes too".to_owned(),
        more => format!("{more} later steps depend on it and go too"),
    };
    let summary = format!(
        "Step {}: {others}. The other {} will stay.",
        cursor + 1,
        path.len() - going
    );
    let digits = path.len().ilog10() as usize + 1;
    let sheet = Sheet::new("Take back a step", path.len(), move |at| {
        let (goes, mark) = (
            at.checked_sub(cursor)
                .is_some_and(|later| verdicts[later].1),
            Mark::of(at == cursor, false),
        );
        let fate = if goes {
            Span::styled(theme.pick("✗ goes ", "x goes "), theme.bad())
        } else {
            Span::styled("  stays", FAINT)
        };
        let lead = vec![
            theme.sign(mark),
            Span::raw(format!("{:>digits$} ", at + 1)),
            fate,
            blank(2),
        ];
        vec![
            theme
                .clip(
                    [lead, theme.marked(sentence(app, path[at]), mark)].concat(),
                    columns,
                )
                .into(),
        ]
    });
    sheet
        .under(paragraph(theme.spans(summary), columns))
        .anchored(Some(cursor), None)
}
