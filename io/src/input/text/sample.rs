//! Works out how a table's rows are split, from the first of them.

use super::cells::{Row, Syntax, is_rule, line};
use super::json::Members;
use super::number::is_number;
use super::{Delimiter, Fault, python};
use crate::Error;
use crate::input::formats::content;
use crate::input::table::{Hints, MarkedRows, Role, Table, headings};

/// How many rows are looked at, and how many of them may be titles above the header.
const SAMPLE: usize = 200;
const MOST_TITLES: usize = 8;

/// In order of preference: a tab is hardly ever part of a name, and a blank often is.
const DELIMITERS: [Delimiter; 5] =
    [Delimiter::TAB, Delimiter::SEMICOLON, Delimiter::COMMA, Delimiter::Byte(b'|'), Delimiter::Blanks];

/// The first rows with cells, as one syntax splits them.
pub(in crate::input) struct Sample<'a> {
    pub syntax: Syntax,
    pub rows: Vec<Row<'a>>,
    /// For each row, whether an empty one comes before it.
    follows_gap: Vec<bool>,
}

impl<'a> Sample<'a> {
    pub fn new(text: &'a str, start: usize, syntax: Syntax, most: usize) -> Self {
        let mut rows = Vec::new();
        let mut follows_gap = Vec::new();
        let mut row = Row { end: start, ..Row::default() };
        let mut gap = false;
        while row.end < text.len() && rows.len() < most {
            if row.read(text, row.end, &syntax).is_err() {
                // It counts as one cell here, and is reported when the rows are parsed.
                let whole = line(text, row.start);
                row.cells = vec![whole.into()];
                row.end = (row.start + whole.len() + 1).min(text.len());
            }
            if row.cells.is_empty() {
                gap |= !row.is_comment;
            } else {
                rows.push(row.clone());
                follows_gap.push(gap);
                gap = false;
            }
        }
        Self { syntax, rows, follows_gap }
    }

    /// The first rows, split by the syntax that these whole lines show.
    pub fn of(text: &'a str, role: Role, hints: &Hints) -> Result<Self, Fault> {
        let first_line = line(text, 0);

        let declared = Delimiter::declared_by(first_line);
        let start = if declared.is_some() { first_line.len() } else { 0 };
        let syntax = ornaments(text)?;
        let sample = match hints.delimiter.or(declared) {
            Some(delimiter) => Self::new(text, start, Syntax { delimiter, ..syntax }, SAMPLE),
            None => guess_delimiter(text, syntax, role, hints),
        };
        // A name that begins with a mark in a later column shows that names in the first may.
        let is_marked_name =
            |cell: &str| matches!(cell.as_bytes(), [b'#' | b'%', next, ..] if !next.is_ascii_whitespace());
        let shows_marked_names =
            || sample.rows.iter().any(|row| row.cell(1).is_some_and(is_marked_name) && !row.is_quoted(1));
        if hints.marked_rows.map_or_else(shows_marked_names, |said| said == MarkedRows::Data) {
            return Ok(Self::new(text, start, Syntax { has_marked_names: true, ..sample.syntax }, SAMPLE));
        }
        Ok(sample)
    }

    /// The first rows of JSON Lines. The keys of its objects are the header.
    pub fn of_json(text: &'a str) -> Self {
        let mut keys: Vec<String> = Vec::new();
        for (_, line) in content(text, &[]).take(SAMPLE) {
            for (key, _) in Members::parse(line).map_or(Vec::new(), |Members(members)| members) {
                if !key.is_empty() && keys.len() < 1000 && !keys.iter().any(|known| *known == key) {
                    keys.push(key.into_owned());
                }
            }
        }
        Self::new(text, 0, Syntax { json_keys: Some(keys), ..Syntax::default() }, SAMPLE)
    }

    /// How many rows have several cells.
    pub fn split_rows(&self) -> usize {
        self.rows.iter().filter(|row| row.cells.len() > 1).count()
    }

    /// The rows that could be a header, with nothing but titles above them.
    fn candidates(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len().min(MOST_TITLES + 1)).filter(|&at| {
            let is_title = |row: &Row| row.cells.len() == 1 && !is_number(&row.cells[0]);
            // Above the last empty row, anything but data is a title. Below it, only a lone cell is.
            let set_apart =
                self.follows_gap[1..=at].iter().rposition(|&gap| gap).map_or(0, |before| before + 1);
            let is_data = |row: &Row| row.cells.iter().take(2).all(|cell| is_number(cell));
            self.rows[set_apart..at].iter().all(|row| is_title(row) && self.rows[at].cells.len() > 1)
                && !self.rows[..set_apart].iter().any(is_data)
        })
    }

    fn named_header(&self, role: Role, hints: &Hints) -> Option<usize> {
        self.candidates().find(|&at| is_named_header(&self.rows[at].headings(), role, hints))
    }

    /// The row that the evidence shows to be a header.
    pub fn header(&self, role: Role, hints: &Hints) -> Option<usize> {
        self.named_header(role, hints)
            .or_else(|| self.candidates().find(|&at| self.differs_from_rows_below(at, role, hints)))
    }

    fn differs_from_rows_below(&self, at: usize, role: Role, hints: &Hints) -> bool {
        let header = self.headings(at);
        let below = Table { header: &header, rows: &self.rows[at + 1..] };
        let ends = if role == Role::Edges { 2 } else { 1 };
        let is_indexed = header.len() > ends && header[0].is_empty() && below.counts_rows(0);
        if !has_no_number(&header) {
            // pandas numbers the columns that have no names.
            return is_indexed && header[1..].iter().zip(0..).all(|(heading, at)| heading.parse() == Ok(at));
        }
        let heads_numbers = |column: usize| {
            header.get(column).is_some_and(|heading| !is_missing_value(heading))
                && below.holds(column, is_number)
        };
        let numeric_ends = below.choose(role, hints).is_ok_and(|chosen| {
            chosen.firsts().into_iter().all(|column| column < header.len() && below.holds(column, is_number))
        });
        // Names, then a score: a first row with a word for its score is no edge.

        let numeric_attribute = below.rows.len() >= ends
            && (0..header.len()).any(|column| {
                heads_numbers(column)
                    && (header.len() > ends || header[column].eq_ignore_ascii_case("weight"))
            });
        // `protein1 protein2` is an edge only among names of that kind.
        let is_paired = headings::pairs(&header).iter().any(|pair| {
            let stem = pair.stem.concat();
            let is_unlike = |cell: &str| !headings::simplified(cell).contains(&stem);
            stem.len() > 1 && pair.ends.iter().all(|&column| below.holds(column, is_unlike))
        });
        // `customer_id` is a vertex only among names of that kind.
        let heads_ids = |column: usize| {
            headings::ends_in_id(&header[column]) && below.holds(column, |cell| !headings::ends_in_id(cell))
        };
        // With no row below it, only its names can tell.
        let has_ids = || {
            let is_unnumbered =
                !header.iter().any(|name| name.contains(|letter: char| letter.is_ascii_digit()));
            is_unnumbered && headings::pairs(&header).iter().any(|pair| pair.names_ids)
                || header.iter().filter(|name| headings::ends_in_id(name)).count() >= ends
        };
        match role {
            _ if self.rows.len() == 1 && has_ids() => true,
            _ if numeric_ends || numeric_attribute || is_indexed => true,
            Role::Edges => is_paired,
            Role::Vertices => (0..header.len()).any(heads_ids),
        }
    }

    /// R leaves out the heading of its row names, and this puts an empty one there.
    pub fn headings(&self, at: usize) -> Vec<String> {
        let mut header = self.rows[at].headings();
        let below = Table { header: &[], rows: &self.rows[at + 1..] };
        let is_short =
            !below.rows.is_empty() && below.rows.iter().all(|row| row.cells.len() == header.len() + 1);
        let are_quoted = || {
            self.rows[at..].iter().all(|row| row.is_quoted(0)) && below.distinct(0).len() == below.rows.len()
        };
        let count_from_start = || below.counts_rows(0) && matches!(below.rows[0].cell(0), Some("0" | "1"));
        let has_names = header.len() > 1 && has_no_number(&header);
        if is_short && self.rows[at].width > header.len() {
            header.push(String::new());
        } else if is_short && has_names && (count_from_start() || are_quoted()) {
            header.insert(0, String::new());
        }
        header
    }
}

fn is_missing_value(cell: &str) -> bool {
    cell.parse::<f64>().is_ok()
        || ["", "na", "n/a", "null", "none", "-", "?", "\\n"].contains(&cell.to_lowercase().as_str())
}

pub(super) fn has_no_number(cells: &[String]) -> bool {
    !cells.iter().any(|cell| is_number(cell))
}

/// Whether the names say that they are a header.
pub(super) fn is_named_header(names: &[String], role: Role, hints: &Hints) -> bool {
    let mut asked = hints.named_columns(role).peekable();
    if asked.peek().is_some() {
        return asked.all(|column| column.find_name(names).is_some());
    }
    let is_usual = match role {
        Role::Vertices => headings::usual_vertex(names).is_some(),
        Role::Edges => {
            headings::usual_ends(names).is_some()
                || names.iter().skip(2).any(|name| name.eq_ignore_ascii_case("weight"))
        }
    };
    is_usual && has_no_number(names)
}

/// All of the syntax but the delimiter.
fn ornaments(text: &str) -> Result<Syntax, Fault> {
    let lines: Vec<&str> = content(text, &['#', '%']).take(SAMPLE).map(|(_, line)| line).collect();
    if lines.iter().take(3).any(|line| line.contains("───")) {
        let cause = "this is a table drawn with box characters, which may leave rows out";
        return Err(Fault::new(0, Error::input(cause).mend("save it as CSV")));
    }
    let most = |test: &dyn Fn(&str) -> bool| 2 * lines.iter().filter(|line| test(line)).count() > lines.len();
    let first_value = |line: &str| line.starts_with(['(', '[']).then(|| python::bracketed(line)).flatten();
    let is_wrapped =
        most(&|line| first_value(line) == Some(line.trim_end_matches(',').len()) && line.contains(','));
    let has_tuples = most(&|line| first_value(line).is_some_and(|end| line[..end].contains(',')));
    let has_dicts = most(&|line| line.ends_with("{}") || line.ends_with('}') && line.contains("{'"));
    // A quote that a backslash does not escape would have to end its cell.
    let escapes = |line: &&str| {
        line.match_indices("\\\"").any(|(at, _)| line[at + 2..].starts_with(char::is_alphanumeric))
    };
    Ok(Syntax {
        is_printed: lines.iter().take(4).any(|line| is_rule(line)),
        is_wrapped,
        has_brackets: has_dicts || has_tuples && !is_wrapped,
        has_dicts,
        has_backslashes: !has_dicts && lines.iter().any(escapes),
        ..Syntax::default()
    })
}

/// Splits the first rows by each delimiter. The strongest evidence decides: a header with known names, then
/// rows that begin with integers, then the number of rows that split at all.
fn guess_delimiter<'a>(text: &'a str, syntax: Syntax, role: Role, hints: &Hints) -> Sample<'a> {
    let split = |delimiter| Sample::new(text, 0, Syntax { delimiter, ..syntax.clone() }, SAMPLE);
    let mut samples = Vec::from(DELIMITERS.map(split));
    let blanks = samples.len() - 1;
    if syntax.is_printed && samples[blanks - 1].split_rows() > 0 {
        return samples.swap_remove(blanks - 1);
    }
    let begins_with_integers = |row: &&Row| {
        let count = if role == Role::Edges { 2 } else { 1 };
        (0..count)
            .all(|column| row.cell(column).is_some_and(|cell| cell.bytes().all(|byte| byte.is_ascii_digit())))
    };
    let integer_rows = |sample: &Sample| sample.rows.iter().filter(begins_with_integers).count();
    // A comma inside a tuple or a dict splits a row too, but not into whole values.
    let is_split = |row: &&Row| {
        let is_whole = |cell: &str| {
            cell.contains(['(', '{', '[']) == cell.contains([')', '}', ']'])
                && (!cell.starts_with(['(', '{', '[']) || python::bracketed(cell) == Some(cell.len()))
        };
        row.cells.len() > 1 && (!syntax.has_brackets || row.cells.iter().all(|cell| is_whole(cell)))
    };
    let split_rows = |sample: &Sample| sample.rows.iter().filter(is_split).count();
    let most_split = samples.iter().map(split_rows).max().unwrap_or(0);
    // In a list of vertices a blank may be part of a name, so only integers can speak for blanks.
    let usable =
        if role == Role::Edges || hints.vertex.is_some() { &samples[..] } else { &samples[..blanks] };
    let has_header =
        |sample: &Sample| sample.named_header(role, hints).is_some_and(|at| sample.rows[at].cells.len() > 1);
    let by_header = || usable.iter().position(|sample| sample.split_rows() > 0 && has_header(sample));
    let by_integers = || {
        let most =
            samples.iter().map(integer_rows).max().filter(|&most| 2 * most > samples[blanks].rows.len())?;
        samples.iter().position(|sample| integer_rows(sample) == most)
    };
    let splits_most = |sample: &Sample| 2 * split_rows(sample) >= sample.rows.len().max(most_split + 1);
    match by_header().or_else(by_integers).or_else(|| usable.iter().position(splits_most)) {
        Some(at) => samples.swap_remove(at),
        None if role == Role::Vertices => split(Delimiter::NONE),
        None => {
            let last_best = samples.iter().rposition(|sample| split_rows(sample) == most_split);
            samples.swap_remove(last_best.unwrap_or(blanks))
        }
    }
}
