//! Node-link JSON, as NetworkX, D3 and Cytoscape write it, and plain arrays of edges.
//!
//! serde reads each node and edge. The lists round them are walked here, since serde would hold a string of any
//! length, and refuses Python's `NaN`.

use foldhash::HashSet;

use super::{Builder, CUT_SHORT, DEEPEST, Scanner, too_deep};
use crate::input::formats::content;
use crate::input::table::{Table, missing_end};
use crate::input::text::json::{Extent, Members, cell};
use crate::input::{Convention, Datum, Hints, IdRules, Role};
use crate::{Error, Result, Vertex, excerpt};

/// Whether this is one JSON document. In JSON Lines, the first line is whole and holds no list of edges.
pub(super) fn is_shown_by(text: &str, is_whole: bool) -> bool {
    // JSON has no comments, and its parser will say so.
    if let Some((start @ 1.., line)) = content(text, &[]).find(|line| !line.1.starts_with("//")) {
        return line == "{" || text[start..].starts_with("{\"");
    }
    let packed: String = text.chars().filter(|letter| !letter.is_whitespace()).take(3).collect();
    if !packed.starts_with("{\"") {
        return ["[{\"", "[[", "[]", "{}"].iter().any(|start| packed.starts_with(start));
    }
    let first = content(text, &[]).next().map_or("", |line| line.1);
    // A line that has not ended yet is looked at again when there is more of it.
    let has_ended = is_whole || text.contains(['\n', '\r']);
    holds_graph(&first[1..]) || has_ended && Members::parse(first).is_err()
}

/// Whether any of an object's members, which may be cut short, is a part of a graph.
fn holds_graph(mut members: &str) -> bool {
    loop {
        let mut extent = Extent::default();
        let Some(end) = members.bytes().position(|byte| !extent.holds(byte)) else { return false };
        let key = members[..end].trim().trim_matches('"');
        let is_part = ["nodes", "links", "edges", "elements", "graph"].contains(&key);
        members = members[end + 1..].trim_start();
        if is_part && members.starts_with(['[', '{']) {
            return true;
        }
    }
}

/// An end of an edge, as it is written.
struct End {
    name: String,
    /// If it is a number, which in D3 is a position among the nodes.
    position: Option<usize>,
}

struct Document<'a, 's, 'b> {
    scanner: &'a mut Scanner<'s>,
    builder: &'a mut Builder<'b>,
    depth: usize,
    is_directed: Option<bool>,
    /// In their order, since D3's edges may give positions in it.
    nodes: Vec<Vertex>,
    known: HashSet<Vertex>,
    has_integer_nodes: bool,
    /// Whether a node without an id has a name that could be the position of another.
    has_doubtful_names: bool,
    has_nodes: bool,
    has_edges: bool,
    /// The keys of the source and the target, as the first edge has them.
    end_keys: Option<[String; 2]>,
    /// Edges that came before the direction or the nodes were known.
    waiting: Vec<([End; 2], f64)>,
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("this is not node-link JSON ({cause})")).mend("correct it, or get a whole copy")
}

/// Cytoscape puts an element's members under `data`.
fn members(element: &str) -> Result<Members<'_>> {
    let own = Members::parse(element).map_err(malformed)?;
    match under(&own, &["data"]).filter(|data| data.starts_with('{')) {
        Some(data) if under(&own, &["id", "source"]).is_none() => Members::parse(data).map_err(malformed),
        _ => Ok(own),
    }
}

/// The value of the first of these keys that has one.
fn under<'a>(members: &Members<'a>, keys: &[&str]) -> Option<&'a str> {
    let find = |key: &&str| members.0.iter().find(|member| member.0 == *key && member.1 != "null");
    keys.iter().find_map(find).map(|member| member.1)
}

/// A list, such as a tuple of NetworkX, is named by its JSON without blanks.
fn name(value: &str) -> Result<String> {
    if value.starts_with('"') {
        return cell(value).map(Into::into).map_err(malformed);
    }
    match (value.len() < 1 << 16).then(|| serde_json::from_str(value)) {
        Some(Ok(list @ serde_json::Value::Array(_))) => Ok(list.to_string()),
        Some(Ok(other)) if !other.is_object() => Ok(value.to_owned()),
        _ => Err(Error::input(format!("{} is no name for a vertex", excerpt(value)))
            .mend("give it a string or a number")),
    }
}

impl Document<'_, '_, '_> {
    fn peek(&mut self) -> Option<u8> {
        self.scanner.skip_while(|byte| byte.is_ascii_whitespace());
        self.scanner.peek()
    }

    /// Takes the next byte, which must be one of these.
    fn mark(&mut self, marks: &str) -> Result<u8> {
        self.peek();
        match self.scanner.next_byte() {
            Some(mark) if marks.as_bytes().contains(&mark) => Ok(mark),
            Some(_) => Err(malformed(format!("it needs one of {marks} here"))),
            None => Err(Error::input("the file ends inside its JSON").mend(CUT_SHORT)),
        }
    }

    /// The text of the next value.
    fn value(&mut self) -> Result<String> {
        self.scanner.begin_item();
        self.peek();
        let mut extent = Extent::default();
        let mut text = self.scanner.take_while(|byte| extent.holds(byte))?;
        text.truncate(text.trim_end().len());
        Ok(text)
    }

    /// Walks the next list or object. `read` takes each value, and in an object is told its key.
    fn walk(&mut self, read: impl Fn(&mut Self, Option<&str>) -> Result<()>) -> Result<()> {
        self.scanner.begin_item();
        let is_object = self.mark("[{")? == b'{';
        let marks = if is_object { "}," } else { "]," };
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(too_deep());
        }
        let mut has_more = self.peek() != marks.bytes().next() || self.mark(marks)? == b',';
        while has_more {
            let mut key = None;
            if is_object {
                key = Some(name(&self.value()?)?);
                self.mark(":")?;
            }
            read(self, key.as_deref())?;
            has_more = self.mark(marks)? == b',';
        }
        self.depth -= 1;
        Ok(())
    }

    fn skip(&mut self, _key: Option<&str>) -> Result<()> {
        if matches!(self.peek(), Some(b'[' | b'{')) { self.walk(Self::skip) } else { self.value().map(drop) }
    }

    /// Reads a member of a graph, or an element of a list that stands for one.
    fn part(&mut self, key: Option<&str>) -> Result<()> {
        match key {
            None => self.element()?,
            Some("directed") => self.is_directed = serde_json::from_str(&self.value()?).map_err(malformed)?,
            Some("nodes" | "vertices") => {
                self.walk(|document, key| document.value().and_then(|element| document.node(key, &element)))?;
                self.has_nodes = true;
            }
            Some("links" | "edges") => {
                self.has_edges = true;
                self.walk(|document, _| document.value().and_then(|element| document.edge(&element)))?;
            }
            // NetworkX says first whether it is directed, and then has only attributes under `graph`.
            Some("graph") if self.is_directed.is_none() && !self.has_nodes => self.walk(Self::part)?,
            Some("elements") => {
                self.has_edges = true;
                self.walk(Self::part)?;
            }
            _ => self.skip(key)?,
        }
        Ok(())
    }

    /// Reads an edge, or a node that Cytoscape has put among the edges.
    fn element(&mut self) -> Result<()> {
        let element = self.value()?;
        let own = Members::parse(&element).map_err(malformed)?;
        let is_node = match (under(&own, &["group"]), under(&own, &["data"])) {
            (Some("\"edges\""), _) | (_, None) => false,
            (Some("\"nodes\""), _) => true,
            // By Cytoscape's own rule, an element is an edge if it has both ends.
            _ => {
                let data = members(&element)?;
                let has = |key| under(&data, &[key]).is_some();
                has("id") && under(&own, &["id"]).is_none() && !(has("source") && has("target"))
            }
        };
        if is_node { self.node(None, &element) } else { self.edge(&element) }
    }

    /// `key` is its name in an object of nodes.
    fn node(&mut self, key: Option<&str>, element: &str) -> Result<()> {
        let vertex: Vertex = match key {
            Some(key) => key.into(),
            None if !element.starts_with('{') => name(element)?.into(),
            None => {
                let (members, position) = (members(element)?, self.nodes.len());
                let id = under(&members, &["id", "key"]);
                let written = id.or(under(&members, &["name", "label"])).map(name).transpose()?;
                let vertex = written.map_or(position.into(), Vertex::from);
                self.has_doubtful_names |=
                    id.is_none() && vertex.as_integer().is_some_and(|at| at != position as u64);
                vertex
            }
        };
        self.has_integer_nodes |= vertex.as_integer().is_some();
        self.known.insert(vertex.clone());
        self.nodes.push(vertex);
        Ok(())
    }

    fn edge(&mut self, element: &str) -> Result<()> {
        let lacking = || {
            Error::input(format!("{} lacks a source or a target", excerpt(element)))
                .mend("add it, or see ${missing}")
        };
        let members = members(element)?;
        let hints = self.builder.hints;
        let (ends, weight) = if element.starts_with('[') {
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
            (keys.each_ref().map(|key| under(&members, &[key])), weight.map(|member| member.1))
        };
        if self.takes_lone(element, ends)? {
            return Ok(());
        }
        let end = |value: Option<&str>| {
            let value = value.ok_or_else(lacking)?;
            Ok::<_, Error>(End { name: name(value)?, position: value.parse().ok() })
        };
        let weight = weight.map(cell).transpose().map_err(malformed)?;
        self.waiting.push(([end(ends[0])?, end(ends[1])?], self.builder.weight(weight.as_deref())?));
        self.has_edges = true;
        let is_settled = self.is_directed.is_some() && self.has_nodes && self.known.len() == self.nodes.len();
        if is_settled { self.flush() } else { Ok(()) }
    }

    /// Follows the rule for missing values, if an end is one.
    fn takes_lone(&mut self, element: &str, ends: [Option<&str>; 2]) -> Result<bool> {
        let Builder { hints, remarks, .. } = &mut *self.builder;
        let is_null = |value: &str| ["null", "NaN", "\"\""].contains(&value);
        if hints.missing_values.is_empty()
            && ends.iter().all(|end| end.map_or(hints.missing.is_none(), |value| !is_null(value)))
        {
            return Ok(false);
        }
        let (rules, mut present) = (IdRules::new(hints), Vec::new());
        for value in ends.into_iter().flatten().filter(|value| !is_null(value)) {
            let name = name(value)?;
            if rules
                .vertex(Datum::Quoted(&name), Convention::default(), &mut String::new(), remarks)?
                .is_some()
            {
                present.push(name);
            }
        }
        if present.len() == 2 {
            return Ok(false);
        }
        // With a list of nodes the other end is declared there, and may be a position here.
        if rules.declares_lone(remarks, || missing_end(&excerpt(element)))?
            && !self.has_nodes
            && let [end] = &present[..]
        {
            self.builder.vertex(end)?;
        }
        self.has_edges = true;
        Ok(true)
    }

    fn flush(&mut self) -> Result<()> {
        for (mut ends, weight) in self.waiting.drain(..) {
            for End { name, position } in &mut ends {
                match position
                    .filter(|&at| !self.known.contains(&at.into()))
                    .and_then(|at| self.nodes.get(at))
                {
                    Some(_) if self.has_integer_nodes => {
                        let cause =
                            format!("the end {name} is no node's id, and may be a position among the nodes");
                        return Err(Error::input(cause).mend("give each end as an id"));
                    }
                    Some(node) => *name = node.to_string(),
                    None => {}
                }
            }
            self.builder.edge([&ends[0].name, &ends[1].name], weight, self.is_directed == Some(false))?;
        }
        Ok(())
    }

    /// Keeps nodes of one name apart, if the edges tell them apart by their positions.
    fn settle_repeated_names(&mut self) {
        let positions = || self.waiting.iter().flat_map(|edge| &edge.0).map(|end| end.position);
        let are_positions = positions().all(|at| at.is_some_and(|at| at < self.nodes.len()))
            && positions().flatten().any(|at| !self.known.contains(&at.into()));
        if are_positions {
            self.nodes = (0..self.nodes.len()).map(Vertex::from).collect();
            self.known = self.nodes.iter().cloned().collect();
            self.builder.notes.push("some nodes share a name, so all go by their positions from 0".into());
        } else {
            self.builder.notes.push("some nodes share a name, and are one vertex".into());
        }
    }
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
    let mut document = Document {
        scanner,
        builder,
        depth: 0,
        is_directed: None,
        nodes: Vec::new(),
        known: HashSet::default(),
        has_integer_nodes: false,
        has_doubtful_names: false,
        has_nodes: false,
        has_edges: false,
        end_keys: None,
        waiting: Vec::new(),
    };
    let is_list = document.peek() == Some(b'[');
    document.walk(Document::part)?;
    if document.peek().is_some() {
        return Err(malformed("more follows its end").mend("if each line is an edge, say ${format=jsonl}"));
    }
    let is_empty_list = is_list && document.nodes.is_empty();
    if !document.has_edges && !is_empty_list {
        return Err(Error::input("this JSON has neither \"links\" nor \"edges\"")
            .mend("save it as node-link JSON or as an edge list"));
    }
    if document.is_directed.is_none() {
        document.builder.notes.push("it does not say whether it is directed, so it is taken to be".into());
    }
    if document.known.len() < document.nodes.len() {
        document.settle_repeated_names();
    } else if document.has_doubtful_names {
        let note = "the ends of edges are taken for the nodes' names, and not for their positions";
        document.builder.notes.push(note.into());
    }
    for node in &document.nodes {
        document.builder.vertex(&node.to_string())?;
    }
    document.flush()
}
