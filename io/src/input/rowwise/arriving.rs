//! Text that is read as it arrives, line by line.

use crate::input::TextReader;
use crate::input::formats::content;
use crate::input::text::{self, Fault, LONGEST_ROW};
use crate::{Error, Result};

pub(crate) struct ArrivingText {
    pub name: String,
    reader: TextReader,
    /// Whether text may follow.
    pub more: bool,
    /// A fault in the bytes after `text`. The lines before it still count.
    unreadable: Option<Error>,
    /// Decoded text. The part before `parsed` is done with, and the whole lines end at `whole`.
    text: String,
    parsed: usize,
    whole: usize,
    /// The line on which the rest starts.
    pub line: u64,
    /// Whether the last line ended in a CR whose LF may be yet to come.
    after_return: bool,
}

impl ArrivingText {
    pub(super) fn new(name: String, reader: TextReader) -> Self {
        let (text, unreadable) = Default::default();
        Self { name, reader, more: true, unreadable, text, parsed: 0, whole: 0, line: 1, after_return: false }
    }

    /// The whole lines that have arrived and are not parsed yet.
    #[inline]
    pub fn lines(&self) -> &str {
        &self.text[self.parsed..self.whole]
    }

    /// Moves past so many bytes of the lines.
    #[inline]
    pub fn advance(&mut self, length: usize) {
        self.advance_by_lines(length, text::count_line_ends(&self.lines().as_bytes()[..length]));
    }

    /// The same, where their line ends are counted already.
    #[inline]
    pub fn advance_by_lines(&mut self, length: usize, lines: u64) {
        self.after_return = self.lines()[..length].ends_with('\r');
        self.parsed += length;
        self.line += lines;
        self.skip_split_line_end();
    }

    fn skip_split_line_end(&mut self) {
        if self.parsed < self.whole && std::mem::take(&mut self.after_return) {
            self.parsed += usize::from(self.lines().starts_with('\n'));
        }
    }

    /// Waits for more text. Returns `false` if it had ended already.
    pub fn fill(&mut self) -> Result<bool> {
        if let Some(error) = self.unreadable.take() {
            return Err(error);
        }
        if self.text.len() - self.parsed > LONGEST_ROW {
            return Err(self.here(Fault::too_long().error));
        }
        if !self.more {
            return Ok(false);
        }
        self.whole -= self.parsed;
        self.text.drain(..std::mem::take(&mut self.parsed));
        let known = self.text.len();
        match self.reader.read_into(&mut self.text) {
            Ok(more) => self.more = more,
            Err(error) => self.unreadable = Some(error.at(&self.name, &self.text, self.line)),
        }
        let last_end = self.text[known..].rfind(['\n', '\r']).map(|end| known + end + 1);
        self.whole = if self.more { last_end.unwrap_or(self.whole) } else { self.text.len() };
        self.skip_split_line_end();
        Ok(true)
    }

    /// The lines that are neither empty nor comments, each with its offset.
    pub fn content(&self) -> impl Iterator<Item = (usize, &str)> {
        content(self.lines(), &['#', '%'])
    }

    /// Waits until there are so many of those, or the text ends.
    pub fn await_content(&mut self, lines: usize) -> Result<()> {
        while self.content().nth(lines - 1).is_none() && self.fill()? {}
        Ok(())
    }

    /// Gives an error the place of the first line that is not parsed yet.
    pub fn here(&self, error: Error) -> Error {
        error.at_line(&self.name, self.line)
    }

    /// The same for a fault at an offset in the lines.
    pub fn placed(&self, fault: Fault) -> Error {
        fault.at(&self.name, self.lines().as_bytes(), self.line)
    }
}
