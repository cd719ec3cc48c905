//! Blocks, bridges and cut vertices, repaired round each change.
//!
//! An edge that comes inside a block changes nothing, and one between blocks merges those on the path between its
//! ends. A block that loses an edge stays whole or becomes a chain from one end to the other. Searches from both ends
//! go on until they have found two separate paths, or until what lies beyond them can make no difference.

mod block_forest;

use tidegraph_algorithms::bcc::{Algorithm, Options};
use tidegraph_differential::bcc as differential;
pub use tidegraph_differential::bcc::Shown;

use self::block_forest::{BlockForest, BlockId, NO_BLOCK};
use crate::prelude::*;
use crate::repair::single_bridges::SingleBridges;

/// Keeps the rows current: by the differential form if that is the algorithm, else by repairs.
pub fn maintainer(mesh: &mut Mesh, options: &Options, shown: Shown) -> Maintainer {
    filtered(mesh, options, shown, None)
}

/// Keeps the bridges of a multigraph current.
pub fn single_bridge_maintainer(mesh: &mut Mesh, options: &Options) -> Maintainer {
    filtered(mesh, options, Shown::Bridges, Some(SingleBridges::default()))
}

fn filtered(mesh: &mut Mesh, options: &Options, shown: Shown, filter: Option<SingleBridges>) -> Maintainer {
    if options.algorithm == Algorithm::Differential {
        return pure::filtered(mesh, Box::new(move |mesh| differential::live(mesh, shown)), filter);
    }
    let (forest, searches, climbs) = (BlockForest::new(shown), Default::default(), Default::default());
    LiveBlocks { options: *options, forest, searches, climbs, seen_edges: Vec::new() }.into_maintainer(filter)
}

struct LiveBlocks {
    options: Options,
    forest: BlockForest,
    searches: [Search; 2],
    /// The vertices that each end has climbed to. While a block is split, the first numbers what was seen of it.
    climbs: [SlotSet; 2],
    seen_edges: Vec<[Slot; 2]>,
}

/// The paths that two searches have closed, each known by the first vertex after either end.
#[derive(Default)]
struct Paths {
    first: Option<[Slot; 2]>,
    /// For each end, whether a path has left it by another way than the first did.
    has_other_way: [bool; 2],
}

impl Paths {
    /// Adds a path, and tells whether two of the paths now share no vertex. That holds once one differs from the first
    /// at both ends, or two differ from it at different ends.
    fn add(&mut self, branches: [Slot; 2]) -> bool {
        let first = *self.first.get_or_insert(branches);
        for end in 0..2 {
            self.has_other_way[end] |= branches[end] != first[end];
        }
        self.has_other_way == [true; 2]
    }
}

impl Repair for LiveBlocks {
    const COST: Cost = Cost { per_vertex: 7, per_edge: 4 };

    fn grow(&mut self, slots: usize) {
        self.forest.grow(slots);
    }

    fn prefetch(&self, ends: [Slot; 2]) {
        self.forest.prefetch(ends);
    }

    fn repair(&mut self, context: &mut Context, EdgeChange { ends, after, .. }: EdgeChange) -> Attempt {
        match (after, self.forest.common_block(ends)) {
            (Some(_), Some(_)) => Ok(()),
            (Some(_), None) => self.join(context, ends),
            (None, block) => self.split(context, ends, block.expect("an edge is in a block")),
        }
    }

    fn solve(&mut self, context: &mut Context, role: Role) {
        let is_here = role == Role::Solve && !context.graph.is_spread();
        if is_here {
            self.forest.reset(context.graph, &LocalBlocks::new(context.graph, std::iter::empty()));
        }
        let role = if is_here { Role::Help } else { role };
        // A ring through each block has the same blocks as the graph, and only as many edges as vertices.
        let mut rings = Vec::new();
        if let Some((region, edges)) = Region::export(context, role) {
            let blocks = tidegraph_algorithms::bcc::blocks(context.mesh, edges, &self.options);
            let mut members = region.bring_home(context.mesh, blocks.members(), |member| member[0]);
            members.sort_unstable_by_key(|&[_, a, b]| [a, b]);
            for block in members.chunk_by(|one, other| one[1..] == other[1..]) {
                let ring = block.iter().map(|member| region.slot(member[0]).0);
                rings.extend(ring.clone().zip(ring.cycle().skip(1)).map(<[u32; 2]>::from));
            }
        }
        if role == Role::Solve {
            self.forest.reset(context.graph, &blocks_of(context.graph.capacity(), &rings, None));
        }
    }

    fn rows(&self, graph: &LiveGraph, rows: &mut Vec<Row<Slot>>) {
        self.forest.rows(graph, rows);
    }

    fn save(&self, states: &mut Vec<u8>) {
        self.forest.save(states);
    }

    fn restore(&mut self, states: &mut &[u8]) {
        self.forest.restore(states);
    }

    fn rows_of(&self, context: &mut Context, slot: Slot) -> Vec<Row<Slot>> {
        let neighbors: Vec<Slot> = context.neighbors(slot, Forward).collect();
        self.forest.rows_of(context.graph, slot, &neighbors)
    }
}

fn blocks_of(vertices: usize, edges: &[[u32; 2]], root: Option<u32>) -> LocalBlocks {
    LocalBlocks::new(&Csr::group(vertices, edges, |&[a, b]| [(a, b), (b, a)]), root.into_iter())
}

impl LiveBlocks {
    /// Repairs after an edge between blocks is added. It climbs from both ends in turn, until they meet or both are at
    /// their roots.
    fn join(&mut self, context: &mut Context, ends: [Slot; 2]) -> Attempt {
        for side in 0..2 {
            // A vertex with no other edge is a tree of its own, however deep the other end lies.
            if context.graph.degree(ends[side], Forward) == 1 {
                self.forest.add(context, ends[1 - side], &[ends[side]]);
                return Ok(());
            }
            self.climbs[side].clear(context.graph.capacity());
            self.climbs[side].insert(ends[side]);
        }
        let mut tops = ends.map(Some);
        while tops != [None; 2] {
            for (side, top) in tops.iter_mut().enumerate() {
                *top = top.and_then(|top| self.forest.above(top));
                let Some(top) = *top else { continue };
                if let Some(steps) = self.climbs[1 - side].number_of(top) {
                    let below =
                        self.climbs[side].slots.iter().chain(&self.climbs[1 - side].slots[..steps as usize]);
                    let mut parts: Vec<BlockId> = below.map(|&slot| self.forest.block_of(slot)).collect();
                    parts.sort_unstable();
                    parts.dedup();
                    self.forest.merge(context, &parts, top);
                    return Ok(());
                }
                self.climbs[side].insert(top);
            }
            context.spend(4)?;
        }
        let side = usize::from(self.climbs[1].slots.len() < self.climbs[0].slots.len());
        self.forest.reroot(&self.climbs[side].slots);
        self.forest.add(context, ends[1 - side], &[ends[side]]);
        Ok(())
    }

    /// Repairs after an edge of a block is removed.
    fn split(&mut self, context: &mut Context, ends: [Slot; 2], block: BlockId) -> Attempt {
        let head = self.forest.blocks[block as usize].head;
        if self.forest.blocks[block as usize].members == 1 {
            self.forest.remove(context, block, &mut Vec::new());
            return Ok(());
        }
        for (search, end) in self.searches.iter_mut().zip(ends) {
            search.start(context, end);
        }
        self.seen_edges.clear();
        let mut paths = Paths::default();
        let mut next_look = 0;
        loop {
            let mut is_exhausted = true;
            for side in 0..2 {
                // Neither search enters what the other has found, and each vertex is tagged with the neighbor of its
                // end that it was reached through. Paths with different tags on both sides thus share no vertex.
                let (search, other) = sides(&mut self.searches, side);
                let visit = |ScannedEdge { from, tag, to }: ScannedEdge| {
                    if to != head && self.forest.block_of(to) != block {
                        return Control::Skip;
                    }
                    self.seen_edges.push([from, to]);
                    let own = if from == ends[side] { to } else { tag };
                    let Some(theirs) = other.tag(to) else { return Control::Follow(own) };
                    let theirs = if to == ends[1 - side] { from } else { theirs };
                    let branches = if side == 0 { [own, theirs] } else { [theirs, own] };
                    if paths.add(branches) { Control::Stop } else { Control::Skip }
                };
                match search.turn(context, Forward, visit)? {
                    Turn::Stopped => return Ok(()),
                    Turn::Taken => is_exhausted = false,
                    Turn::Exhausted => {}
                }
            }
            // Each look at the whole of what was seen waits until that has doubled.
            if paths.first.is_none() {
                next_look = self.seen_edges.len() * 5 / 4 + 8;
            }
            if is_exhausted || self.seen_edges.len() >= next_look {
                context.spend(32 + 3 * self.seen_edges.len())?;
                if self.try_split(context, ends, block) {
                    return Ok(());
                }
                next_look = 2 * self.seen_edges.len();
            }
        }
    }

    /// Splits the block as the edges that were seen split it, and tells whether that was certain.
    ///
    /// A vertex that parts the ends in the whole block does so in what was seen. One that still parts them when one
    /// more vertex is joined to all that are not wholly scanned does so whatever the rest looks like.
    fn try_split(&mut self, context: &mut Context, ends: [Slot; 2], block: BlockId) -> bool {
        let seen = &mut self.climbs[0];
        seen.clear(context.graph.capacity());
        let [first, second] = ends.map(|end| seen.number(end));
        let mut edges: Vec<[u32; 2]> =
            self.seen_edges.iter().map(|&[from, to]| [seen.number(from), seen.number(to)]).collect();
        let beyond = seen.slots.len() as u32;
        let as_seen = blocks_of(seen.slots.len(), &edges, Some(first));
        let above = |&number: &u32| as_seen.heads.get(as_seen.of[number as usize] as usize).copied();
        let chain = std::iter::successors(Some(second), above).count() - 1;
        if chain == 1 {
            return true;
        }
        let open: Vec<u32> =
            self.searches.iter().flat_map(Search::open).map(|slot| seen.number(slot)).collect();
        // The block had no cut vertex, so nothing of it hangs on a single open one.
        if open.len() > 1 {
            edges.extend(open.iter().map(|&number| [beyond, number]));
        }
        let old_head = self.forest.blocks[block as usize].head;
        let root = seen.number_of(old_head).unwrap_or(beyond);
        let found = blocks_of(seen.slots.len() + 1, &edges, Some(root));
        if found.heads.len() != chain {
            return false;
        }

        // The part with all that was not seen stays the block. If all was seen, any part may.
        let rest = match found.of[beyond as usize] {
            NO_BLOCK => chain as BlockId - 1,
            part => part,
        };
        let head_of =
            |part: BlockId| seen.slots.get(found.heads[part as usize] as usize).copied().unwrap_or(old_head);
        let mut leaving: Vec<(BlockId, Slot)> =
            found.of.iter().copied().zip(seen.slots.iter().copied()).collect();
        leaving.retain(|&(part, _)| part != rest && part != NO_BLOCK);
        leaving.sort_unstable();
        let slots: Vec<Slot> = leaving.iter().map(|member| member.1).collect();
        self.forest.shrink(context, block, &slots, head_of(rest));
        let mut slots = &slots[..];
        for part in leaving.chunk_by(|a, b| a.0 == b.0) {
            self.forest.add(context, head_of(part[0].0), slots.split_off(..part.len()).expect("its members"));
        }
        true
    }
}
