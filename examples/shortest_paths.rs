//! Shortest paths by weight, kept current: a differential dataflow with a command line round it.
//!
//!     cargo run --example shortest_paths -- examples/friends.txt --source ann --updates examples/friends.updates

use tidegraph::Vertex;
use tidegraph::differential::differential_dataflow::operators::iterate::Iterate;
use tidegraph::differential::{Edges, Rows, Vertices, Weight, command_line};

fn shortest_paths<'scope>(
    [source]: [String; 1],
    edges: Edges<'scope>,
    vertices: Vertices<'scope>,
) -> Rows<'scope, (Vertex, Weight)> {
    let source = Vertex::from(source);
    let start = vertices.filter(move |vertex| *vertex == source).map(|vertex| (vertex, Weight(0.0)));
    // A cycle of negative weight would shorten its paths for ever, so such an edge counts as 0.
    let links = edges.map(|(from, to, weight)| (from, (to, Weight(weight.0.max(0.0)))));
    start.clone().iterate(|scope, distances| {
        // distance(to) ≤ distance(from) + weight
        let offers = distances.join_map(links.enter(scope), |_, distance, (to, weight)| {
            (to.clone(), Weight(distance.0 + weight.0))
        });
        // A vertex's offers come sorted, so the first is its distance.
        offers.concat(start.enter(scope)).reduce(|_, offers, least| least.push((*offers[0].0, 1)))
    })
}

fn main() -> std::process::ExitCode {
    command_line("shortest_paths", ["source"], shortest_paths)
}
