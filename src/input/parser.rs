//! A worker in the middle of reading, and what the workers conclude together at the end.

use std::collections::BTreeMap;
use std::fs::File;

use tidegraph_dataflows::pregel::Mesh;

use super::collect::Collector;
use super::formats::{Grammar, Opening, Promise, Tally, lines};
use super::formats::{parquet, tide};
use super::plan::Source;
use super::text::{Delimiter, Fault};
use super::{Facts, Format, Input};
use crate::common::{Progress, counted};
use crate::{Error, Result};

pub(super) struct Parser<'a> {
    pub input: &'a Input,
    pub progress: &'a Progress,
    pub collector: Collector,
    tallies: BTreeMap<usize, Tally>,
    delimiter: Option<Delimiter>,
    notes: Vec<String>,
}

impl<'a> Parser<'a> {
    pub fn new(input: &'a Input, progress: &'a Progress, collector: Collector) -> Self {
        Self { input, progress, collector, tallies: BTreeMap::new(), delimiter: None, notes: Vec::new() }
    }

    pub fn tally(&mut self, source: &Source) -> &mut Tally {
        self.tallies.entry(source.index).or_default()
    }

    pub fn note(&mut self, source: &Source, note: &str) {
        self.notes.push(format!("{}: {note}", source.file.name()));
    }

    /// Gets ready for a file's lines. One worker `reports` its opening.
    pub fn begin(&mut self, source: &Source, opening: &Opening, reports: bool) {
        opening
            .promise
            .undirected
            .into_iter()
            .for_each(|undirected| self.collector.set_undirected(undirected));
        if let Grammar::Table(dialect) = &opening.grammar {
            self.delimiter = self.delimiter.or(dialect.edge_delimiter());
        }
        if reports {
            self.tally(source).promise = Some(opening.promise);
            opening.notes.iter().for_each(|note| self.note(source, note));
        }
    }

    /// Parses whole lines, which are known to be whole rows if `are_rows`. `line_at` numbers the line of an offset.
    pub fn parse(
        &mut self,
        source: &Source,
        grammar: &mut Grammar,
        bytes: &[u8],
        are_rows: bool,
        line_at: impl Fn(usize) -> u64,
    ) -> Result<(), Fault> {
        let tally = self.tallies.entry(source.index).or_default();
        let mut start = 0;
        while let Err(fault) = grammar.parse(&bytes[start..], &mut self.collector, tally) {
            let offset = start + fault.offset;
            if !self.input.skip_bad_lines || fault.may_be_split && !are_rows {
                return Err(Fault { offset, ..fault });
            }
            tally.skip(|| (line_at(offset), fault.cause));
            let rest = bytes[offset..].utf8_chunks().next().map_or("", |chunk| chunk.valid());
            start = lines(rest).nth(1).map_or(bytes.len(), |(next, _)| offset + next);
        }
        Ok(())
    }

    /// Reads part `part[0]` of `part[1]` of a binary file.
    pub fn binary(&mut self, source: &Source, format: Format, file: File, part: [usize; 2]) -> Result<()> {
        self.tally(source).promise = Some(Promise::of(format));
        match format {
            Format::Parquet => parquet::read(source, file, part, self),
            _ => tide::read_by_name(source, file, part, self),
        }
    }

    pub fn take_from_memory(&mut self, mesh: &Mesh) -> Result<()> {
        fn share<'a, T>(items: &'a [T], mesh: &Mesh) -> &'a [T] {
            items
                .chunks(items.len().div_ceil(mesh.workers().len()).max(1))
                .nth(mesh.me().0 as usize)
                .unwrap_or(&[])
        }
        share(&self.input.vertices, mesh).iter().for_each(|vertex| self.collector.vertex(vertex.token()));
        for (source, target, weight) in share(&self.input.edges, mesh) {
            if self.input.hints.weights && !weight.is_finite() {
                return Err(Error::input(format!(
                    "the edge from {source} to {target} has weight {weight}; give it a finite one"
                )));
            }
            self.collector.set_undirected(false);
            self.collector.edge(source.token(), target.token(), *weight);
        }
        Ok(())
    }

    /// Holds each file against its header, and declares the vertices that headers count. Takes one superstep.
    pub fn conclude(&mut self, mesh: &mut Mesh, sources: &[Source]) -> Result<Facts> {
        let mut facts = Facts { bytes: sources.iter().map(|source| source.size).sum(), ..Facts::default() };
        let mut tallies = vec![Tally::default(); sources.len()];
        let own = (std::mem::take(&mut self.tallies), std::mem::take(&mut self.notes), self.delimiter);
        for (parts, notes, delimiter) in mesh.all_gather(own) {
            parts.into_iter().for_each(|(index, part)| tallies[index].merge(part));
            facts.notes.extend(notes);
            facts.delimiter = facts.delimiter.or(delimiter);
        }
        for (source, tally) in sources.iter().zip(tallies) {
            let name = source.file.name();
            tally.check().map_err(|cause| Error::input(format!("{name}: {cause}")))?;
            if let Some(promise) = tally.promise {
                promise.declare(mesh, &mut self.collector);
                facts
                    .formats
                    .extend((source.file.role == super::text::Role::Edges).then_some(promise.format));
            }
            if tally.has_commented_names {
                facts.notes.push(format!(
                    "{name}: rows that begin with # or % are comments; put such a name in quotes to keep it"
                ));
            }
            if tally.bad_lines > 0 {
                facts.skipped_lines += tally.bad_lines;
                let unit = if tally.promise.is_some_and(|promise| promise.format == Format::Parquet) {
                    "row"
                } else {
                    "line"
                };
                let examples: String = tally
                    .examples
                    .iter()
                    .map(|(line, cause)| format!("\n  {unit} {line}: {cause}"))
                    .collect();
                facts.notes.push(format!(
                    "{name}: skipped {}{examples}",
                    counted(tally.bad_lines, "bad line", "bad lines")
                ));
            }
        }
        // What was lost comes before what was guessed.
        facts.notes.sort_by_cached_key(|note| (!note.contains('\n'), note.clone()));
        facts.notes.dedup();
        Ok(facts)
    }
}
