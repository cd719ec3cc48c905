//! A worker in the middle of reading, and what the workers conclude together at the end.

use std::collections::BTreeMap;
use std::fs::File;

use serde::{Deserialize, Serialize};

use super::formats::{parquet, tide};
use super::table::Schema;
use super::text::{Delimiter, count_line_ends};
use super::{
    Collector, Convention, EdgeHeadings, Facts, Fault, Format, Grammar, Hints, Input, Opening, Part, Promise,
    Role, Source, Tally, TimedLines,
};
use crate::{Error, MOVE_IT_OUT, Mesh, Phrase, Place, Progress, Result, phrase};

const IN_MEMORY: [Role; 2] = [Role::Edges, Role::Vertices];

pub(super) struct Parser<'a> {
    pub input: &'a Input,
    pub progress: &'a Progress,
    pub collector: Collector,
    findings: Findings,
}

/// Where a piece of a file was cut from the rest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cut {
    /// Perhaps inside a quoted cell.
    AtLineEnds,
    BetweenRows,
}

/// What one worker tells the others when it has read its share.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Findings {
    tallies: BTreeMap<usize, Tally>,
    notes: Vec<Phrase>,
    delimiter: Option<Delimiter>,
    conventions: Option<[Vec<Convention>; 2]>,
    headings: Option<EdgeHeadings>,
    saw_weights: bool,
}

impl<'a> Parser<'a> {
    pub fn new(input: &'a Input, progress: &'a Progress, collector: Collector) -> Self {
        Self { input, progress, collector, findings: Findings::default() }
    }

    /// The tally of the source with this index. The tables in memory come after all files.
    pub fn tally(&mut self, source: usize) -> &mut Tally {
        self.findings.tallies.entry(source).or_default()
    }

    pub fn collector_and_tally(&mut self, source: usize) -> (&mut Collector, &mut Tally) {
        (&mut self.collector, self.findings.tallies.entry(source).or_default())
    }

    /// Records how a table names its vertices, which updates will follow.
    pub fn follow(&mut self, schema: &Schema) {
        if schema.role == Role::Edges {
            self.findings.conventions.get_or_insert_with(|| schema.ids.ends.clone());
            if self.findings.headings.is_none() {
                self.findings.headings.clone_from(&schema.headings);
            }
        }
    }

    /// Records what was guessed about the source of this name.
    pub fn note(&mut self, name: &str, notes: impl IntoIterator<Item = Phrase>) {
        self.findings.notes.extend(notes.into_iter().map(|note| phrase![format!("{name}: "), note]));
    }

    /// Gets ready for a file's lines.
    pub fn begin(&mut self, opening: &Opening) {
        if let Some(undirected) = opening.promise.undirected {
            self.collector.set_undirected(undirected);
        }
        if let Grammar::Table(dialect) = &opening.grammar
            && dialect.schema.role == Role::Edges
        {
            self.findings.delimiter.get_or_insert(dialect.syntax.delimiter);
            self.follow(&dialect.schema);
        }
    }

    /// Records what a file's opening promises and what was guessed. One worker does so for each file.
    pub fn report(&mut self, source: &Source, opening: &Opening) {
        self.tally(source.index).promise = Some(opening.promise);
        self.note(&source.file.name(), opening.notes.iter().cloned());
    }

    /// Parses whole lines. `line_at` numbers the line of an offset.
    pub fn parse(
        &mut self,
        source: &Source,
        grammar: &mut Grammar,
        bytes: &[u8],
        cut: Cut,
        line_at: impl Fn(usize) -> u64,
    ) -> Result<(), Fault> {
        let mut start = 0;
        loop {
            let hints = &self.input.hints;
            let (collector, tally) = self.collector_and_tally(source.index);
            let parsed = grammar.parse(&bytes[start..], hints, collector, tally);
            if !self.collector.timed.is_empty() {
                self.number_timed_lines(&bytes[start..], line_at(start));
                self.deliver_timed_lines(&source.file.name(), Place::line);
            }
            let Err(fault) = parsed else { return Ok(()) };
            let offset = start + fault.offset;
            // A fault that may come only from where the text was cut is no bad line, so it is never skipped.
            if !self.input.skip_bad_lines || fault.may_be_split && cut == Cut::AtLineEnds {
                return Err(Fault { offset, ..fault });
            }
            self.tally(source.index).skip(|| (line_at(offset), fault.error.phrase()));
            start =
                memchr::memchr2(b'\n', b'\r', &bytes[offset..]).map_or(bytes.len(), |end| offset + end + 1);
            start += usize::from(bytes[start - 1..].starts_with(b"\r\n"));
        }
    }

    fn number_timed_lines(&mut self, text: &[u8], mut line: u64) {
        let mut counted = 0;
        for edge in &mut self.collector.timed {
            let offset = edge.place as usize;
            line += count_line_ends(&text[counted..offset]);
            counted = offset;
            edge.place = line;
        }
    }

    /// Waits until the window has room for the lines with a time.
    pub fn deliver_timed_lines(&mut self, name: &str, place: fn(String, u64) -> Place) {
        let Some(window) = &self.input.timed else { return };
        let lines = std::mem::take(&mut self.collector.timed);
        if window.send(TimedLines { file: name.to_owned(), place, lines }).is_err() {
            self.collector.fail(Error::cancelled());
        }
    }

    /// Reads one part of a binary file.
    pub fn binary(&mut self, source: &Source, format: Format, file: File, part: Part) -> Result<()> {
        self.tally(source.index).promise = Some(Promise::of(format));
        if format != Format::Parquet {
            return tide::read_by_name(source, file, part, self);
        }
        self.collector.admit_decoder(parquet::MEMORY, &source.file.name())?;
        parquet::read(source, file, part, self)
    }

    pub fn take_from_memory(&mut self, mesh: &Mesh, files: usize) -> Result<()> {
        fn share<'a, T>(items: &'a [T], mesh: &Mesh) -> &'a [T] {
            let length = items.len().div_ceil(mesh.workers().len()).max(1);
            items.chunks(length).nth(mesh.me().0 as usize).unwrap_or(&[])
        }
        for vertex in share(&self.input.vertices, mesh) {
            self.collector.listed_vertex(vertex.token())?;
        }
        for (source, target, weight) in share(&self.input.edges, mesh) {
            let Hints { weights, only_compares_weights, .. } = self.input.hints;
            if weights && (weight.is_nan() || weight.is_infinite() && !only_compares_weights) {
                return Err(Error::input(format!("the edge from {source} to {target} has weight {weight}"))
                    .mend("give it a finite one"));
            }
            self.collector.set_undirected(false);
            self.collector.sided_edge(source.token(), target.token(), *weight);
        }
        for (table, role) in [&self.input.table, &self.input.vertex_table].into_iter().zip(IN_MEMORY) {
            if let Some(table) = table {
                table.read(mesh, role, files + role as usize, self)?;
            }
        }
        Ok(())
    }

    /// Holds each file against its header, and declares the vertices that headers count. Takes one superstep.
    pub fn conclude(&mut self, mesh: &mut Mesh, sources: &[Source]) -> Result<Facts> {
        let mut facts = Facts { bytes: sources.iter().map(|source| source.size).sum(), ..Facts::default() };
        let mut tallies = vec![Tally::default(); sources.len() + IN_MEMORY.len()];
        let own = Findings { saw_weights: self.collector.saw_weights, ..std::mem::take(&mut self.findings) };
        let mut saw_weights = false;
        for findings in mesh.all_gather(own) {
            for (index, part) in findings.tallies {
                tallies[index].merge(part);
            }
            facts.notes.extend(findings.notes);
            saw_weights |= findings.saw_weights;
            facts.delimiter = facts.delimiter.or(findings.delimiter);
            facts.conventions = facts.conventions.or(findings.conventions);
            facts.headings = facts.headings.or(findings.headings);
        }
        for (tally, role) in tallies.split_off(sources.len()).into_iter().zip(IN_MEMORY) {
            facts.skipped_lines += tally.bad_lines;
            facts
                .notes
                .extend(tally.notes().into_iter().map(|note| phrase![role.name_in_memory(), ": ", note]));
        }
        let mut has_weights = false;
        let mut last: Option<(&Source, Promise)> = None;
        for (source, tally) in sources.iter().zip(tallies) {
            let name = source.file.name();
            let refusal = |error: Error| error.in_file(&name);
            tally.check().map_err(refusal)?;
            if tally.has_commented_rows && tally.has_marked_names && self.input.hints.marked_rows.is_none() {
                let cause = "some names begin with # or %, and so do rows that were taken for comments";
                let mend = "say ${marked_rows=data}, or ${marked_rows=comments}";
                return Err(refusal(Error::input(cause).mend(mend)));
            }
            if let Some(promise) = tally.promise {
                promise.declare(mesh, &mut self.collector);
                has_weights |= promise.has_weights;
                if source.file.role == Role::Edges {
                    facts.formats.insert(promise.format);
                    if let Some((other, _)) = last.filter(|last| is_stray(source, promise, *last)) {
                        let cause = format!("it is not a part of the same graph as {}", other.file.name());
                        return Err(refusal(Error::input(cause).mend(MOVE_IT_OUT)));
                    }
                    last = Some((source, promise));
                }
            }
            facts.skipped_lines += tally.bad_lines;
            facts.notes.extend(source.file.notes.iter().cloned());
            facts.notes.extend(tally.notes().into_iter().map(|note| phrase![name.clone(), ": ", note]));
        }
        let has_weights = has_weights || saw_weights || !self.input.edges.is_empty();
        facts.unweighted = if has_weights { None } else { last.map(|(source, _)| source.file.name()) };
        facts.refuse_threshold(self.input)?;
        // What was lost comes before what was guessed.
        facts.notes.sort_by_cached_key(|note| {
            let text = self.progress.spell(note);
            (!text.contains('\n'), text)
        });
        facts.notes.dedup();
        Ok(facts)
    }
}

/// Whether a file of a folder is of another format or another size than the part before it.
fn is_stray(source: &Source, promise: Promise, (before, theirs): (&Source, Promise)) -> bool {
    let is_table = |format| matches!(format, Format::EdgeList | Format::JsonLines);
    let differs = promise.format != theirs.format && !(is_table(promise.format) && is_table(theirs.format))
        || promise.vertices != theirs.vertices;
    source.file.folder.is_some() && source.file.folder == before.file.folder && differs
}
