//! The dialog that asks which branch to take when a guard has no known value.
//!
//! The pane of the steps already lists the branches, so this dialog only changes the keys and their hints.

use super::protocol::{Dialog, Reply, pass_on};
use crate::run::Move;
use crate::tui::hints::Hints;
use crate::tui::input::KeyCode;
use crate::tui::keys::{Command, Press};
use crate::tui::moves;
use crate::value::{Branch, Process};
use crate::view::{Hint, Scene, Sheet};

pub struct Branches(pub Process);

impl Dialog for Branches {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        let own = scene.facts.preferred(self.0);
        let turned = |by: usize| {
            own.start + (scene.selected.saturating_sub(own.start) + by) % own.len().max(1)
        };
        match (press.event.code, press.command) {
            (KeyCode::Char(letter @ ('t' | 'e')), _) => {
                let first = Move::of(&scene.facts.enabled[own.start]);
                let branch = Some(if letter == 't' {
                    Branch::Then
                } else {
                    Branch::Else
                });
                let step = scene.state().pick(Move { branch, ..first });
                step.inspect(|step| moves::fire(scene, step));
                return Reply::Close;
            }
            (_, Some(Command::Fire)) => {}
            (KeyCode::Right, _) | (_, Some(Command::Next)) => {
                scene.selected = turned(1);
                return Reply::Stay;
            }
            (KeyCode::Left, _) | (_, Some(Command::Previous)) => {
                scene.selected = turned(own.len().saturating_sub(1));
                return Reply::Stay;
            }
            (_, Some(Command::FireProcess(at))) if is_list(scene, self.0) && at < own.len() => {
                scene.selected = own.start + at
            }
            (_, Some(Command::FireProcess(_))) => return Reply::Stay,
            _ => return pass_on(press, None),
        }
        moves::fire_selected(scene);
        Reply::Close
    }

    fn sheet<'a>(&'a self, _: &'a Scene, _: usize) -> Option<Sheet<'a>> {
        None
    }

    fn hints(&self, scene: &Scene, hints: Hints) -> Vec<Hint> {
        let ways = if is_list(scene, self.0) {
            [
                hints.key(Command::FireProcess(0), "by its number"),
                hints.arrows("select"),
            ]
        } else {
            [hints.typed("t", "then"), hints.typed("e", "else")]
        };
        let mut all = vec![hints.typed("Which branch?", "")];
        all.extend(ways);
        all.push(hints.key(Command::Fire, "the selected one"));
        all
    }
}

/// Whether the process chooses among the branches of a chain of guards, and not just between `then` and `else`.
fn is_list(scene: &Scene, r: Process) -> bool {
    scene
        .facts
        .preferred(r)
        .any(|at| scene.facts.picks[at].is_some())
}
