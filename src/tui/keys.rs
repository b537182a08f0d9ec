//! The one table of keys. The handler, the hint bar, the help and a test of the manual all read it.

use crossterm::event::KeyCode::{self, *};
use crossterm::event::{KeyEvent, KeyModifiers};

use crate::print::Notation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Previous,
    Next,
    Fire,
    /// By its position, from 0.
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

#[derive(Clone, Copy)]
enum Key {
    Plain(KeyCode),
    Ctrl(char),
    Digit,
}

use Key::{Ctrl, Digit, Plain};

pub struct Binding {
    keys: &'static [(Key, Command)],
    pub help: &'static str,
    pub replay_only: bool,
}

const fn bind(keys: &'static [(Key, Command)], help: &'static str) -> Binding {
    Binding {
        keys,
        help,
        replay_only: false,
    }
}

const fn letter(c: char, command: Command) -> (Key, Command) {
    (Plain(Char(c)), command)
}

pub const BINDINGS: &[Binding] = &[
    bind(
        &[
            (Plain(Up), Command::Previous),
            (Plain(Down), Command::Next),
            letter('k', Command::Previous),
            letter('j', Command::Next),
        ],
        "select a step, or scroll the focused pane",
    ),
    bind(
        &[(Plain(Enter), Command::Fire), letter(' ', Command::Fire)],
        "fire the selected step",
    ),
    bind(
        &[(Digit, Command::FireProcess(0)), letter('/', Command::Find)],
        "fire a process's step, by number or by name",
    ),
    bind(
        &[
            letter('u', Command::Undo),
            (Plain(Left), Command::Undo),
            (Plain(PageUp), Command::Undo),
        ],
        "undo; in a replay, the previous slide",
    ),
    bind(
        &[
            (Plain(Right), Command::Redo),
            (Plain(PageDown), Command::Redo),
        ],
        "redo, or else fire; in a replay, the next slide",
    ),
    bind(
        &[(Plain(Home), Command::First), (Plain(End), Command::Latest)],
        "first state, latest state",
    ),
    bind(
        &[
            (Plain(Tab), Command::FocusNext),
            (Plain(BackTab), Command::FocusPrevious),
            letter('z', Command::Zoom),
        ],
        "focus the next pane, the previous one; zoom it",
    ),
    bind(&[letter('r', Command::Random)], "take one random step"),
    bind(
        &[
            letter('c', Command::Continue),
            letter('C', Command::Reverse),
        ],
        "continue to a breakpoint or the end; go back to one",
    ),
    bind(
        &[letter('a', Command::Alone)],
        "run the selected process as far as it can go alone",
    ),
    bind(
        &[letter('w', Command::Why)],
        "why a step is enabled, or a process is blocked",
    ),
    bind(
        &[letter('m', Command::Chart), letter('l', Command::Source)],
        "message chart; the source, with its lines",
    ),
    bind(
        &[letter('v', Command::Verify), letter('E', Command::Extract)],
        "verify from this state; find a network's choreography",
    ),
    bind(&[letter('h', Command::History)], "history tree"),
    bind(
        &[letter('x', Command::TakeBack)],
        "take back one earlier step, and what depends on it",
    ),
    bind(
        &[letter('b', Command::Breakpoints)],
        "set or remove a breakpoint",
    ),
    bind(
        &[letter('s', Command::Switch)],
        "switch semantics, keeping what carries over",
    ),
    bind(
        &[letter('n', Command::Note), (Ctrl('s'), Command::Save)],
        "write a note or a title; save the recording",
    ),
    bind(
        &[letter('K', Command::Keep)],
        "let this slide keep the derivation or chart that is open",
    ),
    Binding {
        replay_only: true,
        ..bind(
            &[letter('e', Command::Slides), letter('N', Command::Private)],
            "list and edit the slides; show private notes",
        )
    },
    Binding {
        replay_only: true,
        ..bind(
            &[letter('g', Command::Script), letter('p', Command::Autoplay)],
            "go back to the script; start or pause autoplay",
        )
    },
    bind(
        &[letter('?', Command::Help), (Plain(Esc), Command::Close)],
        "this help; close what is open",
    ),
    bind(
        &[
            letter('q', Command::Quit),
            (Ctrl('c'), Command::Quit),
            (Ctrl('z'), Command::Suspend),
        ],
        "quit; Ctrl-z suspends instead",
    ),
];

/// A key, and what it means when no dialog is open.
#[derive(Clone, Copy)]
pub struct Press {
    pub event: KeyEvent,
    pub command: Option<Command>,
}

impl Press {
    pub fn new(event: KeyEvent) -> Press {
        Press {
            event,
            command: command(event),
        }
    }

    /// The key, unless Ctrl or Alt is held.
    pub fn plain(self) -> Option<KeyCode> {
        (self.event.modifiers - KeyModifiers::SHIFT)
            .is_empty()
            .then_some(self.event.code)
    }

    /// How far it moves in a list.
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
        for (modifier, name) in [
            (KeyModifiers::CONTROL, "Ctrl-"),
            (KeyModifiers::ALT, "Alt-"),
        ] {
            if self.event.modifiers.contains(modifier) {
                label += name;
            }
        }
        label + &Plain(self.event.code).label(notation)
    }
}

pub fn command(event: KeyEvent) -> Option<Command> {
    let chord = event.modifiers - KeyModifiers::SHIFT;
    BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .find_map(|&(key, command)| match (key, event.code) {
            (Plain(code), pressed) => (chord.is_empty() && code == pressed).then_some(command),
            (Ctrl(c), pressed) => {
                (chord == KeyModifiers::CONTROL && pressed == Char(c)).then_some(command)
            }
            (Digit, Char(digit @ '1'..='9')) => chord
                .is_empty()
                .then(|| Command::FireProcess(digit as usize - '1' as usize)),
            (Digit, _) => None,
        })
}

impl Key {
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
}

impl Command {
    /// The first of its keys.
    pub fn label(self, notation: Notation) -> String {
        let mut keys = BINDINGS.iter().flat_map(|binding| binding.keys);
        keys.find(|(_, command)| *command == self)
            .map(|(key, _)| key.label(notation))
            .unwrap_or_default()
    }
}
