//! Writes the formats whose vertices are numbers. If the names are not those numbers, a second file maps them.

use super::{Line, Writing};
use crate::files::Destination;
use crate::input::Format;
use crate::output::{Cell, RowFormat, RowWriter, Rows, Sink};
use crate::{Error, Phrase, Result, Token, VertexId};

/// The ending that is added for the file of names.
pub(super) const NAMES: &str = "names.tsv";

/// A vertex's number in the formats that count from 1.
fn number(id: VertexId) -> Cell<'static> {
    Cell::Vertex(Token::Integer(u64::from(id.0) + 1))
}

/// Pajek has no escapes but numeric entities. NetworkX also takes a backslash for one, before another or a quote.
fn pajek_label(name: &str) -> String {
    let mut label = String::new();
    let mut letters = name.chars().peekable();
    while let Some(letter) = letters.next() {
        match (letter, letters.peek()) {
            ('"' | '\n' | '\r', _) | ('&', Some('#')) => label += &format!("&#{};", u32::from(letter)),
            ('\\', None | Some('\\')) => label += r"\\",
            _ => label.push(letter),
        }
    }
    label
}

pub(super) fn write(writing: &mut Writing) -> Result<Vec<Phrase>> {
    let (graph, format) = (writing.graph, writing.target.format);
    let keeps_names = graph.names.count_from_one() || format == Format::Graphalytics && !graph.has_texts();
    let mut notes = Vec::new();
    if !keeps_names {
        let path = writing.vertex_file(NAMES, b'\t', |id, name| vec![number(id), Cell::Vertex(name)])?;
        notes.push(format!("the vertices are numbered from 1; {path} has their names").into());
    }
    let (vertices, undirected) = (graph.names.layout().vertices(), graph.facts.undirected);
    let (lines, edges) = (graph.lines.iter().copied(), writing.mesh.sum(graph.lines.len() as u64));
    match format {
        Format::MatrixMarket => {
            let field = if graph.weighted { "real" } else { "pattern" };
            let symmetry = if undirected { "symmetric" } else { "general" };
            let banner = format!("%%MatrixMarket matrix coordinate {field} {symmetry}");
            writing.text(format!("{banner}\n{vertices} {vertices} {edges}\n"))?;
            let lower =
                lines.map(|([from, to], weight)| (if undirected { [to, from] } else { [from, to] }, weight));
            writing.lines("", lower, graph.width())?;
        }
        Format::Dimacs => {
            let (problem, tag, width) =
                if undirected { ("edge", "e ", graph.width()) } else { ("sp", "a ", 3) };
            writing.text(format!("p {problem} {vertices} {edges}\n"))?;
            writing.lines(tag, lines, width)?;
        }
        Format::Konect => {
            let edges = edges + writing.mesh.sum(graph.isolated.len() as u64);
            let kind = if undirected { "sym" } else { "asym" };
            let weights = if graph.weighted { "weighted" } else { "unweighted" };
            writing.text(format!("% {kind} {weights}\n% {edges} {vertices} {vertices}\n"))?;
            writing.lines("", graph.with_loops(), graph.width())?;
        }
        Format::Pajek => {
            writing.text(format!("*Vertices {vertices}\n"))?;
            writing.pajek_labels()?;
            writing.text(if undirected { "*Edges\n" } else { "*Arcs\n" }.to_owned())?;
            writing.lines("", lines, graph.width())?;
        }
        Format::Metis => writing.metis()?,
        _ => writing.graphalytics(keeps_names, edges)?,
    }
    Ok(notes)
}

impl Writing<'_> {
    fn text(&mut self, text: String) -> Result<()> {
        self.bytes(self.mesh.is_leader().then(|| text.into_bytes()))
    }

    fn lines(&mut self, tag: &str, lines: impl Iterator<Item = Line> + Clone, width: usize) -> Result<()> {
        let rows = Rows::Made(&|visit| {
            for ([from, to], weight) in lines.clone() {
                if !visit(&[number(from), number(to), Cell::Weight(weight)][..width]) {
                    return;
                }
            }
        });
        let sink = self.target.output();
        sink.write_with(self.mesh, &mut self.file, RowWriter::new(sink.format, &[]).tagged(tag), rows)
    }

    fn companion(&mut self, ending: &str, format: RowFormat) -> Result<(Sink, Option<Destination>)> {
        let Some(path) = self.target.beside(ending) else {
            let name = self.target.format.name();
            let cause = format!("in the format {name} this graph needs a .{ending} file beside it");
            return Err(Error::input(cause).mend("give ${output=FILE}"));
        };
        let output = Sink::new(Some(path), format);
        output.open(self.mesh).map(|file| (output, file))
    }

    /// Writes a file with a row for each vertex, and returns its name.
    fn vertex_file(
        &mut self,
        ending: &str,
        delimiter: u8,
        row: impl Fn(VertexId, Token) -> Vec<Cell>,
    ) -> Result<String> {
        let (output, mut file) = self.companion(ending, RowFormat::bare(delimiter))?;
        let (names, layout) = (&self.graph.names, self.graph.names.layout());
        let rows = Rows::Made(&|visit| {
            for slot in layout.slots() {
                if !visit(&row(layout.id(slot), names.token(slot))) {
                    return;
                }
            }
        });
        output.write(self.mesh, &mut file, &[], rows)?;
        self.companions.push(file);
        Ok(output.path.unwrap_or_default().display().to_string())
    }

    fn pajek_labels(&mut self) -> Result<()> {
        let (names, layout) = (&self.graph.names, self.graph.names.layout());
        let labels = layout.slots().map(|slot| {
            let label = pajek_label(&names.vertex(slot).to_string());
            format!("{} \"{label}\"\n", layout.id(slot).0 + 1).into_bytes()
        });
        self.bytes(labels)
    }

    fn metis(&mut self) -> Result<()> {
        let (graph, layout) = (self.graph, self.graph.names.layout());
        if !graph.facts.undirected {
            return Err(Error::input("METIS holds only undirected graphs")
                .mend("add ${undirected}, or pick another format"));
        }
        let edges = graph.lines.iter().filter(|([from, to], _)| from != to);
        let arcs = edges.flat_map(|&([a, b], weight)| [([a, b], weight), ([b, a], weight)]);
        let mut arcs: Vec<Line> = self.mesh.route(arcs.map(|arc| (layout.owner(arc.0[0]), arc)));
        arcs.sort_unstable_by_key(|arc| arc.0);
        let fits = arcs.iter().all(|arc| arc.1 >= 1.0 && arc.1 < 2e9 && arc.1.fract() == 0.0);
        if self.mesh.any(!fits || arcs.windows(2).any(|pair| pair[0].0 == pair[1].0)) {
            return Err(Error::input("METIS holds one whole weight above 0 for each edge")
                .mend("add ${weights=false}, or pick another format"));
        }
        let edges = self.mesh.sum(arcs.len() as u64) / 2;
        self.text(format!("{} {edges}{}\n", layout.vertices(), if graph.weighted { " 001" } else { "" }))?;
        let rows = Rows::Made(&|visit| {
            let mut arcs = arcs.iter().peekable();
            for id in layout.ids() {
                let mut cells = Vec::new();
                while let Some(&([_, to], weight)) = arcs.next_if(|arc| arc.0[0] == id) {
                    cells.push(number(to));
                    if graph.weighted {
                        cells.push(Cell::Weight(weight));
                    }
                }
                if !visit(&cells) {
                    return;
                }
            }
        });
        self.target.output().write(self.mesh, &mut self.file, &[], rows)
    }

    fn graphalytics(&mut self, keeps_names: bool, edges: u64) -> Result<()> {
        let (graph, lines) = (self.graph, self.graph.lines.iter().copied());
        self.vertex_file("v", b' ', |id, name| {
            vec![if keeps_names { Cell::Vertex(name) } else { number(id) }]
        })?;
        let (output, mut file) = self.companion("properties", RowFormat::Rows)?;
        let name = output.path.as_ref().and_then(|path| path.file_stem()).unwrap_or_default().display();
        let mut settings = vec![
            format!("vertex-file = {name}.v"),
            format!("edge-file = {name}.e"),
            format!("meta.vertices = {}", graph.names.layout().vertices()),
            format!("meta.edges = {edges}"),
            format!("directed = {}", !graph.facts.undirected),
        ];
        if graph.weighted {
            settings.push("edge-properties.names = weight".to_owned());
            settings.push("edge-properties.types = real".to_owned());
        }
        let text: String = settings.iter().map(|line| format!("graph.{name}.{line}\n")).collect();
        let text = self.mesh.is_leader().then(|| text.into_bytes());
        output.write_bytes(self.mesh, &mut file, text)?;
        self.companions.push(file);
        if keeps_names {
            self.named_lines(self.target.output().format, lines)
        } else {
            self.lines("", lines, graph.width())
        }
    }
}
