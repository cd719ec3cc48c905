//! Tells the text formats apart, by content first and by name second.

use super::{Grammar, Opening, Promise, content, dimacs, matrix, metis, pajek};
use crate::input::files::Listed;
use crate::input::text::{self, Delimiter, Fault, Hints, Role};
use crate::input::{Format, Input};

/// What the file that begins with these whole lines is, or `None` if they hold no row yet.
pub(in crate::input) fn open(
    text: &str,
    is_whole: bool,
    file: &Listed,
    input: &Input,
) -> Result<Option<Opening>, Fault> {
    if let Some(at) = text.find('\0') {
        let cause =
            "this is not text, nor a format that tidegraph reads; unpack it, or save it as an edge list";
        return Err(Fault::new(at, cause));
    }
    let format = match (file.role, input.format) {
        (Role::Vertices, _) => Format::EdgeList,
        (_, Some(format)) => format,
        (_, None) => detect(text, is_whole, file)?,
    };
    let open = match format {
        Format::MatrixMarket => matrix::open,
        Format::Dimacs => dimacs::open,
        Format::Metis => metis::open,
        Format::Pajek => pajek::open,
        _ => return open_table(text, format, file, &input.hints),
    };
    input.hints.refuse_for(format).map_err(|cause| Fault::new(0, cause))?;
    let mut opening = open(text, is_whole, input.hints.weights)?;
    if format == Format::Metis
        && input.format.is_none()
        && let Some(opening) = &mut opening
    {
        opening.notes.push("read as METIS; --format overrules that".to_owned());
    }
    Ok(opening)
}

fn detect(text: &str, is_whole: bool, file: &Listed) -> Result<Format, Fault> {
    let named = Format::by_name(file.path());
    let first = content(text, &[]).next().map_or("", |(_, line)| line);
    Ok(if matrix::has_banner(first) || named == Some(Format::MatrixMarket) {
        Format::MatrixMarket
    } else if konect_kind(text).is_some() {
        Format::Konect
    } else if pajek::header(text).is_some() {
        Format::Pajek
    } else if dimacs::is_shown_by(text, named == Some(Format::Dimacs)) {
        Format::Dimacs
    } else if file.graphalytics.is_some() {
        Format::Graphalytics
    } else if named == Some(Format::Metis) || metis::is_shown_by(text, is_whole) {
        Format::Metis
    } else if let Some(name) = foreign_format(text) {
        let cause = format!(
            "this looks like {name}, which tidegraph does not read; save it as an edge list, or if it is one, say --format edges"
        );
        return Err(Fault::new(0, cause));
    } else {
        Format::EdgeList
    })
}

/// Formats whose lines would pass for edges.
fn foreign_format(text: &str) -> Option<&'static str> {
    let words = content(text, &['#']).take(4).flat_map(|(_, line)| line.split_whitespace().take(6));
    let start = words.collect::<Vec<_>>().join(" ").to_lowercase();
    let begins = |prefixes: &[&str]| prefixes.iter().any(|prefix| start.starts_with(prefix));
    if begins(&["<?xml", "<graphml", "<gexf", "<!doctype", "<html"]) {
        Some("XML or HTML")
    } else if begins(&["{\"", "{ \"", "[{", "[ {", "[[", "[ ["]) {
        Some("JSON")
    } else if begins(&["graph [", "creator \""]) {
        Some("GML")
    } else if begins(&["digraph", "graph ", "graph{", "strict "]) && start.contains('{') {
        Some("Graphviz")
    } else if begins(&["version https://git-lfs"]) {
        Some("a Git LFS pointer")
    } else {
        None
    }
}

fn konect_kind(text: &str) -> Option<&str> {
    let first = content(text, &[]).next()?.1.strip_prefix('%')?;
    first.split_whitespace().next().filter(|kind| ["sym", "asym", "bip"].contains(kind))
}

/// Edge lists, and the formats that are edge lists with something said beside them.
fn open_table(text: &str, format: Format, file: &Listed, hints: &Hints) -> Result<Option<Opening>, Fault> {
    let mut hints = hints.clone();
    if format != Format::EdgeList {
        hints.header = hints.header.or(Some(false));
        hints.delimiter = hints.delimiter.or(Some(Delimiter::Blanks));
    }
    let mut promise =
        Promise { undirected: (file.role == Role::Edges).then_some(false), ..Promise::of(format) };
    let Some(mut found) = text::sniff(text, file.role, &hints)? else { return Ok(None) };
    if format == Format::Konect {
        let kind = konect_kind(text).ok_or_else(|| {
            Fault::new(
                0,
                "a KONECT file begins with % sym, % asym or % bip; add that line, or name another --format",
            )
        })?;
        let counts = content(text, &[]).nth(1).and_then(|(_, line)| line.strip_prefix('%'));
        let counts: Option<Vec<u64>> =
            counts.and_then(|line| line.split_whitespace().map(|word| word.parse().ok()).collect());
        promise.entries = counts.filter(|counts| counts.len() == 3).map(|counts| counts[0]);
        promise.undirected = Some(kind == "sym");
        found.dialect.is_two_sided = kind == "bip";
    } else if format == Format::Graphalytics {
        let properties = file.graphalytics.unwrap_or_default();
        promise.entries = properties.edges;
        promise.undirected = Some(properties.directed == Some(false));
        if properties.directed.is_none() {
            found.notes.push(
                "no .properties file gives its direction, so it is directed; see --undirected".to_owned(),
            );
        }
    }
    Ok(Some(Opening {
        grammar: Grammar::Table(found.dialect),
        body: found.body,
        promise,
        notes: found.notes,
    }))
}
