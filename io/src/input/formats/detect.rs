//! Tells the text formats apart, by content first and by name second.

use super::lists::{self, Lists};
use super::{Grammar, Opening, Promise, content, dimacs, market, metis, pajek, square};
use crate::input::text::{self, Delimiter, Sample, Syntax};
use crate::input::{Fault, Format, Input, Listed, Role};
use crate::{Error, Result, or_another_format, overruled};

/// What the file that begins with these whole lines is, or `None` if they hold too few rows yet.
pub(in crate::input) fn open(
    text: &str,
    is_whole: bool,
    file: &Listed,
    input: &Input,
) -> Result<Option<Opening>, Fault> {
    if let Some(at) = text.find('\0') {
        let error = Error::input("this is not text, nor a format that tidegraph reads")
            .mend("unpack it, or save it as an edge list");
        return Err(Fault::new(at, error));
    }
    if !is_whole && text.len() > 1 << 15 && content(text, &[]).nth(3).is_none() {
        return Ok(None);
    }
    if file.role == Role::Vertices {
        let hints = input.hints.of(Role::Vertices);
        let first = content(text, &[]).next().map_or("", |(_, line)| line);
        if first.starts_with("<?xml") || ["[", "{"].contains(&first) || first.starts_with("[{") {
            let error = Error::input("this is no table").mend("give a line or a row for each vertex");
            return Err(Fault::new(0, error));
        }
        let is_json = first.starts_with("{\"");
        let sample = if is_json { Sample::of_json(text) } else { Sample::of(text, file.role, &hints)? };
        return text::sniff(text, sample, file, &hints);
    }
    let format = input.format.map_or_else(|| detect(text, is_whole, file), Ok)?;
    let open = match format {
        Format::MatrixMarket => market::open,
        Format::Dimacs => dimacs::open,
        Format::Metis => metis::open,
        Format::Pajek => pajek::open,
        _ => return open_rows(text, is_whole, format, file, input),
    };
    input.hints.refuse_for(format).map_err(|error| Fault::new(0, error))?;
    let mut opening = open(text, is_whole, &input.hints)?;
    if format == Format::Metis
        && input.format.is_none()
        && let Some(opening) = &mut opening
    {
        opening.notes.push(overruled("read as METIS", "${format}"));
    }
    Ok(opening)
}

fn detect(text: &str, is_whole: bool, file: &Listed) -> Result<Format, Fault> {
    let named = Format::by_name(file.path());
    let first = content(text, &[]).next().map_or("", |(_, line)| line);
    let is_json = first.starts_with(['{', '[']) && text::json::Members::parse(first).is_ok();
    Ok(if market::has_banner(first) || named == Some(Format::MatrixMarket) {
        Format::MatrixMarket
    } else if konect_kind(text).is_some() {
        Format::Konect
    } else if pajek::header(text).is_some() {
        Format::Pajek
    } else if dimacs::is_shown_by(text, named == Some(Format::Dimacs)) {
        Format::Dimacs
    } else if file.graphalytics.is_some() {
        Format::Graphalytics
    } else if let Some(format @ (Format::AdjacencyList | Format::Sif)) = named {
        format
    } else if named == Some(Format::Metis) || metis::is_shown_by(text, is_whole)? {
        Format::Metis
    } else if is_json {
        Format::JsonLines
    } else if let Some(name) = foreign_format(text, file) {
        let error = Error::input(format!("this looks like {name}, which tidegraph does not read"))
            .mend("save it as an edge list, or if it is one, say ${format=edges}");
        return Err(Fault::new(0, error));
    } else {
        Format::EdgeList
    })
}

/// Formats whose lines would pass for edges.
fn foreign_format(text: &str, file: &Listed) -> Option<&'static str> {
    let words = content(text, &['#']).take(4).flat_map(|(_, line)| line.split_whitespace().take(6));
    let start = words.collect::<Vec<_>>().join(" ").to_lowercase();
    let begins = |prefixes: &[&str]| prefixes.iter().any(|prefix| start.starts_with(prefix));
    let ending = crate::files::inner_ending(file.path());
    // Each vertex has a line `# name`, and below it one for each neighbor.
    let lines: Vec<_> = content(text, &[]).take(200).map(|(_, line)| line).collect();
    let is_head = |line: &str| line.strip_prefix("# ").is_some_and(|name| !name.contains(' '));
    let heads = lines.windows(2).filter(|pair| is_head(pair[0]) && !pair[1].starts_with('#')).count();
    let is_neighbor = |line: &str| {
        line.split_whitespace().skip(1).enumerate().all(|(at, word)| at == 0 && text::is_number(word))
    };
    let are_integers = |line: &str| line.split_whitespace().all(|word| word.parse::<u64>().is_ok());
    let has_integer_pairs = lines.iter().any(|line| line.contains([' ', '\t']) && are_integers(line));
    let is_lgl_line = |line: &&str| is_head(line) || is_neighbor(line) && !line.contains([',', ';']);
    if begins(&["<?xml", "<!doctype", "<html"]) {
        Some("XML or HTML that is neither GraphML nor GEXF")
    } else if begins(&["nodedef>", "edgedef>"]) || ending == "gdf" {
        Some("GDF (.gdf)")
    } else if begins(&["<number of"]) || ending == "tntp" {
        Some("TNTP (.tntp)")
    } else if ending == "lgl" || heads > 1 && !has_integer_pairs && lines.iter().all(is_lgl_line) {
        Some("LGL (.lgl)")
    } else if begins(&["dl n=", "dl n =", "dl format"]) {
        Some("UCINET's DL")
    } else if begins(&["version https://git-lfs"]) {
        Some("a Git LFS pointer")
    } else {
        None
    }
}

pub(in crate::input) fn konect_kind(text: &str) -> Option<&str> {
    let first = content(text, &[]).next()?.1.strip_prefix('%')?;
    first.split_whitespace().next().filter(|kind| ["sym", "asym", "bip"].contains(kind))
}

/// A KONECT header's counts: the lines, and the vertices of each side.
pub(in crate::input) fn konect_counts(text: &str) -> Option<[u64; 3]> {
    let line = content(text, &[]).nth(1)?.1.strip_prefix('%')?;
    line.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<u64>>>()?.try_into().ok()
}

/// Rows of cells: edges, unless the rows show or the user says that they are something else.
fn open_rows(
    text: &str,
    is_whole: bool,
    format: Format,
    file: &Listed,
    input: &Input,
) -> Result<Option<Opening>, Fault> {
    let mut hints = input.hints.of(Role::Edges);
    let model = file.model.as_deref();
    if matches!(format, Format::Konect | Format::Graphalytics) {
        hints.header = hints.header.or(Some(false));
        hints.delimiter = hints.delimiter.or(Some(Delimiter::Blanks));
        hints.bipartite |= format == Format::Konect && konect_kind(text) == Some("bip");
    } else if file.is_sibling
        && let Some(dialect) = model.and_then(|model| model.dialect.as_ref())
    {
        // A part keeps its table's delimiter if that splits it at all.
        let delimiter = dialect.syntax.delimiter;
        if Sample::new(text, 0, Syntax { delimiter, ..Syntax::default() }, 1).split_rows() > 0 {
            hints.delimiter.get_or_insert(delimiter);
        }
    }
    let sample = match format {
        Format::JsonLines => Sample::of_json(text),
        _ => Sample::of(text, file.role, &hints)?,
    };
    if sample.rows.is_empty() {
        return Ok(None);
    }
    let is_whole = is_whole
        && sample.rows.last().is_some_and(|row| content(&text[row.end..], &['#', '%']).next().is_none());
    let said = &input.hints;
    if matches!(format, Format::AdjacencyList | Format::Sif | Format::Matrix) {
        said.refuse_for(format).map_err(|error| Fault::new(0, error))?;
    }
    let has_columns = said.ends.is_some() || said.time.is_some() || said.weight.is_some();
    let is_free = format == Format::EdgeList && !has_columns && said.header.is_none();
    let may_be_other = is_free && input.format.is_none() && !sample.syntax.has_dicts;
    let sif = Lists::Sif(if text.contains('\t') { Delimiter::TAB } else { Delimiter::Blanks });
    let adjacency = Lists::Adjacency(sample.syntax.delimiter);
    let guessed = |what: &str| vec![overruled(format!("read as {what}"), "${format=edges} or ${columns}")];
    match (format, model.and_then(|model| model.lists.clone())) {
        (Format::Sif, _) => return Ok(Some(sif.opening(Vec::new()))),
        (Format::AdjacencyList, _) => return Ok(Some(adjacency.opening(Vec::new()))),
        (_, Some(lists)) if is_free => return Ok(Some(lists.opening(Vec::new()))),
        _ => {}
    }
    let has_model = model.is_some_and(|model| model.dialect.is_some());
    let has_header = || sample.header(file.role, &hints).is_some();
    if is_free
        && !has_model
        && !has_header()
        && let Some(arrows) = lists::arrows(text)
    {
        let note = overruled("an arrow stands between the ends", "${columns}");
        return Ok(Some(arrows.opening(vec![note])));
    }
    if (format == Format::Matrix || may_be_other && !has_model)
        && let Some(matrix) = square::open(&sample, is_whole, format == Format::Matrix, &hints)?
    {
        return Ok(Some(matrix));
    }
    if may_be_other && !has_model && !has_header() {
        if lists::is_sif(&sample) {
            return Ok(Some(sif.opening(guessed("SIF"))));
        } else if lists::is_adjacency(text, &sample)? {
            return Ok(Some(adjacency.opening(guessed("an adjacency list"))));
        }
    }
    let Some(mut opening) = text::sniff(text, sample, file, &hints)? else { return Ok(None) };
    if let Grammar::Table(dialect) = &mut opening.grammar {
        dialect.may_be_lists &= may_be_other;
    }
    let promise = &mut opening.promise;
    promise.format = format;
    if may_be_other && !has_model {
        promise.first_counts = metis::possible_counts(text);
    } else if format == Format::Konect {
        read_konect_header(text, promise).map_err(|error| Fault::new(0, error))?;
    } else if format == Format::Graphalytics {
        let properties = file.graphalytics.unwrap_or_default();
        promise.entries = properties.edges;
        promise.undirected = Some(properties.directed == Some(false));
        if properties.directed.is_none() {
            let note = "no .properties file gives its direction, so it is directed; see ${undirected}";
            opening.notes.push(note.into());
        }
    }
    Ok(Some(opening))
}

fn read_konect_header(text: &str, promise: &mut Promise) -> Result<()> {
    let Some(kind) = konect_kind(text) else {
        let cause = "a KONECT file begins with % sym, % asym or % bip";
        return Err(Error::input(cause).mend(or_another_format("add that line")));
    };
    if let Some([entries, rows, columns]) = konect_counts(text) {
        promise.entries = Some(entries);
        promise.vertices = Some(if kind == "bip" { [rows, columns] } else { [rows.max(columns), 0] });
    }
    promise.undirected = Some(kind == "sym");
    Ok(())
}
