//! The active vertices of a superstep, and their messages. Nothing here visits an inactive vertex.

use super::{Layout, Program, Slot, VertexId};
use crate::local::ones;

/// A set of slots whose cost follows its size, not the worker's.
pub(super) struct SlotSet {
    words: Vec<u64>,
    /// The positions of the words that are not zero, each once.
    occupied: Vec<u32>,
}

impl SlotSet {
    #[inline]
    pub fn insert(&mut self, slot: Slot) {
        let word = &mut self.words[slot.0 as usize / 64];
        if *word == 0 {
            self.occupied.push(slot.0 / 64);
        }
        *word |= 1 << (slot.0 % 64);
    }

    pub fn is_empty(&self) -> bool {
        self.occupied.is_empty()
    }

    /// Moves the members to `slots`, ascending.
    fn drain_into(&mut self, slots: &mut Vec<Slot>) {
        self.occupied.sort_unstable();
        for at in self.occupied.drain(..) {
            slots.extend(ones(std::mem::take(&mut self.words[at as usize])).map(|bit| Slot(at * 64 + bit)));
        }
    }
}

/// The messages and the awake vertices of the next superstep.
pub(super) struct Inbox<M> {
    layout: Layout,
    has_combiner: bool,
    pub awake: SlotSet,
    /// With a combiner: each slot's message.
    combined: Vec<Option<M>>,
    /// Without one: the batches as they came, and how many messages each slot has in them.
    batches: Vec<Vec<(VertexId, M)>>,
    counts: Vec<usize>,
}

/// One superstep's work: `slots[i]` has the messages up to `ends[i]`.
pub(super) struct ActiveVertices<M> {
    slots: Vec<Slot>,
    ends: Vec<usize>,
    messages: Vec<M>,
}

impl<M> ActiveVertices<M> {
    pub fn new() -> Self {
        Self { slots: Vec::new(), ends: Vec::new(), messages: Vec::new() }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Slot, &[M])> {
        let mut start = 0;
        let messages = self.ends.iter().map(move |&end| {
            let own = &self.messages[start..end];
            start = end;
            own
        });
        self.slots.iter().copied().zip(messages)
    }
}

impl<M: Clone> Inbox<M> {
    pub fn new(layout: Layout, has_combiner: bool) -> Self {
        let (combined, counted) = if has_combiner { (layout.owned(), 0) } else { (0, layout.owned()) };
        Self {
            layout,
            has_combiner,
            awake: SlotSet { words: vec![0; layout.owned().div_ceil(64)], occupied: Vec::new() },
            combined: vec![None; combined],
            batches: Vec::new(),
            counts: vec![0; counted],
        }
    }

    pub fn wake_all(&mut self) {
        for slot in self.layout.slots() {
            self.awake.insert(slot);
        }
    }

    /// Takes a batch. It is generic over the program so that the combiner is inlined.
    pub fn receive<P: Program<Message = M>>(&mut self, batch: Vec<(VertexId, M)>) {
        let Some(combine) = P::COMBINER else {
            for &(to, _) in &batch {
                let slot = self.layout.slot(to);
                self.counts[slot] += 1;
                self.awake.insert(slot);
            }
            self.batches.push(batch);
            return;
        };
        for (to, message) in batch {
            let slot = self.layout.slot(to);
            match &mut self.combined[slot] {
                Some(kept) => combine(kept, message),
                empty => {
                    *empty = Some(message);
                    self.awake.insert(slot);
                }
            }
        }
    }

    /// Moves all that was collected to `active`.
    pub fn take(&mut self, ActiveVertices { slots, ends, messages }: &mut ActiveVertices<M>) {
        slots.clear();
        ends.clear();
        messages.clear();
        self.awake.drain_into(slots);
        if self.has_combiner {
            for &slot in slots.iter() {
                if let Some(message) = self.combined[slot].take() {
                    messages.push(message);
                }
                ends.push(messages.len());
            }
            return;
        }
        // A counting sort, in which each count becomes the place of its slot's next message.
        // Every slot with a message is awake, so the counts of all others are zero and stay so.
        let mut total = 0;
        for &slot in slots.iter() {
            let count = self.counts[slot];
            self.counts[slot] = total;
            total += count;
            ends.push(total);
        }
        // Messages have no default. Any one will do to fill the places, since each is overwritten.
        if let Some((_, filler)) = self.batches.iter().flatten().next() {
            messages.resize(total, filler.clone());
        }
        for (to, message) in self.batches.drain(..).flatten() {
            let place = &mut self.counts[self.layout.slot(to)];
            messages[*place] = message;
            *place += 1;
        }
        for &slot in slots.iter() {
            self.counts[slot] = 0;
        }
    }
}
