//! The dialog that lists a program's constants, inputs and unknowns, and gives one a value as `--set` does.

use super::field::Field;
use super::protocol::{Dialog, Reply};
use crate::base::width;
use crate::run::{Program, Setup};
use crate::syntax::constants;
use crate::tui::hints::Hints;
use crate::tui::input::KeyCode;
use crate::tui::keys::{Command, Press};
use crate::tui::reload;
use crate::value::Initial;
use crate::view::{FAINT, Hint, Mark, Scene, Sheet, Target};

/// Something that `--set` can give a value.
struct Settable {
    /// What stands before the `=`.
    key: String,
    /// Its first value in this run, if it has one.
    value: Option<String>,
    /// What it is, in words, such as `a constant`.
    kind: String,
    is_set: bool,
}

pub struct Inputs {
    all: Vec<Settable>,
    cursor: usize,
    typed: Field,
}

fn key_of(setting: &str) -> String {
    let key = setting.split('=').next().unwrap_or_default();
    key.split_whitespace().collect()
}

impl Inputs {
    /// Returns `None` if there is nothing to list.
    pub fn new(scene: &Scene) -> Option<Inputs> {
        let tree = &scene.history.tree;
        let first = tree.state(tree.root(scene.history.current()));
        let setup = &first.program.setup;
        // A program no longer lists an input once it has been set. So we load it without those settings to get the full
        // list.
        let mut unset = setup.clone();
        unset
            .settings
            .retain(|setting| !key_of(setting).contains('.'));
        let loaded = (unset != *setup)
            .then(|| Program::load(unset).ok())
            .flatten();
        let program = loaded.as_ref().unwrap_or(&first.program);

        let mut all = Vec::new();
        let style = scene.theme.sentences();
        for (name, value) in constants(&program.sources) {
            all.push(Settable {
                key: name.to_string(),
                value: Some(style.value(&value).to_string()),
                kind: "a constant".to_owned(),
                is_set: false,
            });
        }
        let mut add = |process, cell, kind| {
            let value = first.memory(process).get(cell);
            all.push(Settable {
                key: format!("{process}.{cell}"),
                value: value.map(|value| style.value(value).to_string()),
                kind,
                is_set: false,
            });
        };
        for input @ Initial { process, cell, .. } in program.inputs.declared() {
            add(*process, *cell, format!("an input, {}", input.value));
        }
        // The guards of a choice in Scribble are open on purpose.
        for &(process, cell) in program.unknowns.iter().filter(|_| !program.is_scribble()) {
            add(process, cell, "an unknown".to_owned());
        }
        for setting in &setup.settings {
            let key = key_of(setting);
            match all.iter_mut().find(|own| own.key == key) {
                Some(own) => own.is_set = true,
                None => all.push(Settable {
                    key,
                    value: setting
                        .split_once('=')
                        .map(|(_, value)| value.trim().to_owned()),
                    kind: "a variable".to_owned(),
                    is_set: true,
                }),
            }
        }
        (!all.is_empty()).then(|| Inputs {
            all,
            cursor: 0,
            typed: Field::default(),
        })
    }

    /// Runs the program again with the typed value. If nothing was typed, the picked entry's setting is removed.
    fn apply(&self, scene: &mut Scene) -> Reply {
        let key = &self.all[self.cursor].key;
        let old = &scene.state().program.setup;
        let mut settings = old.settings.clone();
        settings.retain(|setting| key_of(setting) != *key);
        let done = match self.typed.text() {
            "" => format!("{key} is no longer set"),
            value => {
                settings.push(format!("{key}={value}"));
                format!("Set {key} to {value}")
            }
        };
        if settings == old.settings {
            return Reply::Close;
        }
        let loaded = Program::load(Setup {
            settings,
            ..old.clone()
        });
        match loaded.and_then(|program| program.start(scene.state().semantics)) {
            Ok(start) => {
                reload::reload(scene, start, &done);
                Reply::Close
            }
            Err(rejected) => {
                scene.tell(format!("Not changed: {}.", rejected.diagnostic.title));
                Reply::Stay
            }
        }
    }
}

impl Dialog for Inputs {
    fn key(&mut self, press: Press, scene: &mut Scene) -> Reply {
        match press.event.code {
            KeyCode::Esc => return Reply::Close,
            KeyCode::Enter => return self.apply(scene),
            KeyCode::Up => self.cursor = self.cursor.saturating_sub(1),
            KeyCode::Down => self.cursor = (self.cursor + 1).min(self.all.len() - 1),
            _ => self.typed.key(press.event),
        }
        Reply::Stay
    }

    fn sheet<'a>(&'a self, scene: &'a Scene, columns: usize) -> Option<Sheet<'a>> {
        /// With more rows, the dialog would push the panes off the screen.
        const LISTED: usize = 6;
        let theme = scene.theme;
        let first = (self.cursor + 1).saturating_sub(LISTED);
        let mut bindings = Vec::new();
        for Settable { key, value, .. } in self.all.iter().skip(first).take(LISTED) {
            bindings.push(
                value
                    .as_ref()
                    .map_or(key.clone(), |value| format!("{key} = {value}")),
            );
        }
        let widest = bindings
            .iter()
            .map(|binding| width(binding))
            .max()
            .unwrap_or(0);
        let title = format!(
            "A value for {} ({} of {})",
            self.all[self.cursor].key,
            self.cursor + 1,
            self.all.len()
        );
        let sheet = Sheet::new(title, bindings.len(), move |row| {
            let mark = Mark::selected_if(first + row == self.cursor);
            let mut line = vec![theme.sign(mark)];
            line.extend(theme.fit(
                theme.marked(bindings[row].clone(), mark),
                widest.min(columns / 2) + 2,
            ));
            let Settable { kind, is_set, .. } = &self.all[first + row];
            line.extend(theme.styled(
                format!("{}{kind}", if *is_set { "set; " } else { "" }),
                FAINT,
            ));
            vec![theme.clip(line, columns).into()]
        });
        let sheet = sheet.under(self.typed.lines(theme, columns));
        Some(sheet.clickable(move |row| Some(Target::Row(first + row))))
    }

    fn hints(&self, _: &Scene, hints: Hints) -> Vec<Hint> {
        let enter = match self.typed.text() {
            "" if self.all[self.cursor].is_set => "unset it",
            _ => "run with the typed value",
        };
        vec![hints.arrows("pick one"), hints.key(Command::Fire, enter)]
    }

    fn field(&mut self) -> Option<&mut Field> {
        Some(&mut self.typed)
    }

    fn point_at(&mut self, row: usize) {
        self.cursor = row;
    }
}
