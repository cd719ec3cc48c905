//! Writes GraphML, DOT and node-link JSON, for other programs to draw.

use tidegraph_engine::pregel::Mesh;
use tidegraph_engine::rows::Token;

use super::{Listing, Target};
use crate::common::{agree, excerpt};
use crate::files::Destination;
use crate::input::Format;
use crate::{Error, Result};

fn quoted(format: Format, name: Token) -> String {
    match (format, name) {
        (Format::GraphMl, Token::Text(text)) => {
            let escaped = quick_xml::escape::escape(text);
            format!("\"{}\"", escaped.replace('\t', "&#9;").replace('\n', "&#10;").replace('\r', "&#13;"))
        }
        (Format::GraphMl, _) => format!("\"{name}\""),
        (_, Token::Integer(value)) => value.to_string(),
        (Format::Dot, Token::Text(text)) => {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
        }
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
            format!("{{\"directed\": {is_directed}, \"multigraph\": false, \"graph\": {{}}, \"nodes\": [\n"),
            "], \"edges\": [\n".to_owned(),
            "]}\n".to_owned(),
        ],
    }
}

pub(super) fn write(
    mesh: &mut Mesh,
    graph: &Listing,
    target: &Target,
    file: &mut Option<Destination>,
) -> Result<()> {
    let (format, output, layout) = (target.format, target.output(), graph.names.layout());
    let is_unwritable =
        |letter: char| letter < ' ' && !"\t\n\r".contains(letter) || "\u{fffe}\u{ffff}".contains(letter);
    let mut checked = Ok(());
    let mut names = layout.slots().map(|slot| graph.names.token(slot));
    if format == Format::GraphMl
        && let Some(name) =
            names.find(|name| matches!(name, Token::Text(text) if text.contains(is_unwritable)))
    {
        let cause = format!("XML cannot hold the name {}", excerpt(&name.to_string()));
        checked = Err(Error::input(cause).mend("write json or dot"));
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
        let weighed = |before: &str, after: &str| {
            if graph.weighted { format!("{before}{weight}{after}") } else { String::new() }
        };
        match format {
            Format::GraphMl => format!(
                "    <edge source={from} target={to}>{}</edge>\n",
                weighed("<data key=\"weight\">", "</data>")
            ),
            Format::Dot => format!(
                "  {from} {} {to}{};\n",
                if graph.facts.undirected { "--" } else { "->" },
                weighed(" [weight=", "]")
            ),
            _ => format!(
                "{}{{\"source\": {from}, \"target\": {to}{}}}\n",
                if at > 0 || has_earlier_edges { ',' } else { ' ' },
                weighed(", \"weight\": ", "")
            ),
        }
    });
    let [start, middle, end] = frame(format, graph).map(|text| mesh.is_leader().then_some(text));
    output.write_bytes(mesh, file, start.into_iter().chain(vertices).map(String::into_bytes))?;
    output.write_bytes(mesh, file, middle.into_iter().chain(edges).map(String::into_bytes))?;
    output.write_bytes(mesh, file, end.map(String::into_bytes))
}
