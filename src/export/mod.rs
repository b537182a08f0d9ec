//! Exports a recording as a web page, a cast, a message chart or a TeX document, and processes as state machines.
//!
//! Terms, sentences and panes come from the code that draws the screen. Nothing here touches a file.

mod caption;
mod cast;
mod excerpt;
mod html;
mod lecture;
mod look;
mod machines;
mod svg;
mod tex;

pub use lecture::{Lecture, Part};
pub use machines::state_machines;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Html,
    Cast,
    Svg,
    Tex,
}

impl Format {
    pub const ALL: [Format; 4] = [Format::Html, Format::Cast, Format::Svg, Format::Tex];

    /// The name of the format, which is also its file extension.
    pub fn name(self) -> &'static str {
        match self {
            Format::Html => "html",
            Format::Cast => "cast",
            Format::Svg => "svg",
            Format::Tex => "tex",
        }
    }

    pub fn of_extension(extension: &str) -> Option<Format> {
        let extension = extension.to_ascii_lowercase();
        let name = if extension == "htm" {
            "html"
        } else {
            &extension
        };
        Format::ALL.into_iter().find(|format| format.name() == name)
    }

    /// For `Svg`, the lecture must have only one recording.
    pub fn export(self, mut lecture: Lecture, part: &Part) -> Exported {
        lecture.scene.only.clone_from(&part.processes);
        let mut exported = match self {
            Format::Html => html::page(&mut lecture, part),
            Format::Cast => cast::cast(&mut lecture, part),
            Format::Svg => svg::chart(&lecture, part),
            Format::Tex => tex::document(&mut lecture, part),
        };
        exported.left_out.extend(lecture.left_out());
        exported
    }
}

pub struct Exported {
    pub text: String,
    /// A sentence for each part of the recording that the text does not hold.
    pub left_out: Vec<String>,
}
