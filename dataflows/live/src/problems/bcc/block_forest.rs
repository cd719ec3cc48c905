//! The blocks of a home's vertices, as a rooted forest that changes, and the rows that follow from it.
//!
//! A block has one head, the vertex nearest to the root. Every other vertex of it is a *member*, and a vertex is a
//! member of at most one block.

use super::Shown;
use crate::prelude::*;

pub(super) type BlockId = u32;

pub(super) const NO_BLOCK: BlockId = LocalBlocks::ROOT;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Node {
    /// The block that it is a member of.
    block: BlockId,
    /// Its neighbors in the ring of that block's members.
    next: Slot,
    previous: Slot,
    /// The number of blocks that it is in, as a member or as the head.
    shown_in: u32,
}

const ALONE: Node = Node { block: NO_BLOCK, next: NO_SLOT, previous: NO_SLOT, shown_in: 0 };

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Block {
    pub head: Slot,
    /// Its two smallest vertices. It is kept only where the rows have it.
    name: [Slot; 2],
    /// The number of members: one for a bridge, and none for a block that is not in use.
    pub members: u32,
    any_member: Slot,
}

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Add = 1,
    Remove = -1,
}

pub(super) struct BlockForest {
    shown: Shown,
    nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    free: Vec<BlockId>,
}

impl BlockForest {
    pub fn new(shown: Shown) -> Self {
        Self { shown, nodes: Vec::new(), blocks: Vec::new(), free: Vec::new() }
    }

    pub fn grow(&mut self, slots: usize) {
        grow_to(&mut self.nodes, slots, ALONE);
    }

    pub fn save(&self, states: &mut Vec<u8>) {
        save(states, &(&self.nodes, &self.blocks, &self.free));
    }

    pub fn restore(&mut self, states: &mut &[u8]) {
        (self.nodes, self.blocks, self.free) = restore(states);
    }

    /// Replaces all blocks, and records no rows.
    pub fn reset(&mut self, graph: &LiveGraph, found: &LocalBlocks) {
        self.nodes.fill(ALONE);
        self.blocks.clear();
        self.free.clear();
        for &head in &found.heads {
            self.open(Slot(head));
            self.nodes[Slot(head)].shown_in += 1;
        }
        for (slot, &block) in (0..).map(Slot).zip(&found.of).filter(|&(_, &block)| block != NO_BLOCK) {
            self.link(slot, block);
            self.nodes[slot].shown_in += 1;
            self.offer_name(graph, block, slot);
        }
    }

    #[inline]
    pub fn block_of(&self, slot: Slot) -> BlockId {
        self.nodes[slot].block
    }

    #[inline]
    pub fn prefetch(&self, ends: [Slot; 2]) {
        for end in ends {
            prefetch(&self.nodes, end.0 as usize);
        }
    }

    /// The head of the block that a vertex is a member of.
    #[inline]
    pub fn above(&self, slot: Slot) -> Option<Slot> {
        self.blocks.get(self.block_of(slot) as usize).map(|block| block.head)
    }

    #[inline]
    pub fn common_block(&self, [a, b]: [Slot; 2]) -> Option<BlockId> {
        let [of_a, of_b] = [a, b].map(|end| self.block_of(end));
        if of_a == of_b {
            Some(of_a).filter(|&block| block != NO_BLOCK)
        } else if self.above(a) == Some(b) {
            Some(of_a)
        } else {
            (self.above(b) == Some(a)).then_some(of_b)
        }
    }

    fn members(&self, block: BlockId) -> impl Iterator<Item = Slot> + Clone {
        let Block { members, any_member, .. } = self.blocks[block as usize];
        std::iter::successors(Some(any_member), |&slot| Some(self.nodes[slot].next)).take(members as usize)
    }

    fn open(&mut self, head: Slot) -> BlockId {
        let block = Block { head, name: [head, NO_SLOT], members: 0, any_member: NO_SLOT };
        let id = self.free.pop().unwrap_or(self.blocks.len() as BlockId);
        match self.blocks.get_mut(id as usize) {
            Some(place) => *place = block,
            None => self.blocks.push(block),
        }
        id
    }

    fn link(&mut self, slot: Slot, id: BlockId) {
        let block = &mut self.blocks[id as usize];
        let next = if block.members == 0 { slot } else { block.any_member };
        let previous = if block.members == 0 { slot } else { self.nodes[next].previous };
        block.members += 1;
        block.any_member = next;
        self.nodes[slot] = Node { block: id, next, previous, ..self.nodes[slot] };
        self.nodes[previous].next = slot;
        self.nodes[next].previous = slot;
    }

    fn unlink(&mut self, slot: Slot) {
        let Node { block, next, previous, .. } = self.nodes[slot];
        self.nodes[previous].next = next;
        self.nodes[next].previous = previous;
        self.nodes[slot].block = NO_BLOCK;
        self.blocks[block as usize].members -= 1;
        self.blocks[block as usize].any_member = next;
    }

    fn offer_name(&mut self, graph: &LiveGraph, block: BlockId, slot: Slot) {
        if self.shown == Shown::Members {
            let name = &mut self.blocks[block as usize].name;
            *name = with_vertex(graph, *name, slot);
        }
    }

    /// Records that a vertex enters or leaves a block, under the block's current name.
    fn show(&mut self, context: &mut Context, slot: Slot, block: BlockId, sign: Sign) {
        let count = &mut self.nodes[slot].shown_in;
        let most = if sign == Sign::Add { *count + 1 } else { *count };
        *count = if sign == Sign::Add { most } else { most - 1 };
        let [a, b] = self.blocks[block as usize].name;
        let row = match self.shown {
            Shown::Members => Row::Triple([slot, a, b]),
            Shown::CutVertices if most == 2 => Row::Single(slot),
            _ => return,
        };
        context.rows.push((row, sign as isize));
    }

    /// As `show` for a block's head, and records the block itself if it is a bridge.
    fn show_top(&mut self, context: &mut Context, block: BlockId, sign: Sign) {
        let Block { head, members, any_member, .. } = self.blocks[block as usize];
        self.show(context, head, block, sign);
        if self.shown == Shown::Bridges && members == 1 {
            let row = Row::Pair(context.graph.in_order([head, any_member]));
            context.rows.push((row, sign as isize));
        }
    }

    /// Changes the rows of a block's members to another name.
    fn rename(&mut self, context: &mut Context, block: BlockId, name @ [c, d]: [Slot; 2]) {
        let [a, b] = std::mem::replace(&mut self.blocks[block as usize].name, name);
        if [a, b] != name {
            context.charge(self.blocks[block as usize].members as usize);
            for slot in self.members(block) {
                context.remove_row(Row::Triple([slot, a, b]));
                context.add_row(Row::Triple([slot, c, d]));
            }
        }
    }

    /// Makes a block of vertices that are members of none.
    pub fn add(&mut self, context: &mut Context, head: Slot, members: &[Slot]) {
        let block = self.open(head);
        for &slot in members {
            self.link(slot, block);
            self.offer_name(context.graph, block, slot);
        }
        for &slot in members {
            self.show(context, slot, block, Sign::Add);
        }
        self.show_top(context, block, Sign::Add);
    }

    /// Ends a block, and adds what were its members to `members`.
    pub fn remove(&mut self, context: &mut Context, block: BlockId, members: &mut Vec<Slot>) {
        self.show_top(context, block, Sign::Remove);
        let start = members.len();
        members.extend(self.members(block));
        context.charge(2 * (members.len() - start));
        for &slot in &members[start..] {
            self.show(context, slot, block, Sign::Remove);
            self.unlink(slot);
        }
        self.free.push(block);
    }

    /// Merges distinct blocks that form a path into one under `head`. The largest takes in the others.
    pub fn merge(&mut self, context: &mut Context, parts: &[BlockId], head: Slot) {
        let size = |&&part: &&BlockId| self.blocks[part as usize].members;
        let Some(&whole) = parts.iter().max_by_key(size) else { return };
        self.show_top(context, whole, Sign::Remove);
        if self.shown == Shown::Members {
            let names = parts.iter().flat_map(|&part| self.blocks[part as usize].name);
            let name = names
                .fold(self.blocks[whole as usize].name, |name, slot| with_vertex(context.graph, name, slot));
            self.rename(context, whole, name);
        }
        let mut members = Vec::new();
        for &part in parts.iter().filter(|&&part| part != whole) {
            self.remove(context, part, &mut members);
        }
        for slot in members {
            self.link(slot, whole);
            self.show(context, slot, whole, Sign::Add);
        }
        self.blocks[whole as usize].head = head;
        self.show_top(context, whole, Sign::Add);
    }

    /// Takes some members out of a block, and gives it a head that is among them or is the one that it has.
    pub fn shrink(&mut self, context: &mut Context, block: BlockId, leaving: &[Slot], head: Slot) {
        self.show_top(context, block, Sign::Remove);
        for &slot in leaving {
            self.show(context, slot, block, Sign::Remove);
            self.unlink(slot);
        }
        self.blocks[block as usize].head = head;
        let has_left = |slot: Slot| slot != head && self.block_of(slot) != block;
        if self.shown == Shown::Members && self.blocks[block as usize].name.into_iter().any(has_left) {
            let name = self
                .members(block)
                .fold([head, NO_SLOT], |name, slot| with_vertex(context.graph, name, slot));
            self.rename(context, block, name);
        }
        self.show_top(context, block, Sign::Add);
    }

    /// Makes the first vertex of a path to a root the root. No row changes.
    pub fn reroot(&mut self, path: &[Slot]) {
        // From the top, so that each head is a member of nothing when it becomes one of the block below.
        for step in path.windows(2).rev() {
            let block = self.block_of(step[0]);
            self.link(step[1], block);
            self.unlink(step[0]);
            self.blocks[block as usize].head = step[0];
        }
    }

    pub fn rows(&self, graph: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        let nodes = (0..).map(Slot).zip(&self.nodes);
        let in_use = self.blocks.iter().filter(|block| block.members > 0);
        match self.shown {
            Shown::Members => {
                let members =
                    nodes.filter_map(|(slot, node)| Some((slot, self.blocks.get(node.block as usize)?)));
                rows.extend(members.map(|(slot, block)| block.row_of(slot)));
                // These and the members' rows are then two runs, which a stable sort merges.
                let mut heads: Vec<&Block> = in_use.collect();
                heads.sort_unstable_by_key(|block| (block.head, block.name));
                rows.extend(heads.into_iter().map(|block| block.row_of(block.head)));
            }
            Shown::Bridges => {
                let bridges = in_use.filter(|block| block.members == 1);
                rows.extend(bridges.map(|block| Row::Pair(graph.in_order([block.head, block.any_member]))));
            }
            Shown::CutVertices => {
                rows.extend(nodes.filter(|(_, node)| node.shown_in > 1).map(|(slot, _)| Row::Single(slot)))
            }
        }
    }

    /// The rows that begin with a vertex, given all its neighbors.
    pub fn rows_of(&self, graph: &LiveGraph, slot: Slot, neighbors: &[Slot]) -> Vec<Row<Slot>> {
        let mut rows = Vec::new();
        for &other in neighbors {
            let block =
                &self.blocks[self.common_block([slot, other]).expect("an edge is in a block") as usize];
            match self.shown {
                Shown::Members => rows.push(block.row_of(slot)),
                Shown::Bridges if block.members == 1 && graph.names[slot] < graph.names[other] => {
                    rows.push(Row::Pair([slot, other]))
                }
                Shown::CutVertices if self.nodes[slot].shown_in > 1 => return vec![Row::Single(slot)],
                _ => {}
            }
        }
        rows.sort();
        rows.dedup();
        rows
    }
}

impl Block {
    fn row_of(&self, slot: Slot) -> Row<Slot> {
        Row::Triple([slot, self.name[0], self.name[1]])
    }
}

/// The two smallest of a name and one more vertex. A name's second place may be empty.
#[inline]
fn with_vertex(graph: &LiveGraph, name @ [first, second]: [Slot; 2], slot: Slot) -> [Slot; 2] {
    if slot != first && (second == NO_SLOT || graph.names[slot] < graph.names[second]) {
        graph.in_order([first, slot])
    } else {
        name
    }
}

#[cfg(test)]
mod tests {
    use tidegraph_engine::local::net;
    use tidegraph_engine::pregel::{EdgeList, Mesh};

    use super::*;
    use crate::batch::changes::ChangeSender;
    use crate::context::Home;
    use crate::graph::build;
    use crate::{Rules, Start, Tuning};

    /// Links, merges or splits the blocks between two vertices, in the forest and in a plain list of blocks.
    fn change(
        forest: &mut BlockForest,
        context: &mut Context,
        model: &mut Vec<Vec<Slot>>,
        [a, b]: [Slot; 2],
    ) {
        let path_up = |forest: &BlockForest, from| {
            Vec::from_iter(std::iter::successors(Some(from), |&at| forest.above(at)))
        };
        forest.reroot(&path_up(forest, b));
        let path = path_up(forest, a);
        if !path.contains(&b) {
            forest.reroot(&path);
            forest.add(context, b, &[a]);
            return model.push(vec![a, b]);
        }
        let is_on_path = |block: &mut Vec<Slot>| path.iter().filter(|slot| block.contains(slot)).count() == 2;
        let mut block: Vec<Slot> = model.extract_if(.., is_on_path).flatten().collect();
        let parts: Vec<BlockId> = path[..path.len() - 1].iter().map(|&slot| forest.block_of(slot)).collect();
        if block.len() == 2 {
            return forest.remove(context, parts[0], &mut Vec::new());
        } else if parts.len() > 1 {
            forest.merge(context, &parts, b);
        } else {
            // The smaller slot leaves the block, and the other heads it.
            forest.shrink(context, parts[0], &[a], a.max(b));
            forest.add(context, b, &[a]);
            block.retain(|&slot| slot != a.min(b));
            model.push(vec![a, b]);
        }
        model.push(block);
    }

    #[test]
    fn rows_agree_with_a_list_of_blocks() {
        Mesh::alone(|mesh| {
            let (edges, names) =
                (EdgeList::new(mesh.layout(16), Vec::new()), (0..16).rev().map(Into::into).collect());
            let surroundings =
                build::Surroundings { shares_memory: true, tuning: Tuning::default(), release_memory: || () };
            let start = Start { edges, declared: Vec::new(), names, surroundings };
            let (graph, directory) = build::graph(mesh, start, Rules::default(), Division::ByComponent, None);
            let changes = ChangeSender::new(mesh);
            let mut home = Home { graph, directory, changes, selected: None, rows: Vec::new() };
            let mut random = fastrand::Rng::with_seed(1);
            for shown in [Shown::Members, Shown::Bridges, Shown::CutVertices].repeat(10) {
                let (mut forest, mut model) = (BlockForest::new(shown), Vec::new());
                let context = &mut home.open(mesh);
                context.rows.clear();
                forest.grow(16);
                for _ in 0..100 {
                    let a = random.u32(..16);
                    change(&mut forest, context, &mut model, [a, (a + random.u32(1..16)) % 16].map(Slot));
                    let mut expected = Vec::new();
                    for block in &mut model {
                        block.sort_by_key(|&slot| &context.graph.names[slot]);
                        block.dedup();
                        match shown {
                            Shown::Members => {
                                expected.extend(block.iter().map(|&at| Row::Triple([at, block[0], block[1]])))
                            }
                            Shown::Bridges if block.len() == 2 => {
                                expected.push(Row::Pair([block[0], block[1]]))
                            }
                            _ => {}
                        }
                    }
                    if shown == Shown::CutVertices {
                        let is_cut =
                            |slot: &Slot| model.iter().filter(|block| block.contains(slot)).count() > 1;
                        expected.extend((0..16).map(Slot).filter(is_cut).map(Row::Single));
                    }
                    let mut listed = Vec::new();
                    forest.rows(context.graph, &mut listed);
                    listed.sort();
                    expected.sort();
                    assert_eq!(listed, expected);
                    net(context.rows);
                    assert_eq!(*context.rows, Vec::from_iter(expected.into_iter().map(|row| (row, 1))));
                }
            }
        });
    }
}
