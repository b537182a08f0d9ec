//! One state of a run: the choreography, the network, or both side by side.

use std::fmt;
use std::rc::Rc;

use super::{Move, Program, Rejected, Semantics, Side, Sides};
use crate::base::{Fingerprint, Span};
use crate::choreography::{Choreography, Hop, Instruction};
use crate::network::Network;
use crate::projection;
use crate::syntax::Diagnostic;
use crate::value::{
    Action, InputError, Kind, Memory, Message, Name, Next, Nursery, Process, Setting, Step,
};

/// Cloning a state costs a few words for each process, since terms, memories and queues are shared.
#[derive(Clone)]
pub struct State {
    pub program: Rc<Program>,
    pub semantics: Semantics,
    pub sides: Sides,
    /// Numbers the processes. All the states of a run share it.
    pub nursery: Rc<Nursery>,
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
            .field("sides", &self.sides)
            .finish_non_exhaustive()
    }
}

impl Program {
    /// The first state, unless this semantics cannot run the program.
    pub fn start(self: &Rc<Self>, semantics: Semantics) -> Result<State, Rejected> {
        let refusal = match (semantics, self.asynchronous) {
            (Semantics::Overtake, _) if self.choreography().is_none() => Diagnostic::error(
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
        State {
            processes: Rc::new(program.processes.clone()),
            nursery: Rc::new(Nursery::new(&program.processes)),
            sides: program.sides.clone(),
            program,
            semantics,
            steps: 0,
            strayed: None,
            stored_apart: None,
        }
    }

    #[inline]
    pub fn choreography(&self) -> Option<&Choreography> {
        self.sides.choreography()
    }

    #[inline]
    pub fn network(&self) -> Option<&Network> {
        self.sides.network()
    }

    /// The first state of this run under another semantics. Processes keep their numbers, so that steps can be compared.
    pub fn restarted(&self, semantics: Semantics) -> Result<State, Rejected> {
        Ok(State {
            nursery: self.nursery.clone(),
            ..self.program.start(semantics)?
        })
    }

    /// A copy of this first state, with the given values for its inputs and unknowns.
    pub fn given(&self, settings: &[Setting]) -> Result<State, InputError> {
        let mut state = self.clone();
        let init = &self.program.init;
        let first = init[0].memories_for(settings)?;
        if let Some(network) = state.sides.network_mut() {
            network.set_memories(match init.get(1) {
                Some(own) => own.memories_for(settings)?,
                None => first.clone(),
            });
        }
        if let Some(choreography) = state.sides.choreography_mut() {
            choreography.memories = first;
        }
        Ok(state)
    }

    /// This state as the first of a new run, which numbers later processes for itself. A search begins with this, so that
    /// its result does not depend on what other searches have started.
    pub fn forked(&self) -> State {
        State {
            nursery: Rc::new(Nursery::new(&self.processes)),
            ..self.clone()
        }
    }

    /// Whether a start has met the limit on processes, in any state of this run.
    pub fn has_too_many_processes(&self) -> bool {
        self.nursery.has_refused()
    }

    /// The process of this name, if it exists in this state.
    pub fn process(&self, name: Name) -> Option<Process> {
        self.nursery.find(name).filter(|&r| self.has(r))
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
        let in_network = |network: &Network| network.actors[r.index()].memory.is_of_a_child();
        r.index() < self.processes.len()
            && (self.memory(r).is_of_a_child() || self.network().is_some_and(in_network))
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
            nursery: self.nursery.clone(),
            processes: Rc::new(network.actors.iter().map(|actor| actor.process).collect()),
            sides: Sides::Network(network),
            strayed: self.strayed.clone(),
            stored_apart: self.stored_apart.clone(),
            ..*self
        }
    }

    fn make_room(&mut self, child: Process) {
        let nursery = &self.nursery;
        let missing = self.processes.len()..=child.index();
        Rc::make_mut(&mut self.processes).extend(missing.map(|index| nursery.process(index)));
        if let Some(choreography) = self.sides.choreography_mut() {
            choreography.make_room(child);
        }
        if let Some(network) = self.sides.network_mut() {
            network.make_room(child, nursery);
        }
    }

    /// What a process can do on the side that leads.
    #[inline]
    pub fn next(&self, r: Process) -> Next {
        match (self.choreography(), self.semantics) {
            _ if r.index() >= self.processes.len() => Next::Finished,
            (Some(choreography), Semantics::Async) => choreography.next_async(r, &self.nursery),
            (Some(choreography), Semantics::Sync) => choreography.next_sync(r, &self.nursery),
            (Some(choreography), Semantics::Overtake) => {
                choreography.next_overtake(r, &self.nursery)
            }
            (None, _) => self.next_in_network(r),
        }
    }

    #[inline]
    pub fn next_in_network(&self, r: Process) -> Next {
        match (self.network(), self.semantics) {
            _ if r.index() >= self.processes.len() => Next::Finished,
            (Some(network), Semantics::Sync) => network.next_sync(r, &self.nursery),
            (Some(network), Semantics::Async | Semantics::Overtake) => {
                network.next_async(r, &self.nursery)
            }
            (None, _) => Next::Finished,
        }
    }

    /// The source text of the `else` branch of the conditional that a process is at, or an empty span if that is
    /// unknown.
    pub fn else_branch(&self, r: Process) -> Span {
        if let Some(choreography) = self.choreography() {
            let found = choreography.route(r).into_iter().find_map(|hop| match hop {
                Hop::Found(Instruction::Conditional(own)) => own.test.otherwise,
                _ => None,
            });
            return found.map(|layout| layout.place).unwrap_or_default();
        }
        let node = self
            .network()
            .and_then(|network| network.actors[r.index()].behaviour().node());
        let start =
            node.and_then(|node| node.branches().get(1).filter(|start| **start != node.after));
        start
            .and_then(|start| Some(start.node()?.place))
            .unwrap_or_default()
    }

    pub fn has_both_sides(&self) -> bool {
        matches!(self.sides, Sides::Both(..))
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
        if let (Sides::Both(choreography, network), Sides::Both(old_choreography, old_network)) =
            (&mut half.sides, &before.sides)
        {
            match owing {
                Side::Choreography => choreography.clone_from(old_choreography),
                Side::Network => network.clone_from(old_network),
            }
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
        match &mut self.sides {
            Sides::Both(_, network) if step.is_network_only => network.fire(step),
            Sides::Both(choreography, _) | Sides::Choreography(choreography) => {
                choreography.fire(step)
            }
            Sides::Network(network) => network.fire(step),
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
            (Side::Choreography, _) => self.choreography().is_some() && !step.is_network_only,
            (Side::Network, Semantics::Overtake) => {
                self.network().is_some() && self.clone().follow(step)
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
        for _ in 0..=self.choreography()?.overtaken(from, to) {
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
        self.sides.network_mut()?.fire(&own);
        Some(own)
    }

    /// A process's memory on the side that leads.
    pub fn memory(&self, r: Process) -> &Memory {
        match &self.sides {
            Sides::Choreography(choreography) | Sides::Both(choreography, _) => {
                &choreography.memories[r.index()]
            }
            Sides::Network(network) => &network.actors[r.index()].memory,
        }
    }

    /// The messages that wait, by receiver and then sender: the network's, or the term's if there is no network.
    pub fn queues(&self) -> Vec<((Process, Process), Vec<&Message>)> {
        match &self.sides {
            Sides::Network(network) | Sides::Both(_, network) => network
                .queues()
                .map(|(to, from, queue)| ((to, from), queue.messages()))
                .collect(),
            Sides::Choreography(choreography) => {
                projection::queues(&choreography.term).into_iter().collect()
            }
        }
    }

    /// A quick digest that is equal for equal states. It reads only the lengths of the queues, so unequal states may
    /// share it too.
    pub fn sketch(&self) -> Fingerprint {
        let term = self
            .choreography()
            .map(|choreography| (&choreography.term, &choreography.memories));
        let network = self.network().map(|network| {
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
        let networks = self.network().zip(other.network());
        self.sketch() == other.sketch()
            && networks.is_none_or(|(ours, theirs)| ours.queues().eq(theirs.queues()))
    }
}
