//! The pane of the queues. Without a network, it shows the term's messages and the choreography's memory.

use super::processes::heading;
use super::scene::Scene;
use super::sheet::{Lines, Room, Sheet};
use super::theme::{FAINT, Mark};
use super::wrap::{Spans, blank, width, wrap};
use crate::print::Text;
use crate::run::Semantics;
use crate::value::{Kind, Message, Process, Step};

/// When zoomed, a queue is cut into rows of this many messages, so that only the visible part is laid out.
const PER_ROW: usize = 200;

/// How many lines the pane takes in a column of this height. The answer seldom changes, so that the panes stay put.
pub fn height(scene: &Scene, column: usize) -> usize {
    let state = scene.state();
    let used = match state.network() {
        Some(_) if state.semantics == Semantics::Sync => return 1,
        Some(network) => network.queues().count(),
        None => state.queues().len() + remembering(scene).len(),
    };
    used.max(column / 6).clamp(1, (column / 4).max(1))
}

/// The processes whose memory no other pane shows.
fn remembering(scene: &Scene) -> Vec<Process> {
    let state = scene.state();
    state
        .processes()
        .iter()
        .copied()
        .filter(|&r| state.network().is_none() && !state.memory(r).is_empty())
        .collect()
}

fn selected(scene: &Scene) -> Option<&Step> {
    scene.selected_on(scene.side_of_queues())
}

fn last(scene: &Scene) -> Option<&Step> {
    scene.last_on(scene.side_of_queues())
}

/// The queue, as receiver and sender, that a step adds to or takes from.
fn channel(step: Option<&Step>) -> Option<(Process, Process)> {
    let action = &step?.action;
    match action.kind {
        Kind::Send { to, .. } => Some((to, action.process)),
        Kind::Receive { from, .. } => Some((action.process, from)),
        Kind::Communicate { from, .. } => Some((action.process, from)),
        Kind::Assign(_) | Kind::Decide(_) | Kind::Assert(_) | Kind::Start { .. } => None,
    }
}

pub fn sheet(scene: &Scene, room: Room) -> Sheet<'_> {
    let theme = scene.theme;
    let state = scene.state();
    let title = if state.network().is_some() {
        "Queues"
    } else {
        "In flight, and memory"
    };
    let mut queues = state.queues();
    let memories = remembering(scene);
    queues.retain(|&((to, from), _)| scene.includes(to) || scene.includes(from));
    // The queue that the selected send would join is shown even while it is empty.
    let [chosen, changed] = [selected(scene), last(scene)].map(channel);
    let is_send = selected(scene).is_some_and(|step| matches!(step.action.kind, Kind::Send { .. }));
    if is_send
        && let Some(joined) = chosen
        && let Err(at) = queues.binary_search_by_key(&joined, |queue| queue.0)
    {
        queues.insert(at, (joined, Vec::new()));
    }
    if queues.is_empty() && memories.is_empty() {
        let remark = if state.semantics == Semantics::Sync {
            " none under sync"
        } else {
            " all empty"
        };
        return Sheet::of_lines(title, vec![theme.styled(remark, FAINT).into()]);
    }

    let chunks = |length: usize| {
        if room.zoomed {
            length.div_ceil(PER_ROW).max(1)
        } else {
            1
        }
    };
    let mut rows = Vec::new();
    for (at, (_, messages)) in queues.iter().enumerate() {
        for chunk in 0..chunks(messages.len()) {
            rows.push((at, chunk));
        }
    }
    let row_of = |wanted: Option<_>| {
        rows.iter()
            .position(|&(at, _)| Some(queues[at].0) == wanted)
    };
    let written = last(scene).and_then(|step| {
        memories
            .iter()
            .position(|&r| r == step.action.process && step.cell.is_some())
    });
    let anchors = [
        row_of(chosen),
        row_of(changed).or(written.map(|at| rows.len() + at)),
    ];
    let name = |r: Process| Text::from(r).width().min(room.columns / 4);
    let mut names = [0, 0];
    for &((to, from), _) in &queues {
        names = [names[0].max(name(to)), names[1].max(name(from))];
    }
    Sheet::new(title, rows.len() + memories.len(), move |row| {
        match rows.get(row) {
            Some(&(at, chunk)) => Queue {
                scene,
                channel: queues[at].0,
                messages: &queues[at].1,
                room,
            }
            .lines(names, chunk),
            None => {
                let r = memories[row - rows.len()];
                let most = if room.zoomed { usize::MAX } else { 1 };
                heading(scene, r, state.memory(r), false, room, most).lines
            }
        }
    })
    .anchored(anchors[0], anchors[1])
}

struct Queue<'a> {
    scene: &'a Scene,
    channel: (Process, Process),
    messages: &'a [&'a Message],
    room: Room,
}

impl Queue<'_> {
    /// Returns true if the step sends into this queue, false if it receives from it, and `None` if it does neither.
    fn sends(&self, step: Option<&Step>) -> Option<bool> {
        step.filter(|_| channel(step) == Some(self.channel))
            .map(|step| matches!(step.action.kind, Kind::Send { .. }))
    }

    fn message(&self, at: usize, longest: usize) -> Spans {
        let scene = self.scene;
        let theme = self.scene.theme;
        let taken = at == 0 && self.sends(selected(scene)) == Some(false);
        let mark = Mark::of(
            taken,
            at + 1 == self.messages.len() && self.sends(last(scene)) == Some(true),
        );
        let sign = match mark {
            Mark::None => vec![blank(1)],
            _ => vec![blank(usize::from(at > 0)), theme.sign(mark)],
        };
        let comma = theme.spans(if at + 1 < self.messages.len() {
            ","
        } else {
            ""
        });
        [
            sign,
            theme.marked(theme.terms(longest).message(self.messages[at]), mark),
            comma,
        ]
        .concat()
    }

    /// Lays out the queue as `receiver ← sender  first, …, last`.
    fn lines(&self, [to_width, from_width]: [usize; 2], chunk: usize) -> Lines {
        let theme = self.scene.theme;
        let (to, from) = self.channel;
        let count = self.messages.len();
        let arrow = theme.spans(theme.pick(" ← ", " <- "));
        let lead = [
            vec![blank(1)],
            theme.fit(theme.spans(to), to_width),
            arrow,
            theme.fit(theme.spans(from), from_width),
            vec![blank(1)],
        ]
        .concat();
        // Where the selected send will put its message.
        let slot = (self.sends(selected(self.scene)) == Some(true)).then(|| {
            [
                vec![blank(usize::from(count > 0)), theme.sign(Mark::Selected)],
                theme.marked("_", Mark::Selected),
            ]
            .concat()
        });
        if self.room.zoomed {
            let range = chunk * PER_ROW..count.min((chunk + 1) * PER_ROW);
            let slot = slot.filter(|_| range.end == count).unwrap_or_default();
            let indent = width(&lead);
            let text = range
                .flat_map(|at| self.message(at, usize::MAX))
                .chain(slot)
                .collect();
            return wrap(
                if chunk == 0 {
                    lead
                } else {
                    vec![blank(indent)]
                },
                text,
                indent + 1,
                self.room.columns,
            );
        }
        let slot = slot.unwrap_or_default();
        let room = self
            .room
            .columns
            .saturating_sub(width(&lead) + width(&slot));
        vec![
            [lead, theme.clip(self.abridged(room), room), slot]
                .concat()
                .into(),
        ]
    }

    /// Lists as many messages as fit. Those in the middle are left out first.
    fn abridged(&self, room: usize) -> Spans {
        let theme = self.scene.theme;
        let count = self.messages.len();
        let attempt = |first: usize, longest: usize| -> Spans {
            let skipped = count.saturating_sub(first + 1);
            let mut spans = Spans::new();
            for at in 0..first.min(count.saturating_sub(1)) {
                spans.extend(self.message(at, longest));
            }
            if skipped > 0 {
                spans.extend(theme.styled(format!(" {skipped} more,"), FAINT));
            }
            if count > 0 {
                spans.extend(self.message(count - 1, longest));
            }
            spans
        };
        let longest = (room / count.clamp(1, 2)).saturating_sub(3).max(6);
        let fitting = (1..=count.min(room / 3))
            .rev()
            .map(|first| attempt(first, longest))
            .find(|text| width(text) <= room);
        fitting.unwrap_or_else(|| attempt(1, 3))
    }
}
