//! The pane of the processes: each one's memory and behaviour, or why there are none.

use std::cell::RefCell;

use indexmap::IndexSet;

use super::sheet::Lines;
use super::theme::{BOLD, FAINT, Mark};
use super::wrap::{Spans, blank, paragraph, wrap, wrap_code};
use super::{Room, Sheet};
use crate::base::{base_name, count};
use crate::network::{Actor, Behaviour, Prefix};
use crate::print::{BehaviourPrinter, Line, Text};
use crate::syntax::Diagnostic;
use crate::tui::app::App;
use crate::value::{Memory, Process};

/// No behaviour is laid out further than this, even when zoomed.
const MOST_LINES: usize = 2_000;

pub fn sheet(app: &App, room: Room) -> Sheet<'_> {
    let (theme, state) = (app.theme, app.state());
    let Some(network) = &state.network else {
        return unprojectable(app, room);
    };
    let source = state
        .program
        .setup
        .against
        .as_ref()
        .map_or("Processes".to_owned(), |source| base_name(&source.name));
    let title = format!(
        "{source} {} {}",
        theme.pick("·", "-"),
        state.semantics.calculi()[1]
    );
    let block = move |at: usize, lines| {
        Block {
            app,
            actor: &network.actors[at],
            room,
        }
        .lines(lines)
    };
    let allowances = allowances(network.actors.len(), room, |at, share| {
        block(at, share).len()
    });
    let anchors = [app.selected_step(), app.last_step()]
        .map(|step| step.map(|step| step.action.process.index()));
    Sheet::new(title, network.actors.len(), move |at| {
        block(at, allowances(at))
    })
    .anchored(anchors[0], anchors[1])
}

/// Shares out the lines: every process gets two, and those that need few leave theirs to the others.
fn allowances(
    processes: usize,
    room: Room,
    used: impl Fn(usize, usize) -> usize,
) -> impl Fn(usize) -> usize + 'static {
    let mut shares = Vec::new();
    if !room.zoomed && processes <= room.lines {
        let mut needs: Vec<_> = (0..processes)
            .map(|at| (used(at, room.lines), at))
            .collect();
        needs.sort();
        let mut left = room.lines;
        shares = vec![0; processes];
        for (served, (need, at)) in needs.into_iter().enumerate() {
            shares[at] = need.min((left / (processes - served)).max(2));
            left = left.saturating_sub(used(at, shares[at]));
        }
    }
    move |at| {
        if room.zoomed {
            usize::MAX
        } else {
            shares.get(at).copied().unwrap_or(2)
        }
    }
}

/// One process.
struct Block<'a> {
    app: &'a App,
    actor: &'a Actor,
    room: Room,
}

impl Block<'_> {
    fn lines(&self, allowed: usize) -> Lines {
        let (app, r) = (self.app, self.actor.process);
        let finished = self.actor.behaviour().is_end();
        let for_memory = if finished {
            allowed
        } else {
            allowed.div_ceil(2)
        };
        let mut lines = heading(app, r, &self.actor.memory, finished, self.room, for_memory);
        if !finished {
            lines.extend(self.behaviour(allowed.saturating_sub(lines.len()).max(1)));
        }
        lines
    }

    /// With the definitions that it calls if they fit, else an instruction to a line, else run together and elided.
    fn behaviour(&self, allowed: usize) -> Lines {
        let (app, theme, columns) = (self.app, self.app.theme, self.room.columns);
        let (r, behaviour, definitions) = (
            self.actor.process,
            self.actor.behaviour(),
            &self.actor.definitions,
        );
        let Some(head) = behaviour.node() else {
            return Lines::new();
        };
        let called = RefCell::new(IndexSet::new());
        let printer = BehaviourPrinter::styled(theme.terms(self.room.longest()), |id| {
            called.borrow_mut().insert(id);
            definitions[id].signature.clone()
        });
        let moved = app
            .last_step()
            .is_some_and(|step| step.action.actors().any(|actor| actor == r));
        let mark = Mark::of(app.selects(r), moved);
        // An offer is marked as far as its brace, since its labels are apart.
        let head_pieces = if matches!(head.prefix, Prefix::Offer(..)) {
            2
        } else {
            printer.prefix(&head.prefix).0.len()
        };
        let first = |mut text: Text| {
            let rest = Text(text.0.split_off(head_pieces.min(text.0.len())));
            let head = theme.marked(
                text,
                if mark == Mark::Selected {
                    mark
                } else {
                    Mark::None
                },
            );
            wrap_code(
                vec![blank(1), theme.sign(mark)],
                [head, theme.spans(rest)].concat(),
                2,
                columns,
            )
        };
        let later = |line: Line| {
            let indent = 2 + (2 * line.depth).min(columns / 2);
            wrap(
                vec![blank(indent)],
                theme.spans(line.text),
                indent + 2,
                columns,
            )
        };

        let most = allowed.min(MOST_LINES) + 1;
        let mut outline = printer
            .lines(behaviour, columns.saturating_sub(2), most)
            .into_iter();
        let mut lines: Lines = outline
            .next()
            .into_iter()
            .flat_map(|line| first(line.text))
            .chain(outline.flat_map(later))
            .collect();
        if lines.len() > allowed {
            let attempts = [8, 6, 5, 4].into_iter().map(|eighths| {
                first(printer.summary(
                    behaviour,
                    &Behaviour::END,
                    allowed * columns.saturating_sub(4) * eighths / 8,
                ))
            });
            let best = attempts.reduce(|best, next| if best.len() > allowed { next } else { best });
            return theme.at_most(best.unwrap_or_default(), allowed, columns);
        }
        let own = lines.len();
        for id in (0..).map_while(|at| called.borrow().get_index(at).copied()) {
            if lines.len() >= most {
                break;
            }
            let lead = Text::default()
                .keyword("def ")
                .signature(&definitions[id].signature)
                .plain(" = ");
            let body = printer.lines(&definitions[id].body, columns.saturating_sub(4), most);
            let joined = lead
                .clone()
                .join(body.iter().map(|line| line.text.clone()), " ");
            if joined.width() + 2 <= columns {
                lines.extend(later(Line {
                    depth: 0,
                    text: joined,
                }));
            } else {
                lines.extend(later(Line {
                    depth: 0,
                    text: lead,
                }));
                lines.extend(body.into_iter().flat_map(|line| {
                    later(Line {
                        depth: line.depth + 1,
                        ..line
                    })
                }));
            }
        }
        lines.truncate(if lines.len() > allowed {
            own
        } else {
            lines.len()
        });
        lines
    }
}

/// A process's number, name and memory, on at most some lines. The cell that was just written is never cut off.
pub fn heading(
    app: &App,
    r: Process,
    memory: &Memory,
    finished: bool,
    room: Room,
    most: usize,
) -> Lines {
    const MOST_CELLS: usize = 200;
    let theme = app.theme;
    let mut lead = vec![theme.number(r, 1), blank(1)];
    lead.extend(theme.clip(theme.styled(r, BOLD), room.columns / 2));
    lead.extend(
        finished
            .then(|| theme.styled(theme.pick(" ✓", " (done)"), FAINT))
            .into_iter()
            .flatten(),
    );
    lead.push(blank(1));

    let written = app
        .last_step()
        .filter(|step| step.action.process == r)
        .and_then(|step| step.cell);
    let mut cells = memory.cells();
    let lay_out = |cells: &[(_, &_)]| {
        let shown = cells
            .iter()
            .take(if room.zoomed { usize::MAX } else { MOST_CELLS })
            .enumerate();
        let spans: Spans = shown
            .flat_map(|(at, &(cell, value))| {
                let mark = Mark::of(false, Some(cell) == written);
                let comma = theme.spans(if at == 0 { "" } else { ", " });
                let sign = (at == 0 || mark != Mark::None).then(|| theme.sign(mark));
                comma
                    .into_iter()
                    .chain(sign)
                    .chain(theme.marked(theme.terms(room.longest()).binding(cell, value), mark))
            })
            .collect();
        wrap_code(lead.clone(), spans, 4, room.columns)
    };
    let lines = lay_out(&cells);
    if lines.len() <= most {
        return lines;
    }
    cells.sort_by_key(|(cell, _)| Some(*cell) != written);
    theme.at_most(lay_out(&cells), most, room.columns)
}

fn unprojectable(app: &App, room: Room) -> Sheet<'_> {
    const MOST: usize = 10;
    let errors = crate::explain::projection_errors(&app.state().program);
    let mut lines: Lines = errors
        .iter()
        .take(MOST)
        .map(|error| error_lines(app, error, room))
        .collect::<Vec<_>>()
        .join(&ratatui::text::Line::default());
    if errors.len() > MOST {
        lines.extend(paragraph(
            app.theme.spans(format!(
                "And {} more.",
                count(errors.len() - MOST, "conditional")
            )),
            room.columns,
        ));
    }
    Sheet::of_lines("No projection", lines)
}

/// A narrow pane has no room for the source, which the pane beside it shows anyway.
fn error_lines(app: &App, error: &Diagnostic, room: Room) -> Lines {
    let (theme, sources) = (app.theme, &app.state().program.sources);
    let place = error
        .labels
        .first()
        .and_then(|&(place, _)| Some(format!(" (line {})", sources.file(place)?.line_of(place))));
    let title = theme.styled(
        format!(
            "{} {}{}",
            theme.pick("✗", "!"),
            error.title,
            place.unwrap_or_default()
        ),
        theme.bad(),
    );
    let notes = error.notes.iter().map(|note| theme.spans(note.clone()));
    let help = error
        .help
        .iter()
        .map(|help| [theme.styled("Fix: ", BOLD), theme.spans(help.clone())].concat());
    [title]
        .into_iter()
        .chain(help)
        .chain(notes)
        .flat_map(|text| wrap(vec![blank(1)], text, 3, room.columns))
        .collect()
}
