//! Writes GraphML, DOT and node-link JSON, for other programs to draw.

use super::{Listing, Writing};
use crate::input::Format;
use crate::{Error, Result, Token, agree, excerpt};

/// DOT cannot escape a backslash, so one that is not of a pair would escape a quote or a line break after it.
fn fits_dot_quotes(name: &str) -> bool {
    let unpaired = name.replace(r"\\", "");
    unpaired.split('\\').skip(1).all(|after| !after.is_empty() && !after.starts_with(['"', '\n', '\r']))
}

/// DOT's other form of string has no escapes, and ends where its angle brackets pair up.
fn fits_dot_brackets(name: &str) -> bool {
    let depth = name.bytes().try_fold(0_usize, |depth, byte| match byte {
        b'<' => Some(depth + 1),
        b'>' => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth == Some(0)
}

fn can_hold(format: Format, name: Token) -> bool {
    let is_not_xml =
        |letter: char| letter < ' ' && !"\t\n\r".contains(letter) || "\u{fffe}\u{ffff}".contains(letter);
    match (format, name) {
        (Format::GraphMl, Token::Text(text)) => !text.contains(is_not_xml),
        (Format::Dot, Token::Text(text)) => fits_dot_quotes(text) || fits_dot_brackets(text),
        _ => true,
    }
}

fn quoted(format: Format, name: Token) -> String {
    match (format, name) {
        (Format::GraphMl, Token::Text(text)) => {
            let escaped = quick_xml::escape::escape(text);
            format!("\"{}\"", escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;"))
        }
        (Format::GraphMl, _) => format!("\"{name}\""),
        (_, Token::Integer(value)) => value.to_string(),
        (Format::Dot, Token::Text(text)) if fits_dot_quotes(text) => {
            format!("\"{}\"", text.replace('"', "\\\""))
        }
        (Format::Dot, Token::Text(text)) => format!("<{text}>"),
        (_, Token::Text(text)) => serde_json::Value::from(text).to_string(),
    }
}

/// What stands before the vertices, between them and the edges, and after those.
fn frame(format: Format, graph: &Listing) -> [String; 3] {
    let is_directed = !graph.facts.undirected;
    match format {
        Format::GraphMl => {
            let key = "  <key id=\"weight\" for=\"edge\" attr.name=\"weight\" attr.type=\"double\"/>\n";
            let start = format!(
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n{}  <graph edgedefault=\"{}directed\">\n",
                if graph.weighted { key } else { "" },
                if is_directed { "" } else { "un" }
            );
            [start, String::new(), "  </graph>\n</graphml>\n".to_owned()]
        }
        Format::Dot => [if is_directed { "digraph {\n" } else { "graph {\n" }, "", "}\n"].map(String::from),
        _ => [
            format!(
                "{{\"directed\": {is_directed}, \"multigraph\": {}, \"graph\": {{}}, \"nodes\": [\n",
                graph.is_multigraph
            ),
            "], \"edges\": [\n".to_owned(),
            "]}\n".to_owned(),
        ],
    }
}

pub(super) fn write(writing: &mut Writing) -> Result<()> {
    let (mesh, graph) = (&mut *writing.mesh, writing.graph);
    let (format, layout) = (writing.target.format, graph.names.layout());
    let mut checked = Ok(());
    if let Some(name) =
        layout.slots().map(|slot| graph.names.token(slot)).find(|&name| !can_hold(format, name))
    {
        let cause =
            format!("the format {} cannot hold the name {}", format.name(), excerpt(&name.to_string()));
        checked = Err(Error::input(cause).mend("write json"));
    }
    agree(mesh, checked)?;

    // In JSON a comma stands before each element but the first of all workers.
    let has_earlier_edges =
        mesh.all_gather(graph.lines.len())[..mesh.me().0 as usize].iter().any(|&count| count > 0);
    let vertices = layout.slots().map(|slot| {
        let name = quoted(format, graph.names.token(slot));
        match format {
            Format::GraphMl => format!("    <node id={name}/>\n"),
            Format::Dot => format!("  {name};\n"),
            _ => format!("{}{{\"id\": {name}}}\n", if layout.id(slot).0 > 0 { ',' } else { ' ' }),
        }
    });
    let resolved = graph.names.resolve(mesh, graph.lines.iter().flat_map(|line| line.0));
    let edges = graph.lines.iter().enumerate().map(|(at, &(ends, weight))| {
        let [from, to] = ends.map(|end| quoted(format, resolved.token(end)));
        let weight = match format {
            _ if !graph.weighted => String::new(),
            Format::GraphMl => format!("<data key=\"weight\">{weight}</data>"),
            Format::Dot => format!(" [weight={weight}]"),
            _ => format!(", \"weight\": {weight}"),
        };
        let comma = if at > 0 || has_earlier_edges { ',' } else { ' ' };
        match format {
            Format::GraphMl => format!("    <edge source={from} target={to}>{weight}</edge>\n"),
            Format::Dot if graph.facts.undirected => format!("  {from} -- {to}{weight};\n"),
            Format::Dot => format!("  {from} -> {to}{weight};\n"),
            _ => format!("{comma}{{\"source\": {from}, \"target\": {to}{weight}}}\n"),
        }
    });
    let [start, middle, end] = frame(format, graph).map(|text| mesh.is_leader().then_some(text));
    writing.bytes(start.into_iter().chain(vertices).map(String::into_bytes))?;
    writing.bytes(middle.into_iter().chain(edges).map(String::into_bytes))?;
    writing.bytes(end.map(String::into_bytes))
}
