//! The result of every algorithm for blocks, and what follows from it.

use crate::prelude::*;

/// The three smallest vertices of a block, ascending. Two name it, and a bridge lacks the third.
pub(super) type Least = [VertexId; 3];

pub(super) const EMPTY: Least = [VertexId::NONE; 3];

#[inline]
pub(super) fn with_vertex(least @ [a, b, c]: Least, vertex: VertexId) -> Least {
    if vertex >= c || vertex == a || vertex == b {
        return least;
    }
    [a.min(vertex), vertex.clamp(a, b), b.max(vertex)]
}

pub(super) fn united(least: Least, other: Least) -> Least {
    other.into_iter().fold(least, with_vertex)
}

/// The blocks that each of one worker's vertices is in. A block is named by its two smallest vertices.
pub struct Blocks {
    layout: Layout,
    rows: Csr<Least>,
}

impl Blocks {
    /// Collects the blocks from pairs of a vertex and a block, which any worker may give and may repeat. Takes one
    /// superstep.
    pub(super) fn new(
        mesh: &mut Mesh,
        layout: Layout,
        members: impl Iterator<Item = (VertexId, Least)>,
    ) -> Self {
        Self::of_own(layout, &mesh.route(members.map(|member| (layout.owner(member.0), member))))
    }

    fn of_own(layout: Layout, members: &[(VertexId, Least)]) -> Self {
        let mut rows = Csr::group(layout.owned(), members, |&(id, block)| [(layout.slot(id).0, block)]);
        rows.sort_and_dedup_rows(<[_]>::sort_unstable, |&block| block);
        Self { layout, rows }
    }

    /// Collects the blocks from a spanning forest and a color for each vertex, which its edge to its parent shares with
    /// just the others of its block. Takes four supersteps.
    pub(super) fn of_colors(
        mesh: &mut Mesh,
        layout: Layout,
        parents: &[VertexId],
        colors: &[VertexId],
    ) -> Self {
        let children = layout.slots().filter(|&slot| parents[slot] != layout.id(slot));
        let ends = |slot| [layout.id(slot), parents[slot]];
        let offers =
            children.clone().map(|slot| (colors[slot], ends(slot).into_iter().fold(EMPTY, with_vertex)));
        let least = fold_at_owners(mesh, layout, offers, EMPTY, united);
        let least = look_up(mesh, layout, colors, &least);
        Self::new(mesh, layout, children.flat_map(|slot| ends(slot).map(|end| (end, least[slot]))))
    }

    pub(super) fn at(&self, slot: Slot) -> &[Least] {
        self.rows.row(slot.0)
    }

    fn all(&self) -> impl Iterator<Item = (VertexId, Least)> + Clone {
        let members = move |slot| self.at(slot).iter().map(move |&block| (self.layout.id(slot), block));
        self.layout.slots().flat_map(members)
    }

    /// Each vertex with the name of each of its blocks, sorted.
    pub fn members(&self) -> impl Iterator<Item = [VertexId; 3]> + Clone {
        self.all().map(|(id, [a, b, _])| [id, a, b])
    }

    /// The blocks whose smallest vertex is this worker's, sorted.
    pub fn names(&self) -> impl Iterator<Item = [VertexId; 2]> + Clone {
        self.all().filter(|(id, block)| block[0] == *id).map(|(_, [a, b, _])| [a, b])
    }

    /// Those among [`names`](Self::names) that are one edge.
    pub fn bridges(&self) -> impl Iterator<Item = [VertexId; 2]> + Clone {
        self.all().filter(|&(id, [a, _, c])| a == id && c == VertexId::NONE).map(|(_, [a, b, _])| [a, b])
    }

    /// Those among [`bridges`](Self::bridges) that have just one of all workers' `lines`: the bridges of a multigraph.
    /// Takes three supersteps.
    pub fn single_bridges(&self, mesh: &mut Mesh, lines: &[[VertexId; 2]]) -> Vec<[VertexId; 2]> {
        let (layout, bridges) = (self.layout, Vec::from_iter(self.bridges()));
        let has_bridge: Vec<bool> =
            layout.slots().map(|slot| self.at(slot).iter().any(|block| block[2] == VertexId::NONE)).collect();
        let at_bridges = look_up(mesh, layout, lines.as_flattened(), &has_bridge);
        let candidates = lines.iter().zip(at_bridges.as_chunks().0).filter(|line| *line.1 == [true; 2]);
        let mut counts = vec![0_u8; bridges.len()];
        let addressed = candidates.map(|(&[a, b], _)| (layout.owner(a.min(b)), [a.min(b), a.max(b)]));
        mesh.scatter(addressed, |batch| {
            for at in batch.iter().filter_map(|line| bridges.binary_search(line).ok()) {
                counts[at] = counts[at].saturating_add(1);
            }
        });
        bridges.into_iter().zip(counts).filter(|bridge| bridge.1 == 1).map(|bridge| bridge.0).collect()
    }

    /// This worker's vertices that are in several blocks, ascending.
    pub fn cut_vertices(&self) -> impl Iterator<Item = VertexId> + Clone {
        self.layout.slots().filter(|&slot| self.at(slot).len() > 1).map(|slot| self.layout.id(slot))
    }

    /// The number of vertices in each of [`names`](Self::names). Takes one superstep.
    pub fn sizes(&self, mesh: &mut Mesh) -> Vec<u32> {
        let mut counts = HashMap::<[VertexId; 2], u32>::default();
        for &[a, b, _] in self.layout.slots().flat_map(|slot| self.at(slot)) {
            *counts.entry([a, b]).or_default() += 1;
        }
        let mut counts = mesh.route(counts.into_iter().map(|count| (self.layout.owner(count.0[0]), count)));
        counts.sort_unstable();
        counts.chunk_by(|a, b| a.0 == b.0).map(|parts| parts.iter().map(|part| part.1).sum()).collect()
    }

    /// The name of the block of each of these edges of the graph, none of them a loop. Takes two supersteps.
    pub fn of_edges(
        &self,
        mesh: &mut Mesh,
        edges: impl Iterator<Item = [VertexId; 2]> + Clone,
    ) -> Vec<[VertexId; 2]> {
        let elsewhere = edges.clone().flatten().filter(|&end| self.layout.local(end).is_none());
        let fetched = mesh.fetch(&self.layout, elsewhere, |slot| self.at(slot).to_vec());
        let blocks_of = |end| self.layout.local(end).map_or_else(|| &fetched[end][..], |slot| self.at(slot));
        // Two blocks share at most one vertex, so the ends of an edge share exactly one block.
        let block = |ends: [VertexId; 2]| {
            let [one, other] = ends.map(blocks_of);
            let (few, many) = if one.len() <= other.len() { (one, other) } else { (other, one) };
            let [a, b, _] =
                few.iter().find(|block| many.binary_search(block).is_ok()).expect("an edge of the graph");
            [*a, *b]
        };
        edges.map(block).collect()
    }
}
