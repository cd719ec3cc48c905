//! Finds the routers and links whose failure would split a network, before and after a link is added.

use tidegraph::bcc::Algorithm::Auto;
use tidegraph::{Graph, Update};

fn main() -> tidegraph::Result<()> {
    let network = Graph::from_edges([
        ("oslo", "bergen"),
        ("bergen", "molde"),
        ("molde", "oslo"),
        ("molde", "bodø"),
        ("bodø", "alta"),
    ]);
    for router in network.cut_vertices(Auto)?.rows {
        println!("losing {router} would split the network");
    }

    let mut bridges = network.live_bridges(Auto)?;
    for (a, b) in bridges.rows()? {
        println!("so would losing the link from {a} to {b}");
    }
    let secured = bridges.apply([Update::add("alta", "oslo")])?.removed;
    println!("a link from alta to oslo secures {} of those links", secured.len());
    assert!(bridges.rows()?.is_empty());
    Ok(())
}
