//! A run as a message chart: each message with the time of its send and of its receive.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::projection::queues;
use crate::run::State;
use crate::value::{Kind, Message, Process, Step};

/// Times count steps from 1.
#[derive(Clone, Copy)]
pub struct Flight<'a> {
    pub from: Process,
    pub to: Process,
    pub message: &'a Message,
    /// 0 for a message that the program starts with.
    pub sent: usize,
    /// The same as `sent` for a synchronous communication, and `None` while it is in flight.
    pub received: Option<usize>,
}

pub struct Chart<'a> {
    /// In the order of their sends.
    pub flights: Vec<Flight<'a>>,
}

impl<'a> Chart<'a> {
    pub fn new(start: &'a State, steps: &[&'a Step]) -> Chart<'a> {
        let initial: Vec<((Process, Process), Vec<&Message>)> =
            match (&start.choreography, &start.network) {
                (Some(choreography), _) => queues(&choreography.term).into_iter().collect(),
                (None, network) => network
                    .iter()
                    .flat_map(|n| n.queues())
                    .map(|(to, from, queue)| ((to, from), queue.messages()))
                    .collect(),
            };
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
