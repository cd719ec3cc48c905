//! The kinds of graph file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::tide;
use crate::files::{Compression, inner_ending};

/// The format of a graph file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// A row of cells for each edge, as in SNAP, CSV and TSV files
    #[value(name = "edges", aliases = ["csv", "tsv", "snap"])]
    EdgeList,
    /// Matrix Market
    #[value(name = "mtx", alias = "matrix-market")]
    MatrixMarket,
    /// DIMACS shortest-path and coloring files, and those of PACE
    Dimacs,
    /// METIS
    Metis,
    /// KONECT
    Konect,
    /// LDBC Graphalytics: NAME.e, with NAME.v and NAME.properties beside it
    Graphalytics,
    /// Pajek
    Pajek,
    /// Apache Parquet, with a row for each edge
    Parquet,
    /// tidegraph's own binary form
    Tide,
    /// A line for each vertex, with the vertices that it points to
    #[value(name = "adjlist")]
    AdjacencyList,
    /// A square of numbers, with or without labels
    Matrix,
    /// Cytoscape's simple interaction format
    Sif,
    /// Graphviz
    #[value(alias = "gv")]
    Dot,
    /// GraphML
    #[value(name = "graphml")]
    GraphMl,
    /// GML
    Gml,
    /// GEXF
    Gexf,
    /// Node-link JSON
    #[value(name = "json", alias = "node-link")]
    NodeLink,
    /// A JSON object or array for each edge, one on each line
    #[value(name = "jsonl", alias = "ndjson")]
    JsonLines,
}

impl Format {
    /// As `--format` spells it.
    #[doc(hidden)]
    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self).expect("none is hidden").get_name().to_owned()
    }

    /// Whether its lines mean nothing by themselves.
    #[doc(hidden)]
    pub fn is_document(self) -> bool {
        matches!(self, Self::Dot | Self::GraphMl | Self::Gml | Self::Gexf | Self::NodeLink)
    }

    /// The format that a file's name suggests.
    #[doc(hidden)]
    pub fn by_name(path: &Path) -> Option<Self> {
        let inner = Compression::split_name(path).1;
        Some(match inner_ending(path).as_str() {
            "txt" | "csv" | "tsv" | "jsonl" | "ndjson" => Self::EdgeList,
            "mtx" | "mm" => Self::MatrixMarket,
            "gr" | "col" | "clq" | "dimacs" => Self::Dimacs,
            "graph" | "metis" => Self::Metis,
            "e" => Self::Graphalytics,
            "net" | "paj" => Self::Pajek,
            "parquet" | "pq" => Self::Parquet,
            "tide" => Self::Tide,
            "adjlist" => Self::AdjacencyList,
            "sif" => Self::Sif,
            "dot" | "gv" => Self::Dot,
            "graphml" => Self::GraphMl,
            "gml" => Self::Gml,
            "gexf" => Self::Gexf,
            "json" => Self::NodeLink,
            "konect" => Self::Konect,
            _ if inner.file_name()?.as_encoded_bytes().starts_with(b"out.") => Self::Konect,
            _ => return None,
        })
    }

    /// The binary format, if any, that has been asked for or that a file's first bytes show.
    pub(super) fn binary(asked: Option<Self>, head: &[u8]) -> Option<Self> {
        let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
        match asked {
            Some(format) => matches!(format, Self::Parquet | Self::Tide).then_some(format),
            // A control byte tells it from a list that begins with the gene of that name.
            None if head.starts_with(b"PAR1") && head.iter().take(64).any(is_binary) => Some(Self::Parquet),
            None => head.starts_with(&tide::MAGIC[..5]).then_some(Self::Tide),
        }
    }
}
