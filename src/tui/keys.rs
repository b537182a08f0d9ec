//! The one table of keys. The handler, the hint bar, the help and a test of the manual all read it.

use super::input::KeyCode::{self, *};
use super::input::{Key, Modifiers};
use crate::print::Notation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Previous,
    Next,
    Fire,
    /// Fires the step of the process with this index, counted from 0.
    FireProcess(usize),
    Undo,
    Redo,
    First,
    Latest,
    FocusNext,
    FocusPrevious,
    Zoom,
    Random,
    Continue,
    Alone,
    Reverse,
    Verify,
    Extract,
    Find,
    Source,
    Keep,
    Slides,
    Private,
    Why,
    Rewrite,
    OneSide,
    Inputs,
    Chart,
    History,
    TakeBack,
    Breakpoints,
    Switch,
    Note,
    Save,
    Script,
    Autoplay,
    Help,
    Close,
    Quit,
    Suspend,
}

/// The keys that one entry of the table stands for.
#[derive(Clone, Copy)]
enum Pattern {
    Plain(KeyCode),
    Ctrl(char),
    /// Any of the keys 1 to 9.
    Digit,
}

use Pattern::{Ctrl, Digit, Plain};

/// Keys that the help explains in one phrase.
pub struct Binding {
    keys: &'static [(Pattern, Command)],
    /// Keys that do the same, and that only the manual lists.
    aliases: &'static [(Pattern, Command)],
    pub help: &'static str,
}

/// The keys for one thing that a user does.
pub struct Group {
    pub name: &'static str,
    pub bindings: &'static [Binding],
}

const fn bind(keys: &'static [(Pattern, Command)], help: &'static str) -> Binding {
    Binding {
        keys,
        aliases: &[],
        help,
    }
}

impl Binding {
    const fn or(self, aliases: &'static [(Pattern, Command)]) -> Binding {
        Binding { aliases, ..self }
    }
}

const fn letter(c: char, command: Command) -> (Pattern, Command) {
    (Plain(Char(c)), command)
}

/// The name of the group whose keys do something only in a replay.
pub const PRESENT: &str = "Present";

#[rustfmt::skip]
pub const GROUPS: &[Group] = &[
    Group { name: "Step", bindings: &[
        bind(&[(Plain(Up), Command::Previous), (Plain(Down), Command::Next)], "select a step")
            .or(&[letter('k', Command::Previous), letter('j', Command::Next)]),
        bind(&[(Plain(Enter), Command::Fire)], "fire it").or(&[letter(' ', Command::Fire)]),
        bind(&[(Digit, Command::FireProcess(0)), letter('/', Command::Find)], "fire by number, by name"),
        bind(&[letter('o', Command::OneSide)], "move one side first"),
        bind(&[letter('r', Command::Random)], "take a random step"),
        bind(&[letter('a', Command::Alone)], "run one process alone"),
        bind(&[letter('c', Command::Continue), letter('C', Command::Reverse)], "continue, and backwards"),
        bind(&[letter('b', Command::Breakpoints)], "set a breakpoint"),
    ] },
    Group { name: "Go back", bindings: &[
        bind(&[letter('u', Command::Undo), (Plain(Right), Command::Redo)], "undo, redo")
            .or(&[(Plain(Left), Command::Undo), (Plain(PageUp), Command::Undo), (Plain(PageDown), Command::Redo)]),
        bind(&[(Plain(Home), Command::First), (Plain(End), Command::Latest)], "first, latest state"),
        bind(&[letter('h', Command::History)], "show the history"),
        bind(&[letter('x', Command::TakeBack)], "take back one step"),
    ] },
    Group { name: "Look", bindings: &[
        bind(&[letter('w', Command::Why)], "why it can move, or not"),
        bind(&[letter('t', Command::Rewrite)], "rewrite the term"),
        bind(&[letter('m', Command::Chart)], "show the message chart"),
        bind(&[letter('l', Command::Source)], "show the source"),
        bind(&[(Plain(Tab), Command::FocusNext), letter('z', Command::Zoom)], "focus a pane, zoom it")
            .or(&[(Plain(BackTab), Command::FocusPrevious)]),
        bind(&[letter('v', Command::Verify)], "verify from here"),
    ] },
    Group { name: "Change", bindings: &[
        bind(&[letter('i', Command::Inputs)], "change an input"),
        bind(&[letter('s', Command::Switch)], "switch semantics"),
        bind(&[letter('E', Command::Extract)], "extract a choreography"),
    ] },
    Group { name: "Record", bindings: &[
        bind(&[letter('n', Command::Note)], "write a note or a title"),
        bind(&[letter('K', Command::Keep)], "keep w, t or m on a slide"),
        bind(&[(Ctrl('s'), Command::Save)], "save the recording"),
    ] },
    Group { name: PRESENT, bindings: &[
        bind(&[letter('e', Command::Slides)], "list and edit slides"),
        bind(&[letter('N', Command::Private)], "show private notes"),
        bind(&[letter('g', Command::Script)], "go back to the script"),
        bind(&[letter('p', Command::Autoplay)], "play or pause"),
    ] },
    Group { name: "Leave", bindings: &[
        bind(&[(Plain(Esc), Command::Close), letter('?', Command::Help)], "close, this help"),
        bind(&[letter('q', Command::Quit), (Ctrl('z'), Command::Suspend)], "quit, suspend")
            .or(&[(Ctrl('c'), Command::Quit)]),
    ] },
];

fn all_keys() -> impl Iterator<Item = &'static (Pattern, Command)> {
    let bindings = GROUPS.iter().flat_map(|group| group.bindings);
    bindings.flat_map(|binding| binding.keys.iter().chain(binding.aliases))
}

/// A key, and what it means when no dialog is open.
#[derive(Clone, Copy, Debug)]
pub struct Press {
    pub event: Key,
    pub command: Option<Command>,
}

impl Press {
    pub fn new(event: Key) -> Press {
        Press {
            event,
            command: command(event),
        }
    }

    /// The key, or `None` if Ctrl or Alt is held.
    pub fn plain(self) -> Option<KeyCode> {
        (self.event.modifiers - Modifiers::SHIFT)
            .is_empty()
            .then_some(self.event.code)
    }

    /// How many rows this key moves the cursor of a list, if it is such a key.
    pub fn stride(self) -> Option<isize> {
        const PAGE: isize = 10;
        match (self.event.code, self.command?) {
            (PageUp, _) => Some(-PAGE),
            (PageDown, _) => Some(PAGE),
            (_, Command::Previous) => Some(-1),
            (_, Command::Next) => Some(1),
            (_, Command::First) => Some(-isize::MAX),
            (_, Command::Latest) => Some(isize::MAX),
            _ => None,
        }
    }

    pub fn label(self, notation: Notation) -> String {
        let mut label = String::new();
        for (modifier, name) in [(Modifiers::CONTROL, "Ctrl-"), (Modifiers::ALT, "Alt-")] {
            if self.event.modifiers.contains(modifier) {
                label += name;
            }
        }
        label + &Plain(self.event.code).label(notation)
    }
}

pub fn command(event: Key) -> Option<Command> {
    let chord = event.modifiers - Modifiers::SHIFT;
    all_keys().find_map(|&(key, command)| match (key, event.code) {
        (Plain(code), pressed) => (chord.is_empty() && code == pressed).then_some(command),
        (Ctrl(c), pressed) => {
            (chord == Modifiers::CONTROL && pressed == Char(c)).then_some(command)
        }
        (Digit, Char(digit @ '1'..='9')) => chord
            .is_empty()
            .then(|| Command::FireProcess(digit as usize - '1' as usize)),
        (Digit, _) => None,
    })
}

impl Pattern {
    fn label(self, notation: Notation) -> String {
        match self {
            Digit => "1-9".to_owned(),
            Ctrl(c) => format!("Ctrl-{c}"),
            Plain(Char(' ')) => "Space".to_owned(),
            Plain(Char(c)) => c.to_string(),
            Plain(Up) => notation.pick("↑", "Up").to_owned(),
            Plain(Down) => notation.pick("↓", "Down").to_owned(),
            Plain(Left) => notation.pick("←", "Left").to_owned(),
            Plain(Right) => notation.pick("→", "Right").to_owned(),
            Plain(BackTab) => "Shift-Tab".to_owned(),
            Plain(F(number)) => format!("F{number}"),
            Plain(code) => format!("{code:?}"),
        }
    }
}

impl Binding {
    pub fn labels(&self, notation: Notation) -> Vec<String> {
        self.keys
            .iter()
            .map(|(key, _)| key.label(notation))
            .collect()
    }

    #[cfg(test)]
    pub fn aliases(&self) -> Vec<String> {
        self.aliases
            .iter()
            .map(|(key, _)| key.label(Notation::Unicode))
            .collect()
    }
}

impl Command {
    /// The name of the first key that is bound to this command.
    pub fn label(self, notation: Notation) -> String {
        all_keys()
            .find(|(_, command)| *command == self)
            .map(|(key, _)| key.label(notation))
            .unwrap_or_default()
    }
}
