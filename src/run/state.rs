//! One state of a run: the choreography, the network, or both side by side.

use std::fmt;
use std::rc::Rc;

use super::{Move, Program, Rejected, Semantics};
use crate::base::{Fingerprint, Span};
use crate::choreography::{Choreography, Hop, Instruction};
use crate::network::Network;
use crate::projection;
use crate::syntax::Diagnostic;
use crate::value::{Action, InputError, Kind, Memory, Message, Next, Process, Setting, Step};

/// A state has a choreography, a network, or both. If it has both, the choreography *leads*: steps are chosen there,
/// and the network has to follow.
///
/// Cloning one costs a few words for each process, since terms, memories and queues are shared.
#[derive(Clone)]
pub struct State {
    pub program: Rc<Program>,
    pub semantics: Semantics,
    pub choreography: Option<Choreography>,
    pub network: Option<Network>,
    /// The processes in the order of their numbers, up to the last one that has been started. Both sides have an entry
    /// for each.
    pub processes: Rc<Vec<Process>>,
    /// How many steps led here.
    pub steps: usize,
    pub strayed: Option<Rc<Stray>>,
    /// The latest step in which the two sides stored a value in different variables: first as the choreography took it,
    /// then as the network did.
    pub stored_apart: Option<Rc<[Step; 2]>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Choreography,
    Network,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Choreography, Side::Network];

    pub fn name(self) -> &'static str {
        match self {
            Side::Choreography => "choreography",
            Side::Network => "network",
        }
    }

    pub fn other(self) -> Side {
        match self {
            Side::Choreography => Side::Network,
            Side::Network => Side::Choreography,
        }
    }
}

/// The first step of a run that one side took and the other could not.
#[derive(Debug)]
pub struct Stray {
    pub step: Step,
    /// What the step's process could do on the other side at that time.
    pub instead: Next,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Finished,
    Deadlock,
    Orphan,
    Fault,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Status::Running => "running",
            Status::Finished => "finished",
            Status::Deadlock => "deadlock",
            Status::Orphan => "orphan",
            Status::Fault => "fault",
        }
    }
}

impl fmt::Debug for State {
    /// Leaves out the program, which is large and is the same in every state.
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("State")
            .field("semantics", &self.semantics)
            .field("steps", &self.steps)
            .field("choreography", &self.choreography)
            .field("network", &self.network)
            .finish_non_exhaustive()
    }
}

impl Program {
    /// The first state, unless this semantics cannot run the program.
    pub fn start(self: &Rc<Self>, semantics: Semantics) -> Result<State, Rejected> {
        let refusal = match (semantics, self.asynchronous) {
            (Semantics::Overtake, _) if self.choreography.is_none() => Diagnostic::error(
                "`overtake` is a rule for choreographies, and this is a network alone",
            )
            .help("use `--semantics async` or `--semantics sync`"),
            (Semantics::Overtake, _) if let Some(place) = self.mobile => {
                Diagnostic::error("`overtake` has no rule for starting processes or sending names")
                    .at(place, "")
                    .help("use `--semantics async` or `--semantics sync`")
            }
            (Semantics::Sync | Semantics::Overtake, Some(place)) => Diagnostic::error(format!(
                "`{semantics}` cannot run multicoms, messages in flight, or a send apart from its receive"
            ))
            .at(place, "this needs a send to happen before its receive")
            .help("use `--semantics async`"),
            _ => return Ok(State::new(self.clone(), semantics)),
        };
        Err(self.reject(refusal))
    }
}

impl State {
    fn new(program: Rc<Program>, semantics: Semantics) -> State {
        let choreography = program.choreography.clone();
        let network = program.network.clone();
        State {
            processes: Rc::new(program.processes.clone()),
            program,
            semantics,
            choreography,
            network,
            steps: 0,
            strayed: None,
            stored_apart: None,
        }
    }

    /// A copy of this first state, with the given values for its inputs and unknowns.
    pub fn given(&self, settings: &[Setting]) -> Result<State, InputError> {
        let mut state = self.clone();
        let init = &self.program.init;
        let first = init[0].memories_for(settings)?;
        if let Some(network) = &mut state.network {
            network.set_memories(match init.get(1) {
                Some(own) => own.memories_for(settings)?,
                None => first.clone(),
            });
        }
        if let Some(choreography) = &mut state.choreography {
            choreography.memories = first;
        }
        Ok(state)
    }

    /// Frees the numbers of processes that were started after this state, so that later runs can reuse them. The caller
    /// must not use any state with more processes than this one again.
    pub fn forget_later_processes(&self) {
        if let Some(nursery) = self.program.blank.nursery() {
            nursery.keep_first(self.processes.len());
        }
    }

    /// The processes in the order of their numbers. One that only other runs have started is listed too, as if it had
    /// finished.
    pub fn processes(&self) -> &[Process] {
        &self.processes
    }

    /// Whether a process exists in this state: it is a fixed one, or either side has started it.
    pub fn has(&self, r: Process) -> bool {
        if !self.needs_a_start(r) {
            return true;
        }
        let actor = self
            .network
            .as_ref()
            .and_then(|network| network.actors.get(r.index()));
        // The memory of a started process has a nursery. That of a mere placeholder does not.
        r.index() < self.processes.len()
            && (self.memory(r).nursery().is_some()
                || actor.is_some_and(|own| own.memory.nursery().is_some()))
    }

    /// Whether a process comes into being by a `start`, and so is not a fixed one. It may not have been started yet.
    pub fn needs_a_start(&self, r: Process) -> bool {
        r.index() >= self.program.processes.len()
    }

    /// The processes that exist in this state.
    pub fn present(&self) -> impl Iterator<Item = Process> + Clone {
        self.processes.iter().copied().filter(|&r| self.has(r))
    }

    /// The process with this number, if it exists in this state.
    pub fn numbered(&self, index: usize) -> Option<Process> {
        self.processes.get(index).copied().filter(|&r| self.has(r))
    }

    /// A state of the same program, with just a network.
    pub fn of_network(&self, network: Network) -> State {
        State {
            program: self.program.clone(),
            choreography: None,
            processes: Rc::new(network.actors.iter().map(|actor| actor.process).collect()),
            network: Some(network),
            strayed: self.strayed.clone(),
            stored_apart: self.stored_apart.clone(),
            ..*self
        }
    }

    fn make_room(&mut self, child: Process) {
        let Some(nursery) = self.program.blank.nursery() else {
            return;
        };
        let missing = self.processes.len()..=child.index();
        Rc::make_mut(&mut self.processes).extend(missing.map(|index| nursery.process(index)));
        if let Some(choreography) = &mut self.choreography {
            choreography.make_room(child);
        }
        if let Some(network) = &mut self.network {
            network.make_room(child, Some(nursery));
        }
    }

    /// What a process can do on the side that leads.
    #[inline]
    pub fn next(&self, r: Process) -> Next {
        match (&self.choreography, self.semantics) {
            _ if r.index() >= self.processes.len() => Next::Finished,
            (Some(choreography), Semantics::Async) => choreography.next_async(r),
            (Some(choreography), Semantics::Sync) => choreography.next_sync(r),
            (Some(choreography), Semantics::Overtake) => choreography.next_overtake(r),
            (None, _) => self.next_in_network(r),
        }
    }

    #[inline]
    pub fn next_in_network(&self, r: Process) -> Next {
        match (&self.network, self.semantics) {
            _ if r.index() >= self.processes.len() => Next::Finished,
            (Some(network), Semantics::Sync) => network.next_sync(r),
            (Some(network), Semantics::Async | Semantics::Overtake) => network.next_async(r),
            (None, _) => Next::Finished,
        }
    }

    /// The source text of the `else` branch of the conditional that a process is at, or an empty span if that is
    /// unknown.
    pub fn else_branch(&self, r: Process) -> Span {
        if let Some(choreography) = &self.choreography {
            let found = choreography.route(r).into_iter().find_map(|hop| match hop {
                Hop::Found(Instruction::Conditional(own)) => own.test.otherwise,
                _ => None,
            });
            return found.map(|layout| layout.place).unwrap_or_default();
        }
        let node = self
            .network
            .as_ref()
            .and_then(|network| network.actors[r.index()].behaviour().node());
        let start =
            node.and_then(|node| node.branches().get(1).filter(|start| **start != node.after));
        start
            .and_then(|start| Some(start.node()?.place))
            .unwrap_or_default()
    }

    pub fn has_both_sides(&self) -> bool {
        self.choreography.is_some() && self.network.is_some()
    }

    /// The enabled step that is this action, if there is one.
    pub fn enabled(&self, action: &Action) -> Option<Step> {
        self.next(action.process)
            .steps()
            .find(|step| step.action == *action)
    }

    /// Finds the enabled step that repeats a step of another run, on the same side.
    pub fn again(&self, step: &Step) -> Option<Step> {
        if !step.is_network_only {
            return self.enabled(&step.action);
        }
        self.pick(Move::of(step))
            .filter(|own| own.action == step.action)
    }

    /// Whether a step can be shown on one side before the other. For that, each side must take it as a single step.
    pub fn can_halve(&self, step: &Step) -> bool {
        Side::BOTH
            .into_iter()
            .all(|side| self.offers(side) && self.takes(side, step))
    }

    /// Two states for showing a step on one side first. The first is this state, with an entry for any child that the
    /// step starts. In the second, every side but `owing` has taken the step.
    pub fn halfway(&self, step: &Step, owing: Side) -> [State; 2] {
        let mut before = self.clone();
        if let Some(child) = step.action.child() {
            before.make_room(child);
        }
        let mut half = before.clone();
        half.fire(step);
        match owing {
            Side::Choreography => half.choreography.clone_from(&before.choreography),
            Side::Network => half.network.clone_from(&before.network),
        }
        [before, half]
    }

    /// Takes an enabled step on each side that has it. The network takes it by its own rules.
    pub fn fire(&mut self, step: &Step) {
        let r = step.action.process;
        if let Some(child) = step.action.child() {
            self.make_room(child);
        }
        if step.is_network_only {
            self.stray(step, self.next(r));
        } else if self.has_both_sides() && !self.follow(step) {
            self.stray(step, self.next_in_network(r));
        }
        match (&mut self.choreography, &mut self.network) {
            (Some(choreography), _) if !step.is_network_only => choreography.fire(step),
            (_, Some(network)) => network.fire(step),
            (_, None) => {}
        }
        self.steps += 1;
    }

    #[cold]
    fn stray(&mut self, step: &Step, instead: Next) {
        let step = step.clone();
        self.strayed
            .get_or_insert_with(|| Rc::new(Stray { step, instead }));
    }

    /// Whether a side takes part in an enabled step.
    pub fn takes(&self, side: Side, step: &Step) -> bool {
        match (side, self.semantics) {
            (Side::Choreography, _) => self.choreography.is_some() && !step.is_network_only,
            (Side::Network, Semantics::Overtake) => {
                self.network.is_some() && self.clone().follow(step)
            }
            (Side::Network, Semantics::Async | Semantics::Sync) => {
                let mut own = self.next_in_network(step.action.process).steps();
                own.any(|own| own.action == step.action)
            }
        }
    }

    /// Makes the network take the step that matches one of the choreography's. Returns whether it could.
    fn follow(&mut self, step: &Step) -> bool {
        let action = &step.action;
        let own = match (self.semantics, &action.kind) {
            (Semantics::Overtake, Kind::Communicate { from, message }) => {
                self.catch_up(*from, action.process, message)
            }
            _ => self.fire_in_network(action.process, |own| own == action),
        };
        let Some(own) = own else { return false };
        if own.cell != step.cell {
            self.stored_apart = Some(Rc::new([step.clone(), own]));
        }
        true
    }

    /// Makes the network follow a communication under `overtake`. The sender makes the sends that were overtaken, and
    /// then this one if it has not already. Returns the receive.
    fn catch_up(&mut self, from: Process, to: Process, message: &Message) -> Option<Step> {
        let receive = Kind::Receive {
            from,
            message: message.clone(),
        };
        for _ in 0..=self.choreography.as_ref()?.overtaken(from, to) {
            if let Some(own) = self.fire_in_network(to, |own| own.kind == receive) {
                return Some(own);
            }
            self.fire_in_network(from, |own| matches!(own.kind, Kind::Send { .. }))?;
        }
        self.fire_in_network(to, |own| own.kind == receive)
    }

    fn fire_in_network(&mut self, r: Process, wanted: impl Fn(&Action) -> bool) -> Option<Step> {
        let own = self
            .next_in_network(r)
            .steps()
            .find(|own| wanted(&own.action))?;
        self.network.as_mut()?.fire(&own);
        Some(own)
    }

    /// A process's memory on the side that leads.
    pub fn memory(&self, r: Process) -> &Memory {
        match (&self.choreography, &self.network) {
            (Some(choreography), _) => &choreography.memories[r.index()],
            (None, Some(network)) => &network.actors[r.index()].memory,
            (None, None) => unreachable!("a program has a choreography or a network"),
        }
    }

    /// The messages that wait, by receiver and then sender: the network's, or the term's if there is no network.
    pub fn queues(&self) -> Vec<((Process, Process), Vec<&Message>)> {
        match (&self.network, &self.choreography) {
            (Some(network), _) => network
                .queues()
                .map(|(to, from, queue)| ((to, from), queue.messages()))
                .collect(),
            (None, choreography) => choreography
                .iter()
                .flat_map(|choreography| projection::queues(&choreography.term))
                .collect(),
        }
    }

    /// A quick digest that is equal for equal states. It reads only the lengths of the queues, so unequal states may
    /// share it too.
    pub fn sketch(&self) -> Fingerprint {
        let term = self
            .choreography
            .as_ref()
            .map(|choreography| (&choreography.term, &choreography.memories));
        let network = self.network.as_ref().map(|network| {
            (
                &network.actors,
                network
                    .queues()
                    .map(|(to, from, queue)| (to, from, queue.len()))
                    .collect::<Vec<_>>(),
            )
        });
        Fingerprint::of((term, network))
    }

    /// Whether two states of one program are the same, however they were reached.
    pub fn same_as(&self, other: &State) -> bool {
        let networks = self.network.as_ref().zip(other.network.as_ref());
        self.sketch() == other.sketch()
            && networks.is_none_or(|(ours, theirs)| ours.queues().eq(theirs.queues()))
    }
}
