//! Turns the screen's styles into CSS classes, for the web page and the SVG chart.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

use crate::explain::Tone;
use crate::view::Theme;

/// The CSS for those classes, on a light and on a dark background.
pub const PALETTE: &str = include_str!("palette.css");

pub fn classes(style: Style) -> String {
    const MODIFIERS: [(Modifier, &str); 5] = [
        (Modifier::BOLD, "bold"),
        (Modifier::DIM, "faint"),
        (Modifier::ITALIC, "italic"),
        (Modifier::UNDERLINED, "changed"),
        (Modifier::REVERSED, "selected"),
    ];
    let colour = style.fg.and_then(|colour| match colour {
        Color::Blue | Color::LightBlue => Some("blue"),
        Color::Magenta | Color::LightMagenta => Some("magenta"),
        Color::Green | Color::LightGreen => Some("green"),
        Color::Cyan | Color::LightCyan => Some("cyan"),
        Color::Red | Color::LightRed => Some("red"),
        Color::Yellow | Color::LightYellow => Some("yellow"),
        _ => None,
    });
    let modifiers = MODIFIERS
        .into_iter()
        .filter(|(modifier, _)| style.add_modifier.contains(*modifier));
    colour
        .into_iter()
        .chain(modifiers.map(|(_, class)| class))
        .collect::<Vec<_>>()
        .join(" ")
}

/// Returns pairs of text and classes. Neighbouring spans with the same classes are joined.
pub fn runs<'a>(spans: impl IntoIterator<Item = Span<'a>>) -> Vec<(String, String)> {
    let mut runs: Vec<(String, String)> = Vec::new();
    for span in spans.into_iter().filter(|span| !span.content.is_empty()) {
        let classes = classes(span.style);
        match runs.last_mut() {
            Some((text, last)) if *last == classes => text.push_str(&span.content),
            _ => runs.push((span.content.into_owned(), classes)),
        }
    }
    runs
}

pub fn badge((tone, words): (Tone, String)) -> Span<'static> {
    Span::styled(words, Theme::default().tone(tone))
}
