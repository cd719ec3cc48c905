//! The parts of a folder are one table. One of them is its model, and the others are read as that is.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::decode::open_bytes;
use super::files::list;
use super::formats::{self, Lists, parquet};
use super::table::{Chosen, Table};
use super::text::{self, Dialect, Sample};
use super::{Format, Grammar, Input, Listed, Role, TextReader};
use crate::files::{inner_ending, is_regular};

/// How many parts are looked at for one that has rows.
const MOST_TRIED: usize = 16;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Model {
    pub name: String,
    pub dialect: Option<Dialect>,
    /// Of its first rows: the most cells, and whether each end is a whole number.
    pub width: usize,
    pub is_numbered: [bool; 2],
    /// The ends of those rows.
    pub first_ids: Vec<String>,
    pub lists: Option<Lists>,
    /// A Parquet file's columns, and those that are read.
    pub columns: Option<(Vec<String>, Chosen)>,
}

/// Whether two names look like those that one program gives to its parts.
fn are_siblings(one: &Path, other: &Path) -> bool {
    let [a, b] = [one, other].map(|path| path.file_name().unwrap_or_default().to_string_lossy());
    let letters = |name: &str| name.replace(|letter: char| letter.is_ascii_digit(), "");
    let shared = a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count();
    // `split` varies the last two letters, and other writers add a number or a random part.
    let stem = one.file_stem().unwrap_or_default().len().min(other.file_stem().unwrap_or_default().len());
    let has_same_ending = inner_ending(one) == inner_ending(other) || shared + 2 >= a.len();
    let is_varied = shared > 0 && shared + 2 >= stem || stem >= 16 || a.starts_with("part");
    letters(&a) == letters(&b) || a.len() == b.len() && has_same_ending && is_varied
}

/// Gives each part its model. Files that were named one by one are a table only where their names are siblings.
pub(super) fn find_models(files: &mut [Listed], input: &Input) {
    let is_one_table = |a: &Listed, b: &Listed| {
        let are_beside = || a.path().parent() == b.path().parent() && are_siblings(a.path(), b.path());
        a.role == b.role && a.folder == b.folder && (a.folder.is_some() || are_beside())
    };
    let tables = files.chunk_by_mut(is_one_table);
    for parts in tables.filter(|parts| parts.len() > 1 && parts[0].role == Role::Edges) {
        // A stray file may come first, but it has few siblings.
        let siblings =
            |at: usize| parts.iter().filter(|part| are_siblings(parts[at].path(), part.path())).count();
        let usual = (0..parts.len().min(MOST_TRIED)).min_by_key(|&at| std::cmp::Reverse(siblings(at)));
        let usual = parts[usual.expect("some parts")].path().to_owned();
        for part in parts.iter_mut() {
            part.is_sibling = are_siblings(&usual, part.path());
        }
        let Some((own, model)) = model_of(parts, input) else { continue };
        let model = Arc::new(model);
        for (at, part) in parts.iter_mut().enumerate() {
            part.model = (at != own).then(|| Arc::clone(&model));
            // Only another part may have shown that its first row is a header.
            part.has_header =
                at == own && model.dialect.as_ref().is_some_and(|dialect| !dialect.written_header.is_empty());
        }
    }
}

/// The ends of the first edges, if they can be seen before the input is read.
pub(super) fn first_ids(input: &Input) -> Vec<String> {
    let of_file = || {
        let mut file =
            list(input, None).ok()?.into_iter().find(|file| file.role == Role::Edges && !file.is_pipe)?;
        file.is_sibling = true;
        Some(model_of(&[file], input)?.1.first_ids)
    };
    let ids = input.table.as_ref().map_or_else(of_file, |table| table.first_ids(&input.hints));
    ids.into_iter().flatten().filter(|id| !id.is_empty()).collect()
}

/// A file's first whole lines, and whether they are all.
fn head(file: &Listed, input: &Input) -> Option<(String, bool)> {
    let mut text = String::new();
    let has_more =
        TextReader::new(open_bytes(file.path()).ok()?.0, input.encoding).read_into(&mut text).ok()?;
    text.truncate(if has_more { text::end_of_last_line(text.as_bytes()) } else { text.len() });
    Some((text, !has_more))
}

/// The model, and which part it is. The fault of a part that cannot be read is reported when its turn comes.
fn model_of(parts: &[Listed], input: &Input) -> Option<(usize, Model)> {
    let mut readable = (0..parts.len()).filter(|&at| is_regular(parts[at].path()));
    let first = readable.find(|&at| parts[at].is_sibling)?;
    let magic = open_bytes(parts[first].path()).ok()?.1;
    if Format::binary(input.format, &magic) == Some(Format::Parquet) {
        return Some((first, parquet::model(&parts[first], &input.hints)?));
    }
    let has_rows = |text: &str, rows: usize| formats::content(text, &['#', '%']).nth(rows - 1).is_some();
    let mut heads = Vec::new();
    let candidates = [first].into_iter().chain(readable).filter(|&at| parts[at].is_sibling || first == 0);
    for at in candidates.take(MOST_TRIED) {
        heads.extend(head(&parts[at], input).filter(|head| has_rows(&head.0, 1)).map(|head| (at, head)));
        if heads.len() > 1 && heads.iter().any(|(_, head)| has_rows(&head.0, 2)) {
            break;
        }
    }
    let first_row = |text: &str| formats::content(text, &['#', '%']).next().map(|line| line.1.to_owned());
    let is_repeated =
        matches!(&heads[..], [(_, one), (_, other), ..] if first_row(&one.0) == first_row(&other.0));
    let has_words =
        first_row(&heads.first()?.1.0)?.split([' ', '\t', ',', ';', '|']).all(|cell| !text::is_number(cell));
    let mut input = input.clone();
    if is_repeated && has_words {
        input.hints.header = input.hints.header.or(Some(true));
    }
    let (at, (text, is_whole)) =
        heads.iter().find(|(_, head)| !is_repeated || has_rows(&head.0, 2)).or(heads.first())?;
    let opening = formats::open(text, *is_whole, &parts[*at], &input).ok()??;
    let mut model = Model { name: parts[*at].name(), ..Model::default() };
    match opening.grammar {
        Grammar::Lists(lists) => model.lists = Some(lists),
        Grammar::Table(dialect) => {
            let sample = Sample::new(text, opening.body, dialect.syntax.clone(), 200);
            let table = Table { header: &dialect.header[..dialect.own_columns], rows: &sample.rows };
            model.width = table.width();
            model.is_numbered =
                dialect.schema.chosen.firsts().map(|column| table.holds_whole_numbers(column));
            let ends = dialect.schema.chosen.firsts().into_iter().flat_map(|column| table.values(column));
            model.first_ids = ends.map(String::from).collect();
            model.dialect = Some(*dialect);
        }
        _ => return None,
    }
    Some((*at, model))
}
