//! A document's text, a chunk at a time, with the number of the line that has been reached.

use std::io::{self, BufRead, Read};

use crate::input::decode::DecodeError;
use crate::input::text::{LONGEST_ROW, count_line_ends};
use crate::input::{Fault, TextReader};
use crate::{Error, Progress, Result};

pub(in crate::input) struct Scanner<'a> {
    /// `None` after the last chunk.
    reader: Option<&'a mut TextReader>,
    progress: &'a Progress,
    /// The chunk, which starts on `first_line`, and how much of it has been taken.
    text: String,
    first_line: u64,
    taken: usize,
    /// To the parser it looks like the end of the text.
    failure: Option<DecodeError>,
}

impl<'a> Scanner<'a> {
    pub fn new(text: String, reader: Option<&'a mut TextReader>, progress: &'a Progress) -> Self {
        Self { reader, progress, text, first_line: 1, taken: 0, failure: None }
    }

    pub(super) fn line(&self) -> u64 {
        self.first_line + count_line_ends(&self.text.as_bytes()[..self.taken])
    }

    /// Fails if the text ended early, since its bytes could not be read.
    pub(super) fn finish(self, file: &str) -> Result<()> {
        self.failure.map_or(Ok(()), |failure| Err(failure.at(file, &self.text, self.first_line)))
    }

    #[inline]
    fn rest(&mut self) -> &[u8] {
        while self.taken == self.text.len()
            && let Some(reader) = &mut self.reader
        {
            self.progress.read_bytes(self.taken as u64);
            // A last CR stays, in case its LF follows.
            let done = self.taken - usize::from(self.text.ends_with('\r'));
            self.first_line += count_line_ends(&self.text.as_bytes()[..done]);
            self.text.drain(..done);
            self.taken -= done;
            match reader.read_into(&mut self.text) {
                Ok(true) => {}
                outcome => {
                    self.failure = outcome.err();
                    self.reader = None;
                }
            }
        }
        &self.text.as_bytes()[self.taken..]
    }

    #[inline]
    pub(super) fn peek(&mut self) -> Option<u8> {
        self.rest().first().copied()
    }

    #[inline]
    pub(super) fn next_byte(&mut self) -> Option<u8> {
        let byte = self.peek()?;
        self.taken += 1;
        Some(byte)
    }

    /// Takes the byte if it is next.
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        self.peek() == Some(byte) && self.next_byte().is_some()
    }

    pub(super) fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        while self.peek().is_some_and(&test) {
            self.taken += 1;
        }
    }

    /// The next byte of something that must be closed before the text ends.
    #[inline]
    pub(super) fn next_inside(&mut self, what: &str) -> Result<u8> {
        self.next_byte().ok_or_else(|| Error::input(format!("{what} is never closed")).mend("close it"))
    }

    /// `test` must treat all bytes beyond ASCII alike.
    pub(super) fn take_while(&mut self, mut test: impl FnMut(u8) -> bool) -> Result<String> {
        let mut bytes = Vec::new();
        while let Some(byte) = self.peek().filter(|&byte| test(byte)) {
            if bytes.len() == LONGEST_ROW {
                return Err(Fault::too_long().error);
            }
            bytes.push(byte);
            self.taken += 1;
        }
        String::from_utf8(bytes).map_err(|cause| Error::input(cause.to_string()))
    }
}

impl Read for Scanner<'_> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.rest().read(buffer)?;
        self.taken += length;
        Ok(length)
    }
}

impl BufRead for Scanner<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.rest())
    }

    fn consume(&mut self, length: usize) {
        self.taken += length;
    }
}
