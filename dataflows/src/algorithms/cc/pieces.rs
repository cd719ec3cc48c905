//! The connected pieces of one worker's part of a changing graph, kept with a spanning forest.
//!
//! Adding an edge inside a piece, or removing one that is not in the forest, costs O(1). Otherwise the cost
//! follows the smaller of the two pieces that are joined, or of the two sides that the removal leaves.

use crate::incremental::LiveGraph;
use crate::pregel::Slot;

/// A piece's number on its worker.
pub(super) type PieceId = u32;

#[derive(Clone, Copy)]
struct Member {
    piece: PieceId,
    /// Itself, for a root.
    parent: Slot,
    /// A piece's members form a ring.
    next: Slot,
    previous: Slot,
}

#[derive(Clone, Copy)]
struct Piece {
    size: u32,
    any_member: Slot,
    /// Its smallest own vertex. Ghosts count at their owners.
    least: Option<Slot>,
}

#[derive(Default)]
pub(super) struct Pieces {
    members: Vec<Member>,
    pieces: Vec<Piece>,
    free: Vec<PieceId>,
    /// For each slot, whether it is on the side that is being looked at.
    marked: Vec<bool>,
    /// Every move since the caller last took them: the slot and the piece that it left.
    pub moves: Vec<(Slot, PieceId)>,
}

/// One side of a removed forest edge, explored one edge at a time.
struct Side {
    found: Vec<Slot>,
    came_from: Vec<Slot>,
    scanning: usize,
    edge: usize,
}

impl Pieces {
    pub fn new(graph: &LiveGraph) -> Self {
        let unseen = Member { piece: PieceId::MAX, parent: Slot(0), next: Slot(0), previous: Slot(0) };
        let mut pieces = Self {
            members: vec![unseen; graph.capacity()],
            marked: vec![false; graph.capacity()],
            ..Self::default()
        };
        let mut queue = std::collections::VecDeque::new();
        for root in graph.slots() {
            if pieces.members[root].piece != PieceId::MAX {
                continue;
            }
            let piece = pieces.add(graph, root);
            queue.push_back(root);
            while let Some(slot) = queue.pop_front() {
                for &other in graph.links(slot) {
                    if !std::mem::replace(&mut pieces.marked[other], true) && other != root {
                        pieces.enter(graph, other, piece);
                        pieces.members[other].parent = slot;
                        queue.push_back(other);
                    }
                }
            }
        }
        pieces.marked.fill(false);
        pieces
    }

    /// A bound on the pieces' numbers.
    pub fn capacity(&self) -> usize {
        self.pieces.len()
    }

    pub fn piece_of(&self, slot: Slot) -> PieceId {
        self.members[slot].piece
    }

    pub fn least(&self, piece: PieceId) -> Option<Slot> {
        self.pieces[piece as usize].least
    }

    pub fn members(&self, piece: PieceId) -> impl Iterator<Item = Slot> {
        let Piece { size, any_member, .. } = self.pieces[piece as usize];
        std::iter::successors(Some(any_member), |&slot| Some(self.members[slot].next)).take(size as usize)
    }

    /// Makes a piece of a new slot.
    pub fn add(&mut self, graph: &LiveGraph, slot: Slot) -> PieceId {
        let alone = Member { piece: 0, parent: slot, next: slot, previous: slot };
        self.members.resize(graph.capacity(), alone);
        self.marked.resize(graph.capacity(), false);
        self.members[slot] = alone;
        let piece = self.open();
        self.enter(graph, slot, piece);
        piece
    }

    /// Drops a slot that has no edges left.
    pub fn remove(&mut self, slot: Slot) {
        self.leave(slot);
    }

    /// Lets an empty piece's number be used again.
    pub fn recycle_if_empty(&mut self, piece: PieceId) {
        self.free.extend((self.pieces[piece as usize].size == 0).then_some(piece));
    }

    pub fn edge_added(&mut self, graph: &LiveGraph, mut ends: [Slot; 2]) {
        ends.sort_by_key(|&end| self.pieces[self.piece_of(end) as usize].size);
        let [small, large] = ends.map(|end| self.piece_of(end));
        if small != large {
            self.hang(ends[0], ends[1]);
            let members: Vec<_> = self.members(small).collect();
            self.transfer(graph, &members, large);
        }
    }

    pub fn edge_removed(&mut self, graph: &LiveGraph, [a, b]: [Slot; 2]) {
        let Some((child, parent)) =
            [(a, b), (b, a)].into_iter().find(|&(child, parent)| self.members[child].parent == parent)
        else {
            return;
        };
        self.members[child].parent = child;
        let mut sides =
            [child, parent].map(|end| Side { found: vec![end], came_from: vec![end], scanning: 0, edge: 0 });
        let smaller =
            (0..2).cycle().find(|&side| !self.explore(graph, &mut sides[side])).expect("trees are finite");
        let side = &sides[smaller].found;

        side.iter().for_each(|&slot| self.marked[slot] = true);
        let leaving = |&inside: &Slot| {
            graph.links(inside).iter().find(|&&other| !self.marked[other]).map(|&outside| [inside, outside])
        };
        let replacement = side.iter().find_map(leaving);
        side.iter().for_each(|&slot| self.marked[slot] = false);
        if let Some([inside, outside]) = replacement {
            return self.hang(inside, outside);
        }
        let (old, new) = (self.piece_of(child), self.open());
        self.transfer(graph, side, new);
        if self.least(old).is_none() {
            let least =
                self.members(old).filter(|&slot| graph.is_own(slot)).min_by_key(|&slot| graph.name(slot));
            self.pieces[old as usize].least = least;
        }
    }

    /// Looks at one more edge of a side, and tells whether there was one.
    fn explore(&self, graph: &LiveGraph, side: &mut Side) -> bool {
        let Some(&slot) = side.found.get(side.scanning) else { return false };
        let Some(&other) = graph.links(slot).get(side.edge) else {
            (side.scanning, side.edge) = (side.scanning + 1, 0);
            return true;
        };
        side.edge += 1;
        let is_forest_edge = self.members[other].parent == slot || self.members[slot].parent == other;
        if is_forest_edge && side.came_from[side.scanning] != other {
            side.found.push(other);
            side.came_from.push(slot);
        }
        true
    }

    /// Makes `slot` the root of its tree, and hangs that tree under `parent`.
    fn hang(&mut self, mut slot: Slot, mut parent: Slot) {
        loop {
            let above = std::mem::replace(&mut self.members[slot].parent, parent);
            if above == slot {
                return;
            }
            (parent, slot) = (slot, above);
        }
    }

    fn open(&mut self) -> PieceId {
        self.free.pop().unwrap_or_else(|| {
            self.pieces.push(Piece { size: 0, any_member: Slot(0), least: None });
            self.pieces.len() as PieceId - 1
        })
    }

    fn transfer(&mut self, graph: &LiveGraph, slots: &[Slot], piece: PieceId) {
        for &slot in slots {
            self.leave(slot);
            self.enter(graph, slot, piece);
        }
    }

    fn leave(&mut self, slot: Slot) {
        let Member { piece, next, previous, .. } = self.members[slot];
        (self.members[previous].next, self.members[next].previous) = (next, previous);
        let left = &mut self.pieces[piece as usize];
        *left =
            Piece { size: left.size - 1, any_member: next, least: left.least.filter(|&least| least != slot) };
        self.moves.push((slot, piece));
    }

    fn enter(&mut self, graph: &LiveGraph, slot: Slot, piece: PieceId) {
        let entered = &mut self.pieces[piece as usize];
        let (next, previous) = match entered.size {
            0 => (slot, slot),
            _ => (entered.any_member, self.members[entered.any_member].previous),
        };
        (entered.size, entered.any_member) = (entered.size + 1, next);
        if graph.is_own(slot) && entered.least.is_none_or(|least| graph.name(slot) < graph.name(least)) {
            entered.least = Some(slot);
        }
        self.members[slot] = Member { piece, next, previous, ..self.members[slot] };
        (self.members[previous].next, self.members[next].previous) = (slot, slot);
    }
}
