//! What the column of a table of changes says that a row does.

use crate::input::Datum;
use crate::input::table::whole_number;
use crate::{Error, Result, excerpt};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Add,
    Remove,
    /// In an event both at once, and else an addition.
    Update,
    /// So many more of the row, or fewer.
    Count(i64),
    /// Debezium's message, which changes no row.
    Nothing,
}

/// The words that a column has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Vocabulary {
    WordsAndCounts,
    /// True removes, as does 1.
    Deleted,
    /// The numbers of SQL Server's change tables.
    SqlServer,
}

/// Headings that only a change feed gives to a column, and then those that other tables may have too.
const OWN_HEADINGS: [&str; 7] =
    ["_change_type", "__op", "__deleted", "mz_diff", "mz_state", "__$operation", "metadata$action"];
const COMMON_HEADINGS: [&str; 4] = ["op", "operation", "diff", "action"];

/// The columns whose heading says that they hold operations, the likeliest first.
pub(super) fn candidates(header: &[String]) -> impl Iterator<Item = usize> {
    let find = |wanted: &&str| header.iter().position(|heading| heading.trim().eq_ignore_ascii_case(wanted));
    OWN_HEADINGS.iter().chain(&COMMON_HEADINGS).filter_map(find)
}

pub(super) fn is_own_heading(heading: &str) -> bool {
    OWN_HEADINGS.iter().any(|own| heading.eq_ignore_ascii_case(own))
}

/// Whether a heading that is none of those may still say that a row is gone.
pub(super) fn may_head_operations(heading: &str) -> bool {
    let heading = heading.to_lowercase().replace(['_', '-', ' '], "");
    ["delet", "remov", "change", "optype", "opcode", "eventtype", "rowkind", "cdc"]
        .iter()
        .any(|word| heading.contains(word))
        || ["sign", "event", "delta"].contains(&heading.as_str())
}

impl Vocabulary {
    pub fn under(heading: &str) -> Self {
        let heading = heading.to_lowercase();
        if heading == "__$operation" {
            Self::SqlServer
        } else if heading.contains("deleted") || heading.contains("removed") {
            Self::Deleted
        } else {
            Self::WordsAndCounts
        }
    }

    #[inline]
    pub fn read(self, cell: Datum) -> Result<Operation> {
        let operation = match (cell, cell.text()) {
            (Datum::Integer(number), _) => self.of_number(number),
            (_, Some(text)) => self.of_word(text).or_else(|| self.of_other_text(text)),
            _ => self.of_other_text(&cell.spelled()),
        };
        operation.ok_or_else(|| self.refusal(&cell.spelled()))
    }

    #[inline]
    fn of_number(self, number: i128) -> Option<Operation> {
        match (self, number) {
            (Self::WordsAndCounts, _) => i64::try_from(number).ok().map(Operation::Count),
            (Self::Deleted, 0) | (Self::SqlServer, 2 | 4) => Some(Operation::Add),
            (Self::Deleted, 1) | (Self::SqlServer, 1 | 3) => Some(Operation::Remove),
            _ => None,
        }
    }

    #[inline]
    fn of_word(self, word: &str) -> Option<Operation> {
        Some(match (self, word) {
            (Self::Deleted, "false" | "f") => Operation::Add,
            (Self::Deleted, "true" | "t") => Operation::Remove,
            (Self::Deleted | Self::SqlServer, _) => return None,
            (_, "+" | "add" | "insert" | "c" | "r" | "update_postimage") => Operation::Add,
            (_, "-" | "remove" | "delete" | "d" | "update_preimage") => Operation::Remove,
            (_, "update" | "u") => Operation::Update,
            (_, "i" | "upsert" | "update_after" | "+i" | "+u") => Operation::Add,
            (_, "update_before" | "-d" | "-u") => Operation::Remove,
            (_, "m") => Operation::Nothing,
            _ => return None,
        })
    }

    fn of_other_text(self, text: &str) -> Option<Operation> {
        // A spreadsheet guards a sign with an apostrophe.
        let text = text.trim().trim_start_matches('\'');
        match whole_number(text.strip_prefix('+').unwrap_or(text)) {
            Some(whole) => self.of_number(whole.value),
            None => self.of_word(&text.to_ascii_lowercase()),
        }
    }

    #[cold]
    fn refusal(self, cell: &str) -> Error {
        if self == Self::WordsAndCounts && ["t", "truncate"].contains(&cell.to_lowercase().as_str()) {
            return Error::input("this empties the source's table, and names no edge")
                .mend("start again from the table as it is now");
        }
        let cause = if cell.is_empty() {
            "the operation is missing".to_owned()
        } else {
            format!("{} is no operation", excerpt(cell))
        };
        Error::input(cause).mend(match self {
            Self::WordsAndCounts => "write add, remove or a signed count; ${op_column} picks another column, and ${add} takes a table that has none",
            Self::Deleted => "write true or false, or pick another column with ${op_column}",
            Self::SqlServer => "write a number from 1 to 4",
        })
    }
}
