//! Formats whose lines mean nothing by themselves. One worker reads each from start to end, without holding its text.

mod dot;
mod dynamic;
mod gml;
mod json;
mod scanner;
mod xml;

pub(super) use self::scanner::Scanner;
use super::formats::konect_kind;
use super::table::{Remarks, WeightRules};
use super::{Collector, Format, Hints, Input, Listed, Parser, Promise, Role, Source};
use crate::{Error, Phrase, Result, Token, phrase};

/// How deep subgraphs, lists and elements may be nested.
const DEEPEST: usize = 100;
const CUT_SHORT: &str = "it is cut short, so get a whole copy";

fn too_deep() -> Error {
    Error::input(format!("it is nested more than {DEEPEST} deep")).mend("flatten it")
}

/// The format of the document that begins with this text, if it is one.
pub(super) fn detect(text: &str, is_whole: bool, file: &Listed, input: &Input) -> Option<Format> {
    if file.role == Role::Vertices {
        return None;
    }
    let (asked, named) = (input.format, Format::by_name(file.path()));
    let is_dynamic = konect_kind(text).is_some()
        && text.trim_start().lines().next()?.split_whitespace().any(|word| word == "dynamic");
    if let Some(format) = asked {
        return (format.is_document() || format == Format::Konect && is_dynamic).then_some(format);
    }
    let start = text.trim_start();
    let opening: String = start.chars().take(4096).collect::<String>().to_lowercase();
    if is_dynamic {
        Some(Format::Konect)
    } else if let Some(format) = xml::format_of(start) {
        Some(format)
    } else if json::is_shown_by(start, is_whole) {
        Some(Format::NodeLink)
    } else if gml::is_shown_by(&opening) {
        Some(Format::Gml)
    } else if dot::is_shown_by(start) {
        Some(Format::Dot)
    } else {
        // Its name gets a damaged document the message of its own parser.
        named.filter(|format| {
            matches!(format, Format::GraphMl | Format::Gexf | Format::Gml | Format::Dot)
                && !start.is_empty()
                && !start.starts_with(|first: char| first.is_ascii_digit())
        })
    }
}

/// Where a document's vertices and edges go.
struct Builder<'a> {
    collector: &'a mut Collector,
    hints: &'a Hints,
    has_weights: bool,
    notes: Vec<Phrase>,
    remarks: Remarks,
}

fn token(name: &str) -> Result<Token<'_>> {
    if name.is_empty() || name.contains('\0') {
        return Err(Error::input("a vertex has no name, or one with a zero byte").mend("give it another"));
    }
    Ok(Token::parse(name))
}

impl Builder<'_> {
    fn vertex(&mut self, name: &str) -> Result<()> {
        self.collector.vertex(token(name)?);
        Ok(())
    }

    /// An edge's weight: 1 if none is written, or if weights are not read.
    fn weight(&mut self, written: Option<&str>) -> Result<f64> {
        match written {
            Some(written) if self.hints.weights => {
                self.has_weights = true;
                WeightRules::new(self.hints).parse(written.trim())
            }
            _ => Ok(1.0),
        }
    }

    fn edge(&mut self, [source, target]: [&str; 2], weight: f64, is_undirected: bool) -> Result<()> {
        self.collector.set_undirected(is_undirected);
        self.collector.edge(token(source)?, token(target)?, weight);
        Ok(())
    }
}

pub(super) fn read(format: Format, mut scanner: Scanner, source: &Source, parser: &mut Parser) -> Result<()> {
    let name = source.file.name();
    let hints = &parser.input.hints;
    hints.refuse_for(format).map_err(|error| error.in_file(&name))?;
    let mut builder = Builder {
        collector: &mut parser.collector,
        hints,
        has_weights: false,
        notes: Vec::new(),
        remarks: Remarks::default(),
    };
    let outcome = match format {
        Format::Dot => dot::read(&mut scanner, &mut builder),
        Format::Gml => gml::read(&mut scanner, &mut builder),
        Format::NodeLink => json::read(&mut scanner, &mut builder),
        Format::Konect => dynamic::read(&mut scanner, &mut builder),
        _ => xml::read(&mut scanner, &mut builder),
    };
    let Builder { has_weights, mut notes, remarks, .. } = builder;
    notes.extend(remarks.notes());
    scanner.finish(outcome)?;
    if hints.weights && !has_weights {
        let guess = format!("no edge has the attribute {:?}, so each weighs 1; ", hints.weight_name());
        notes.push(phrase![guess, "${weight_column=source,target,NAME} picks another"]);
    }
    parser.note(&name, notes);
    parser.tally(source.index).promise = Some(Promise { has_weights, ..Promise::of(format) });
    parser.collector.check()
}
