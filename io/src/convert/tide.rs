//! Writes tidegraph's binary form, which docs/formats.md describes.

use super::{Line, Writing};
use crate::files::{Encoder, head};
use crate::input::tide::{MAGIC, VERSION, kind};
use crate::{Result, Token};

/// The edges in a frame: few enough to stay in cache between being read, checked and used.
const EDGES: usize = 1 << 14;
/// The bytes after which a frame of vertices ends.
const VERTEX_BYTES: usize = 1 << 18;

pub(super) fn write(writing: &mut Writing) -> Result<()> {
    let (mesh, graph) = (&mut *writing.mesh, writing.graph);
    let (names, layout) = (&graph.names, graph.names.layout());
    let mut frames = Vec::new();
    let mut encoder = Encoder::default();
    if mesh.is_leader() {
        for word in [layout.vertices(), names.integer_count(), graph.facts.undirected.into()] {
            encoder.u32(word);
        }
        frames.push(encoder.frame(kind::SUMMARY));
    }
    let tokens = layout.slots().map(|slot| names.token(slot));
    let integers = tokens.clone().filter(|name| matches!(name, Token::Integer(_)));
    let texts = tokens.filter(|name| matches!(name, Token::Text(_)));
    let encode_name = |encoder: &mut Encoder, name| match name {
        Token::Integer(value) => encoder.u64(value),
        Token::Text(text) => encoder.text(text),
    };
    frames.extend(framed(kind::INTEGERS, integers, encode_name));
    frames.extend(framed(kind::TEXTS, texts, encode_name));
    frames.extend(framed(kind::DECLARED, graph.declared.iter(), |encoder, id| encoder.u32(id.0)));

    let count = mesh.sum((frames.len() + graph.lines.len().div_ceil(EDGES) * (graph.width() - 1)) as u64);
    let start = mesh.is_leader().then(|| head(MAGIC, VERSION));
    let edges = graph.lines.chunks(EDGES).map(|lines| edge_frames(lines, graph.weighted));
    encoder.u64(count);
    let end = (mesh.workers().last() == Some(mesh.me())).then(|| encoder.frame(kind::END));
    writing.bytes(start.into_iter().chain(frames).chain(edges).chain(end))
}

fn framed<T>(
    kind: u32,
    items: impl Iterator<Item = T>,
    encode: impl Fn(&mut Encoder, T),
) -> impl Iterator<Item = Vec<u8>> {
    let (mut items, mut encoder) = (items.fuse(), Encoder::default());
    std::iter::from_fn(move || {
        while encoder.0.len() < VERTEX_BYTES
            && let Some(item) = items.next()
        {
            encode(&mut encoder, item);
        }
        (!encoder.0.is_empty()).then(|| encoder.frame(kind))
    })
}

fn edge_frames(lines: &[Line], weighted: bool) -> Vec<u8> {
    let mut encoder = Encoder::default();
    for run in lines.chunk_by(|a, b| a.0[0] == b.0[0]) {
        encoder.u32(run[0].0[0].0);
        encoder.u32(run.len() as u32);
        for ([_, to], _) in run {
            encoder.u32(to.0);
        }
    }
    let mut bytes = encoder.frame(kind::EDGES);
    if weighted {
        for (_, weight) in lines {
            encoder.u64(weight.to_bits());
        }
        bytes.extend(encoder.frame(kind::WEIGHTS));
    }
    bytes
}
