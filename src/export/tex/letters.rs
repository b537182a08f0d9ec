//! Escapes any text for LaTeX. The result is ASCII, and needs only the fonts of a base installation of pdflatex.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Font {
    Text,
    /// Like `Text`, but an apostrophe is set as a prime, as in `x'`.
    Name,
    /// This font has every ASCII character at its own code. Spaces are kept as they are.
    Typewriter,
}

/// A longer word may break anywhere, or it would run off the page.
const LONGEST_WORD: usize = 24;

/// Escapes `text`. A character that no font has is set as its code point, and added to `missing`.
pub fn set(text: &str, font: Font, missing: &mut BTreeSet<char>) -> String {
    let mut set = String::new();
    let mut word = 0;
    let mut line_start = 0;
    let mut previous = None;
    let mut characters = text.nfc().peekable();
    while let Some(c) = characters.next() {
        word = if c == ' ' { 0 } else { word + 1 };
        if word > LONGEST_WORD {
            set += "\\allowbreak{}";
        }
        // TeX reads lines of a limited length.
        if set.len() - line_start > 400 {
            set += "%\n{}";
            line_start = set.len();
        }
        if let Some(first) = cyrillic(c) {
            let rest = std::iter::from_fn(|| {
                cyrillic(*characters.peek()?).inspect(|_| _ = characters.next())
            });
            // The font has ligatures for transliteration, which braces prevent.
            let letters: Vec<_> = std::iter::once(first)
                .chain(rest.take(LONGEST_WORD))
                .collect();
            word += letters.len() - 1;
            set += &format!(
                "\\mbox{{\\font\\cyr=wncyr10 at 1em \\cyr {}}}",
                letters.join("{}")
            );
        } else if c.is_ascii() {
            set += &ascii(c, previous, font);
        } else {
            set += &other(c, font).unwrap_or_else(|| {
                missing.insert(c);
                format!(
                    "\\mbox{{\\ttfamily\\upshape\\scriptsize[U+{:04X}]}}\\allowbreak{{}}",
                    u32::from(c)
                )
            });
        }
        previous = Some(c);
    }
    set
}

fn ascii(c: char, previous: Option<char>, font: Font) -> String {
    let code = u32::from(c);
    match (c, font) {
        ('#' | '%', _) | ('&', Font::Typewriter) => format!("\\{c}"),
        (' ', Font::Typewriter) => "\\ ".to_owned(),
        ('\\' | '{' | '}' | '$' | '^' | '_' | '~', Font::Typewriter) => format!("\\char{code}{{}}"),
        // These would join the character before them in a ligature.
        ('`', _) => "{}`".to_owned(),
        ('-' | '\'' | ',' | '<' | '>', Font::Typewriter) | ('-' | ',', _)
            if previous == Some(c) =>
        {
            format!("{{}}{c}")
        }
        (_, Font::Typewriter) => c.to_string(),
        ('\'', Font::Name) => "$'$".to_owned(),
        ('&', _) => "\\textup{\\&}".to_owned(),
        ('_', _) => "\\_".to_owned(),
        ('{' | '}', _) => format!("$\\{c}$"),
        ('<' | '>' | '|', _) => format!("${c}$"),
        ('\\' | '$' | '^' | '~' | '"', _) => format!("{{\\normalfont\\ttfamily\\char{code}}}"),
        _ => c.to_string(),
    }
}

/// The place of a letter in the AMS Cyrillic font, which needs no package.
fn cyrillic(c: char) -> Option<String> {
    const LETTERS: &str = "абвгдезиклмнопрстуфхцчшщыјъьњљџэієђћюжйёѕя";
    const SLOTS: &[u8] = b"abvgdeziklmnoprstufhcqxwyj\x7f\x7e\x08\x09\x0a\x0b\x0c\x0d\x0e\x0f\x18\x19\x1a\x1b\x1e\x1f";
    let small = c.to_lowercase().next().filter(|_| !c.is_ascii())?;
    if small == 'ї' {
        return Some(format!(
            "\\accent32\\char{}",
            if c == small { 61 } else { 4 }
        ));
    }
    let slot = SLOTS[LETTERS.chars().position(|letter| letter == small)?];
    let slot = if c == small {
        slot
    } else {
        slot - if slot < 32 { 8 } else { 32 }
    };
    Some(if slot.is_ascii_alphabetic() {
        char::from(slot).to_string()
    } else {
        format!("\\char{slot}")
    })
}

/// Looks a character up in a table whose entries are each a character followed by its LaTeX, such as `α\alpha`.
fn look_up(table: &'static str, c: char) -> Option<&'static str> {
    table
        .split_whitespace()
        .find_map(|entry| entry.strip_prefix(c))
}

const MATHS: &str = r"
    α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu µ\mu
    ν\nu ξ\xi οo π\pi ρ\rho ς\varsigma σ\sigma τ\tau υ\upsilon φ\varphi ϕ\phi χ\chi ψ\psi ω\omega
    Α\mathrm{A} Β\mathrm{B} Γ\Gamma Δ\Delta Ε\mathrm{E} Ζ\mathrm{Z} Η\mathrm{H} Θ\Theta Ι\mathrm{I} Κ\mathrm{K}
    Λ\Lambda Μ\mathrm{M} Ν\mathrm{N} Ξ\Xi Ο\mathrm{O} Π\Pi Ρ\mathrm{P} Σ\Sigma Τ\mathrm{T} Υ\Upsilon Φ\Phi
    Χ\mathrm{X} Ψ\Psi Ω\Omega ℓ\ell ′' ″'' °^\circ
    →\to ←\gets ↔\leftrightarrow ⇒\Rightarrow ⇐\Leftarrow ⇔\Leftrightarrow ↦\mapsto ↓\downarrow ↑\uparrow
    ⟨\langle ⟩\rangle ⌊\lfloor ⌋\rfloor ⌈\lceil ⌉\rceil ⟦[\![ ⟧]\!] ▷\triangleright ⊕\oplus ⊗\otimes
    ≤\le ≥\ge ≠\ne ≡\equiv ≈\approx ∼\sim ⪯\preceq ≼\preceq ⪰\succeq ⊑\sqsubseteq ⊒\sqsupseteq ⊔\sqcup ≔:=
    ∈\in ∉\notin ⊂\subset ⊆\subseteq ∩\cap ∪\cup ∅\emptyset ∀\forall ∃\exists ¬\neg ∧\wedge ∨\vee ⊢\vdash
    ⊤\top ⊥\bot ∞\infty ×\times ÷\div ±\pm −- ∗\ast ·\cdot •\bullet ∘\circ ◇\diamond ✓\surd ✗\times
    «\ll »\gg §\mathsection ¶\mathparagraph †\dagger £\mathsterling";

const TEXT: &str = r"
    ß\ss æ\ae Æ\AE œ\oe Œ\OE ø\o Ø\O ł\l Ł\L ı\i …\ldots –\textendash —\textemdash ¡\textexclamdown
    ¿\textquestiondown ‘\textquoteleft ’\textquoteright “\textquotedblleft ”\textquotedblright „,\kern-.1em,";

/// Each combining mark, with its command in text and in mathematics.
const ACCENTS: [(char, &str, Option<&str>); 13] = [
    ('\u{300}', "`", Some("grave")),
    ('\u{301}', "'", Some("acute")),
    ('\u{302}', "^", Some("hat")),
    ('\u{303}', "~", Some("tilde")),
    ('\u{304}', "=", Some("bar")),
    ('\u{306}', "u", Some("breve")),
    ('\u{307}', ".", Some("dot")),
    ('\u{308}', "\"", Some("ddot")),
    ('\u{30a}', "r", None),
    ('\u{30b}', "H", None),
    ('\u{30c}', "v", Some("check")),
    ('\u{323}', "d", None),
    ('\u{327}', "c", None),
];

fn other(c: char, font: Font) -> Option<String> {
    const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₌₍₎ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥ";
    const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁼⁽⁾ⁿⁱ";
    if let Some(maths) = look_up(MATHS, c) {
        return Some(format!("${maths}$"));
    } else if let Some(text) = look_up(TEXT, c) {
        // Typewriter type has other signs in these places.
        return Some(format!("{{\\rmfamily{text}}}"));
    } else if c.is_whitespace() {
        return Some("~".to_owned());
    }
    match std::iter::once(c).nfkd().collect::<Vec<_>>()[..] {
        [plain] if SUBSCRIPTS.contains(c) => Some(format!("$_{plain}$")),
        [plain] if SUPERSCRIPTS.contains(c) => Some(format!("$^{plain}$")),
        [base, mark] => accented(base, mark, font),
        _ => None,
    }
}

fn accented(base: char, mark: char, font: Font) -> Option<String> {
    const OGONEK: char = '\u{328}';
    /// Typewriter type has `_` and `}` in the places of these.
    const NOT_IN_TYPEWRITER: [char; 2] = ['\u{307}', '\u{30b}'];
    if mark == OGONEK && base.is_ascii_alphabetic() {
        // No base font has an ogonek, and a small lowered c looks much like one.
        let hook = r"\lower.62ex\hbox{\font\hook=cmr10 at .62em \hook c}";
        return Some(format!(r"\mbox{{\ooalign{{{base}\crcr\hidewidth{hook}}}}}"));
    }
    let (_, in_text, in_maths) = ACCENTS.iter().find(|accent| accent.0 == mark)?;
    if !base.is_ascii_alphabetic() {
        return Some(format!("$\\{}{{{}}}$", (*in_maths)?, look_up(MATHS, base)?));
    }
    let is_above = mark < '\u{320}';
    let letter = match base {
        'i' if is_above => r"\i".to_owned(),
        'j' if is_above => r"\j".to_owned(),
        _ => base.to_string(),
    };
    if font == Font::Typewriter && NOT_IN_TYPEWRITER.contains(&mark) {
        let remember = r"\expandafter\let\expandafter\mono\the\font";
        return Some(format!(
            r"{{{remember}\rmfamily\{in_text}{{\mono {letter}}}}}"
        ));
    }
    Some(format!(r"\{in_text}{{{letter}}}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(text: &str) -> String {
        set(text, Font::Text, &mut BTreeSet::new())
    }

    #[test]
    fn letters_of_other_scripts() {
        assert_eq!(
            text("é ï σ ά e₁"),
            r#"\'{e} \"{\i} $\sigma$ $\acute{\alpha}$ e$_1$"#
        );
        assert_eq!(
            text("Щя тс"),
            r"\mbox{\font\cyr=wncyr10 at 1em \cyr W{}\char31} \mbox{\font\cyr=wncyr10 at 1em \cyr t{}s}"
        );
    }

    #[test]
    fn a_character_without_a_glyph_is_named_and_reported() {
        let mut missing = BTreeSet::new();
        assert!(set("a中", Font::Text, &mut missing).contains("[U+4E2D]"));
        assert_eq!(missing, ['中'].into());
    }

    #[test]
    fn every_character_gives_ascii_with_balanced_groups() {
        for font in [Font::Text, Font::Name, Font::Typewriter] {
            for c in (' '..'\u{3000}').filter(|c| !c.is_control()) {
                let set = set(&c.to_string(), font, &mut BTreeSet::new());
                let bare = [r"\{", r"\}", r"\%", r"\#", r"\&"]
                    .iter()
                    .fold(set.clone(), |set, sign| set.replace(sign, ""));
                let many = |sign| bare.matches(sign).count();
                assert!(
                    set.is_ascii() && !bare.contains(['%', '#', '&']),
                    "{c} gives {set}"
                );
                assert!(
                    many('{') == many('}') && many('$') % 2 == 0,
                    "{c} gives {set}"
                );
            }
        }
    }
}
