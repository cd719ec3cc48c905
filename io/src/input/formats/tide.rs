//! Reads tidegraph's binary form, which docs/formats.md describes.

use std::fs::File;
use std::ops::Range;

use tidegraph_engine::distributed::sorting::MOST_VERTICES;

use crate::files::{Damage, Decoder, Frame, Frames, HEAD};
use crate::input::{Collector, Format, Parser, Part, Promise, Source};
use crate::names::{Names, Texts};
use crate::{Error, Mesh, Result, Token, agree};

pub const MAGIC: &[u8; 12] = b"\x89TIDE graph\n";
pub const VERSION: u32 = 1;

/// The kinds of frame, in the order in which they first appear.
pub mod kind {
    pub const SUMMARY: u32 = 1;
    pub const INTEGERS: u32 = 2;
    pub const TEXTS: u32 = 3;
    pub const DECLARED: u32 = 4;
    pub const EDGES: u32 = 5;
    pub const WEIGHTS: u32 = 6;
    pub const END: u32 = 7;
}

struct TideFile {
    frames: Frames,
    /// Those between the summary and the end.
    list: Vec<Frame>,
    vertices: u32,
    integers: u32,
    undirected: bool,
    reads_weights: bool,
}

/// What a part of the file holds, between ids.
enum Content<'a> {
    Edges(&'a [[u32; 2]], &'a [f64]),
    Declared(u32),
}

impl TideFile {
    fn open(file: File) -> Result<Self, Damage> {
        let mut frames = Frames::open(file, MAGIC, VERSION)?;
        let mut list: Vec<Frame> =
            std::iter::from_fn(|| frames.next().transpose()).collect::<Result<_, _>>()?;
        let end = list.pop().filter(|last| last.kind == kind::END).ok_or(Damage::CutShort)?;
        frames.decode(&end, |bytes| bytes.u64().filter(|&before| before == list.len() as u64))?;
        let summary = *list.first().filter(|first| first.kind == kind::SUMMARY).ok_or(Damage::At(HEAD))?;
        let [vertices, integers, undirected] =
            frames.decode(&summary, |bytes| Some([bytes.u32()?, bytes.u32()?, bytes.u32()?]))?;
        // Each name takes at least four bytes, so the file's length bounds the count of vertices.
        if u64::from(vertices) > MOST_VERTICES.min(end.start / 4) || integers > vertices {
            return Err(summary.damage());
        }
        list.remove(0);
        Ok(Self { frames, list, vertices, integers, undirected: undirected == 1, reads_weights: false })
    }

    /// The names of these ids. A frame of integers tells its length by its size, so others' frames are skipped.
    fn names(&mut self, wanted: Range<u32>) -> Result<(Vec<u64>, Texts), Damage> {
        let mut integers = Vec::new();
        let mut texts = Texts::default();
        let wanted = u64::from(wanted.start)..u64::from(wanted.end);
        let mut id = 0;
        for frame in self.list.iter().filter(|frame| frame.kind == kind::INTEGERS) {
            let count = u64::from(frame.length / 8);
            if id < wanted.end && wanted.start < id + count {
                let own = wanted.start.saturating_sub(id) as usize..(wanted.end - id).min(count) as usize;
                let words = self.frames.payload(frame)?.as_chunks().0;
                integers.extend(words[own].iter().map(|word| u64::from_le_bytes(*word)));
            }
            id += count;
        }
        let has_all_integers = id == u64::from(self.integers);
        for frame in self.list.iter().filter(|frame| frame.kind == kind::TEXTS) {
            if id < wanted.end {
                self.frames.decode(frame, |bytes| {
                    while !bytes.0.is_empty() {
                        let text =
                            bytes.text().filter(|text| matches!(Token::parse(text), Token::Text(_)))?;
                        if wanted.contains(&id) {
                            texts.push(text);
                        }
                        id += 1;
                    }
                    Some(())
                })?;
            }
        }
        let is_sorted = integers.is_sorted_by(|a, b| a < b) && texts.iter().is_sorted_by(|a, b| a < b);
        let is_complete =
            has_all_integers && (integers.len() + texts.len()) as u64 == wanted.end - wanted.start;
        if is_sorted && is_complete { Ok((integers, texts)) } else { Err(Damage::At(HEAD)) }
    }

    /// Where in `list` the frames of one kind are that fall to this part.
    fn share(&self, kind: u32, part: Part) -> Vec<usize> {
        let places: Vec<usize> = (0..self.list.len()).filter(|&at| self.list[at].kind == kind).collect();
        places[places.len() * part.index / part.of..places.len() * (part.index + 1) / part.of].to_vec()
    }

    /// Visits one part of the file. No weights come if there are none, or if they are not read.
    fn read(&mut self, part: Part, mut visit: impl FnMut(Content)) -> Result<(), Damage> {
        let vertices = self.vertices;
        for at in self.share(kind::DECLARED, part) {
            let frame = self.list[at];
            for word in self.frames.payload(&frame)?.as_chunks().0 {
                let id = u32::from_le_bytes(*word);
                if id >= vertices {
                    return Err(frame.damage());
                }
                visit(Content::Declared(id));
            }
        }
        let mut ends = Vec::new();
        let mut weights = Vec::new();
        for at in self.share(kind::EDGES, part) {
            self.frames.decode(&self.list[at], |bytes| decode_edges(bytes, vertices, &mut ends))?;
            weights.clear();
            // The weights of a frame of edges, if it has any, are the next frame.
            if self.reads_weights
                && let Some(next) = self.list.get(at + 1)
                && next.kind == kind::WEIGHTS
            {
                self.frames.decode(next, |bytes| {
                    for _ in 0..ends.len() {
                        weights.push(bytes.weight().filter(|weight| weight.is_finite())?);
                    }
                    Some(())
                })?;
            }
            visit(Content::Edges(&ends, &weights));
        }
        Ok(())
    }
}

/// Runs of a source, a count and that many targets.
fn decode_edges(bytes: &mut Decoder, vertices: u32, ends: &mut Vec<[u32; 2]>) -> Option<()> {
    ends.clear();
    while !bytes.0.is_empty() {
        let source = bytes.u32()?;
        let count = bytes.u32()?;
        let targets = bytes.bytes(4 * count as usize)?.as_chunks().0;
        ends.extend(targets.iter().map(|word| [source, u32::from_le_bytes(*word)]));
    }
    // Unlike `all`, this has no early exit, so it can be vectorized.
    let are_known = ends.as_flattened().iter().fold(true, |are_known, &end| are_known & (end < vertices));
    are_known.then_some(())
}

fn or_ones(weights: &[f64]) -> impl Iterator<Item = f64> {
    weights.iter().copied().chain(std::iter::repeat(1.0))
}

/// Runs `read` on the opened file, and puts what goes wrong into words.
fn with_file<T>(
    source: &Source,
    file: std::io::Result<File>,
    parser: &mut Parser,
    read: impl FnOnce(&mut TideFile, &mut Collector) -> Result<T, Damage>,
) -> Result<T> {
    let name = source.file.name();
    parser.input.hints.refuse_for(Format::Tide).map_err(|error| error.in_file(&name))?;
    parser.tally(source.index).promise = Some(Promise::of(Format::Tide));
    let outcome = file.map_err(Damage::from).and_then(TideFile::open).and_then(|mut file| {
        parser.collector.set_undirected(file.undirected);
        file.reads_weights = parser.input.hints.weights;
        read(&mut file, &mut parser.collector)
    });
    outcome.map_err(|damage| {
        Error::input(damage.to_string()).mend("get a whole copy, or convert the graph again").in_file(&name)
    })
}

/// The quick way, for a file that is the whole input: its ids are used as they are. Takes two supersteps.
pub(in crate::input) fn read_by_id(mesh: &mut Mesh, source: &Source, parser: &mut Parser) -> Result<Names> {
    let read = with_file(source, File::open(source.file.path()), parser, |file, collector| {
        let layout = mesh.layout(file.vertices);
        let vertices = file.vertices as usize;
        let (integers, texts) = file.names(layout.range_of(mesh.me()))?;
        let part = Part { index: mesh.me().0 as usize, of: mesh.workers().len() };
        file.read(part, |content| match content {
            Content::Edges(ends, weights) => collector.numbered(vertices, ends, or_ones(weights)),
            Content::Declared(id) => collector.numbered_vertex(id),
        })?;
        Ok(Names::listed(layout, file.integers, integers, texts))
    });
    Ok(agree(mesh, read)?.compacted(mesh))
}

/// Reads one part of a file that is not the whole input, so that each edge must go by its names.
pub(in crate::input) fn read_by_name(
    source: &Source,
    file: File,
    part: Part,
    parser: &mut Parser,
) -> Result<()> {
    with_file(source, Ok(file), parser, |file, collector| {
        let (integers, texts) = file.names(0..file.vertices)?;
        let name = |id: u32| match integers.get(id as usize) {
            Some(&value) => Token::Integer(value),
            None => Token::Text(texts.get(id as usize - integers.len())),
        };
        file.read(part, |content| match content {
            Content::Edges(ends, weights) => {
                for (&[from, to], weight) in ends.iter().zip(or_ones(weights)) {
                    collector.edge(name(from), name(to), weight);
                }
            }
            Content::Declared(id) => collector.vertex(name(id)),
        })
    })
}
