//! Chooses the columns of the message chart: a lifeline for each process that fits, and a lane for each channel.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::history::Chart;
use crate::value::{Process, Step};

pub struct Lifelines {
    /// The processes that have a lifeline, sorted.
    pub shown: Vec<Process>,
    /// For each lifeline, the step that starts its process, or 0 if the process is there from the beginning.
    pub beginnings: Vec<usize>,
    pub spacing: usize,
}

impl Lifelines {
    /// If not all the candidates fit, they are chosen in the order in which `wanted` names them.
    pub fn new(
        candidates: &[Process],
        wanted: impl Iterator<Item = Process>,
        columns: usize,
    ) -> Lifelines {
        let spacing = (columns / candidates.len().max(1)).clamp(9, 30);
        let fitting = (columns / spacing).max(1).min(candidates.len());
        let mut shown = Vec::new();
        let wanted = wanted.filter(|r| candidates.binary_search(r).is_ok());
        for r in wanted.chain(candidates.iter().copied()) {
            if shown.len() == fitting {
                break;
            }
            if !shown.contains(&r) {
                shown.push(r);
            }
        }
        shown.sort();
        Lifelines {
            beginnings: vec![0; shown.len()],
            shown,
            spacing,
        }
    }

    pub fn begin_at_starts(&mut self, steps: &[&Step]) {
        for (time, step) in (1..).zip(steps) {
            if let Some(Ok(at)) = step
                .action
                .child()
                .map(|child| self.shown.binary_search(&child))
            {
                self.beginnings[at] = time;
            }
        }
    }

    /// The column of a process's lifeline, if it has one.
    pub fn x(&self, r: Process) -> Option<isize> {
        let at = self.shown.binary_search(&r).ok()?;
        Some((at * self.spacing + self.spacing / 2) as isize)
    }

    /// The channels into the processes that are shown. Each gets a lane beside its receiver, on the side of its sender.
    pub fn channels(&self, chart: &Chart) -> Vec<Channel> {
        let mut channels = IndexMap::<_, Channel, FxBuildHasher>::default();
        for flight in chart
            .flights
            .iter()
            .filter(|flight| flight.received != Some(flight.sent))
        {
            let from = flight.from;
            let to = flight.to;
            let Some(lane) = self.x(to) else { continue };
            let channel = channels.entry((to, from)).or_insert(Channel {
                from,
                to,
                lane,
                sent: Vec::new(),
                received: Vec::new(),
            });
            channel.sent.push(flight.sent);
            channel.received.extend(flight.received);
        }
        channels.sort_keys();
        let mut channels: Vec<_> = channels.into_values().collect();
        let on_one_side =
            |a: &Channel, b: &Channel| a.to == b.to && (a.from < a.to) == (b.from < b.to);
        for side in channels.chunk_by_mut(on_one_side) {
            for (rank, channel) in side.iter_mut().enumerate() {
                let offset = (2 + rank % (self.spacing / 2 - 1)) as isize;
                channel.lane += if channel.from < channel.to {
                    -offset
                } else {
                    offset
                };
            }
        }
        channels
    }
}

/// The messages from one sender to one receiver. They arrive in the order of sending, so they can share a lane.
pub struct Channel {
    pub from: Process,
    pub to: Process,
    pub lane: isize,
    sent: Vec<usize>,
    received: Vec<usize>,
}

impl Channel {
    /// Whether a message is in flight on this channel after the step `time`.
    pub fn is_busy_after(&self, time: usize) -> bool {
        self.sent.partition_point(|&sent| sent <= time)
            > self.received.partition_point(|&received| received <= time)
    }
}
