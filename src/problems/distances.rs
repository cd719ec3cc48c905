//! Breadth-first search.

use clap::Args;
use tidegraph_dataflows::distances;
use tidegraph_dataflows::distances::Algorithm;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::Table;
use tidegraph_io::common::{counted, excerpt};
use tidegraph_io::input::{Names, Needs};
use tidegraph_io::output::ColumnKind::{Counts, Vertices};
use tidegraph_io::output::Heading;

use super::catalog::{Flags, Listed, Named, Shared, listed};
use super::{Problem, Question, Solution, Upkeep};
use crate::verify::Claim;
use crate::{Error, Result, Vertex};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "a superstep for each unit of distance"),
        listed(Self::Differential, "differential", "a purely differential dataflow"),
    ];
}

#[derive(Args)]
pub(super) struct BfsFlags {
    /// The vertex to start from; with several, a distance is from the nearest
    #[arg(long, value_name = "VERTEX", required = true, allow_hyphen_values = true)]
    source: Vec<String>,
    /// How to search
    #[arg(long, default_value = "auto", value_parser = Algorithm::parser())]
    algorithm: Algorithm,
}

impl Flags for BfsFlags {
    type Algorithm = Algorithm;
    const NAME: &str = "bfs";
    const ABOUT: &str = "Breadth-first search: rows of each vertex that is reached and its distance";
    const EXAMPLES: &str = "Example:
  tidegraph bfs links.txt --source 17 --undirected";

    fn question(self, _: &Shared) -> Result<Question> {
        Ok(Question::of(Distances {
            sources: self.source.into_iter().map(Vertex::from).collect(),
            algorithm: self.algorithm,
        }))
    }
}

pub(crate) struct Distances {
    pub sources: Vec<Vertex>,
    pub algorithm: Algorithm,
}

impl Problem for Distances {
    fn command(&self) -> &'static str {
        BfsFlags::NAME
    }

    fn algorithm(&self) -> &'static str {
        self.algorithm.name()
    }

    fn columns(&self) -> &'static [Heading] {
        &[("vertex", Vertices), ("distance", Counts)]
    }

    fn claim(&self) -> Claim {
        Claim::Distances(self.sources.clone())
    }

    fn needs(&self) -> Needs {
        Needs { direction: true, ..Needs::default() }
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, names: &Names) -> Result<Solution> {
        let mut sources = Vec::new();
        for source in &self.sources {
            sources.push(names.find(mesh, source).ok_or_else(|| {
                let source = excerpt(&source.to_string());
                Error::input(format!("the source {source} is not in the graph; check its spelling"))
            })?);
        }
        sources.sort_unstable();
        let rows = distances::reached(mesh, edges, &sources, self.algorithm);
        let rows = rows.iter();
        let table =
            Table::default().vertices(rows.clone().map(|row| row.0)).counts(rows.clone().map(|row| row.1));
        mesh.unmetered();
        let farthest = mesh.all_reduce(rows.map(|row| row.1).max().unwrap_or(0), Ord::max);
        let count = counted(mesh.sum(table.len() as u64), "vertex", "vertices");
        Ok(Solution::new(table, format!("{count} reached, the farthest at distance {farthest}")))
    }

    fn upkeep(&self) -> Result<Upkeep> {
        let mut sources = self.sources.clone();
        sources.sort_unstable();
        sources.dedup();
        let flags: Vec<_> = sources.iter().map(|source| format!("--source {source:?}")).collect();
        let algorithm = self.algorithm;
        let upkeep = Upkeep::new(self.algorithm(), move |mesh| {
            distances::maintainer(mesh, sources.clone(), algorithm)
        })?;
        Ok(Upkeep { flags: flags.join(" "), awaited: self.sources.clone(), ..upkeep })
    }
}
