//! A new algorithm as a vertex program, under timely's flags:
//!
//!     cargo run --example pagerank -- examples/friends.txt -w 2

use tidegraph::pregel::{Combiner, Context, Next, Program};
use tidegraph::{Cluster, Graph};

#[derive(Clone, Default)]
struct PageRank {
    /// The rank of the vertices without edges, which all vertices share.
    stranded: f64,
}

impl Program for PageRank {
    type State = f64;
    type Message = f64;
    /// The stranded rank, and how far all ranks moved.
    type Aggregate = (f64, f64);
    const COMBINER: Option<Combiner<f64>> = Some(|sum, share| *sum += share);

    fn compute(&mut self, vertex: &mut Context<Self>, rank: &mut f64, shares: &[f64]) {
        let even = 1.0 / f64::from(vertex.vertices());
        let received =
            if vertex.superstep() == 0 { even } else { shares.iter().sum::<f64>() + self.stranded * even };
        let before = std::mem::replace(rank, 0.15 * even + 0.85 * received);
        vertex.aggregate().1 += (*rank - before).abs();
        match vertex.neighbors().len() {
            0 => vertex.aggregate().0 += *rank,
            degree => vertex.send_to_neighbors(*rank / degree as f64),
        }
    }

    fn coordinate(&mut self, (stranded, moved): (f64, f64), _quiet: bool) -> Next {
        self.stranded = stranded;
        if moved < 1e-9 { Next::Stop } else { Next::Continue }
    }
}

fn main() -> tidegraph::Result<()> {
    let (cluster, files) = Cluster::from_args(std::env::args())?;
    let ranks = Graph::from_files(files).on(cluster).run_program(PageRank::default(), |_| 0.0)?;
    ranks.rows.iter().for_each(|(vertex, rank)| println!("{vertex}\t{rank:.4}"));
    Ok(())
}
