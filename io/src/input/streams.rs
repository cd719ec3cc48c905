//! Pipes and encoded files: one worker decodes each, and deals its text out in blocks for all to parse.

use std::io::Read;

use serde::{Deserialize, Serialize};

use super::decode::{open_bytes, open_within};
use super::documents::{self, Scanner};
use super::folders::parts_of;
use super::parser::Cut;
use super::text::{self, LONGEST_ROW};
use super::{Access, Fault, Format, Grammar, Opening, Parser, Part, Source, TextReader, archives, formats};
use crate::files::{Bytes, ReadAhead, ScratchFolder};
use crate::{Error, Mesh, Result, overruled};

/// The bytes in a file from which it is read ahead.
const WORTH_A_THREAD: u64 = 1 << 16;

/// Whole rows of one source.
#[derive(Clone, Serialize, Deserialize)]
struct Block {
    source: usize,
    first_line: u64,
    /// With the grammar as it stands at the first of them.
    opening: Opening,
    text: String,
}

/// An error, and its place in the input.
#[derive(Clone, Serialize, Deserialize)]
struct Failure {
    source: usize,
    /// The first line of its block, or `u64::MAX` if it was met in decoding, past every block that was dealt.
    line: u64,
    error: Error,
}

/// Reads every source that is not read by ranges, in rounds of two supersteps.
///
/// In the first, each worker deals at most one block to every worker. In the second, all hear who has more to
/// deal and what has failed, so the whole mesh leaves the loop in the same round.
pub(super) fn read(mesh: &mut Mesh, sources: &[Source], parser: &mut Parser) -> Result<()> {
    let me = mesh.me().0 as usize;
    let workers = mesh.workers().len();
    let streams =
        (0..sources.len()).filter(|&at| matches!(sources[at].access, Access::Stream | Access::Pipe));
    // Only the leader is sure to be in the process that has the pipes.
    let reader_of =
        |turn: usize, at: usize| if matches!(sources[at].access, Access::Pipe) { 0 } else { turn % workers };
    let mut own = streams.enumerate().filter(|&(turn, at)| reader_of(turn, at) == me).map(|(_, at)| at);
    let mut current = None;
    loop {
        let mut failures = Vec::new();
        let mut outgoing = vec![Vec::new(); workers];
        let mut dealt = 0;
        while dealt < workers && failures.is_empty() {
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
                Err(error) => failures.push(Failure { source: stream.source, line: u64::MAX, error }),
            }
        }
        for Block { source, first_line, mut opening, text } in mesh.exchange(outgoing).into_iter().flatten() {
            let source = &sources[source];
            let text = text.as_bytes();
            let line_at = |offset| first_line + text::count_line_ends(&text[..offset]);
            parser.begin(&opening);
            let parsed = parser.parse(source, &mut opening.grammar, text, Cut::BetweenRows, line_at);
            let parsed = parsed.map_err(|fault| fault.at(source.file.name(), text, first_line));
            if let Err(error) = parsed.and(parser.collector.check()) {
                failures.push(Failure { source: source.index, line: first_line, error });
            }
            parser.progress.read_bytes(text.len() as u64);
        }
        let reports = mesh.all_gather((current.is_some(), failures));
        let more = reports.iter().any(|&(has_more, _)| has_more);
        // Failures are ordered by source and line, so that the round's first is reported whoever met it.
        let failures = reports.into_iter().flat_map(|(_, failures)| failures);
        if let Some(first) = failures.min_by_key(|failure| (failure.source, failure.line)) {
            return Err(first.error);
        }
        if !more {
            return Ok(());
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
    /// If it is an archive.
    unpacked: Option<ScratchFolder>,
}

impl Stream {
    fn new(source: usize) -> Self {
        Self { source, reader: None, more: true, opening: None, text: String::new(), line: 1, unpacked: None }
    }

    fn next_block(&mut self, source: &Source, parser: &mut Parser) -> Result<Option<Block>> {
        while self.more {
            // Text that held no whole row is looked at again only when it has doubled.
            let is_live = is_live(source, parser);
            let wanted = if is_live { 0 } else { (2 * self.text.len()).min(LONGEST_ROW) };
            self.decode_more(source, parser)?;
            while self.more && self.text.len() < wanted {
                self.decode_more(source, parser)?;
            }
            let mut whole =
                if self.more { text::end_of_last_line(self.text.as_bytes()) } else { self.text.len() };
            let has_start = whole > 0 || !self.more || self.text.len() >= 1 << 16;
            if self.opening.is_none()
                && has_start
                && let Some(reader) = &mut self.reader
                && let Some(format) = documents::detect(&self.text, !self.more, &source.file, parser.input)
            {
                let text = std::mem::take(&mut self.text);
                let scanner =
                    Scanner::new(source.file.name(), text, self.more.then_some(reader), parser.progress);
                documents::read(format, scanner, source, parser)?;
                self.note_encoding(source, parser);
                return Ok(None);
            }
            // One row cannot show whether it is a header, nor close a batch.
            let can_tell = || {
                !is_live || !self.more || formats::content(&self.text[..whole], &['#', '%']).nth(1).is_some()
            };
            if self.opening.is_none() && self.reader.is_some() && can_tell() {
                let found = formats::open(&self.text[..whole], !self.more, &source.file, parser.input);
                if let Some(mut opening) = found.map_err(|fault| self.error(source, fault))? {
                    parser.begin(&opening);
                    parser.report(source, &opening);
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
            let first_line = self.line;
            let text = self.take(whole);
            if whole > 0
                && let Some(opening) = &mut self.opening
            {
                let block = Block { source: self.source, first_line, opening: opening.clone(), text };
                // The next block's grammar must stand where this block ends.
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
                let name = source.file.name();
                let (mut bytes, mut head) =
                    open_within(source.file.path(), |bytes| parser.collector.admit_decoder(bytes, &name))?;
                if archives::is_archive(&head) {
                    let mut notes = Vec::new();
                    let folder =
                        self.unpacked.insert(archives::unpack(bytes, &head, source.file.path(), &mut notes)?);
                    let parts = parts_of(folder.path(), source.file.path(), &mut notes)?;
                    parser.note(&name, notes);
                    let [part] = &parts[..] else {
                        let mend = "give its own path as GRAPH, or unpack it";
                        return Err(Error::input("this archive has several files").mend(mend).in_file(&name));
                    };
                    (bytes, head) = open_bytes(&part.path)?;
                }
                if let Some(format) = Format::binary(source.file.asked_format(parser.input), &head) {
                    self.more = false;
                    let copy = copy_to_disk(bytes, &name)?;
                    return parser.binary(source, format, copy, Part { index: 0, of: 1 });
                }
                if !source.file.is_pipe && source.size > WORTH_A_THREAD && !parser.collector.has_budget() {
                    bytes = Box::new(ReadAhead::new(bytes)?);
                }
                let reader = none.insert(TextReader::new(bytes, parser.input.encoding));
                reader.eager = is_live(source, parser);
                reader
            }
        };
        let decoded = reader.read_into(&mut self.text);
        self.note_encoding(source, parser);
        self.more = decoded.map_err(|error| error.at(&source.file.name(), &self.text, self.line))?;
        Ok(())
    }

    fn note_encoding(&mut self, source: &Source, parser: &mut Parser) {
        if let Some(encoding) = self.reader.as_mut().and_then(|reader| reader.guessed.take()) {
            let note = overruled(format!("read as {}", encoding.name()), "${encoding}");
            parser.note(&source.file.name(), [note]);
        }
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

/// Whether a window waits for each of its lines.
fn is_live(source: &Source, parser: &Parser) -> bool {
    parser.input.timed.is_some() && source.file.is_pipe && source.file.folder.is_none()
}

/// Copies a stream into a temporary file, since the binary formats need to seek.
pub(super) fn copy_to_disk(mut bytes: Bytes, name: &str) -> Result<std::fs::File> {
    let no_room = |cause| Error::writing(format!("a temporary copy of {name}"), &cause);
    let mut copy = tempfile::tempfile().map_err(no_room)?;
    let mut buffer = vec![0; 1 << 16];
    while let read @ 1.. = bytes.read(&mut buffer).map_err(|cause| Error::reading(name, &cause))? {
        std::io::Write::write_all(&mut copy, &buffer[..read]).map_err(no_room)?;
    }
    Ok(copy)
}
