//! Clusters records that were matched in pairs.

use tidegraph::{Graph, cc};

fn main() -> tidegraph::Result<()> {
    let matches = [("crm/17", "shop/903"), ("shop/903", "mail/4"), ("crm/22", "mail/9")];
    let graph = Graph::from_edges(matches).with_vertices(["crm/30"]);
    for (record, cluster) in graph.connected_components(cc::Algorithm::Auto)?.rows {
        println!("{record} belongs with {cluster}");
    }
    Ok(())
}
