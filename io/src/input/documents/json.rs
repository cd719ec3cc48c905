//! Node-link JSON, as NetworkX, D3 and Cytoscape write it, and plain arrays of edges.

use foldhash::HashSet;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::{Builder, Scanner};
use crate::input::table::Table;
use crate::input::text::json::{Members, cell};
use crate::input::{Hints, Role};
use crate::{Error, Result, Vertex, excerpt};

/// What the value that is read next holds.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Graph,
    Nodes,
    Edges,
}

struct Document<'a, 'b> {
    builder: &'a mut Builder<'b>,
    is_directed: Option<bool>,
    /// In their order, since D3's edges may give positions in it.
    nodes: Vec<Vertex>,
    has_integer_nodes: bool,
    known: HashSet<Vertex>,
    has_nodes: bool,
    has_edges: bool,
    /// The keys of the source and the target, as the first edge has them.
    end_keys: Option<[String; 2]>,
    /// Edges that came before the direction or the nodes, each end with whether it is a number.
    waiting: Vec<([(String, bool); 2], f64)>,
    fault: Option<Error>,
}

/// Cytoscape puts an element's members under `data`.
fn members(element: &RawValue) -> Option<Members<'_>> {
    let Members(own) = serde_json::from_str(element.get()).ok()?;
    let data = own.iter().find(|member| member.0 == "data" && member.1.get().starts_with('{'));
    let has_id = own.iter().any(|member| member.0 == "id" || member.0 == "source");
    match data {
        Some(data) if !has_id => serde_json::from_str(data.1.get()).ok(),
        _ => Some(Members(own)),
    }
}

fn under<'a>(members: &Members<'a>, key: &str) -> Option<&'a RawValue> {
    members.0.iter().find(|member| member.0 == key && member.1.get() != "null").map(|member| member.1)
}

/// A list, such as a tuple of NetworkX, is named by its JSON without blanks.
fn name(value: &RawValue) -> Result<String> {
    let compact = |value| serde_json::from_str::<serde_json::Value>(value).map(|value| value.to_string());
    let name = if value.get().starts_with('[') { compact(value.get()) } else { cell(value).map(Into::into) };
    match name {
        Ok(name) if !value.get().starts_with('{') => Ok(name),
        _ => Err(Error::input(format!("{} is no name for a vertex", excerpt(value.get())))
            .mend("give it a string or a number")),
    }
}

impl Document<'_, '_> {
    fn node(&mut self, element: &RawValue) -> Result<()> {
        let name = match members(element) {
            Some(members) if element.get().starts_with('{') => {
                let id = ["id", "key", "name", "label"].iter().find_map(|key| under(&members, key));
                id.map_or(Ok(self.nodes.len().to_string()), name)
            }
            _ => name(element),
        };
        self.declare(&name?)
    }

    fn declare(&mut self, name: &str) -> Result<()> {
        let vertex = Vertex::from(name);
        self.has_integer_nodes |= vertex.as_integer().is_some();
        self.known.insert(vertex.clone());
        self.nodes.push(vertex);
        self.builder.vertex(name)
    }

    fn edge(&mut self, element: &RawValue) -> Result<()> {
        let lacking =
            || Error::input(format!("{} lacks a source or a target", excerpt(element.get()))).mend("add it");
        let members = members(element).ok_or_else(lacking)?;
        let hints = self.builder.hints;
        let (ends, weight) = if element.get().starts_with('[') {
            let at = |at: usize| members.0.get(at).map(|member| member.1);
            ([at(0), at(1)], at(2))
        } else {
            if self.end_keys.is_none() {
                let header: Vec<_> = members.0.iter().map(|member| member.0.to_string()).collect();
                let hints = Hints { weight: None, ..hints.clone() };
                let ends = Table { header: &header, rows: &[] }.choose(Role::Edges, &hints)?.firsts();
                let [source, target] = ends.map(|column| header.get(column).cloned());
                let keys = [source.ok_or_else(lacking)?, target.ok_or_else(lacking)?];
                if keys != ["source", "target"] {
                    self.builder.notes.push(format!("edges run from {:?} to {:?}", keys[0], keys[1]).into());
                }
                self.end_keys = Some(keys);
            }
            let keys = self.end_keys.as_ref().expect("set above");
            let weight = members.0.iter().find(|member| member.0 == hints.weight_name());
            (keys.each_ref().map(|key| under(&members, key)), weight.map(|member| member.1))
        };
        let end = |value: Option<&RawValue>| {
            let value = value.ok_or_else(lacking)?;
            Ok::<_, Error>((name(value)?, !value.get().starts_with('"')))
        };
        let weight = weight.map(cell).transpose().map_err(|cause| Error::input(cause.to_string()))?;
        self.waiting.push(([end(ends[0])?, end(ends[1])?], self.builder.weight(weight.as_deref())?));
        if self.is_directed.is_some() && self.has_nodes { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        for (mut ends, weight) in self.waiting.drain(..) {
            for (name, is_number) in &mut ends {
                let position =
                    name.parse::<usize>().ok().filter(|&at| *is_number && !self.known.contains(&at.into()));
                match position.and_then(|at| self.nodes.get(at)) {
                    Some(_) if self.has_integer_nodes => {
                        let cause =
                            format!("the end {name} is no node's id, and may be a position among the nodes");
                        return Err(Error::input(cause).mend("give each end as an id"));
                    }
                    Some(node) => *name = node.to_string(),
                    None => {}
                }
            }
            self.builder.edge([&ends[0].0, &ends[1].0], weight, self.is_directed == Some(false))?;
        }
        Ok(())
    }

    /// Keeps the error, which serde would wrap in words of its own.
    fn stop<E: de::Error>(&mut self, error: Error) -> E {
        self.fault = Some(error);
        E::custom("")
    }
}

struct Reading<'d, 'a, 'b>(&'d mut Document<'a, 'b>, Part);

impl<'de> DeserializeSeed<'de> for Reading<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Reading<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a list of nodes or edges")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        let Self(document, part) = self;
        document.has_edges |= part != Part::Nodes;
        while let Some(element) = elements.next_element::<Box<RawValue>>()? {
            let taken = if part == Part::Nodes { document.node(&element) } else { document.edge(&element) };
            taken.map_err(|error| document.stop(error))?;
        }
        document.has_nodes |= part == Part::Nodes;
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self(document, part) = self;
        while let Some(key) = map.next_key::<String>()? {
            match (part, key.as_str()) {
                (Part::Nodes, _) => {
                    map.next_value::<IgnoredAny>()?;
                    document.declare(&key).map_err(|error| document.stop(error))?;
                }
                (Part::Edges, _) => {
                    let element = map.next_value::<Box<RawValue>>()?;
                    document.has_edges = true;
                    document.edge(&element).map_err(|error| document.stop(error))?;
                }
                (_, "directed") => document.is_directed = map.next_value()?,
                (_, "nodes" | "vertices") => map.next_value_seed(Reading(document, Part::Nodes))?,
                (_, "links" | "edges") => map.next_value_seed(Reading(document, Part::Edges))?,
                // NetworkX says first whether it is directed, and then has only attributes under `graph`.
                (_, "graph") if document.is_directed.is_none() && !document.has_nodes => {
                    map.next_value_seed(Reading(document, Part::Graph))?
                }
                (_, "elements") => map.next_value_seed(Reading(document, Part::Graph))?,
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
    let mut document = Document {
        builder,
        is_directed: None,
        nodes: Vec::new(),
        has_integer_nodes: false,
        known: HashSet::default(),
        has_nodes: false,
        has_edges: false,
        end_keys: None,
        waiting: Vec::new(),
        fault: None,
    };
    let mut json = serde_json::Deserializer::from_reader(scanner);
    if let Err(cause) = Reading(&mut document, Part::Graph).deserialize(&mut json).and_then(|()| json.end()) {
        return Err(document.fault.unwrap_or_else(|| {
            Error::input(format!("this is not node-link JSON ({cause})"))
                .mend("correct it, or get a whole copy")
        }));
    }
    if !document.has_edges {
        return Err(Error::input("this JSON has neither \"links\" nor \"edges\"")
            .mend("save it as node-link JSON or as an edge list"));
    }
    if document.is_directed.is_none() {
        document.builder.notes.push("it does not say whether it is directed, so it is taken to be".into());
    }
    document.flush()
}
