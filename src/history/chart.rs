//! Pairs each send of a run with its receive, which is what a message sequence chart needs.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::projection::queues;
use crate::run::State;
use crate::value::{Kind, Message, Process, Step};

/// One message. Its times are the numbers of the steps that sent and received it, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Flight<'a> {
    pub from: Process,
    pub to: Process,
    pub message: &'a Message,
    /// This is 0 for a message that is already in flight when the program starts.
    pub sent: usize,
    /// This equals `sent` for a synchronous communication, and is `None` if the message is still in flight.
    pub received: Option<usize>,
}

pub struct Chart<'a> {
    /// The messages, in the order in which they were sent.
    pub flights: Vec<Flight<'a>>,
}

impl<'a> Chart<'a> {
    pub fn new(start: &'a State, steps: &[&'a Step]) -> Chart<'a> {
        let mut initial = Vec::new();
        if let Some(choreography) = start.choreography() {
            initial.extend(queues(&choreography.term));
        } else if let Some(network) = start.network() {
            for (to, from, queue) in network.queues() {
                initial.push(((to, from), queue.messages()));
            }
        }
        let mut flights = Vec::with_capacity(steps.len());
        let mut in_flight = FxHashMap::<_, VecDeque<usize>>::default();
        for ((to, from), messages) in initial {
            in_flight.insert(
                (to.index(), from.index()),
                (flights.len()..flights.len() + messages.len()).collect(),
            );
            flights.extend(messages.into_iter().map(|message| Flight {
                from,
                to,
                message,
                sent: 0,
                received: None,
            }));
        }
        for (time, step) in (1..).zip(steps) {
            let r = step.action.process;
            match &step.action.kind {
                Kind::Send { to, message } => {
                    in_flight
                        .entry((to.index(), r.index()))
                        .or_default()
                        .push_back(flights.len());
                    flights.push(Flight {
                        from: r,
                        to: *to,
                        message,
                        sent: time,
                        received: None,
                    });
                }
                Kind::Receive { from, .. } => {
                    if let Some(oldest) = in_flight
                        .get_mut(&(r.index(), from.index()))
                        .and_then(VecDeque::pop_front)
                    {
                        flights[oldest].received = Some(time);
                    }
                }
                Kind::Communicate { from, message } => flights.push(Flight {
                    from: *from,
                    to: r,
                    message,
                    sent: time,
                    received: Some(time),
                }),
                Kind::Assign(_) | Kind::Decide(_) | Kind::Assert(_) | Kind::Start { .. } => {}
            }
        }
        Chart { flights }
    }
}
