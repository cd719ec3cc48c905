//! Clusters records that were matched in pairs, and keeps the clusters current as matches come and go.

use tidegraph::{Graph, Update, cc};

fn main() -> tidegraph::Result<()> {
    let matches = [("crm/17", "shop/903", 0.97), ("shop/903", "mail/4", 0.92), ("crm/22", "mail/9", 0.55)];
    let graph = Graph::from_weighted_edges(matches).min_weight(0.9);
    for (record, cluster) in graph.connected_components(cc::Algorithm::Auto)?.rows {
        println!("{record} belongs with {cluster}");
    }

    let mut clusters = graph.live_connected_components(cc::Algorithm::Auto)?;
    let confirmed = Update::AddEdge("crm/22".into(), "mail/9".into(), 0.99);
    for (record, cluster) in clusters.apply([confirmed, Update::remove("shop/903", "crm/17")])?.added {
        println!("{record} now belongs with {cluster}");
    }
    assert_eq!(clusters.get("mail/9")?, Some("crm/22".into()));
    Ok(())
}
