//! The figures that `info` prints.

use serde_json::{Value, json};
use tidegraph_dataflows::pregel::Mesh;

use super::{Listing, degrees};

/// Each figure with its name. The listing has no weights.
pub(crate) fn describe(mesh: &mut Mesh, graph: &Listing) -> Vec<(&'static str, Value)> {
    let (facts, vertices) = (&graph.facts, u64::from(graph.names.layout().vertices()));
    let edges = graph.lines.iter().map(|line| line.0).filter(|[from, to]| from != to);
    let degrees = degrees(mesh, &graph.names, edges.clone());
    let distinct = mesh.sum(graph.lines.len() as u64);
    let edges = mesh.sum(edges.count() as u64);
    let isolated = mesh.sum(degrees.iter().filter(|&&both| both == [0, 0]).count() as u64);
    let totals = degrees.iter().map(|[out, into]| out + into);
    let least = mesh.all_reduce(totals.clone().min().unwrap_or(u64::MAX), Ord::min);
    let mut most =
        |degrees: &mut dyn Iterator<Item = u64>| mesh.all_reduce(degrees.max().unwrap_or(0), Ord::max);
    let formats: Vec<_> = facts.formats.iter().map(|format| format.name()).collect();
    let mut figures = vec![
        ("format", json!(formats.join(","))),
        ("directed", json!(!facts.undirected)),
        ("vertices", json!(vertices)),
        ("text_vertices", json!(vertices - u64::from(graph.names.integer_count()))),
        ("isolated", json!(isolated)),
        ("edges", json!(edges)),
        ("loops", json!(distinct - edges)),
        ("repeats", json!(facts.edges - distinct)),
        ("skipped_lines", json!(facts.skipped_lines)),
        ("min_degree", json!(if vertices == 0 { 0 } else { least })),
        ("mean_degree", json!((2e3 * edges as f64 / vertices.max(1) as f64).round() / 1e3)),
        ("max_degree", json!(most(&mut totals.into_iter()))),
    ];
    for (side, name) in
        ["max_out_degree", "max_in_degree"].into_iter().enumerate().filter(|_| !facts.undirected)
    {
        figures.push((name, json!(most(&mut degrees.iter().map(|both| both[side])))));
    }
    figures
}
