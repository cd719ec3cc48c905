//! A document's text, a chunk at a time, with the number of the line that has been reached.

use std::io::{self, BufRead, Read};

use crate::input::TextReader;
use crate::input::text::{LONGEST_ROW, count_line_ends};
use crate::{Error, Progress, Result};

pub(in crate::input) struct Scanner<'a> {
    file: String,
    /// `None` after the last chunk.
    reader: Option<&'a mut TextReader>,
    progress: &'a Progress,
    /// The chunk, which starts on `first_line`, and how much of it has been taken.
    text: String,
    first_line: u64,
    taken: usize,
    /// Where in the chunk the current string or element began, which is below 0 if it did in an earlier one.
    item_start: isize,
    /// To the parser it looks like the end of the text.
    failure: Option<Error>,
}

impl<'a> Scanner<'a> {
    pub fn new(
        file: String,
        text: String,
        reader: Option<&'a mut TextReader>,
        progress: &'a Progress,
    ) -> Self {
        Self { file, reader, progress, text, first_line: 1, taken: 0, item_start: 0, failure: None }
    }

    fn line(&self) -> u64 {
        self.first_line + count_line_ends(&self.text.as_bytes()[..self.taken])
    }

    /// Gives the parser's error its place. If the text ended early, the cause of that comes first.
    pub(super) fn finish(self, parsed: Result<()>) -> Result<()> {
        match self.failure {
            Some(failure) => Err(failure),
            None => parsed.map_err(|error| error.at_line(&self.file, self.line())),
        }
    }

    /// Marks the start of something that the parser holds in memory. The text ends where that grows too long.
    pub(super) fn begin_item(&mut self) {
        self.item_start = self.taken as isize;
    }

    #[inline]
    fn rest(&mut self) -> &[u8] {
        while self.taken == self.text.len()
            && let Some(reader) = self.reader.take()
        {
            match self.next_chunk(reader) {
                Ok(has_more) => self.reader = has_more.then_some(reader),
                Err(error) => self.failure = Some(error),
            }
        }
        &self.text.as_bytes()[self.taken..]
    }

    fn next_chunk(&mut self, reader: &mut TextReader) -> Result<bool> {
        self.progress.read_bytes(self.taken as u64);
        // A last CR stays, in case its LF follows.
        let done = self.taken - usize::from(self.text.ends_with('\r'));
        self.first_line += count_line_ends(&self.text.as_bytes()[..done]);
        self.text.drain(..done);
        self.taken -= done;
        self.item_start -= done as isize;
        if self.item_start < -(LONGEST_ROW as isize) {
            let cause = format!("a string, comment or element is longer than {} MiB", LONGEST_ROW >> 20);
            let mend = "shorten it, or check for a quote that is never closed";
            return Err(Error::input(cause).mend(mend).at_line(&self.file, self.first_line));
        }
        reader.read_into(&mut self.text).map_err(|error| error.at(&self.file, &self.text, self.first_line))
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
        loop {
            let rest = self.rest();
            let end = rest.iter().position(|&byte| !test(byte));
            let length = end.unwrap_or(rest.len());
            bytes.extend_from_slice(&rest[..length]);
            self.taken += length;
            if end.is_some() || length == 0 {
                break;
            }
        }
        String::from_utf8(bytes).map_err(|cause| Error::input(cause.to_string()))
    }
}

impl Read for Scanner<'_> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_single_item_has_a_limit() {
        let read = |prepare: fn(&mut Scanner)| {
            let (mut reader, progress) = (TextReader::new(Box::new(&b"more"[..]), None), Progress::default());
            let mut scanner = Scanner::new("g".into(), "one ".into(), Some(&mut reader), &progress);
            scanner.item_start = -(LONGEST_ROW as isize);
            prepare(&mut scanner);
            let text = scanner.take_while(|_| true).unwrap();
            scanner.finish(Ok(())).map(|()| text)
        };
        assert_eq!(read(|scanner| scanner.begin_item()).unwrap(), "one more");
        assert!(read(|_| {}).unwrap_err().to_string().contains("longer than 64 MiB"));
    }
}
