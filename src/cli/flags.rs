//! The flags that say what to read, and how.

use std::path::PathBuf;

use clap::Args;

use crate::{Column, DecimalMark, Delimiter, Encoding, Format, Graph, Ids, MarkedRows, Missing};

#[derive(Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputFlags {
    /// Files, a folder of part files, or - for standard input
    #[arg(id = "graph", value_name = "GRAPH", required = true)]
    pub paths: Vec<PathBuf>,
    /// The files' format [default: told by content and name]
    #[arg(long, value_name = "FORMAT", ignore_case = true, requires = "graph")]
    format: Option<Format>,
    /// A list or a table of vertices; they exist even without an edge
    #[arg(long, value_name = "FILE", requires = "graph")]
    vertices: Option<PathBuf>,
    /// The column of that table, by header name or by position from 1; A+B joins several by / [default: guessed]
    #[arg(long, value_name = "A[+B]", requires = "vertices")]
    vertex_column: Option<String>,
    /// The columns to read, by header name or by position from 1; A+B makes an end of several, joined by /
    #[arg(long, value_name = "SRC,DST[,WEIGHT]", value_parser = columns)]
    columns: Option<([Column; 2], Option<Column>)>,
    /// Drop lighter edges, and keep their vertices
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = finite)]
    min_weight: Option<f64>,
    /// Drop heavier edges, and keep their vertices
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = finite)]
    max_weight: Option<f64>,
    /// Make each line an edge of its own: two are no bridge, and an update adds or removes one
    #[arg(long)]
    multigraph: bool,
    /// Keep the two sides apart: sources get r in front of their names, and targets c
    #[arg(long)]
    bipartite: bool,
    /// Add the reverse of each edge
    #[arg(long)]
    undirected: bool,
    /// Skip the graph's bad lines, and report them
    #[arg(long, requires = "graph")]
    skip_bad_lines: bool,
    /// The first row is a header
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is an edge
    #[arg(long, requires = "graph")]
    no_header: bool,
    /// What separates the cells: tab, space or one character [default: guessed]
    #[arg(long, value_name = "CHAR")]
    delimiter: Option<Delimiter>,
    /// What stands before a weight's fraction [default: guessed]
    #[arg(long, value_name = "MARK")]
    decimal_mark: Option<DecimalMark>,
    /// The text encoding, such as utf-8, utf-16le or windows-1252 [default: guessed]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// What to do with a row whose end is empty, or is a mark such as NA or NULL [default: stop, where the other ids show that it is no name]
    #[arg(long, value_name = "RULE")]
    missing: Option<Missing>,
    /// Marks of your own for a missing end, such as -1 or unknown
    #[arg(long, value_name = "A,B", value_delimiter = ',', allow_hyphen_values = true)]
    missing_values: Vec<String>,
    /// How to read ids that spell numbers [default: auto]
    #[arg(long, value_name = "RULE")]
    ids: Option<Ids>,
    /// What a row that begins with # or % is [default: guessed]
    #[arg(long, value_name = "KIND")]
    marked_rows: Option<MarkedRows>,
}

fn columns(text: &str) -> Result<([Column; 2], Option<Column>), String> {
    match text.split(',').collect::<Vec<_>>()[..] {
        [source, target] => Ok(([source.into(), target.into()], None)),
        [source, target, weight] => Ok(([source.into(), target.into()], Some(weight.into()))),
        _ => Err("give two or three columns, such as 1,2 or from,to,score".to_owned()),
    }
}

fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(|| "give a finite number".to_owned())
}

impl InputFlags {
    pub fn graph(&self) -> Graph {
        self.applied_to(Graph::from_files(&self.paths))
    }

    pub fn applied_to(&self, graph: Graph) -> Graph {
        let (ends, weight) = self.columns.clone().unzip();
        let header = (self.header || self.no_header).then_some(self.header);
        Building(graph)
            .with(self.format, Graph::format)
            .with(self.vertices.as_ref(), Graph::vertex_file)
            .with(self.vertex_column.as_deref(), Graph::vertex_column)
            .with(ends, |graph, [source, target]| graph.columns(source, target))
            .with(weight.flatten(), Graph::weight_column)
            .with(self.min_weight, Graph::min_weight)
            .with(self.max_weight, Graph::max_weight)
            .when(self.multigraph, Graph::multigraph)
            .when(self.bipartite, Graph::bipartite)
            .when(self.undirected, Graph::undirected)
            .when(self.skip_bad_lines, Graph::skip_bad_lines)
            .with(header, Graph::header)
            .with(self.delimiter, Graph::delimiter)
            .with(self.decimal_mark, Graph::decimal_mark)
            .with(self.encoding, Graph::encoding)
            .with(self.missing, Graph::missing)
            .when(!self.missing_values.is_empty(), |graph| graph.missing_values(&self.missing_values))
            .with(self.ids, Graph::ids)
            .with(self.marked_rows, Graph::marked_rows)
            .0
    }
}

/// Calls a builder's methods for the flags that were given.
pub(super) struct Building<B>(pub B);

impl<B> Building<B> {
    pub fn with<T>(self, value: Option<T>, set: impl FnOnce(B, T) -> B) -> Self {
        match value {
            Some(value) => Self(set(self.0, value)),
            None => self,
        }
    }

    pub fn when(self, is_given: bool, set: impl FnOnce(B) -> B) -> Self {
        if is_given { Self(set(self.0)) } else { self }
    }
}
