//! `chordbg samples`, and the samples that are built into the binary.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;

use super::exit::Exit;
use crate::base::closest;
use crate::syntax::Diagnostic;
use crate::tui::Sample;

macro_rules! samples {
    ($($name:literal,)*) => { &[$(Sample { name: $name, text: include_str!(concat!("../../samples/", $name)) }),*] };
}

/// The sample programs, in the order in which a course might use them.
pub const SAMPLES: &[Sample] = samples![
    "three_party.mc",
    "haggle.mc",
    "stream.mc",
    "under_conditional.mc",
    "missing_selection.mc",
    "example1.mc",
    "example1_unfolded.mc",
    "example2.mc",
    "example3.mc",
    "ring.mc",
    "ring_unfolded.mc",
    "ring.sp",
    "orphan.sp",
    "cash_machine.mc",
    "cash_machine.sp",
    "two_buyers.mc",
    "single_sign_on.mc",
    "two_phase_commit.mc",
    "diffie_hellman.mc",
    "two_bit.mc",
    "file_transfer.mc",
    "election.mc",
    "map_reduce.mc",
    "refund.mc",
    "last_seat.mc",
    "workers.mc",
    "missing_introduction.mc",
    "merge_sort.mc",
    "sieve.mc",
    "library.scr",
];

/// The sample recordings. `chordbg samples` prints them, but the picker offers only programs.
const LECTURES: &[Sample] = samples!["paper.jsonl", "three_party.jsonl",];
const ABOUT_LECTURES: [&str; LECTURES.len()] = [
    "A lecture on the paper, with titles and notes.",
    "A recorded lecture on three_party.mc, with notes.",
];

#[derive(Args)]
pub struct Samples {
    /// The sample to print; the extension may be left out
    name: Option<String>,
}

impl Samples {
    pub fn run(self) -> Result<Exit> {
        let all = || SAMPLES.iter().chain(LECTURES);
        let Some(name) = self.name else {
            let lectures = LECTURES
                .iter()
                .map(|lecture| lecture.name)
                .zip(ABOUT_LECTURES);
            let listed = SAMPLES
                .iter()
                .map(|sample| (sample.name, sample.description()))
                .chain(lectures);
            io::stdout().write_all(
                listed
                    .map(|(name, about)| format!("{name:23} {about}\n"))
                    .collect::<String>()
                    .as_bytes(),
            )?;
            return Ok(Exit::Clean);
        };
        let stem = |sample: &Sample| {
            sample
                .name
                .split_once('.')
                .map_or(sample.name, |(stem, _)| stem)
        };
        let wanted = name.trim_start_matches("samples/");
        let Some(sample) = all().find(|sample| sample.name == wanted || stem(sample) == wanted)
        else {
            let similar = closest(wanted, all().flat_map(|sample| [sample.name, stem(sample)]));
            let help = similar.map_or("`chordbg samples` lists them".to_owned(), |similar| {
                format!("did you mean `{similar}`?")
            });
            return Err(Diagnostic::usage(format!("there is no sample `{name}`"))
                .help(help)
                .into());
        };
        io::stdout().write_all(sample.text.as_bytes())?;
        Ok(Exit::Clean)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_file_in_the_folder_is_built_in() {
        let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/samples")).unwrap();
        let mut files: Vec<_> = folder
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        let mut built_in: Vec<_> = SAMPLES
            .iter()
            .chain(LECTURES)
            .map(|sample| sample.name)
            .collect();
        files.sort();
        built_in.sort();
        assert_eq!(files, built_in);
        assert!(
            SAMPLES
                .iter()
                .all(|sample| !sample.description().is_empty() && !sample.advice().is_empty())
        );
    }
}
