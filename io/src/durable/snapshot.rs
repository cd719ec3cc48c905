//! The snapshot: the settings, then the graph by its names, so that any workers can read it.

use std::fs::File;
use std::path::Path;

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::{SavedShape, Section};

use super::record::{FRAME_BYTES, Record};
use super::{Settings, VERSION, damaged, sections};
use crate::files::{Checksum, Damage, Decoder, Destination, Encoder, Frame, Frames, has_magic, head};
use crate::input::{Collector, Facts, Loaded, Needs, load_from};
use crate::output::{RowFormat, Sink, commit};
use crate::{Mesh, Result, agree, from_leader};

const MAGIC: &[u8; 12] = b"\x89TIDE state\n";
const SETTINGS: u32 = 1;
/// Up to version 3, in place of sections.
const RECORDS: u32 = 2;
const END: u32 = 3;
/// The start of a section that goes on in the next frame.
const MORE: u32 = 4;

/// Where a state stands after a batch.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Position {
    pub batch: u64,
    pub token: Option<String>,
    /// The first lasting id that has not been given, if there are any.
    pub next_id: Option<u64>,
}

/// The second text of the first frame, from version 4 on.
#[derive(Serialize, Deserialize)]
struct Contents {
    token: Option<String>,
    next_id: Option<u64>,
    shape: SavedShape,
}

/// What the first frame says.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Opening {
    pub settings: Settings,
    pub position: Position,
    /// Unless the graph is records.
    pub shape: Option<SavedShape>,
    pub bytes: u64,
}

/// The graph in a snapshot, as one worker gets it.
pub enum SavedGraph {
    Loaded(Box<Loaded>),
    Sections {
        shape: SavedShape,
        /// Each with its home. With as many workers as homes, each worker gets its own, in order.
        sections: Vec<(u32, Section)>,
        /// Whether it was sealed by the same writer as this one, and is unchanged.
        is_own: bool,
    },
}

/// Gives this worker's next section, if it has one, or `None` once no worker has. Every worker calls it, in step.
pub type Sections<'a> = &'a mut dyn FnMut(&mut Mesh) -> Option<Option<Section>>;

/// What binds the contents of a snapshot to its writer. `checksums` is the sum of those of its frames.
fn seal(writer: &str, checksums: u64) -> u64 {
    let half = |salt: u8| {
        let mut checksum = Checksum::new();
        checksum.update(&[writer.as_bytes(), &checksums.to_le_bytes(), &vec![salt; salt.into()]].concat());
        u64::from(checksum.finalize())
    };
    half(1) << 32 | half(2)
}

fn checksum_of(frame: &[u8]) -> u64 {
    Frame::parse(frame, 0).expect("it was just made").checksum.into()
}

/// The settings and the position count on the leader.
pub(super) fn write(
    mesh: &mut Mesh,
    path: &Path,
    (settings, position, writer): (&Settings, Position, Option<&str>),
    shape: SavedShape,
    next: Sections,
) -> Result<()> {
    let output = Sink::new(Some(path.into()), RowFormat::Rows);
    let mut file = output.open(mesh)?.map(Destination::durable);
    let (mut encoder, mut count, mut checksums) = (Encoder::default(), 0, 0);
    let start = mesh.is_leader().then(|| {
        let Position { batch, token, next_id } = position;
        encoder.u64(batch);
        encoder.text(&serde_json::to_string(settings).expect("plain data"));
        encoder.text(&serde_json::to_string(&Contents { token, next_id, shape }).expect("plain data"));
        let frame = encoder.frame(SETTINGS);
        checksums += checksum_of(&frame);
        [head(MAGIC, VERSION), frame].concat()
    });
    output.write_bytes(mesh, &mut file, start)?;
    while let Some(section) = next(mesh) {
        let mut frames = Vec::new();
        if let Some(section) = section {
            let kind = sections::encode(mesh.me().0, &section, &mut encoder);
            let mut payloads = encoder.0.chunks(FRAME_BYTES).peekable();
            while let Some(payload) = payloads.next() {
                frames.push(Frame::round(payload, if payloads.peek().is_some() { MORE } else { kind }));
            }
            encoder.0.clear();
        }
        count += frames.len() as u64;
        checksums += frames.iter().map(|frame| checksum_of(frame)).sum::<u64>();
        output.write_bytes(mesh, &mut file, frames)?;
    }
    encoder.u64(mesh.sum(count));
    let checksums = mesh.sum(checksums);
    encoder.u64(writer.map_or(0, |writer| seal(writer, checksums)));
    let end = mesh.is_leader().then(|| encoder.frame(END));
    output.write_bytes(mesh, &mut file, end)?;
    commit(mesh, file)
}

/// A snapshot that the leader has read up to a frame.
struct Reader {
    frames: Frames,
    /// The frames after the first, and the sum of the checksums of all.
    count: u64,
    checksums: u64,
    /// Once the end is reached: the seal, or 0 if there is none.
    seal: Option<u64>,
}

/// A section, or a frame of records.
#[derive(Clone, Serialize, Deserialize)]
struct Piece {
    kind: u32,
    start: u64,
    length: usize,
}

/// For each worker its pieces, and their bytes end to end.
#[derive(Default)]
struct Dealt {
    pieces: Vec<Vec<Piece>>,
    bytes: Vec<Vec<u8>>,
}

impl Reader {
    fn open(path: &Path) -> Result<(Self, Opening), Damage> {
        let mut frames = Frames::open(File::open(path)?, MAGIC, VERSION)?;
        let (first, has_sections, bytes) =
            (frames.next()?.ok_or(Damage::CutShort)?, frames.version >= 4, frames.size);
        let opening = frames.decode(&first, |payload| {
            let batch = payload.u64().filter(|&batch| first.kind == SETTINGS && batch < 1 << 63)?;
            let settings = serde_json::from_str(payload.text()?).ok()?;
            if !has_sections {
                return Some(Opening {
                    settings,
                    position: Position { batch, ..Position::default() },
                    shape: None,
                    bytes,
                });
            }
            let Contents { token, next_id, shape } = serde_json::from_str(payload.text()?).ok()?;
            let is_sound = next_id.is_none_or(|id| id > 0 && id < 1 << 63) && !shape.slots.is_empty();
            is_sound.then_some(Opening {
                settings,
                position: Position { batch, token, next_id },
                shape: Some(shape),
                bytes,
            })
        })?;
        Ok((Self { frames, count: 0, checksums: first.checksum.into(), seal: None }, opening))
    }

    /// The next piece with its bytes, or `None` at the end.
    fn next(&mut self) -> Result<Option<(Piece, Vec<u8>)>, Damage> {
        let (start, mut bytes) = (self.frames.position, Vec::new());
        let has_sections = self.frames.version >= 4;
        while self.seal.is_none() {
            let frame = self.frames.next()?.ok_or(Damage::CutShort)?;
            let is_known = if has_sections {
                frame.kind == MORE || sections::is_kind(frame.kind)
            } else {
                frame.kind == RECORDS
            };
            if !is_known {
                let is_end = frame.kind == END && frame.start == start && frame.end() == self.frames.size;
                self.seal = Some(self.frames.decode(&frame, |payload| {
                    payload.u64().filter(|&count| is_end && count == self.count)?;
                    if has_sections { payload.u64() } else { Some(0) }
                })?);
                break;
            }
            self.frames.append_payload(&frame, &mut bytes)?;
            self.count += 1;
            self.checksums += u64::from(frame.checksum);
            if frame.kind != MORE {
                return Ok(Some((Piece { kind: frame.kind, start, length: bytes.len() }, bytes)));
            }
        }
        Ok(None)
    }

    /// About one piece for each worker. It goes to its home if `by_home`.
    fn deal(&mut self, workers: usize, by_home: bool) -> Result<Dealt, Damage> {
        let (mut pieces, mut bytes) = (vec![Vec::new(); workers], vec![Vec::new(); workers]);
        for turn in 0..workers {
            let Some((piece, mut more)) = self.next()? else { break };
            let home =
                Decoder(&more).u32().map(|home| home as usize).filter(|&home| by_home && home < workers);
            let to = home.unwrap_or(turn);
            pieces[to].push(piece);
            if bytes[to].is_empty() { bytes[to] = more } else { bytes[to].append(&mut more) }
        }
        Ok(Dealt { pieces, bytes })
    }
}

pub(super) fn is_snapshot(path: &Path) -> bool {
    has_magic(path, MAGIC)
}

pub(super) fn opening(path: &Path) -> Result<Opening> {
    Reader::open(path).map(|opened| opened.1).map_err(|damage| damaged(path, damage))
}

/// The leader deals the pieces out, and `take` gets each worker's. It returns `None` if one is malformed. Tells whether
/// the snapshot has the seal of this writer.
fn deal_out(
    mesh: &mut Mesh,
    path: &Path,
    (by_home, writer): (bool, Option<&str>),
    mut take: impl FnMut(u32, &[u8]) -> Option<()>,
) -> Result<bool> {
    let in_file = |damage: Damage| damaged(path, damage);
    let mut reader = agree(mesh, mesh.is_leader().then(|| Reader::open(path)).transpose().map_err(in_file))?
        .map(|opened| opened.0);
    loop {
        let dealt = reader.as_mut().map(|reader| reader.deal(mesh.workers().len(), by_home));
        let Dealt { pieces, bytes } = agree(mesh, dealt.transpose().map_err(in_file))?.unwrap_or_default();
        let (pieces, bytes) = (mesh.exchange(pieces).swap_remove(0), mesh.exchange(bytes).swap_remove(0));
        let mut rest = &bytes[..];
        let taken = pieces.iter().try_for_each(|piece| {
            take(piece.kind, rest.split_off(..piece.length).expect("its bytes"))
                .ok_or(Damage::At(piece.start))
        });
        agree(mesh, taken.map_err(in_file))?;
        let is_own =
            |reader: &Reader| Some(writer.map(|writer| seal(writer, reader.checksums)) == Some(reader.seal?));
        if let Some(is_own) = from_leader(mesh, reader.as_ref().map(is_own)) {
            return Ok(is_own);
        }
    }
}

pub(super) fn read(
    mesh: &mut Mesh,
    path: &Path,
    opening: &Opening,
    needs: Needs,
    writer: Option<&str>,
) -> Result<SavedGraph> {
    let Some(shape) = opening.shape.clone() else {
        let loaded = load_from(mesh, needs, 2 * opening.bytes, |mesh, collector| {
            deal_out(mesh, path, (false, None), |_, records| collect(records, collector))?;
            Ok(Facts::default())
        });
        return loaded.map(Box::new).map(SavedGraph::Loaded);
    };
    let (mut sections, by_home) = (Vec::new(), shape.slots.len() == mesh.workers().len());
    let is_own = deal_out(mesh, path, (by_home, writer), |kind, payload| {
        sections::decode(kind, payload, &mut sections)
    })?;
    Ok(SavedGraph::Sections { shape, sections, is_own })
}

fn collect(payload: &[u8], collector: &mut Collector) -> Option<()> {
    Record::decode_all(&mut Decoder(payload), |record| {
        match record {
            Record::AddEdge([source, target], weight) => collector.edge(source, target, weight),
            Record::AddVertex(vertex) => collector.vertex(vertex),
            _ => return None,
        }
        Some(())
    })
}
