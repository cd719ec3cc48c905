//! Pipes and encoded files: one worker decodes each, and deals its text out in blocks for all to parse.

use std::io::Read;

use serde::{Deserialize, Serialize};
use tidegraph_dataflows::pregel::Mesh;

use super::Format;
use super::decode::{TextReader, open_bytes};
use super::formats::{self, Grammar, Opening};
use super::parser::Parser;
use super::plan::{Access, Source};
use super::text::{self, Fault, LONGEST_ROW};
use crate::{Error, Result};

/// Whole rows of one source.
#[derive(Clone, Serialize, Deserialize)]
struct Block {
    source: usize,
    first_line: u64,
    /// With the grammar as it stands at the first of them.
    opening: Opening,
    text: String,
}

/// Reads every source that is not read by ranges, in rounds of two supersteps.
pub(super) fn read(mesh: &mut Mesh, sources: &[Source], parser: &mut Parser) -> Result<()> {
    let (me, workers) = (mesh.me().0 as usize, mesh.workers().len());
    let streams =
        (0..sources.len()).filter(|&at| matches!(sources[at].access, Access::Stream | Access::Pipe));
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
            match stream.next_block(&sources[stream.source], parser) {
                Ok(Some(block)) => {
                    outgoing[(me + dealt) % workers].push(block);
                    dealt += 1;
                }
                Ok(None) => current = None,
                Err(error) => faults.push((stream.source, u64::MAX, error)),
            }
        }
        for Block { source, first_line, mut opening, text } in mesh.exchange(outgoing).into_iter().flatten() {
            let (source, text) = (&sources[source], text.as_bytes());
            let line_at = |offset| first_line + text::count_line_ends(&text[..offset]);
            parser.begin(source, &opening, false);
            let parsed = parser.parse(source, &mut opening.grammar, text, true, line_at);
            let parsed = parsed.map_err(|fault| fault.at(source.file.name(), text, first_line));
            faults.extend(
                parsed.and(parser.collector.check()).err().map(|error| (source.index, first_line, error)),
            );
            parser.progress.read_bytes(text.len() as u64);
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
    opening: Option<Opening>,
    /// Decoded and not yet dealt; it starts on `line`.
    text: String,
    line: u64,
}

impl Stream {
    fn new(source: usize) -> Self {
        Self { source, reader: None, more: true, opening: None, text: String::new(), line: 1 }
    }

    fn next_block(&mut self, source: &Source, parser: &mut Parser) -> Result<Option<Block>> {
        while self.more {
            // Text that held no whole row is looked at again only when it has doubled.
            let wanted = (2 * self.text.len()).min(LONGEST_ROW);
            self.decode_more(source, parser)?;
            while self.more && self.text.len() < wanted {
                self.decode_more(source, parser)?;
            }
            let mut whole =
                if self.more { text::end_of_last_line(self.text.as_bytes()) } else { self.text.len() };
            if self.opening.is_none() && self.reader.is_some() {
                let found = formats::open(&self.text[..whole], !self.more, &source.file, parser.input);
                if let Some(mut opening) = found.map_err(|fault| self.error(source, fault))? {
                    parser.begin(source, &opening, true);
                    opening.notes.clear();
                    self.take(opening.body);
                    whole -= opening.body;
                    self.opening = Some(opening);
                }
            }
            match self.opening.as_ref().map(|opening| &opening.grammar) {
                Some(Grammar::Table(dialect)) if self.more => {
                    whole = dialect.end_of_last_row(&self.text[..whole])
                }
                Some(_) => {}
                None => whole = 0,
            }
            if whole == 0 && self.text.len() >= LONGEST_ROW {
                return Err(self.error(source, Fault::too_long()));
            }
            let (first_line, text) = (self.line, self.take(whole));
            if let Some(opening) = self.opening.as_mut().filter(|_| whole > 0) {
                let block = Block { source: self.source, first_line, opening: opening.clone(), text };
                opening.grammar.skip(&block.text);
                return Ok(Some(block));
            }
        }
        Ok(None)
    }

    fn decode_more(&mut self, source: &Source, parser: &mut Parser) -> Result<()> {
        let reader = match &mut self.reader {
            Some(reader) => reader,
            none => {
                let (bytes, head) = open_bytes(source.file.path())?;
                if let Some(format) = Format::binary(source.file.asked_format(parser.input), &head) {
                    self.more = false;
                    return parser.binary(source, format, copy_to_disk(bytes, source)?, [0, 1]);
                }
                none.insert(TextReader::new(bytes, parser.input.encoding))
            }
        };
        let decoded = reader.read_into(&mut self.text);
        if let Some(encoding) = reader.guessed.take() {
            parser.note(source, &format!("read as {}; --encoding overrules that", encoding.name()));
        }
        self.more = decoded.map_err(|error| error.at(&source.file.name(), &self.text, self.line))?;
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
        fault.at(source.file.name(), self.text.as_bytes(), self.line)
    }
}

/// The binary formats are not read from start to end.
fn copy_to_disk(mut bytes: Box<dyn Read>, source: &Source) -> Result<std::fs::File> {
    let no_room = |cause| Error::writing(format!("a temporary copy of {}", source.file.name()), &cause);
    let (mut copy, mut buffer) = (tempfile::tempfile().map_err(no_room)?, vec![0; 1 << 16]);
    while let read @ 1.. =
        bytes.read(&mut buffer).map_err(|cause| Error::reading(source.file.name(), &cause))?
    {
        std::io::Write::write_all(&mut copy, &buffer[..read]).map_err(no_room)?;
    }
    Ok(copy)
}
