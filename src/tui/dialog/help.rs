//! The table of keys.

use super::protocol::{Dialog, Reply, read};
use crate::print::{Role, Text};
use crate::tui::hints::Hints;
use crate::tui::keys::{BINDINGS, Command, Press};
use crate::view::{BOLD, Hint, Mark, Scene, Sheet, blank, paragraph, wrap};

pub struct Help;

impl Dialog for Help {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        read(press, scene, Some(Command::Help))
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
    let bindings = BINDINGS
        .iter()
        .filter(|binding| scene.replay.is_some() || !binding.replay_only);
    let keys = bindings.flat_map(|binding| {
        let keys = theme.styled(
            format!(" {:21}", binding.labels(theme.notation).join(" ")),
            BOLD,
        );
        wrap(keys, theme.spans(binding.help), 22, columns)
    });
    let symbolic = Text::default().with(Role::Symbolic, "symbolic value");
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
