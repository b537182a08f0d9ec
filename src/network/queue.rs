//! A persistent FIFO queue of messages.
//!
//! Messages are stored in blocks, and not one to a list node, because the debugger reads the whole queue at each key
//! and a sender can run 100,000 messages ahead.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::value::Message;

const BLOCK: usize = 128;

#[derive(Clone, Default)]
pub struct Queue {
    full: rpds::Queue<Rc<Vec<Message>>>,
    /// The block being filled, which comes after the full ones.
    last: Rc<Vec<Message>>,
    /// How many messages of the first block have been received.
    taken: usize,
}

impl Queue {
    #[inline]
    pub fn len(&self) -> usize {
        self.full.len() * BLOCK + self.last.len() - self.taken
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn peek(&self) -> Option<&Message> {
        self.full.peek().unwrap_or(&self.last).get(self.taken)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Message> {
        let mut taken = self.taken;
        self.full
            .iter()
            .chain([&self.last])
            .flat_map(move |block| &block[std::mem::take(&mut taken)..])
    }

    /// The same as `iter().collect()`, but quicker for a long queue, since it allocates once and reads whole blocks.
    pub fn messages(&self) -> Vec<&Message> {
        let mut messages = Vec::with_capacity(self.len());
        self.iter().for_each(|message| messages.push(message));
        messages
    }

    pub(super) fn push(&mut self, message: Message) {
        if self.full.is_empty() && self.taken > 0 && Rc::strong_count(&self.last) > 1 {
            // A shared block has to be copied anyway, so we leave out the messages that have been received.
            self.last = Rc::new(self.last[self.taken..].to_vec());
            self.taken = 0;
        }
        Rc::make_mut(&mut self.last).push(message);
        if self.last.len() == BLOCK {
            self.full.enqueue_mut(std::mem::take(&mut self.last));
        }
    }

    pub(super) fn pop(&mut self) {
        self.taken += usize::from(!self.is_empty());
        if self.taken == BLOCK {
            self.full.dequeue_mut();
            self.taken = 0;
        }
    }
}

impl fmt::Debug for Queue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

impl PartialEq for Queue {
    fn eq(&self, other: &Queue) -> bool {
        self.iter().eq(other.iter())
    }
}

impl Hash for Queue {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.iter().for_each(|message| message.hash(state));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use super::*;
    use crate::value::Value;

    #[test]
    fn it_agrees_with_a_plain_queue_and_its_copies_stay_as_they_were() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut queue = Queue::default();
        let mut model = VecDeque::new();
        let mut copies = Vec::new();
        for round in 0..4000 {
            if random.u32(..10) < if round % 1600 < 600 { 8 } else { 3 } {
                queue.push(Message::Value(Value::Int(round)));
                model.push_back(Message::Value(Value::Int(round)));
            } else {
                queue.pop();
                model.pop_front();
            }
            assert_eq!((queue.len(), queue.peek()), (model.len(), model.front()));
            copies.extend((random.u32(..20) == 0).then(|| (queue.clone(), model.clone())));
        }
        assert!(
            copies.len() > 100,
            "only {} copies were checked",
            copies.len()
        );
        assert!(copies.iter().all(|(queue, model)| queue.iter().eq(model)));
    }
}
