//! Vertex labeling: colors each vertex with the block of the edge to its parent in a breadth-first tree.
//!
//! Feng, Chang, Lin, Qin and Zhang, "Computing Connected Components with Linear Communication Cost in
//! Pregel-like Systems", section IV. Neighbors on one level share a color. From the bottom level up, vertices
//! of one color that have two or more neighbors above pass their color to them all. O(diameter + log n)
//! supersteps, seven for each level, and O(m + workers × n) messages in all, of which the second term merges colors.
//!
//! Departures: each search starts at its component's smallest vertex. A super-vertex is represented on the
//! worker that its color hashes to, and every worker keeps a copy of the master's merged colors.

use super::Blocks;
use crate::cc;
use crate::cc::gd::ColorSets;
use crate::prelude::*;
use crate::tree::bfs;

pub(super) fn blocks(mesh: &mut Mesh, edges: EdgeList, components: &cc::Options) -> Blocks {
    let layout = edges.layout;
    let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
    let roots = mesh.task("components", |mesh| cc::labels_of_partition(mesh, &mut graph, components));
    let reached = bfs(mesh, &mut graph, |id| roots[layout.slot(id)] == id);
    let (parents, levels): (Vec<_>, Vec<_>) =
        reached.into_iter().flatten().map(|own| (own.parent, own.distance)).unzip();

    let mut colors = mesh.task("same level", |mesh| {
        let theirs = mesh.fetch(&layout, graph.arcs().map(|[_, to]| to), |slot| levels[slot]);
        let mut sideways = graph.clone();
        for slot in layout.slots() {
            sideways.retain_edges(slot, |other| theirs[other] == levels[slot]);
            graph.retain_edges(slot, |other| theirs[other] < levels[slot]);
        }
        cc::labels_of_partition(mesh, &mut sideways, components)
    });

    mesh.phase("label upwards");
    let deepest = mesh.all_reduce(levels.iter().copied().max().unwrap_or(0), Ord::max);
    let by_level =
        Csr::group(deepest as usize + 1, &layout.slots().collect::<Vec<_>>(), |&slot| [(levels[slot], slot)]);
    let mut merged = ColorSets::default();
    for level in (2..=deepest).rev() {
        for &slot in by_level.row(level) {
            colors[slot] = merged.find(colors[slot]);
        }
        let offers = send_up(mesh, &graph, by_level.row(level), &colors);
        let met = take_colors(mesh, by_level.row(level - 1), &offers, &mut colors);
        merged.absorb(mesh, &met);
    }

    mesh.phase("name blocks");
    for color in &mut colors {
        *color = merged.find(*color);
    }
    Blocks::of_colors(mesh, layout, &parents, &colors)
}

/// A color that has come to a vertex from the level below.
type Offer = (Slot, VertexId);

/// Returns the colors that came to this worker's vertices on the level above. Takes three supersteps.
fn send_up(mesh: &mut Mesh, upward: &Partition, level: &[Slot], colors: &[VertexId]) -> Vec<Offer> {
    let outermost = |slot| {
        let above = upward.neighbors(slot);
        [above[0], above[above.len() - 1]]
    };
    let offers = level.iter().map(|&slot| (colors[slot], outermost(slot)));
    let above =
        fold_by_key(mesh, offers, |kept, other| *kept = [kept[0].min(other[0]), kept[1].max(other[1])]);
    // A color with one neighbor above is cut off by that vertex, so its block ends there.
    let senders = level.iter().filter(|&&slot| {
        let [first, last] = above[&colors[slot]];
        first != last
    });
    let layout = upward.layout();
    let messages = senders.flat_map(|&slot| {
        upward.neighbors(slot).iter().map(move |&to| (layout.owner(to), (to, colors[slot])))
    });
    mesh.route(messages).into_iter().map(|(to, color)| (layout.slot(to), color)).collect()
}

/// Each super-vertex takes one of the colors that it was offered; returns the others, merged with that one.
/// Takes two supersteps.
fn take_colors(mesh: &mut Mesh, level: &[Slot], offers: &[Offer], colors: &mut [VertexId]) -> ColorSets {
    let members = level.iter().map(|&slot| (slot, VertexId::NONE)).chain(offers.iter().copied());
    let taken = fold_by_key(mesh, members.map(|(slot, color)| (colors[slot], color)), keep_least);
    for &slot in level {
        let color = taken[&colors[slot]];
        if color != VertexId::NONE {
            colors[slot] = color;
        }
    }
    let mut met = ColorSets::default();
    for &(slot, color) in offers {
        met.union(colors[slot], color);
    }
    met
}
