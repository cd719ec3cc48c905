//! Tarjan-Vishkin: the blocks, as the connected components of an auxiliary graph of the tree edges.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", sections 5.1 and 5.2.5. With Shiloach-Vishkin it takes O(log n) supersteps of O(m) messages,
//! and with Hash-Min O(log n + the auxiliary graph's diameter). That can be Θ(n) where the graph's own is 2, as when
//! a hub is joined to every vertex of a path.
//!
//! Departure: the last task gives each block its name and its vertices. A non-tree edge is marked only on
//! request, with the one block that its ends share; that is the block of its later end's tree edge, as in
//! case 1.

use super::Blocks;
use crate::cc;
use crate::prelude::*;
use crate::tree::auto::widen;
use crate::tree::{Forest, subtree_extremes};

pub(super) fn blocks(mesh: &mut Mesh, edges: EdgeList, components: &cc::Options) -> Blocks {
    let layout = edges.layout;
    let mut graph = mesh.task("partition", |mesh| Partition::undirected(mesh, edges));
    let forest = match components.algorithm {
        cc::Algorithm::Sv => Forest::by_sv(mesh, &mut graph),
        _ => Forest::by_bfs(mesh, &mut graph, components),
    };
    let numbers = forest.number(mesh);
    drop(forest);

    mesh.phase("MinMax");
    for slot in layout.slots() {
        graph.retain_edges(slot, |other| other != numbers[slot].parent);
    }
    let wanted = graph.arcs().map(|[_, to]| to).chain(numbers.iter().map(|own| own.parent));
    let theirs = mesh.fetch(&layout, wanted, |slot| numbers[slot]);
    // An edge to a child stays inside the subtree, and so changes nothing.
    let reach = |slot| {
        let positions = graph.neighbors(slot).iter().map(|&other| theirs[other].position);
        positions.map(|position| [position; 2]).fold([numbers[slot].position; 2], widen)
    };
    let extremes = subtree_extremes(mesh, layout, &numbers, &layout.slots().map(reach).collect::<Vec<_>>());

    // A vertex stands for the edge to its parent.
    mesh.phase("AuxGraph");
    let mut ends = Vec::new();
    for slot in layout.slots() {
        let id = layout.id(slot);
        let own = &numbers[slot];
        // An edge between unrelated vertices closes a cycle through both their tree edges.
        for &other in graph.neighbors(slot) {
            if theirs[other].position >= own.position + own.size {
                ends.push([id, other]);
            }
        }
        // An edge from its subtree out of the parent's closes a cycle through its tree edge and the parent's.
        let [low, high] = extremes[slot];
        let parent = &theirs[own.parent];
        if low < parent.position || high >= parent.position + parent.size {
            ends.push([id, own.parent]);
        }
    }
    drop((graph, theirs));
    let mut auxiliary = Partition::undirected(mesh, EdgeList::new(layout, ends));
    let [_, task] = components.algorithm.task_names();
    let colors = mesh.task(task, |mesh| cc::labels_of_partition(mesh, &mut auxiliary, components));

    mesh.phase("Case1Mark");
    Blocks::of_colors(mesh, layout, &numbers.iter().map(|own| own.parent).collect::<Vec<_>>(), &colors)
}
