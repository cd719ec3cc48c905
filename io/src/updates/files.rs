//! The batches in files, folders and pipes, each of which has update lines or a table.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::commit::{Commits, uncommitted};
use super::lines::UpdateLines;
use super::tables::ChangeTables;
use super::{Batch, Batches, ChangeColumns, ReadAhead, Sign, UpdateRules};
use crate::input::rowwise::{Contents, DelimitedRows, JsonRows, Rows, TableFile};
use crate::input::text::Delimiter;
use crate::input::{IdRules, Input};
use crate::{Error, Phrase, Result, excerpt};

/// Where updates come from. The two plain tables are one batch, which comes first.
#[derive(Clone, Debug, Default)]
pub struct UpdatePaths {
    pub removed: Option<PathBuf>,
    pub added: Option<PathBuf>,
    pub updates: Option<PathBuf>,
}

/// How they are read.
#[derive(Clone, Debug, Default)]
pub struct UpdateOptions {
    pub columns: ChangeColumns,
    pub requires_commit: bool,
}

/// The files that are yet to be read, each with what all its rows do if it is a plain table.
pub struct UpdateFiles {
    files: VecDeque<(TableFile, Option<Sign>)>,
    notes: Vec<Phrase>,
}

enum Reading {
    Lines(UpdateLines),
    Table { rows: Rows, file: String, sign: Option<Sign>, is_pipe: bool },
}

pub(super) struct FileBatches {
    files: VecDeque<(TableFile, Option<Sign>)>,
    current: Option<Reading>,
    tables: ChangeTables,
    /// What has gone wrong after the batches that are ready.
    failure: Option<Error>,
    /// Whether the rules for ids were open when they were last told.
    were_rules_open: bool,
    encoding: Option<&'static encoding_rs::Encoding>,
    delimiter: Option<Delimiter>,
    piece_bytes: usize,
}

impl UpdatePaths {
    pub fn all(&self) -> impl Iterator<Item = &Path> {
        [&self.removed, &self.added, &self.updates].into_iter().flatten().map(PathBuf::as_path)
    }

    /// Finds the files, and reads nothing.
    pub fn open(&self) -> Result<UpdateFiles> {
        let (mut files, mut notes) = (VecDeque::new(), Vec::new());
        for (path, sign) in
            [(&self.removed, Some(Sign::Remove)), (&self.added, Some(Sign::Add)), (&self.updates, None)]
        {
            let Some(path) = path else { continue };
            let listed = TableFile::list(path, &mut notes)?;
            notes.extend(note_on_order(&listed).filter(|_| sign.is_none()));
            files.extend(listed.into_iter().map(|file| (file, sign)));
        }
        Ok(UpdateFiles { files, notes })
    }
}

/// A note if the names hold numbers of different lengths, which do not sort as they count.
fn note_on_order(files: &[TableFile]) -> Option<Phrase> {
    let counts_down = |earlier: &str, later: &str| {
        let shared = earlier.bytes().zip(later.bytes()).take_while(|(a, b)| a == b).count();
        let digits = |name: &str| name.bytes().skip(shared).take_while(u8::is_ascii_digit).count();
        let rest = |name: &str| name.as_bytes()[shared + digits(name)..].to_vec();
        digits(earlier) > digits(later) && rest(earlier) == rest(later)
    };
    let names = Vec::from_iter(files.iter().map(TableFile::name));
    let pair = names.windows(2).find(|pair| counts_down(&pair[0], &pair[1]))?;
    let [earlier, later] = [&pair[0], &pair[1]].map(|name| excerpt(name));
    Some(
        format!(
            "{earlier} is applied before {later}, by their names; pad the numbers with zeros if that is wrong"
        )
        .into(),
    )
}

impl UpdateFiles {
    /// Takes up the delimiter and the rules that the graph turned out to have. Pieces of lines have about so many bytes.
    pub fn follow(
        self,
        (input, options): (&Input, &UpdateOptions),
        delimiter: Option<Delimiter>,
        rules: UpdateRules,
        piece_bytes: usize,
    ) -> ReadAhead {
        let were_rules_open = rules.ids.is_open;
        let mut tables =
            ChangeTables::new(rules, options.columns.clone(), Commits::new(options.requires_commit));
        tables.notes = self.notes;
        ReadAhead::new(FileBatches {
            files: self.files,
            current: None,
            tables,
            failure: None,
            were_rules_open,
            encoding: input.encoding,
            delimiter: input.hints.delimiter.or(delimiter),
            piece_bytes,
        })
    }
}

impl FileBatches {
    /// Whether a table comes next, and reading on can neither wait for a sender nor settle the rules for ids.
    pub fn has_table_at_hand(&self) -> bool {
        let is_table = match &self.current {
            Some(current) => matches!(current, Reading::Table { is_pipe: false, .. }),
            None => self.files.front().is_some_and(|file| self.tables.has_begun() || file.0.is_parquet()),
        };
        is_table && !self.were_rules_open && self.files.iter().all(|file| !file.0.is_pipe())
    }

    /// Tells by a file's first line what it has. A plain table may be empty, and gives `None` then.
    fn open(&mut self, mut file: TableFile, sign: Option<Sign>) -> Result<Option<Reading>> {
        let is_pipe = file.is_pipe();
        self.tables.enter(file.name(), sign);
        let mut text = match file.open(self.encoding)? {
            Contents::Text(text) => text,
            Contents::Parquet(rows) => {
                return Ok(Some(Reading::Table {
                    rows: Rows::Parquet(rows),
                    file: file.name(),
                    sign,
                    is_pipe: false,
                }));
            }
        };
        text.await_content(1)?;
        if text.content().next().is_some_and(|(_, line)| Delimiter::declared_by(line).is_some()) {
            text.await_content(2)?;
        }
        let first = text.content().map(|line| line.1).find(|line| Delimiter::declared_by(line).is_none());
        let Some(first) = first else { return Ok(None) };
        let rows = if JsonRows::begin_with(first) {
            Rows::Json(JsonRows::new(text, &file.constants))
        } else if sign.is_none() && UpdateLines::may_begin_with(first) && !self.tables.names_columns() {
            self.tables.rules.may_have_zero_loop = true;
            return Ok(Some(Reading::Lines(UpdateLines::new(text, self.delimiter))));
        } else if sign.is_none() && first.starts_with(['+', '-']) {
            let error = Error::input("${op_column} and ${batch_column} do not apply to update lines");
            return Err(error.mend("drop them, or give the table a header").in_file(file.name()));
        } else {
            let (hints, is_header) = self.tables.expectations();
            Rows::Delimited(DelimitedRows::open(
                text,
                (&file.constants, &hints),
                is_header,
                &mut self.tables,
            )?)
        };
        Ok(Some(Reading::Table { rows, file: file.name(), sign, is_pipe }))
    }

    /// Ends the open batch with a table, unless the next one may go on with it. A file that had commits has no batch
    /// after the last of them.
    fn end_table(&mut self, sign: Option<Sign>, had_commits: bool) -> Result<()> {
        let next = self.files.front().map(|file| file.1);
        let (goes_on, may_be_empty) = match sign {
            Some(_) => (next.flatten().is_some(), true),
            None => (
                self.tables.has_batch_column() && next.is_some(),
                !self.tables.has_batch_column() && !had_commits,
            ),
        };
        if !goes_on && (self.tables.has_rows || may_be_empty) { self.tables.close(None) } else { Ok(()) }
    }

    /// Reads a little more, and tells whether there was anything left.
    fn read_some(&mut self) -> Result<bool> {
        match &mut self.current {
            None => {
                let Some((file, sign)) = self.files.pop_front() else { return Ok(false) };
                self.current = self.open(file, sign)?;
                if self.current.is_none() {
                    self.end_table(sign, true)?;
                }
            }
            Some(Reading::Lines(lines)) => {
                let ChangeTables { rules, commits, notes, ready, .. } = &mut self.tables;
                match lines.next_batch(rules, commits, self.piece_bytes)? {
                    Some(batch) => ready.push_back(Batch { notes: std::mem::take(notes), ..batch }),
                    None => self.current = None,
                }
            }
            Some(Reading::Table { rows, file, sign, is_pipe }) => {
                if rows.read_some(&mut self.tables)? {
                    return Ok(true);
                }
                // The end of a file ends its batch, but a pipe also ends when its sender dies.
                let needs_commit = self.tables.commits.are_required
                    && sign.is_none()
                    && (*is_pipe || self.tables.had_commits);
                if needs_commit && self.tables.has_rows {
                    return Err(uncommitted().in_file(file));
                }
                let sign = *sign;
                self.current = None;
                self.end_table(sign, self.tables.had_commits || needs_commit)?;
            }
        }
        Ok(true)
    }
}

impl Batches for FileBatches {
    fn next_batch(&mut self) -> Result<Option<Batch>> {
        while self.tables.ready.is_empty() && self.failure.is_none() {
            match self.read_some() {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => self.failure = Some(error),
            }
        }
        match self.tables.ready.pop_front() {
            None => self.failure.clone().map_or(Ok(None), Err),
            batch => Ok(batch),
        }
    }

    fn take_new_rules(&mut self) -> Option<IdRules> {
        let ids = &self.tables.rules.ids;
        (std::mem::replace(&mut self.were_rules_open, ids.is_open) && !ids.is_open).then(|| ids.clone())
    }
}
