//! Pieces of a batch's lines, which any worker can parse.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::Update;

use super::lines::{Line, parse};
use super::{Sign, UpdateRules};
use crate::Result;
use crate::input::text::digits::{REACH, integer};
use crate::input::text::{self, Delimiter};

/// Whole lines, all of them updates.
#[derive(Clone, Serialize, Deserialize)]
pub struct Piece {
    pub text: String,
    pub(super) file: Arc<str>,
    pub first_line: u64,
    /// The graph's delimiter, or the one that was named.
    pub(super) delimiter: Option<Delimiter>,
}

/// The length and the number of the first few lines that begin with a sign and have no quote, so that each is one update.
/// It looks at about `most` bytes, and may leave out the last lines before any other.
pub(super) fn plain_lines(text: &[u8], most: usize) -> (usize, u64) {
    const CHUNK: usize = 64;
    let is_sign = |byte: u8| (byte == b'+') | (byte == b'-');
    if !text.first().copied().is_some_and(is_sign) {
        return (0, 0);
    }
    let (mut end, mut lines) = (0, 0);
    while let Some(chunk) = text[end..].first_chunk::<{ CHUNK + 1 }>().filter(|_| end < most) {
        // Without a branch, this takes many bytes at a time.
        let (mut others, mut line_ends) = (0_u8, 0_u8);
        for at in 0..CHUNK {
            let (byte, next) = (chunk[at], chunk[at + 1]);
            others |= u8::from(
                (byte == b'"') | (byte == b'\n') & !is_sign(next) | (byte == b'\r') & (next != b'\n'),
            );
            line_ends += u8::from(byte == b'\n');
        }
        if others != 0 {
            break;
        }
        end += CHUNK;
        lines += u64::from(line_ends);
    }
    (memchr::memrchr(b'\n', &text[..end]).map_or(0, |last| last + 1), lines)
}

impl UpdateRules {
    /// Gives `take` each update of a piece with its line.
    #[inline]
    pub fn read_piece(&mut self, piece: &Piece, mut take: impl FnMut(Update, u64)) -> Result<()> {
        let name = &piece.file;
        let may_be_digit = matches!(piece.delimiter, Some(Delimiter::Byte(b'.' | b'0'..=b'9')));
        let has_plain_integers = self.has_plain_integers() && !may_be_digit;
        let (mut rest, mut line) = (piece.text.as_str(), piece.first_line);
        while !rest.is_empty() {
            if has_plain_integers && let Some((update, length)) = self.integer_line(rest) {
                take(update, line);
                (rest, line) = (&rest[length..], line + 1);
                continue;
            }
            let (parsed, mut length) =
                parse(rest, piece.delimiter).map_err(|fault| fault.error.at_line(name, line))?;
            if let Line::Update(written) = parsed
                && let Some(update) =
                    self.written_update(&written).map_err(|error| error.at_line(name, line))?
            {
                take(update, line);
            }
            length += usize::from(rest[..length].ends_with('\r') && rest[length..].starts_with('\n'));
            line += text::count_line_ends(&rest.as_bytes()[..length]);
            rest = &rest[length..];
        }
        Ok(())
    }

    /// The first line and its length, if it is a sign, two integers and perhaps a plain weight, with one blank, tab or
    /// comma between each two. The general rules would read it the same, several times as slowly.
    #[inline]
    fn integer_line(&self, text: &str) -> Option<(Update, usize)> {
        let bytes = text.as_bytes();
        let number = |at: usize| {
            integer(bytes.get(at..)?.first_chunk::<REACH>()?).map(|(value, length)| (value, at + length))
        };
        let &[sign @ (b'+' | b'-'), delimiter @ (b' ' | b'\t' | b','), ..] = bytes else { return None };
        let (source, end) = number(2).filter(|&(_, end)| bytes.get(end) == Some(&delimiter))?;
        let (target, mut end) = number(end + 1)?;
        let (sign, mut weight) = (if sign == b'+' { Sign::Add } else { Sign::Remove }, None);
        if bytes.get(end) == Some(&delimiter) {
            let start = end + 1;
            let whole = number(start).filter(|&(_, end)| bytes.get(end) != Some(&b'.'));
            let digits =
                || bytes[start..].iter().take_while(|byte| matches!(byte, b'.' | b'0'..=b'9')).count();
            end = whole.map_or_else(|| start + digits(), |whole| whole.1);
            if end == start {
                return None;
            }
            if let Some(rules) = self.weights_for(sign) {
                weight =
                    Some(whole.map(|whole| whole.0 as f64).or_else(|| rules.parse(&text[start..end]).ok())?);
            }
        }
        let length = match bytes[end..] {
            [b'\n', ..] => end + 1,
            [b'\r', b'\n', ..] => end + 2,
            _ => return None,
        };
        Some((sign.update([source.into(), target.into()], weight), length))
    }
}
