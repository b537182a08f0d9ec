//! Writes the SVG elements of a chart: lifelines, arrows, dots and text.

use std::fmt::Write;

use html_escape::encode_text;
use ratatui::text::Span;

use crate::export::look;

/// The width of a column of text. Monospaced fonts are near 0.6 em, so labels can be measured without a font.
pub const COLUMN: f64 = 9.1;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// Which part of a text is at its point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// The anchor that puts a text on the right of its point if `is_right`, and otherwise on its left.
    pub fn right_if(is_right: bool) -> Anchor {
        if is_right { Anchor::Start } else { Anchor::End }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    Received,
    InFlight,
    /// Not a message: the arrow points at the process that is waited for.
    Awaited,
}

/// Text is collected apart from the shapes and written last, so that no line is drawn over it. Writing to a string
/// cannot fail, so the results of `write!` are ignored.
#[derive(Default)]
pub struct Picture {
    shapes: String,
    texts: String,
}

pub fn width(spans: &[Span]) -> f64 {
    crate::view::width(spans) as f64 * COLUMN
}

impl Picture {
    pub fn lifeline(&mut self, x: f64, top: f64, bottom: f64, class: &str) {
        let _ = writeln!(
            self.shapes,
            r#"<path class="lifeline {class}" d="M{x:.0} {top:.0}V{bottom:.0}"/>"#
        );
    }

    pub fn arrow(&mut self, from: Point, to: Point, arrival: Arrival, class: &str) {
        const CLEAR_OF_THE_DOT: f64 = 6.0;
        const HEAD: f64 = 12.0;
        let length = (to.x - from.x).hypot(to.y - from.y);
        let angle = (to.y - from.y).atan2(to.x - from.x);
        let at = |back: f64, aside: f64| {
            let along = length - CLEAR_OF_THE_DOT - back;
            let (sin, cos) = angle.sin_cos();
            format!(
                "{:.1} {:.1}",
                from.x + along * cos - aside * sin,
                from.y + along * sin + aside * cos
            )
        };
        let kind = match arrival {
            Arrival::Received => "received",
            Arrival::InFlight => "in-flight",
            Arrival::Awaited => "waits",
        };
        let dots = match arrival {
            Arrival::Awaited => r#" stroke-dasharray="1 5" stroke-linecap="round""#,
            Arrival::Received | Arrival::InFlight => "",
        };
        let _ = writeln!(
            self.shapes,
            r#"<g class="{kind} {class}"{dots}><path class="shaft" d="M{:.0} {:.0}L{}"/><path class="head" d="M{}L{}L{}Z"/></g>"#,
            from.x,
            from.y,
            at(HEAD, 0.0),
            at(0.0, 0.0),
            at(HEAD, 4.5),
            at(HEAD, -4.5),
        );
    }

    /// Marks a step. `title` is its tooltip.
    pub fn dot(&mut self, Point { x, y }: Point, class: &str, title: &str) {
        let title = encode_text(title);
        let _ = writeln!(
            self.shapes,
            r#"<circle class="{class}" cx="{x:.0}" cy="{y:.0}" r="5"><title>{title}</title></circle>"#
        );
    }

    /// Marks the place where a process is stuck.
    pub fn cross(&mut self, Point { x, y }: Point, class: &str) {
        let _ = writeln!(
            self.shapes,
            r#"<path class="shaft {class}" d="M{x:.0} {y:.0}m-6-6l12 12m0-12l-12 12"/>"#
        );
    }

    pub fn diamond(&mut self, Point { x, y }: Point, class: &str, title: &str) {
        let title = encode_text(title);
        let top = y - 8.0;
        let _ = writeln!(
            self.shapes,
            r#"<path class="{class}" d="M{x:.0} {top:.0}l8 8-8 8-8-8z"><title>{title}</title></path>"#
        );
    }

    /// Writes horizontal text, centred vertically on `y`.
    pub fn text(&mut self, Point { x, y }: Point, anchor: Anchor, spans: Vec<Span>) {
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        };
        self.element(&format!(r#"x="{x:.0}" y="{:.0}"{anchor}"#, y + 5.0), spans);
    }

    /// Text that lies on an arrow, some way from its start.
    pub fn text_along(&mut self, [from, to]: [Point; 2], offset: f64, spans: Vec<Span>) {
        let Point { x, y } = from;
        let degrees = ((to.y - from.y) / (to.x - from.x)).atan().to_degrees();
        let place = if from.x < to.x {
            format!(r#"x="{offset}""#)
        } else {
            format!(r#"x="-{offset}" text-anchor="end""#)
        };
        self.element(
            &format!(r#"transform="translate({x:.0} {y:.0}) rotate({degrees:.1})" y="-7" {place}"#),
            spans,
        );
    }

    fn element(&mut self, attributes: &str, spans: Vec<Span>) {
        let _ = write!(self.texts, "<text {attributes}>");
        for (text, classes) in look::runs(spans) {
            let _ = match classes.as_str() {
                "" => write!(self.texts, "{}", encode_text(&text)),
                _ => write!(
                    self.texts,
                    r#"<tspan class="{classes}">{}</tspan>"#,
                    encode_text(&text)
                ),
            };
        }
        self.texts.push_str("</text>\n");
    }

    pub fn finish(self, title: &str, size: Point) -> String {
        format!(
            include_str!("picture.svg"),
            width = size.x.ceil(),
            height = size.y.ceil(),
            title = encode_text(title),
            palette = look::PALETTE,
            style = include_str!("picture.css"),
            shapes = self.shapes,
            texts = self.texts,
        )
    }
}
