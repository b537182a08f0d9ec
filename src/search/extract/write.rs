//! Writes the extraction graph as the text of a choreography.
//!
//! A vertex that several edges lead to becomes a procedure. There are two exceptions: a short ending is repeated, and a
//! *join*, where just the two branches of one conditional meet, can be written after that conditional.

use std::fmt::Write;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::edge::Deed;
use super::graph::{END, Vertex};
use crate::base::deep;
use crate::choreography::Instruction;
use crate::print::Style;

/// How to write a vertex at which the branches of a conditional meet again.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meetings {
    FollowTheConditional,
    BecomeProcedures,
}

/// Where the paths from a vertex first come to a shared vertex, which is one that several edges lead to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    /// They all come to the same one. The fields are that vertex, and the number of edges by which they enter it.
    At(usize, usize),
    Several,
}

/// The text has to be loaded and checked while the network and the graph are still in memory, so it is limited.
pub const MOST_BYTES: usize = 8 << 20;

/// Writes the graphs that begin at `starts` in parallel. Returns `None` if the text would pass `MOST_BYTES`.
pub fn write(vertices: &[Vertex], starts: &[usize], meetings: Meetings) -> Option<String> {
    let mut writer = Writer {
        vertices,
        sources: vec![0; vertices.len()],
        joins: FxHashMap::default(),
        procedures: IndexMap::default(),
        uses: FxHashMap::default(),
        text: String::new(),
    };
    let order = writer.count_sources(starts);
    if meetings == Meetings::FollowTheConditional {
        writer.find_joins(&order);
    }
    writer.side_by_side(starts, 1);
    if writer.procedures.is_empty() && starts.len() < 2 {
        let lines = writer.text.lines().map(|line| format!("{}\n", &line[2..]));
        return (!writer.is_full()).then(|| lines.collect());
    }
    let main_length = writer.text.len();
    // Writing one procedure can add others to the list.
    let mut written = 0;
    while let Some((&start, name)) = writer.procedures.get_index(written) {
        writer.text += &format!("def {name} {{\n");
        writer.sequence(start, END, 1, true);
        writer.text += "}\n\n";
        written += 1;
    }
    let (main, procedures) = writer.text.split_at(main_length);
    (!writer.is_full()).then(|| format!("{procedures}main {{\n{main}}}\n"))
}

struct Writer<'a> {
    vertices: &'a [Vertex],
    /// For each vertex, how many edges lead to it.
    sources: Vec<usize>,
    /// For each conditional that has one, the join that is written after it.
    joins: FxHashMap<usize, usize>,
    procedures: IndexMap<usize, String, FxBuildHasher>,
    /// How many procedures were named after each word.
    uses: FxHashMap<String, usize>,
    text: String,
}

impl Writer<'_> {
    /// Whatever would nest deeper becomes a procedure. That keeps the text readable, and within the parser's limit.
    const DEEPEST: usize = 40;

    fn is_full(&self) -> bool {
        self.text.len() > MOST_BYTES
    }

    fn side_by_side(&mut self, starts: &[usize], depth: usize) {
        let (&first, others) = starts.split_first().unwrap_or((&END, &[]));
        deep(|| self.sequence(first, END, depth, false));
        for &start in others {
            self.text += &format!("{}|\n", "  ".repeat(depth - 1));
            deep(|| self.sequence(start, END, depth, false));
        }
    }

    /// Fills in `sources` by a depth-first search, and returns the vertices in postorder.
    fn count_sources(&mut self, starts: &[usize]) -> Vec<usize> {
        let mut order = Vec::new();
        let mut path = vec![(END, starts.iter())];
        while let Some((vertex, edges)) = path.last_mut() {
            let Some(&next) = edges.next() else {
                order.push(*vertex);
                path.pop();
                continue;
            };
            self.sources[next] += 1;
            if self.sources[next] == 1 {
                path.push((next, self.vertices[next].next.iter()));
            }
        }
        order
    }

    /// Finds the join of each conditional: the exit that both branches share, provided that no other edge leads to it.
    fn find_joins(&mut self, order: &[usize]) {
        let mut exits: Vec<Option<Exit>> = vec![None; self.vertices.len()];
        for &vertex in order {
            let along = |next: usize| match exits[next] {
                Some(exit) if next != END && self.sources[next] == 1 => exit,
                _ => Exit::At(next, 1),
            };
            let mut exit = match self.vertices[vertex].next[..] {
                _ if matches!(self.vertices[vertex].deed, Some(Deed::Fork)) => Exit::Several,
                [next] => along(next),
                [then, otherwise] => match (along(then), along(otherwise)) {
                    (Exit::At(one, these), Exit::At(other, those)) if one == other => {
                        Exit::At(one, these + those)
                    }
                    _ => Exit::Several,
                },
                _ => continue,
            };
            if let Exit::At(join, edges) = exit
                && self.vertices[vertex].next.len() == 2
                && edges == self.sources[join]
                && let Some(onwards) = exits[join]
            {
                self.joins.insert(vertex, join);
                exit = onwards;
            }
            exits[vertex] = Some(exit);
        }
    }

    /// Writes the instructions from `vertex` up to `until`. With `is_own`, the first vertex is written out even if it
    /// is shared, as it must be at the start of its own procedure or after its conditional.
    fn sequence(&mut self, mut vertex: usize, until: usize, depth: usize, mut is_own: bool) {
        let indent = "  ".repeat(depth);
        let mut separator = "";
        while (vertex != until || separator.is_empty()) && !self.is_full() {
            self.text += separator;
            self.text += &indent;
            separator = ";\n";
            let Vertex { deed, next, .. } = &self.vertices[vertex];
            let Some(deed) = deed.as_ref().filter(|_| vertex != until) else {
                self.text += "0";
                break;
            };
            let is_shared = self.sources[vertex] > 1 && !self.is_short(vertex);
            if !is_own && (is_shared || (depth > Self::DEEPEST && until == END)) {
                let name = self.name(vertex);
                self.text += &name;
                break;
            }
            // Writing to a string cannot fail.
            let _ = write!(self.text, "{}", line(deed));
            match next[..] {
                _ if matches!(deed, Deed::Fork) => {
                    self.text += "\n";
                    self.side_by_side(next, depth + 1);
                    self.text += &format!("{indent}}}");
                    break;
                }
                [then, otherwise] => {
                    let join = self.joins.get(&vertex).copied().unwrap_or(until);
                    self.branches([then, otherwise], join, depth);
                    vertex = join;
                    is_own = true;
                }
                _ => {
                    vertex = next[0];
                    is_own = false;
                }
            }
        }
        self.text += "\n";
    }

    fn branches(&mut self, [then, otherwise]: [usize; 2], until: usize, depth: usize) {
        let indent = "  ".repeat(depth);
        self.text += " then {\n";
        deep(|| self.sequence(then, until, depth + 1, false));
        if otherwise != until {
            self.text += &format!("{indent}}} else {{\n");
            deep(|| self.sequence(otherwise, until, depth + 1, false));
        }
        self.text += &format!("{indent}}}");
    }

    /// Whether at most two instructions lead from this vertex to the end. Those read better repeated than as a
    /// procedure.
    fn is_short(&self, vertex: usize) -> bool {
        match self.vertices[vertex].next[..] {
            [next] => next == END || self.vertices[next].next[..] == [END],
            _ => false,
        }
    }

    /// The name of a vertex's procedure. It is that of the network's procedure which most often leads there, with a
    /// number if the name is taken.
    fn name(&mut self, vertex: usize) -> String {
        if let Some(name) = self.procedures.get(&vertex) {
            return name.clone();
        }
        let called = self.vertices[vertex]
            .called
            .iter()
            .rev()
            .max_by_key(|(_, times)| **times);
        let stem = called.map_or("X", |(name, _)| name.as_str()).to_owned();
        let mut name = stem.clone();
        while self.uses.contains_key(&name) {
            let uses = self.uses.entry(stem.clone()).or_default();
            *uses += 1;
            let separator = if stem.ends_with(char::is_numeric) {
                "_"
            } else {
                ""
            };
            name = format!("{stem}{separator}{uses}");
        }
        self.uses.insert(name.clone(), 1);
        self.procedures.insert(vertex, name.clone());
        name
    }
}

/// The text of an instruction. A conditional gives only its guard, and a fork only its opening brace.
fn line(deed: &Deed) -> String {
    let style = Style::SOURCE;
    match deed {
        Deed::Interactions(all) if all.len() == 1 => style.interaction(&all[0]).to_string(),
        Deed::Interactions(all) => style
            .instruction(&Instruction::Multicom(all.as_slice().into()))
            .to_string(),
        Deed::Local(r, local) => style.local((*r).into(), local).to_string(),
        Deed::Fork => "{".to_owned(),
        Deed::Decide(r, guard) => format!("if {r}.{}", style.operand(&guard.expr)),
    }
}
