//! Explains why a step is enabled, as a list of the paper's rules.
//!
//! The search for a step leaves a route, which says what it passed and what it entered. Each hop of the route stands
//! for a rewrite that moves the step towards the front of the term. In `p.1 -> q; r.x := 1`, the search for r's step
//! passes one instruction, so the derivation is Eta-Eta and then Assign.

use std::iter::Peekable;

use super::Narrator;
use crate::base::deep;
use crate::choreography::{
    Call, Conditional, Hop, Instruction, Interaction, Payload, Sequence, Start,
};
use crate::network::{Actor, Prefix};
use crate::print::{Role, Text};
use crate::run::{Semantics, Side, State};
use crate::value::{
    Branch, Expected, Expr, Kind, Local, Message, Name, Next, Process, ProcessSet, Step, Value,
};

/// The reduction rule that takes an enabled step, without its `C|` or `P|`.
pub fn rule_name(state: &State, step: &Step, side: Side) -> &'static str {
    let label = matches!(step.action.message(), Some(Message::Label(_)));
    let overtakes = |from| {
        state
            .choreography()
            .is_some_and(|term| term.overtaken(from, step.action.process) > 0)
    };
    let name = matches!(step.action.message(), Some(Message::Name(_)));
    match (&step.action.kind, side) {
        (Kind::Start { .. }, _) => "Start",
        (Kind::Send { .. }, _) if name => "Tell-S",
        (Kind::Receive { .. }, _) if name => "Tell-R",
        (Kind::Communicate { .. }, _) if name => "Tell",
        (Kind::Send { .. }, Side::Choreography) if label => "Sel-S",
        (Kind::Send { .. }, _) => "Com-S",
        (Kind::Receive { .. }, Side::Choreography) if label => "Sel-R",
        (Kind::Receive { .. }, _) => "Com-R",
        (Kind::Communicate { .. }, Side::Network) if state.semantics == Semantics::Overtake => {
            "Com-R"
        }
        (Kind::Communicate { from, .. }, _)
            if state.semantics == Semantics::Overtake && overtakes(*from) =>
        {
            "Async"
        }
        (Kind::Communicate { .. }, _) if label => "Sel",
        (Kind::Communicate { .. }, _) => "Com",
        (Kind::Assign(_), _) => "Assign",
        (Kind::Assert(_), _) => "Assert",
        (Kind::Decide(Branch::Then), _) => "Then",
        (Kind::Decide(Branch::Else), _) => "Else",
    }
}

/// One use of a rule, or a remark if `rule` is empty.
pub struct Inference {
    pub rule: String,
    pub what: Text,
    /// The premise or side condition that allowed it.
    pub because: Text,
}

pub struct Derivation {
    pub choreography: Vec<Inference>,
    pub network: Vec<Inference>,
}

/// A rewrite that brings the step to the front.
#[derive(Clone, Copy)]
enum Rewrite<'a> {
    Unfold(&'a Call),
    Split(&'a Interaction),
    Swap(&'a Instruction),
    Enter(&'a Conditional, Branch),
    Lift(&'a Conditional),
    Beside(&'a [Sequence], usize),
    Within(&'a Start),
    Folded(usize, &'static str),
}

impl Narrator<'_> {
    pub fn derivation(self, step: &Step) -> Derivation {
        Derivation {
            choreography: self.in_choreography(step),
            network: self.in_network(step),
        }
    }

    fn in_choreography(self, step: &Step) -> Vec<Inference> {
        const MOST: usize = 24;
        let Some(choreography) = self.state.choreography() else {
            return Vec::new();
        };
        if step.is_network_only {
            return vec![self.no_such_step(step, &self.state.next(step.action.process))];
        }
        let route = choreography.route(step.action.process);
        let mut rewrites = Vec::new();
        let found = route.iter().find_map(|hop| match hop {
            Hop::Found(instruction) => Some(*instruction),
            _ => None,
        });
        read_route(&mut route.into_iter().peekable(), step, &mut rewrites);
        if rewrites.len() > MOST {
            let left_out = rewrites.len() - MOST + 2;
            rewrites.splice(
                MOST / 2 - 1..MOST / 2 - 1 + left_out,
                [Rewrite::Folded(left_out, "lines")],
            );
        }

        let rule = match rule_name(self.state, step, Side::Choreography) {
            "Async" if step.action.value().is_some() => "Com",
            "Async" => "Sel",
            rule => rule,
        };
        let fired = self.fired(
            format!("C|{rule}"),
            step,
            found.map(|own| self.premise(own, step)).unwrap_or_default(),
        );
        rewrites
            .into_iter()
            .map(|rewrite| self.inference(rewrite, step))
            .chain([fired])
            .collect()
    }

    /// The remark for a side that cannot take the step. It says what the process does there instead.
    fn no_such_step(self, step: &Step, instead: &Next) -> Inference {
        let what = Text::from("no such step: ")
            .process(step.action.process)
            .plain(" ");
        Inference {
            rule: String::new(),
            what: what.and(self.style.link(instead)),
            because: Text::default(),
        }
    }

    fn inference(self, rewrite: Rewrite, step: &Step) -> Inference {
        let style = self.style;
        let deciding = matches!(step.action.kind, Kind::Decide(_));
        let (rule, what, because) = match rewrite {
            Rewrite::Unfold(call) => (
                "C|Unfold",
                Text::default()
                    .signature(&call.signature)
                    .plain(" becomes its body"),
                Text::default(),
            ),
            Rewrite::Split(interaction) => (
                match interaction.expected() {
                    Expected::Value => "C|Com-Unfold",
                    Expected::Label => "C|Sel-Unfold",
                    Expected::Name => "C|Tell-Unfold",
                },
                self.split(interaction),
                Text::default(),
            ),
            Rewrite::Swap(passed) => {
                let mut pn = ProcessSet::default();
                passed.add_pn(&mut pn);
                let what = Text::from("past ").and(style.instruction(passed));
                let rule = match (
                    passed,
                    step.action.actors().find(|&actor| pn.contains(actor)),
                ) {
                    (_, Some(sender)) => return self.overtaken(what, sender, step),
                    (Instruction::Conditional(_), _) if deciding => "C|Cond-Cond",
                    (Instruction::Conditional(_), _) => "C|Eta-Cond",
                    (Instruction::Call(_), _) => "C|Eta-Rec",
                    (Instruction::Start(_), _) => "C|Eta-Start",
                    _ if deciding => "C|Eta-Cond",
                    _ => "C|Eta-Eta",
                };
                (rule, what, self.disjoint(step, &pn))
            }
            Rewrite::Enter(conditional, branch) => (
                "",
                Text::from("in ")
                    .keyword(branch.keyword())
                    .plain(" of ")
                    .and(style.test(conditional))
                    .plain(":"),
                Text::default(),
            ),
            Rewrite::Lift(conditional) => {
                let what = Text::from("out of both branches of ").and(style.test(conditional));
                let decider = conditional.test.decider;
                let mut pn = ProcessSet::default();
                pn.insert(decider);
                match deciding {
                    true => (
                        "C|Cond-Cond",
                        what,
                        Text::from(step.action.process)
                            .plain(style.notation.pick(" ≠ ", " != "))
                            .process(decider),
                    ),
                    false => ("C|Eta-Cond", what, self.disjoint(step, &pn)),
                }
            }
            Rewrite::Beside(parts, own) => {
                let mut pn = ProcessSet::default();
                for (at, part) in parts.iter().enumerate() {
                    if at != own {
                        pn.include(part.pn());
                    }
                }
                (
                    "C|Par",
                    "beside the other parallel parts".into(),
                    self.disjoint(step, &pn),
                )
            }
            Rewrite::Within(start) => {
                let mut pn = ProcessSet::default();
                pn.insert(start.parent);
                (
                    "C|Eta-Start",
                    Text::from("past ").and(style.start_of(start)),
                    self.disjoint(step, &pn),
                )
            }
            Rewrite::Folded(count, what) => (
                "",
                Text::default().with(
                    Role::Aside,
                    format!("{} {count} more {what}", style.notation.ellipsis()),
                ),
                Text::default(),
            ),
        };
        Inference {
            rule: rule.to_owned(),
            what,
            because,
        }
    }

    fn overtaken(self, what: Text, sender: Process, step: &Step) -> Inference {
        let because = Text::from(sender)
            .plain(" sends it, and not to ")
            .process(step.action.process);
        Inference {
            rule: "C|Async".to_owned(),
            what,
            because,
        }
    }

    /// Shows `p.e -> q` as the paper's two runtime terms, a send and a receive.
    fn split(self, interaction: &Interaction) -> Text {
        let halves = interaction.halves(Name::new("x")).into_iter().flatten();
        Text::from("split into ").join(halves.map(|half| self.style.interaction(&half)), "; ")
    }

    /// The side condition that the processes of a step are not in `other`, such as `{p} ∩ {q, r} = ∅`.
    fn disjoint(self, step: &Step, other: &ProcessSet) -> Text {
        let mut actors = ProcessSet::default();
        step.action.actors().for_each(|actor| actors.insert(actor));
        self.apart(&actors, other)
    }

    /// Says that two sets of processes are disjoint.
    pub fn apart(self, one: &ProcessSet, other: &ProcessSet) -> Text {
        let set = |set: &ProcessSet| {
            let members: Vec<_> = set.members(self.state.processes()).collect();
            Text::from("{")
                .and(
                    self.style
                        .some_of(members.iter().map(|&r| r.into()), members.len(), 4),
                )
                .plain("}")
        };
        let notation = self.style.notation;
        set(one)
            .plain(notation.pick(" ∩ ", " & "))
            .and(set(other))
            .plain(notation.pick(" = ∅", " = {}"))
    }

    /// The premise that evaluates the expression of an instruction. It is empty if the step evaluates nothing.
    pub fn premise(self, instruction: &Instruction, step: &Step) -> Text {
        let expr = match instruction {
            Instruction::Local { local, .. } => Some(&local.formula().expr),
            Instruction::Conditional(conditional) => Some(&conditional.test.guard.expr),
            Instruction::Call(_) | Instruction::Start(_) | Instruction::Parallel(_) => None,
            Instruction::Interaction(_) | Instruction::Multicom(_) => instruction
                .interactions()
                .iter()
                .find_map(|one| match &one.payload {
                    Payload::Expression(value) if one.place == step.place => Some(&value.expr),
                    _ => None,
                }),
        };
        self.evaluation(expr, step)
    }

    /// Says which value an expression gave in a step, as `e ↓ v`.
    fn evaluation(self, expr: Option<&Expr>, step: &Step) -> Text {
        let value = match (&step.action.kind, self.state.name(step).branch) {
            (Kind::Decide(_), Some(_)) => return "the guard is symbolic".into(),
            (Kind::Decide(branch), None) => Some(Value::Bool(*branch == Branch::Then)),
            _ => step.action.value().cloned(),
        };
        let premise = |(expr, value)| {
            self.style
                .expr(expr)
                .plain(self.style.notation.pick(" ↓ ", " gives "))
                .and(self.style.value(&value))
        };
        expr.zip(value).map(premise).unwrap_or_default()
    }

    fn fired(self, rule: String, step: &Step, because: Text) -> Inference {
        Inference {
            rule,
            what: Text::from(step.action.process)
                .plain(" ")
                .and(self.style.step(step)),
            because,
        }
    }

    fn in_network(self, step: &Step) -> Vec<Inference> {
        let Some(network) = self.state.network() else {
            return Vec::new();
        };
        let r = step.action.process;
        let mut inferences = Vec::new();
        if let (Semantics::Overtake, Kind::Communicate { from, .. }) =
            (self.state.semantics, &step.action.kind)
        {
            return self.in_network_by_overtaking(*from, step);
        }
        let Some(own) = self
            .state
            .next_in_network(r)
            .steps()
            .find(|own| own.action == step.action)
        else {
            return vec![self.no_such_step(step, &self.state.next_in_network(r))];
        };
        for actor in own.action.actors() {
            inferences.extend(self.unfoldings(&network.actors[actor.index()]));
        }
        let evaluator = &network.actors[own.action.actors().last().unwrap_or(r).index()];
        let because = match (
            &own.action.kind,
            evaluator.behaviour().node().map(|node| &node.prefix),
        ) {
            (Kind::Receive { from, message }, _) => self
                .style
                .in_flight(*from, message)
                .plain(" is first in its queue"),
            (
                _,
                Some(
                    Prefix::Send(_, value)
                    | Prefix::Local(Local::Assign(_, value))
                    | Prefix::If(value),
                ),
            ) => self.evaluation(Some(&value.expr), &own),
            _ => Text::default(),
        };
        inferences.push(self.fired(
            format!("P|{}", rule_name(self.state, &own, Side::Network)),
            &own,
            because,
        ));
        inferences
    }

    /// Under `overtake`, one communication of the choreography stands for several steps of the network. This derives
    /// them.
    fn in_network_by_overtaking(self, from: Process, step: &Step) -> Vec<Inference> {
        const MOST: usize = 8;
        let mut state = State {
            semantics: Semantics::Async,
            ..self.state.clone()
        };
        state.sides.keep_the_network();
        let mut inferences = Vec::new();
        let r = step.action.process;
        while let Some(own) = state.next(r).step().or(state.next(from).step()).cloned() {
            if inferences.len() >= MOST {
                let what = Text::default().with(
                    Role::Aside,
                    format!("{} and so on", self.style.notation.ellipsis()),
                );
                inferences.push(Inference {
                    rule: String::new(),
                    what,
                    because: Text::default(),
                });
                break;
            }
            inferences.extend(
                Narrator {
                    state: &state,
                    ..self
                }
                .in_network(&own),
            );
            if own.action.process == r {
                break;
            }
            state.fire(&own);
        }
        inferences
    }

    fn unfoldings(self, actor: &Actor) -> Vec<Inference> {
        let behaviours = std::iter::successors(Some(actor.folded().clone()), |behaviour| {
            actor.definitions.unfold(behaviour)
        });
        let calls = behaviours.filter_map(|behaviour| {
            let call = behaviour
                .node()
                .map(|node| &node.prefix)
                .filter(|prefix| matches!(prefix, Prefix::Call(..)))?;
            let what = self
                .prefix(actor.process, call)
                .plain(" becomes its body at ")
                .process(actor.process);
            Some(Inference {
                rule: "S|Unfold".to_owned(),
                what,
                because: Text::default(),
            })
        });
        calls.take(8).collect()
    }
}

/// Turns the hops of a route into rewrites, in the order in which they apply. The search goes into the term, but the
/// step moves out of it, so a swap is listed after the rewrites of the hops that follow it.
fn read_route<'a>(
    route: &mut Peekable<impl Iterator<Item = Hop<'a>>>,
    step: &Step,
    out: &mut Vec<Rewrite<'a>>,
) {
    const ENDS: usize = 2;
    // Where the search reused an earlier result, the route has no hops, and goes straight on to the next branch.
    let Some(hop) = route.next_if(|hop| !matches!(hop, Hop::Under(_, Branch::Else) | Hop::Lift))
    else {
        return;
    };
    match hop {
        Hop::Past(sequence, count) => {
            deep(|| read_route(route, step, out));
            let swaps = |from, many| {
                sequence
                    .iter()
                    .skip(from)
                    .take(many)
                    .map(|passed| Rewrite::Swap(passed))
                    .collect::<Vec<_>>()
            };
            let all = match count > 2 * ENDS + 1 {
                true => [
                    swaps(0, ENDS),
                    vec![Rewrite::Folded(count - 2 * ENDS, "swaps")],
                    swaps(count - ENDS, ENDS),
                ]
                .concat(),
                false => swaps(0, count),
            };
            out.extend(all.into_iter().rev());
        }
        Hop::Unfold(call) => {
            out.push(Rewrite::Unfold(call));
            deep(|| read_route(route, step, out));
        }
        Hop::Beside(parts, own) => {
            deep(|| read_route(route, step, out));
            out.push(Rewrite::Beside(parts, own));
        }
        Hop::Within(start) => {
            deep(|| read_route(route, step, out));
            out.push(Rewrite::Within(start));
        }
        Hop::Under(conditional, _) => {
            for branch in Branch::BOTH {
                out.push(Rewrite::Enter(conditional, branch));
                deep(|| read_route(route, step, out));
                route.next();
            }
            out.push(Rewrite::Lift(conditional));
        }
        Hop::Found(instruction) if matches!(step.action.kind, Kind::Send { .. }) => {
            out.extend(
                instruction
                    .interactions()
                    .iter()
                    .find(|one| one.is_unsent_by(step.action.process) && one.half.is_none())
                    .map(Rewrite::Split),
            );
        }
        Hop::Found(_) | Hop::Lift => {}
    }
}
