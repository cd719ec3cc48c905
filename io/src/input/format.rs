//! The kinds of graph file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::tide;
use crate::files::{Compression, inner_ending};

crate::choices! {
    /// The format of a graph file.
    #[derive(PartialOrd, Ord, Serialize, Deserialize)]
    pub enum Format {
        /// A row of cells for each edge, as in SNAP, CSV and TSV files
        EdgeList = "edges" | "csv" | "tsv" | "snap",
        /// Matrix Market
        MatrixMarket = "mtx" | "matrix-market",
        /// DIMACS shortest-path and coloring files, and those of PACE
        Dimacs = "dimacs",
        /// METIS
        Metis = "metis",
        /// KONECT
        Konect = "konect",
        /// LDBC Graphalytics: NAME.e, with NAME.v and NAME.properties beside it
        Graphalytics = "graphalytics",
        /// Pajek
        Pajek = "pajek",
        /// Apache Parquet, with a row for each edge
        Parquet = "parquet",
        /// tidegraph's own binary form
        Tide = "tide",
        /// A line for each vertex, with the vertices that it points to
        AdjacencyList = "adjlist",
        /// A square of numbers, with or without labels
        Matrix = "matrix",
        /// Cytoscape's simple interaction format
        Sif = "sif",
        /// Graphviz
        Dot = "dot" | "gv",
        /// GraphML
        GraphMl = "graphml",
        /// GML
        Gml = "gml",
        /// GEXF
        Gexf = "gexf",
        /// Node-link JSON
        NodeLink = "json" | "node-link",
        /// A JSON object or array for each edge, one on each line
        JsonLines = "jsonl" | "ndjson",
    }
}

impl Format {
    /// Whether its lines mean nothing by themselves.
    pub(crate) fn is_document(self) -> bool {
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
