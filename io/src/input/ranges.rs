//! Plain files: each worker parses the lines that begin in its range of their bytes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::parser::Cut;
use super::text::{self, LONGEST_ROW};
use super::{Access, Fault, Grammar, Parser, Source};
use crate::{Error, Mesh};

const BUFFER: usize = 1 << 18;

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Stop {
    Failed(Error),
    /// A quoted line break or a legacy encoding turned up: the file cannot be split at any line end.
    NeedsStream,
}

/// Reads this worker's ranges. Workers hold the ranges in order, so the first worker to stop met the first
/// fault; those after it may have begun inside a quoted name. Takes one superstep.
pub(super) fn read(mesh: &mut Mesh, sources: &[Source], parser: &mut Parser) -> Result<(), Stop> {
    // A worker that stops must still take part in the superstep.
    let outcome = read_share(mesh, sources, parser);
    mesh.all_reduce(outcome, Result::and)
}

/// Lays the files' bodies end to end, and reads this worker's equal share of those bytes.
fn read_share(mesh: &Mesh, sources: &[Source], parser: &mut Parser) -> Result<(), Stop> {
    let files = sources.iter().filter_map(|source| match &source.access {
        Access::Ranges(opening) => Some((source, opening.body as u64..source.size, opening)),
        _ => None,
    });
    let total: u64 = files.clone().map(|(_, body, _)| body.end - body.start).sum();
    let share = total.div_ceil(mesh.workers().len() as u64);
    let own = share * u64::from(mesh.me().0)..share * u64::from(mesh.me().0 + 1);
    parser.progress.expect_bytes(own.end.min(total).saturating_sub(own.start));
    let mut before = 0;
    for (source, body, opening) in files {
        parser.begin(opening);
        if mesh.is_leader() {
            parser.report(source, opening);
        }
        let place = |position: u64| (body.start + position.saturating_sub(before)).min(body.end);
        let range = place(own.start)..place(own.end);
        before += body.end - body.start;
        if range.is_empty() {
            continue;
        }
        read_range(source, &body, range, opening.grammar.clone(), parser)?;
    }
    Ok(())
}

fn read_range(
    source: &Source,
    body: &Range<u64>,
    range: Range<u64>,
    mut grammar: Grammar,
    parser: &mut Parser,
) -> Result<(), Stop> {
    let unreadable = |cause| Stop::Failed(Error::reading(source.file.name(), &cause));
    let mut file = File::open(source.file.path()).map_err(unreadable)?;
    // Both ends move forward by the same rule, and one range's end is the next one's start, so each line is
    // read exactly once. A cut inside a CRLF only gives the later range an empty line.
    let end = next_line_start(&mut file, body, range.end).map_err(unreadable)?;
    let mut position = next_line_start(&mut file, body, range.start).map_err(unreadable)?;
    file.seek(SeekFrom::Start(position)).map_err(unreadable)?;
    let mut buffer = vec![0; BUFFER.min((end - position) as usize)];
    let mut carried = 0;
    // The buffer begins at `position`, the start of a line, and its first `carried` bytes are read already.
    while position < end {
        let filled = buffer.len().min((end - position) as usize);
        file.read_exact(&mut buffer[carried..filled]).map_err(unreadable)?;
        let is_last = position + filled as u64 == end;
        let whole = if is_last { filled } else { text::end_of_last_line(&buffer[..filled]) };
        let parsed = if whole == 0 && filled >= LONGEST_ROW {
            Err(Fault::too_long())
        } else {
            let line_of = |offset| line_at(source, position + offset as u64).unwrap_or(0);
            parser.parse(source, &mut grammar, &buffer[..whole], Cut::AtLineEnds, line_of)
        };
        match parsed {
            Ok(()) if whole == 0 => buffer.resize(2 * filled, 0),
            Ok(()) => buffer.copy_within(whole..filled, 0),
            Err(fault) if fault.may_be_split => return Err(Stop::NeedsStream),
            Err(fault) => {
                let line = line_at(source, position + fault.offset as u64).map_err(unreadable)?;
                return Err(Stop::Failed(fault.error.at_line(source.file.name(), line)));
            }
        }
        parser.collector.check().map_err(Stop::Failed)?;
        carried = filled - whole;
        position += whole as u64;
        parser.progress.read_bytes(whole as u64);
    }
    Ok(())
}

/// The first position from `position` on that follows a line end.
fn next_line_start(file: &mut File, body: &Range<u64>, position: u64) -> io::Result<u64> {
    if position == body.start {
        return Ok(position);
    }
    let mut position = file.seek(SeekFrom::Start(position - 1))?;
    let mut buffer = [0; 1 << 12];
    while let read @ 1.. = file.read(&mut buffer)? {
        if let Some(at) = memchr::memchr2(b'\n', b'\r', &buffer[..read]) {
            return Ok((position + at as u64 + 1).min(body.end));
        }
        position += read as u64;
    }
    Ok(body.end)
}

/// The number of the line that holds a byte. Lines are counted only when there is a fault to report.
fn line_at(source: &Source, position: u64) -> io::Result<u64> {
    let mut before = File::open(source.file.path())?.take(position);
    let mut buffer = vec![0; BUFFER];
    let mut line = 1;
    let mut last = 0;
    while let read @ 1.. = before.read(&mut buffer)? {
        // A CRLF that straddles two reads is counted in both.
        line += text::count_line_ends(&buffer[..read]) - u64::from(last == b'\r' && buffer[0] == b'\n');
        last = buffer[read - 1];
    }
    Ok(line)
}
