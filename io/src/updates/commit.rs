//! The line that ends a batch.

use crate::input::text::{self, Delimiter, Row};
use crate::{Error, Result, excerpt};

/// Reads the `commit` lines of one sender.
#[derive(Clone, Copy, Default)]
pub(super) struct Commits {
    /// Whether a batch counts only with one.
    pub are_required: bool,
    had_token: bool,
}

/// The token of a line that begins with the word, or `None` if it is no commit.
pub(super) fn token_of(line: &str) -> Option<Result<Option<String>>> {
    let line = line.trim_matches([' ', '\t']);
    let (is_quoted, unquoted) = line.strip_prefix('"').map_or((false, line), |rest| (true, rest));
    let rest = unquoted.split_at_checked(6).filter(|split| split.0.eq_ignore_ascii_case("commit"))?.1;
    // A spreadsheet quotes the word, or the whole of it, and pads the row.
    let rest = rest.strip_prefix('"').filter(|_| is_quoted).unwrap_or(rest);
    if rest.trim_matches([' ', '\t', ',', ';', '|']).is_empty() {
        return Some(Ok(None));
    }
    let delimiter = match rest.as_bytes()[0] {
        b' ' => {
            let token = rest.trim_end_matches([',', ';']).trim_matches([' ', '\t']);
            let token = token.strip_suffix('"').filter(|_| is_quoted).unwrap_or(token);
            let cell = Row::of_cells(token, 0, Delimiter::NONE).ok().filter(|row| row.is_quoted(0));
            return Some(Ok(cell.map_or(Some(token.to_owned()), |row| row.cell(0).map(String::from))));
        }
        byte @ (b'\t' | b',' | b';' | b'|') => Delimiter::Byte(byte),
        _ => return None,
    };
    Some(match Row::of_cells(rest, 1, delimiter) {
        Ok(row) if row.cells.len() <= 1 => Ok(row.cell(0).map(String::from)),
        _ => {
            Err(Error::input(format!("{} is not a commit", excerpt(line))).mend("give it one token, or none"))
        }
    })
}

impl Commits {
    pub fn new(are_required: bool) -> Self {
        Self { are_required, had_token: false }
    }

    /// As [`token_of`], for a line with its end.
    pub fn read(&mut self, line: &str) -> Option<Result<Option<String>>> {
        Some(token_of(text::line(line, 0))?.and_then(|token| self.admit(token, line)))
    }

    /// Refuses a required commit whose sender may have died in the middle of its token.
    pub fn admit(&mut self, token: Option<String>, line: &str) -> Result<Option<String>> {
        self.had_token |= token.is_some();
        if self.are_required && self.had_token && !line.ends_with(['\n', '\r']) {
            return Err(Error::input("the last commit has no line end, so its token may be cut short")
                .mend("its batch was dropped, so send that again"));
        }
        Ok(token)
    }
}

/// The error for the rest of an input that needed a commit.
pub(super) fn uncommitted() -> Error {
    Error::input("it ends in a batch without a commit, which ${require_commit} has dropped")
        .mend("send that batch again")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_token_is_the_rest_of_its_line() {
        for (line, token) in [
            ("commit", None),
            ("\"COMMIT\",,", None),
            ("commit 0/16B3 ", Some("0/16B3")),
            ("commit {\"a\": 1, \"b\": 2}", Some("{\"a\": 1, \"b\": 2}")),
            ("commit \"a b\"", Some("a b")),
            ("commit\t17", Some("17")),
            ("commit,\"1,7\",", Some("1,7")),
            ("\"commit 17\",,", Some("17")),
        ] {
            assert_eq!(super::token_of(line), Some(Ok(token.map(String::from))), "{line}");
        }
        assert_eq!(super::token_of("committed"), None);
        assert!(super::token_of("commit,a,b").is_some_and(|token| token.is_err()));
    }
}
