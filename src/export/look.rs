//! The screen's styles as CSS classes, for the page and the chart.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

use crate::explain::Tone;
use crate::view::Theme;

/// What the classes look like, on light and on dark.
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

/// Text and its classes, with neighbours that look alike joined.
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
