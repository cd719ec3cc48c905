//! GraphML and GEXF. Of entities, only the five that XML itself defines are read.

use foldhash::HashSet;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Builder, CUT_SHORT, DEEPEST, Scanner, too_deep};
use crate::input::Format;
use crate::{Error, Result};

/// The format that the text's root element names, with or without a prefix.
pub(super) fn format_of(text: &str) -> Option<Format> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(root) | Event::Empty(root) => {
                return match root.local_name().into_inner().to_lowercase().as_str() {
                    "graphml" => Some(Format::GraphMl),
                    "gexf" => Some(Format::Gexf),
                    _ => None,
                };
            }
            Event::Text(text) if text.trim().is_empty() => {}
            Event::Decl(_) | Event::DocType(_) | Event::Comment(_) | Event::PI(_) => {}
            _ => return None,
        }
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this is not XML that tidegraph reads ({cause})"))
        .mend("correct it, or get a whole copy")
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(found) = element.try_get_attribute(name).map_err(malformed)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Explicit1_0).map_err(malformed)?.into_owned()))
}

fn needed(element: &BytesStart, name: &str) -> Result<String> {
    let tag = element.local_name().into_inner();
    attribute(element, name)?
        .ok_or_else(|| Error::input(format!("a <{tag}> has no {name}")).mend("give it one"))
}

struct Edge {
    ends: [String; 2],
    is_undirected: bool,
    weight: Option<String>,
}

#[derive(Default)]
struct Document {
    /// The elements that are open.
    path: Vec<String>,
    has_root: bool,
    has_graph: bool,
    /// For each graph that is open, whether its edges are undirected unless they say otherwise.
    graphs: Vec<bool>,
    edges: Vec<Edge>,
    /// The ids of the attribute that holds the weight. A writer may declare one for each type of number.
    weight_keys: HashSet<String>,
    default_weight: Option<String>,
    is_in_weight_key: bool,
    is_in_node_attributes: bool,
    /// The text of the element that is open, if it is a weight.
    weight_text: Option<String>,
}

impl Document {
    fn open(&mut self, element: &BytesStart, builder: &mut Builder) -> Result<()> {
        let name = element.local_name().into_inner();
        let is = |key: &str, value: &str| Ok::<_, Error>(attribute(element, key)?.as_deref() == Some(value));
        let is_weight =
            |key: &str| attribute(element, key).map(|id| id.is_some_and(|id| self.weight_keys.contains(&id)));
        let weight_name = builder.hints.weight_name();
        match (self.path.last().map_or("", String::as_str), name) {
            ("", "graphml" | "gexf") => self.has_root = true,
            ("", _) => {
                return Err(Error::input(format!("<{name}> begins neither GraphML nor GEXF"))
                    .mend("name another ${format}"));
            }
            ("graphml", "key") => {
                let is_named = is("attr.name", weight_name)?
                    || attribute(element, "attr.name")?.is_none() && is("id", weight_name)?;
                self.is_in_weight_key = is_named && !is("for", "node")? && !is("for", "graph")?;
                if self.is_in_weight_key {
                    self.weight_keys.insert(needed(element, "id")?);
                }
            }
            ("graph", "attributes") => self.is_in_node_attributes = !is("class", "edge")?,
            ("attributes", "attribute") => {
                self.is_in_weight_key = !self.is_in_node_attributes && is("title", weight_name)?;
                if self.is_in_weight_key {
                    self.weight_keys.insert(needed(element, "id")?);
                }
            }
            ("key" | "attribute", "default") if self.is_in_weight_key => {
                self.weight_text = Some(String::new())
            }
            // Writers begin the ids of each graph afresh, so two read as one would share vertices.
            ("graphml" | "gexf", "graph") if self.has_graph => {
                return Err(Error::input("a second graph begins here").mend("save each in its own file"));
            }
            ("graphml" | "node" | "edge", "graph") => self.graphs.push(is("edgedefault", "undirected")?),
            ("gexf", "graph") => self.graphs.push(!is("defaultedgetype", "directed")?),
            ("graph" | "nodes", "node") => builder.vertex(&needed(element, "id")?)?,
            ("graph" | "edges", "edge") => {
                let direction = attribute(element, "directed")?.or(attribute(element, "type")?);
                let is_undirected = match direction.as_deref() {
                    Some("true" | "1" | "directed") => false,
                    Some("false" | "0" | "undirected" | "mutual") => true,
                    _ => self.graphs.last() == Some(&true),
                };
                let ends = [needed(element, "source")?, needed(element, "target")?];
                self.edges.push(Edge { ends, is_undirected, weight: attribute(element, weight_name)? });
            }
            ("edge", "data") if is_weight("key")? => self.weight_text = Some(String::new()),
            ("attvalues", "attvalue") if is_weight("for")? => {
                if let Some(edge) = self.edges.last_mut() {
                    edge.weight = attribute(element, "value")?;
                }
            }
            ("graph", "hyperedge") => {
                return Err(Error::input("tidegraph reads no hyperedges").mend("replace each by edges"));
            }
            _ => {}
        }
        self.has_graph |= !self.graphs.is_empty();
        self.path.push(name.to_owned());
        if self.path.len() > DEEPEST { Err(too_deep()) } else { Ok(()) }
    }

    fn close(&mut self, builder: &mut Builder) -> Result<()> {
        let name = self.path.pop().unwrap_or_default();
        let text = self.weight_text.take().filter(|text| !text.trim().is_empty());
        match (self.path.last().map_or("", String::as_str), name.as_str(), self.edges.last_mut()) {
            (_, "default", _) if text.is_some() => self.default_weight = text,
            (_, "data", Some(edge)) if text.is_some() => edge.weight = text,
            ("graphml" | "gexf" | "node" | "edge", "graph", _) => drop(self.graphs.pop()),
            ("graph" | "edges", "edge", Some(edge)) => {
                let weight = builder.weight(edge.weight.as_deref().or(self.default_weight.as_deref()))?;
                builder.edge([&edge.ends[0], &edge.ends[1]], weight, edge.is_undirected)?;
                self.edges.pop();
            }
            _ => {}
        }
        Ok(())
    }
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
    let mut reader = Reader::from_reader(scanner);
    reader.config_mut().expand_empty_elements = true;
    let mut document = Document::default();
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        if document.weight_text.is_none() {
            reader.get_mut().begin_item();
        }
        match (reader.read_event_into(&mut buffer).map_err(malformed)?, &mut document.weight_text) {
            (Event::Start(element), _) => document.open(&element, builder)?,
            (Event::End(_), _) => document.close(builder)?,
            (Event::Text(text), Some(weight)) => weight.push_str(&text),
            (Event::CData(text), Some(weight)) => weight.push_str(&text),
            (Event::GeneralRef(_), Some(_)) => {
                return Err(Error::input("a weight holds an entity").mend("write the number itself"));
            }
            (Event::Eof, _) if document.has_root && document.path.is_empty() => return Ok(()),
            (Event::Eof, _) => return Err(Error::input("the file ends inside its XML").mend(CUT_SHORT)),
            _ => {}
        }
    }
}
