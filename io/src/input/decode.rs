//! From a file's bytes to its text: decompression, then the character encoding.

use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::files::{name_of, open};
use super::{Fault, archives, encodings};
use crate::files::{Bytes, Compression};
use crate::{Error, Result};

const CHUNK: usize = 1 << 18;

/// A file's bytes, decompressed if they are compressed, and a copy of the first few.
pub(super) fn open_bytes(path: &Path) -> Result<(Bytes, Vec<u8>)> {
    open_within(path, |_| Ok(None))
}

/// As [`open_bytes`]. `admit` hears what memory decompressing takes, and may limit it.
pub(super) fn open_within(
    path: &Path,
    admit: impl FnOnce(u64) -> Result<Option<u64>>,
) -> Result<(Bytes, Vec<u8>)> {
    fn peek(mut reader: Bytes) -> io::Result<(Bytes, Vec<u8>)> {
        let mut head = Vec::new();
        // No signature begins with a line of text, and a pipe may have no more to say yet.
        let is_line = |head: &[u8]| matches!(head, [text @ .., b'\n'] if text.iter().all(|&byte| matches!(byte, b' '..=b'~' | b'\t' | b'\r')));
        while head.len() < archives::SIGNATURE
            && !is_line(&head)
            && reader.by_ref().take(1).read_to_end(&mut head)? == 1
        {}
        Ok((Box::new(Cursor::new(head.clone()).chain(reader)), head))
    }
    let unreadable = |cause| Error::reading(name_of(path), &cause);
    let (reader, head) = peek(open(path)?).map_err(unreadable)?;
    let Some(compression) = Compression::of(&head) else { return Ok((reader, head)) };
    let limit = admit(compression.reading_memory(&head))?;
    compression.reader(reader, limit).and_then(peek).map_err(unreadable)
}

/// The encoding that a file's first bytes give away, and the length of its byte-order mark.
pub(super) fn marked_encoding(head: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(head).or(match head {
        [1..=127, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

pub(crate) enum DecodeError {
    Io(io::Error),
    /// The text read so far is followed by bytes that are not in this encoding.
    Malformed(&'static Encoding),
}

impl DecodeError {
    /// The error to report, given the text that came before it and the line on which that starts.
    pub fn at(self, file: &str, text: &str, first_line: u64) -> Error {
        match self {
            Self::Io(cause) => Error::reading(file, &cause),
            Self::Malformed(encoding) => {
                let error = Error::input(format!("this is not {} text", encoding.name()))
                    .mend("name the file's encoding with ${encoding}");
                Fault::new(text.len(), error).at(file, text.as_bytes(), first_line)
            }
        }
    }
}

/// Decodes a stream of bytes, never replacing any: two damaged names must not become one.
pub(crate) struct TextReader {
    reader: Bytes,
    bytes: Vec<u8>,
    /// Undecided for as long as everything is ASCII.
    decoder: Option<Decoder>,
    started: bool,
    /// Whether to return what has come, and not wait for a full chunk.
    pub(super) eager: bool,
    /// The encoding, if it was a guess that users should hear of.
    pub guessed: Option<&'static Encoding>,
}

impl TextReader {
    /// Never waits for more than a pipe has, and so guesses no encoding.
    pub(super) fn eager(reader: Bytes, encoding: Option<&'static Encoding>) -> Self {
        let decoder = Some(encoding.unwrap_or(UTF_8).new_decoder());
        Self { decoder, eager: true, ..Self::new(reader, None) }
    }

    pub(super) fn new(reader: Bytes, encoding: Option<&'static Encoding>) -> Self {
        let decoder = encoding.map(Encoding::new_decoder_with_bom_removal);
        Self { reader, bytes: Vec::new(), decoder, started: false, eager: false, guessed: None }
    }

    /// Appends more text, and tells whether any may follow.
    pub fn read_into(&mut self, text: &mut String) -> Result<bool, DecodeError> {
        self.bytes.clear();
        let mut more = self.fill()?;
        if !self.started
            && self.decoder.is_none()
            && let Some(encoding) =
                marked_encoding(&self.bytes).map(|mark| mark.0).or_else(|| encodings::declared(&self.bytes))
        {
            self.choose(encoding);
        }
        self.started = true;
        if self.decoder.is_none() && !self.bytes.is_ascii() {
            // The first bytes beyond ASCII may be the last of the chunk, so the guess gets another to go by.
            if more && std::str::from_utf8(&self.bytes).is_err() {
                more = self.fill()?;
            }
            self.choose(encodings::guess(&self.bytes));
        }
        let mut ascii = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii);
        text.reserve(decoder.max_utf8_buffer_length_without_replacement(self.bytes.len()).unwrap_or(0));
        match decoder.decode_to_string_without_replacement(&self.bytes, text, !more).0 {
            DecoderResult::InputEmpty => Ok(more),
            _ => Err(DecodeError::Malformed(decoder.encoding())),
        }
    }

    fn fill(&mut self) -> Result<bool, DecodeError> {
        if self.eager {
            let held = self.bytes.len();
            self.bytes.resize(held + (1 << 14), 0);
            let read = self.reader.read(&mut self.bytes[held..]).map_err(DecodeError::Io)?;
            self.bytes.truncate(held + read);
            return Ok(read > 0);
        }
        let read = self.reader.by_ref().take(CHUNK as u64).read_to_end(&mut self.bytes);
        Ok(read.map_err(DecodeError::Io)? == CHUNK)
    }

    fn choose(&mut self, encoding: &'static Encoding) {
        self.guessed = (encoding != UTF_8).then_some(encoding);
        let may_have_mark = self.bytes.len() <= CHUNK && marked_encoding(&self.bytes).is_some();
        self.decoder = Some(if may_have_mark {
            encoding.new_decoder_with_bom_removal()
        } else {
            encoding.new_decoder_without_bom_handling()
        });
    }
}
