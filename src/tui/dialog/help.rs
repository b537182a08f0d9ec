//! The help dialog, which lists the keys.

use super::protocol::{Dialog, Reply, scroll_or_close};
use crate::print::{Role, Text};
use crate::tui::hints::Hints;
use crate::tui::keys::{Command, GROUPS, PRESENT, Press};
use crate::view::{BOLD, FAINT, Hint, Lines, Mark, Scene, Sheet, blank, paragraph};

pub struct Help;

impl Dialog for Help {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        scroll_or_close(press, scene, Some(Command::Help))
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        Some(sheet(scene, columns))
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        vec![hints.arrows("scroll")]
    }

    fn yields_to_clicker(&self) -> bool {
        true
    }
}

fn sheet(scene: &Scene, columns: usize) -> Sheet<'_> {
    let theme = scene.theme;
    /// The widths of a group's name, of a phrase's keys, and of a phrase with its keys.
    const NAME: usize = 9;
    const KEYS: usize = 9;
    const PHRASE: usize = 35;
    let in_a_row = if columns >= NAME + 2 * PHRASE { 2 } else { 1 };
    let mut lines = Lines::new();
    for group in GROUPS {
        if group.name == PRESENT && scene.replay.is_none() {
            continue;
        }
        for (at, row) in group.bindings.chunks(in_a_row).enumerate() {
            let name = if at == 0 { group.name } else { "" };
            let mut line = theme.fit(theme.styled(format!(" {name}"), FAINT), NAME);
            for binding in row {
                let keys = binding.labels(theme.notation).join(" ");
                line.extend(theme.styled(format!("{keys:KEYS$}"), BOLD));
                line.extend(theme.fit(theme.spans(binding.help), PHRASE - KEYS));
            }
            lines.push(theme.clip(line, columns).into());
        }
    }
    let symbolic = Text::default().with(Role::Symbolic, "symbolic value");
    let legend = [
        vec![theme.sign(Mark::Selected)],
        theme.marked("selected step", Mark::Selected),
        vec![blank(3), theme.sign(Mark::Changed)],
        theme.marked("changed by the last step", Mark::Changed),
        vec![blank(3)],
        theme.spans(symbolic),
    ];
    lines.extend(paragraph(legend.concat(), columns));
    Sheet::of_lines("Keys", lines)
}
