//! Pipes and encoded files: one worker decodes each, and deals its text out in blocks for all to parse.

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::pregel::Mesh;

use super::decode::TextReader;
use super::plan::{Access, Source};
use super::read::Reading;
use super::text::{self, Dialect, Fault, LONGEST_ROW};
use crate::{Error, Result};

/// Whole rows of one source.
#[derive(Clone, Serialize, Deserialize)]
struct Block {
    source: usize,
    first_line: u64,
    dialect: Dialect,
    text: String,
}

/// Reads every source that is not read by ranges, in rounds of two supersteps.
pub(super) fn read(mesh: &mut Mesh, sources: &[Source], reading: &mut Reading) -> Result<()> {
    let (me, workers) = (mesh.me().0 as usize, mesh.workers().len());
    let streams = (0..sources.len()).filter(|&at| !matches!(sources[at].access, Access::Ranges { .. }));
    let reader_of =
        |turn: usize, at: usize| if matches!(sources[at].access, Access::Pipe) { 0 } else { turn % workers };
    let mut own = streams.enumerate().filter(|&(turn, at)| reader_of(turn, at) == me).map(|(_, at)| at);
    let mut current = None;
    loop {
        // Faults are ordered by source and line, so that the first is reported whoever met it.
        let mut faults = Vec::new();
        let mut outgoing = vec![Vec::new(); workers];
        let mut dealt = 0;
        while dealt < workers && faults.is_empty() {
            if current.is_none() {
                current = own.next().map(Stream::new);
            }
            let Some(stream) = &mut current else { break };
            match stream.next_block(&sources[stream.source], reading) {
                Ok(Some(block)) => {
                    outgoing[(me + dealt) % workers].push(block);
                    dealt += 1;
                }
                Ok(None) => current = None,
                Err(error) => faults.push((stream.source, u64::MAX, error)),
            }
        }
        for Block { source, first_line, dialect, text } in mesh.exchange(outgoing).into_iter().flatten() {
            if let Err(fault) = reading.parse(&sources[source], &dialect, text.as_bytes()) {
                faults.push((
                    source,
                    first_line,
                    fault.at(sources[source].name(), text.as_bytes(), first_line),
                ));
            }
            reading.progress.read_bytes(text.len() as u64);
        }
        let reports = mesh.all_gather((current.is_some(), faults));
        let more = reports.iter().any(|report| report.0);
        match reports.into_iter().flat_map(|report| report.1).min_by_key(|fault| (fault.0, fault.1)) {
            Some((.., error)) => return Err(error),
            None if more => {}
            None => return Ok(()),
        }
    }
}

/// One source, part of the way through.
struct Stream {
    source: usize,
    reader: Option<TextReader>,
    more: bool,
    dialect: Option<Dialect>,
    /// Decoded and not yet dealt; it starts on `line`.
    text: String,
    line: u64,
}

impl Stream {
    fn new(source: usize) -> Self {
        Self { source, reader: None, more: true, dialect: None, text: String::new(), line: 1 }
    }

    fn next_block(&mut self, source: &Source, reading: &mut Reading) -> Result<Option<Block>> {
        while self.more {
            self.decode_more(source, reading)?;
            let lines =
                if self.more { text::end_of_last_line(self.text.as_bytes()) } else { self.text.len() };
            let mut whole = lines;
            if self.dialect.is_none() {
                let found = text::sniff(&self.text[..lines], source.role, &reading.hints)
                    .map_err(|fault| self.error(source, fault))?;
                if let Some(found) = found {
                    found.notes.iter().for_each(|note| reading.note(source, note));
                    self.dialect = Some(found.dialect);
                    self.take(found.body);
                    whole -= found.body;
                }
            }
            if let Some(dialect) = self.dialect.as_ref().filter(|_| self.more) {
                whole = dialect.end_of_last_row(&self.text[..whole]);
            }
            if whole == 0 && self.text.len() >= LONGEST_ROW {
                return Err(self.error(source, Fault::too_long()));
            }
            let (first_line, text) = (self.line, self.take(whole));
            if let Some(dialect) = self.dialect.clone().filter(|_| whole > 0) {
                return Ok(Some(Block { source: self.source, first_line, dialect, text }));
            }
        }
        Ok(None)
    }

    fn decode_more(&mut self, source: &Source, reading: &mut Reading) -> Result<()> {
        let reader = match &mut self.reader {
            Some(reader) => reader,
            none => none.insert(TextReader::open(&source.path, reading.input.encoding)?),
        };
        let decoded = reader.read_into(&mut self.text);
        if let Some(encoding) = reader.guessed.take() {
            reading.note(source, &format!("read as {}; --encoding overrules that", encoding.name()));
        }
        self.more = decoded.map_err(|error| error.at(&source.name(), &self.text, self.line))?;
        Ok(())
    }

    /// Removes the first `length` bytes of the text.
    fn take(&mut self, length: usize) -> String {
        if length == 0 {
            return String::new();
        }
        let rest = self.text.split_off(length);
        self.line += text::count_line_ends(self.text.as_bytes());
        std::mem::replace(&mut self.text, rest)
    }

    fn error(&self, source: &Source, fault: Fault) -> Error {
        fault.at(source.name(), self.text.as_bytes(), self.line)
    }
}
