//! Rows as text.

use std::io::Write;
use std::path::Path;

use super::table::Run;
use super::{Cell, Heading};
use crate::Token;
use crate::common::is_formula;
use crate::files::inner_ending;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowFormat {
    /// Tab-separated, with backslash escapes and no header.
    Rows,
    /// With quotes as in CSV. If `guard_formulas`, a name that a spreadsheet would run gets an apostrophe.
    Quoted {
        delimiter: u8,
        header: bool,
        guard_formulas: bool,
    },
    JsonLines,
    Parquet,
}

impl RowFormat {
    /// The format that a file's name asks for.
    pub fn of(path: Option<&Path>) -> Self {
        match path.map(inner_ending).as_deref() {
            Some("csv") => Self::Quoted { delimiter: b',', header: true, guard_formulas: false },
            Some("jsonl" | "ndjson") => Self::JsonLines,
            Some("parquet" | "pq") => Self::Parquet,
            _ => Self::Rows,
        }
    }

    /// Says whether names that a spreadsheet would run are guarded, in the formats that it opens.
    pub fn guarding_formulas(self, guard_formulas: bool) -> Self {
        match self {
            Self::Quoted { delimiter, header, .. } => Self::Quoted { delimiter, header, guard_formulas },
            other => other,
        }
    }

    /// Quoted cells with no header.
    pub fn bare(delimiter: u8) -> Self {
        Self::Quoted { delimiter, header: false, guard_formulas: false }
    }
}

/// Formats rows into a buffer.
pub struct RowWriter {
    format: RowFormat,
    columns: Vec<&'static str>,
    /// What each row begins with.
    lead: Vec<u8>,
    pub bytes: Vec<u8>,
    /// Whether the formula guard has changed a name.
    pub(super) has_guarded_name: bool,
}

impl RowWriter {
    pub fn new(format: RowFormat, columns: &[Heading]) -> Self {
        let columns = columns.iter().map(|heading| heading.0).collect();
        Self { format, columns, lead: Vec::new(), bytes: Vec::new(), has_guarded_name: false }
    }

    /// Begins each row with this.
    pub(crate) fn tagged(self, tag: &str) -> Self {
        Self { lead: tag.into(), ..self }
    }

    /// Writes text that is no cell.
    fn raw(&mut self, text: &str) {
        self.bytes.extend_from_slice(text.as_bytes());
    }

    /// Makes the rows that follow come (`+`) or go (`-`) in a batch.
    pub fn begin_changes(&mut self, batch: u64, sign: char) {
        self.lead.clear();
        match self.format {
            RowFormat::Rows => return self.lead.extend([sign as u8, b'\t']),
            RowFormat::Quoted { delimiter, .. } => {
                write!(self.lead, "{batch}{0}{sign}{0}", char::from(delimiter))
            }
            _ => write!(self.lead, "{{\"batch\":{batch},\"sign\":\"{sign}\""),
        }
        .expect("a Vec takes any bytes");
    }

    /// Rows that do not name their batch have a line after it.
    pub(crate) fn end_batch(&mut self, batch: u64, token: Option<&str>) {
        if self.format == RowFormat::Rows {
            self.raw("commit\t");
            push_integer(&mut self.bytes, batch);
            if let Some(token) = token {
                self.raw("\t");
                self.text(token);
            }
            self.raw("\n");
        }
    }

    /// Writes the column names, if the format has a header.
    pub fn header(&mut self) {
        if let RowFormat::Quoted { delimiter, header: true, .. } = self.format {
            self.bytes.extend(self.columns.join(&char::from(delimiter).to_string()).bytes().chain([b'\n']));
        }
    }

    #[inline]
    pub fn row(&mut self, cells: &[Cell]) {
        if !self.lead.is_empty() {
            self.bytes.extend_from_slice(&self.lead);
        }
        let delimiter = match self.format {
            RowFormat::Rows => b'\t',
            RowFormat::Quoted { delimiter, .. } => delimiter,
            RowFormat::JsonLines => return self.json_row(cells),
            RowFormat::Parquet => unreachable!("it is not text"),
        };
        for &cell in cells {
            self.cell(cell);
            self.bytes.push(delimiter);
        }
        self.bytes.truncate(self.bytes.len() - cells.len().min(1));
        self.bytes.push(b'\n');
    }

    /// What separates the cells, if a row is nothing else.
    pub(crate) fn plain_delimiter(&self) -> Option<u8> {
        match self.format {
            RowFormat::Rows if self.lead.is_empty() => Some(b'\t'),
            RowFormat::Quoted { delimiter, .. } if self.lead.is_empty() => Some(delimiter),
            _ => None,
        }
    }

    /// Formats a run's vertex once, and copies it.
    #[inline]
    pub(super) fn run(&mut self, Run { vertex, cells, ends_row }: Run<Token>, delimiter: u8) {
        const SHORT: usize = 24;
        let start = self.bytes.len();
        self.cell(Cell::Vertex(vertex));
        self.bytes.push(delimiter);
        let length = self.bytes.len() - start;
        if length > SHORT {
            for _ in 1..cells {
                self.bytes.extend_from_within(start..start + length);
            }
        } else {
            // A copy of fixed length takes no call, and what it writes too much is cut off.
            let mut end = self.bytes.len();
            self.bytes.extend_from_slice(&[0; SHORT]);
            let spelled: [u8; SHORT] = *self.bytes[start..].first_chunk().expect("room for it");
            for _ in 1..cells {
                self.bytes.truncate(end);
                self.bytes.extend_from_slice(&spelled);
                end += length;
            }
            self.bytes.truncate(end);
        }
        *self.bytes.last_mut().expect("a delimiter") = if ends_row { b'\n' } else { delimiter };
    }

    fn json_row(&mut self, cells: &[Cell]) {
        for (at, &cell) in cells.iter().enumerate() {
            for part in [if at == 0 && self.lead.is_empty() { "{\"" } else { ",\"" }, self.columns[at], "\":"]
            {
                self.bytes.extend_from_slice(part.as_bytes());
            }
            self.cell(cell);
        }
        self.bytes.extend_from_slice(b"}\n");
    }

    #[inline(always)]
    fn cell(&mut self, cell: Cell) {
        match cell {
            Cell::Vertex(Token::Integer(value)) | Cell::Count(value) => push_integer(&mut self.bytes, value),
            Cell::Vertex(Token::Text(text)) => self.text(text),
            // That of no edge.
            Cell::Weight(f64::INFINITY) if self.format == RowFormat::JsonLines => self.raw("null"),
            Cell::Weight(f64::INFINITY) => {}
            Cell::Weight(weight) => push_weight(&mut self.bytes, weight),
        }
    }

    fn text(&mut self, text: &str) {
        let bytes = &mut self.bytes;
        match self.format {
            // Without an early exit, the test takes many bytes at a time.
            RowFormat::Rows
                if !text.bytes().fold(false, |any, byte| any | (byte < b' ') | (byte == b'\\')) =>
            {
                bytes.extend_from_slice(text.as_bytes())
            }
            RowFormat::Rows => {
                for byte in text.bytes() {
                    match byte {
                        b'\t' => bytes.extend(b"\\t"),
                        b'\n' => bytes.extend(b"\\n"),
                        b'\r' => bytes.extend(b"\\r"),
                        b'\\' => bytes.extend(b"\\\\"),
                        _ => bytes.push(byte),
                    }
                }
            }
            RowFormat::Quoted { guard_formulas, .. } => {
                let is_guarded = guard_formulas && is_formula(text);
                self.has_guarded_name |= is_guarded;
                push_csv_text(bytes, if is_guarded { "'" } else { "" }, text);
            }
            _ => serde_json::to_writer(bytes, text).expect("a Vec takes any bytes"),
        }
    }
}

fn push_csv_text(bytes: &mut Vec<u8>, guard: &str, text: &str) {
    // Also quoted: what readers, ours among them, would trim, skip as a comment or split otherwise.
    if text.contains([',', ';', '"', '\t', '\n', '\r'])
        || text.starts_with(['#', '%', '\u{feff}'])
        || text.trim() != text
        || text.is_empty()
    {
        bytes.extend(format!("\"{guard}{}\"", text.replace('"', "\"\"")).bytes());
    } else {
        bytes.extend(guard.bytes().chain(text.bytes()));
    }
}

/// A whole number without a fraction; any other in the fewest digits that read back as the same float.
#[inline]
fn push_weight(bytes: &mut Vec<u8>, weight: f64) {
    let whole = weight as i64;
    if whole as f64 == weight && whole.unsigned_abs() < 1 << 53 {
        if whole < 0 {
            bytes.push(b'-');
        }
        push_integer(bytes, whole.unsigned_abs());
    } else {
        serde_json::to_writer(bytes, &weight).expect("a Vec takes any bytes");
    }
}

/// Eight decimal digits as the numbers 0 to 9, the leading one in the low byte.
#[inline(always)]
fn eight_digits(value: u64) -> u64 {
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | ((pairs - 10 * tens) << 8)
}

/// What becomes of the leading zeros in a group of eight digits.
#[derive(PartialEq)]
enum Zeros {
    Dropped,
    Kept,
}

/// Writes whole words of digits, which spares the short copy of varying length that `itoa` ends with.
#[inline(always)]
fn push_integer(bytes: &mut Vec<u8>, value: u64) {
    const EIGHT: u64 = 100_000_000;
    const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
    let mut push = |value: u64, zeros: Zeros| {
        let digits = eight_digits(value);
        let skipped = if zeros == Zeros::Dropped { (digits | 1 << 56).trailing_zeros() / 8 } else { 0 };
        bytes.extend_from_slice(&((digits | ZEROS) >> (8 * skipped)).to_le_bytes());
        bytes.truncate(bytes.len() - skipped as usize);
    };
    if value < EIGHT {
        return push(value, Zeros::Dropped);
    }
    let (high, middle) = (value / EIGHT / EIGHT, value / EIGHT % EIGHT);
    if high > 0 {
        push(high, Zeros::Dropped);
    }
    push(middle, if high == 0 { Zeros::Dropped } else { Zeros::Kept });
    push(value % EIGHT, Zeros::Kept);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_are_written_as_the_standard_library_writes_them() {
        let near_powers =
            (0..20).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power), 10_u64.pow(power) + 1]);
        let mut random = fastrand::Rng::with_seed(1);
        let random = (0..20_000).map(|_| random.u64(..) >> random.u32(0..64));
        for value in near_powers.chain(random).chain((0..10_000).map(|four| four * 10_001)).chain([u64::MAX])
        {
            let mut bytes = Vec::new();
            push_integer(&mut bytes, value);
            assert_eq!(bytes, value.to_string().as_bytes());
        }
    }
}
