//! Works out an edge list's dialect from its first rows.

use super::cells::{Row, Syntax, line};
use super::number::is_number;
use super::sample::{Sample, has_no_number, is_named_header};
use super::{DecimalMark, Delimiter, Dialect, Fault, python};
use crate::input::formats::content;
use crate::input::parts::Model;
use crate::input::table::{Chosen, Hints, Role, Schema, Table, headings};
use crate::input::{DateOrder, Format, Grammar, Listed, Opening, Promise};
use crate::{Error, MOVE_IT_OUT, Phrase, Result, excerpt, overruled, phrase};

/// A table's header, and where it was found.
#[derive(Default)]
struct Heading {
    names: Vec<String>,
    /// Its row in the sample, if it is one of them.
    row: Option<usize>,
    /// A comment only names the columns. The rows are read as those of a file without a header.
    is_comment: bool,
    /// The columns, if another part has settled them.
    chosen: Option<Chosen>,
}

/// The opening of an edge list that begins with these whole lines, or `None` if they hold no row yet.
pub(in crate::input) fn sniff(
    text: &str,
    mut sample: Sample,
    file: &Listed,
    hints: &Hints,
) -> Result<Option<Opening>, Fault> {
    let role = file.role;
    let weight_key = sample.syntax.has_dicts.then(|| hints.weight_name().to_owned());
    let hints = if weight_key.is_some() { &Hints { weight: None, ..hints.clone() } } else { hints };
    let Some(first) = sample.rows.first().map(|row| row.start) else { return Ok(None) };
    let mut heading = find_heading(text, &sample, role, hints);
    let completes_header = || {
        let names =
            [sample.headings(0), file.constants.iter().map(|constant| constant.0.clone()).collect()].concat();
        !file.constants.is_empty() && hints.header.is_none() && is_named_header(&names, role, hints)
    };
    if heading.names.is_empty() && completes_header() || file.has_header && heading.row.is_none() {
        heading = Heading { names: sample.headings(0), row: Some(0), ..Heading::default() };
    }
    if let Some(model) = file.model.as_deref() {
        heading = follow_model(model, file, &sample, heading).map_err(|error| Fault::new(first, error))?;
    }
    let (start, body) = heading.row.map_or((first, first), |at| (sample.rows[at].start, sample.rows[at].end));
    let fault = |error| Fault::new(start, error);
    let written = heading.row.map(|at| sample.rows[at].headings()).unwrap_or_default();
    sample.rows.drain(..heading.row.map_or(0, |at| at + 1));

    // The folders' `column=value` are further columns of a file that has a header.
    let own_columns = heading.names.len();
    let mut constants = Vec::new();
    for (name, value) in &file.constants {
        if own_columns > 0 && !heading.names.contains(name) {
            heading.names.push(name.clone());
            constants.push(value.clone());
        }
    }
    if !constants.is_empty() {
        for row in &mut sample.rows {
            row.extend(own_columns, &constants);
        }
    }
    let table = Table { header: &heading.names, rows: &sample.rows };
    let mut chosen = heading.chosen.take().map_or_else(|| table.choose(role, hints), Ok).map_err(fault)?;
    let is_open_ended = heading.names.is_empty() || heading.is_comment;
    let mut doubt = None;
    if weight_key.is_some() {
        chosen.weight = hints.weights.then(|| table.width().saturating_sub(1));
    } else if is_open_ended && hints.weights && hints.weight.is_none() && file.model.is_none() {
        doubt = weigh_below_comment(&mut chosen, text, first, table, sample.syntax.delimiter, hints)
            .map_err(fault)?;
    }
    let is_weighted = |row: &&Row| {
        let cell = chosen.weight.and_then(|column| row.cell(column));
        cell.is_some_and(|cell| weight_key.as_ref().is_none_or(|key| python::entry(cell, key).is_some()))
    };
    let weighted_rows = table.rows.iter().filter(is_weighted).count();
    let has_weights = weighted_rows > 0 || table.rows.is_empty() && chosen.weight.is_some();
    let delimiter = sample.syntax.delimiter;
    let decimal_mark =
        hints.decimal_mark.or_else(|| guess_decimal_mark(table.rows, chosen.weight?, delimiter));
    let date_order = hints.date_order.or_else(|| guess_date_order(text, body, &sample.syntax, chosen.time?));
    let (mut schema, mut notes) =
        Schema::new(table, role, chosen, &Hints { decimal_mark, date_order, ..hints.clone() })
            .map_err(fault)?;
    // Writers of JSON leave out a key whose value is missing, and a threshold must not take that for 1.
    let may_omit_key = sample.syntax.json_keys.is_some() && hints.thresholds.is_empty();
    schema.weight_is_optional = hints.weight.is_none() && (is_open_ended || may_omit_key);

    if file.model.is_some() {
        notes.clear();
    } else if hints.header.is_none() {
        notes.extend(header_note(line(text, start), &heading, table, role));
    }
    notes.extend(doubt);
    if schema.weight_is_optional && (1..table.rows.len()).contains(&weighted_rows) {
        notes.push("some rows have no weight, so they weigh 1".into());
    }
    let is_usual =
        [Delimiter::TAB, Delimiter::COMMA, Delimiter::Blanks, Delimiter::NONE].contains(&delimiter);
    if hints.delimiter.is_none() && !is_usual && Delimiter::declared_by(text).is_none() {
        notes.push(
            overruled(format!("cells are separated by {}", delimiter.describe()), "${delimiter}").routine(),
        );
    }
    if hints.decimal_mark.is_none() && decimal_mark == Some(DecimalMark::Comma) {
        notes.push(overruled("weights have decimal commas", "${decimal_mark}"));
    }
    if hints.marked_rows.is_none() && sample.syntax.has_marked_names {
        notes.push(overruled("names begin with # or %, so rows that do are edges", "${marked_rows}"));
    }

    let chosen = &schema.chosen;
    let undirected = (role == Role::Edges && chosen.direction.is_none()).then_some(false);
    let dialect = Dialect {
        weight_key,
        has_terminators: is_open_ended && table.rows.iter().all(|row| row.width == row.cells.len() + 1),
        most_cells: (!is_open_ended && chosen.firsts().iter().all(|&column| column < heading.names.len()))
            .then_some(own_columns),
        may_be_lists: is_open_ended && hints.ends.is_none() && table.width() <= 3 && ascends(table),
        written_header: written,
        header: heading.names,
        constants: if chosen.all().any(|column| column >= own_columns) { constants } else { Vec::new() },
        own_columns,
        syntax: sample.syntax,
        schema,
    };
    let promise = Promise { undirected, has_weights, ..Promise::of(Format::EdgeList) };
    Ok(Some(Opening { grammar: Grammar::Table(Box::new(dialect)), body, promise, notes }))
}

fn find_heading(text: &str, sample: &Sample, role: Role, hints: &Hints) -> Heading {
    if let Some(keys) = &sample.syntax.json_keys {
        return Heading { names: keys.clone(), ..Heading::default() };
    }
    if hints.header == Some(false) {
        return Heading::default();
    }
    let of_row = |at: usize| Heading { names: sample.headings(at), row: Some(at), ..Heading::default() };
    let is_ruled_off = sample.syntax.is_printed && sample.rows.len() > 1 && {
        let between = &text[sample.rows[0].end..sample.rows[1].start];
        between.contains("--") && has_no_number(&sample.rows[0].headings())
    };
    if let Some(at) = sample.header(role, hints).or(is_ruled_off.then_some(0)) {
        return of_row(at);
    }
    let is_promised = hints.header == Some(true) && !has_no_number(&sample.rows[0].headings());
    let has_ids = |names: &[String]| headings::pairs(names).iter().any(|pair| pair.names_ids);
    let may_guess_ends = role == Role::Edges && hints.named_columns(role).next().is_none();
    let first = &sample.rows[0];
    let comment = content(&text[..first.start], &[]).last();
    let comment = comment
        .and_then(|(_, comment)| words_of(comment, first.cells.len(), sample.syntax.delimiter))
        .filter(|names| {
            is_promised || is_named_header(names, role, hints) || may_guess_ends && has_ids(names)
        });
    match comment {
        Some(names) => Heading { names, is_comment: true, ..Heading::default() },
        // Failing all evidence, the first row is the header if one was promised or a column is asked for by name.
        None if hints.header == Some(true) || hints.named_columns(role).next().is_some() => of_row(0),
        None => Heading::default(),
    }
}

/// The words of a comment, if it has one for each of so many columns, perhaps after a `Columns:`.
fn words_of(comment: &str, width: usize, delimiter: Delimiter) -> Option<Vec<String>> {
    let comment = comment.trim_start_matches(['#', '%']).trim_start();
    let is_lead = |word: &str| ["columns", "fields", "format"].contains(&word.to_lowercase().as_str());
    let comment = comment.split_once(':').filter(|split| is_lead(split.0)).map_or(comment, |split| split.1);
    let split = |delimiter| Some(Row::of_cells(comment, 0, delimiter).ok()?.headings());
    let fits = |names: &Vec<String>| names.len() == width && has_no_number(names);
    split(delimiter).filter(fits).or_else(|| split(Delimiter::Blanks).filter(fits))
}

/// Without a header the weight is the third column. Fails if a comment names the columns, and leaves that in doubt.
fn weigh_below_comment(
    chosen: &mut Chosen,
    text: &str,
    first: usize,
    table: Table,
    delimiter: Delimiter,
    hints: &Hints,
) -> Result<Option<Phrase>> {
    let is_headed = !table.header.is_empty();
    if is_headed && (chosen.weight.is_some() || chosen.firsts() != [0, 1]) {
        return Ok(None);
    }
    if is_headed && !chosen.all().any(|column| column == 2) {
        chosen.weight = Some(2);
    }
    for (_, comment) in content(&text[..first], &[]).take(200) {
        let Some(names) = words_of(comment, table.width(), delimiter) else { continue };
        // A sentence may have as many words by chance.
        let is_heading = is_headed
            || !headings::pairs(&names).is_empty()
            || names.iter().any(|name| headings::may_be_weight(name))
            || matches!(delimiter, Delimiter::Byte(byte) if comment.contains(char::from(byte)));
        let named = Table { header: &names, ..table };
        // A time or a place is no weight.
        let mut others = named.numeric_columns(chosen);
        others.retain(|&column| {
            Some(column) != chosen.weight
                && (headings::may_be_weight(&names[column]) || !headings::is_attribute(&names[column]))
        });
        let Some(weight) = chosen.weight.filter(|&column| column < names.len() && is_heading) else {
            continue;
        };
        let is_likely = headings::may_be_weight(&names[weight]);
        if !others.is_empty() && (!is_likely || !hints.thresholds.is_empty()) {
            return Err(named.no_weights(chosen, "this question"));
        }
        if !is_likely || !others.is_empty() {
            return Ok(Some(overruled(
                format!("the weights are {}", excerpt(&names[weight])),
                "${weight_column}",
            )));
        }
    }
    Ok(None)
}

/// Reads a part as the model of its table is read.
fn follow_model(model: &Model, file: &Listed, sample: &Sample, own: Heading) -> Result<Heading> {
    let Some(dialect) = &model.dialect else { return Ok(own) };
    let names = &dialect.header[..dialect.own_columns];
    let first = sample.rows[0].headings();
    let with_constants = |names: &[String]| {
        let constants =
            file.constants.iter().map(|constant| &constant.0).filter(|name| !names.contains(name));
        Vec::from_iter(names.iter().chain(constants).cloned())
    };
    let moved = |to: &[String]| dialect.schema.chosen.moved(&dialect.header, &with_constants(to));
    if !own.names.is_empty()
        && let Some(chosen) = moved(&own.names)
    {
        return Ok(Heading { chosen: Some(chosen), ..own });
    }
    if !dialect.written_header.is_empty()
        && let Some(chosen) = moved(&first)
    {
        return Ok(Heading { names: first, row: Some(0), is_comment: false, chosen: Some(chosen) });
    }
    let table = Table { header: &[], rows: &sample.rows };
    let is_numbered = |columns: [usize; 2]| columns.map(|column| table.holds_whole_numbers(column));
    let has_own_header = own.row.is_some() && sample.header(file.role, &Hints::default()).is_some();
    let looks_alike = sample.syntax.delimiter == dialect.syntax.delimiter
        && table.width() == model.width
        && is_numbered(dialect.schema.chosen.firsts()) == model.is_numbered
        && headings::usual_vertex(&first).is_none();
    let is_plain_list =
        own.row.is_none() && is_numbered([0, 1]) == [true; 2] && model.is_numbered == [true; 2];
    if !has_own_header && (looks_alike || file.is_sibling) {
        let is_comment = dialect.most_cells.is_none();
        Ok(Heading {
            names: names.to_vec(),
            row: None,
            is_comment,
            chosen: Some(dialect.schema.chosen.clone()),
        })
    } else if is_plain_list
        || headings::usual_ends(&own.names).is_some()
        || file.folder.is_none()
        || names.is_empty() && file.is_sibling
    {
        Ok(own)
    } else {
        Err(Error::input(format!("it is not a part of the same table as {}", model.name)).mend(MOVE_IT_OUT))
    }
}

fn header_note(line: &str, heading: &Heading, table: Table, role: Role) -> Option<Phrase> {
    if let Some(at) = heading.row {
        let titles = if at == 0 { "" } else { ", and the rows above it for titles" };
        let guess = format!("took {} for a header{titles}", excerpt(line));
        let note = if role == Role::Edges { overruled(guess, "${header=false}") } else { guess.into() };
        let is_sure = at == 0
            && (is_named_header(&heading.names, role, &Hints::default()) || table.holds_whole_numbers(0));
        return Some(if is_sure { note.routine() } else { note });
    }
    let first = table.rows.first()?;
    let may_be_header = heading.names.is_empty() && !first.cells.iter().any(|cell| is_number(cell));
    let (what, mend) = match role {
        Role::Edges => ("an edge", "say ${header=true}"),
        Role::Vertices => ("a vertex", "give its heading to ${vertex_column}"),
    };
    may_be_header.then(|| phrase![format!("took {} for {what}; if it is a header, ", excerpt(line)), mend])
}

/// Whether the first column rises from row to row, as that of an adjacency list does.
fn ascends(table: Table) -> bool {
    let heads: Option<Vec<u64>> = table.rows.iter().map(|row| row.cell(0)?.parse().ok()).collect();
    heads.is_some_and(|heads| heads.len() > 50 && heads.is_sorted_by(|a, b| a < b))
}

fn guess_date_order(text: &str, body: usize, syntax: &Syntax, column: usize) -> Option<DateOrder> {
    let sample = Sample::new(text, body, syntax.clone(), usize::MAX);
    sample.rows.iter().find_map(|row| DateOrder::shown_by(row.cell(column)?))
}

pub(crate) fn guess_decimal_mark(rows: &[Row], column: usize, delimiter: Delimiter) -> Option<DecimalMark> {
    let mut weights = rows.iter().filter_map(|row| row.cell(column));
    // Spreadsheets separate by semicolons just where the comma is the decimal mark.
    let by_custom = delimiter == Delimiter::SEMICOLON && weights.clone().any(|weight| weight.contains(','));
    weights.find_map(DecimalMark::shown_by).or(by_custom.then_some(DecimalMark::Comma))
}
