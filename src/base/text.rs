//! Small helpers for text that the user will read.

/// Characters that would steer a terminal, or reorder or break a line, and so are always shown escaped.
pub fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// Escapes the invisible characters of a text, so that it is safe to print on one line.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_invisible(c) {
            shown.extend(c.escape_default())
        } else {
            shown.push(c)
        }
    }
    shown
}

/// A file's name without its folders, safe to print.
pub fn base_name(path: &str) -> String {
    visible(path.rsplit(['/', '\\']).next().unwrap_or(path))
}

/// A number with its noun, as in `1 step` and `2 steps`.
pub fn count(number: usize, noun: &str) -> String {
    match number {
        1 => format!("1 {noun}"),
        _ if noun.ends_with('s') || noun.ends_with("ch") => format!("{number} {noun}es"),
        _ => format!("{number} {noun}s"),
    }
}

/// `a, b and c`, cut short when there are many.
pub fn list(items: impl Iterator<Item = String>, conjunction: &str) -> String {
    const LISTED: usize = 8;
    let mut items: Vec<_> = items.collect();
    if items.len() > LISTED + 1 {
        let more = items.split_off(LISTED).len();
        items.push(format!("{more} more"));
    }
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// The candidate that a name is most likely a misspelling of.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = name.chars().count();
    if length > 64 {
        return None;
    }
    let lowercase = name.to_lowercase();
    let mut near = Vec::new();
    for other in candidates {
        if other == name || other.len().abs_diff(name.len()) > 4 {
            continue;
        }
        let distance = strsim::osa_distance(&lowercase, &other.to_lowercase());
        if distance <= (length / 3).min(2) {
            near.push((distance, other));
        }
    }
    near.into_iter().min().map(|(_, other)| other)
}
