//! Multi-label: labels each vertex with a member of its strongly connected component.
//!
//! Yan, Cheng, Xing, Lu, Ng and Bu, "Pregel Algorithms for Graph Connectivity Problems with Performance
//! Guarantees", section 6.2. Each round searches forward and backward at once from k random vertices of each
//! subgraph. A vertex that one source reaches both ways is in that source's component, and the sets of
//! sources split the rest. A round takes O(m) messages in each superstep, and as many of those as the largest
//! diameter of a subgraph. The worst case is min-label's.
//!
//! Departures: a round finds at most k components in a subgraph, so min-label takes over after the first that
//! finishes under a tenth of what was open. A set of sources is a word of bits, so k is at most 64.

use super::remainder::Remainder;
use super::trim::trim;
use super::{Options, min_label};
use crate::cc::single_pivot::is_large;
use crate::prelude::*;

pub(super) fn labels(mesh: &mut Mesh, edges: EdgeList, options: &Options) -> Vec<VertexId> {
    assert!((1..=64).contains(&options.labels), "there must be from 1 to 64 labels");
    let mut graph = Remainder::new(mesh, edges);
    let mut open = graph.size(mesh);
    while open > 0 {
        let seed = scramble(options.seed, graph.next_round(mesh));
        if options.trim {
            trim(mesh, &mut graph);
        }
        round(mesh, &mut graph, options, seed);
        let before = open;
        open = graph.size(mesh);
        if !is_large(before - open, before as u32) {
            break;
        }
    }
    min_label::label_the_rest(mesh, graph, options)
}

fn round(mesh: &mut Mesh, graph: &mut Remainder, options: &Options, seed: u64) {
    mesh.phase("sample");
    let layout = graph.layout;
    let most = options.labels as usize;
    let draw = |slot| (scramble(seed, layout.id(slot).0.into()), layout.id(slot));
    let draws = graph.open.iter().map(|&slot| (graph.subgraphs[slot], vec![draw(slot)]));
    let sources = fold_by_key(mesh, draws, |kept, more| {
        for draw in more {
            kept.insert(kept.partition_point(|&other| other < draw), draw);
            kept.truncate(most);
        }
    });
    // No edge joins two subgraphs, so all of them can use the same bits.
    let mut reached = vec![[0; 2]; layout.owned()];
    for (bit, source) in sources.values().flat_map(|sources| sources.iter().enumerate()) {
        if let Some(slot) = layout.local(source.1) {
            reached[slot] = [1 << bit; 2];
        }
    }
    let mut program = BothWays { backward: &graph.backward };
    mesh.task("forward and backward", |mesh| run(mesh, &mut graph.forward, &mut program, &mut reached));
    for &slot in &graph.open {
        let both = reached[slot][0] & reached[slot][1];
        if both != 0 {
            graph.labels[slot] = sources[&graph.subgraphs[slot]][both.trailing_zeros() as usize].1;
        }
    }
    graph.refine(mesh, |slot| reached[slot], options.subgraph_threshold);
}

/// The sources that reach a vertex, and those that it reaches.
type Sources = [u64; 2];

struct BothWays<'a> {
    backward: &'a Partition,
}

impl Program for BothWays<'_> {
    type State = Sources;
    type Message = Sources;
    type Aggregate = ();
    const COMBINER: Option<Combiner<Sources>> =
        Some(|kept, more| *kept = [kept[0] | more[0], kept[1] | more[1]]);

    fn compute(&mut self, vertex: &mut Context<Self>, known: &mut Sources, messages: &[Sources]) {
        let new = messages.first().map_or(*known, |offer| [offer[0] & !known[0], offer[1] & !known[1]]);
        *known = [known[0] | new[0], known[1] | new[1]];
        if new[0] != 0 {
            vertex.send_to_neighbors([new[0], 0]);
        }
        if new[1] != 0 {
            for &source in self.backward.neighbors(vertex.slot()) {
                vertex.send(source, [0, new[1]]);
            }
        }
        vertex.vote_to_halt();
    }
}
