//! The snapshot: the settings, then the graph by its names, so that any workers can read it.

use std::fs::File;
use std::path::Path;

use super::record::{self, FRAME_BYTES, Record};
use super::{Describe, Settings, VERSION, damaged};
use crate::files::{Damage, Decoder, Destination, Encoder, Frames, has_magic, head};
use crate::input::{Collector, Facts, Loaded, Needs, load_from};
use crate::output::{RowFormat, Sink, commit};
use crate::{Mesh, Result, agree, from_leader};

const MAGIC: &[u8; 12] = b"\x89TIDE state\n";
const SETTINGS: u32 = 1;
const RECORDS: u32 = 2;
const END: u32 = 3;

pub(super) fn write(
    mesh: &mut Mesh,
    path: &Path,
    settings: &Settings,
    describe: Describe,
    batch: u64,
) -> Result<()> {
    let output = Sink::new(Some(path.into()), RowFormat::Rows);
    let mut file = output.open(mesh)?.map(Destination::durable);
    let mut encoder = Encoder::default();
    encoder.u64(batch);
    encoder.text(&serde_json::to_string(settings).expect("plain data"));
    let start = [head(MAGIC, settings.version()), encoder.frame(SETTINGS)].concat();
    let start = mesh.is_leader().then_some(start);
    output.write_bytes(mesh, &mut file, start)?;
    let mut count = 0;
    while let Some(updates) = describe(mesh) {
        let mut frames = Vec::new();
        for (at, update) in updates.iter().enumerate() {
            record::encode(update, &mut encoder);
            if encoder.0.len() >= FRAME_BYTES || at + 1 == updates.len() {
                frames.push(encoder.frame(RECORDS));
            }
        }
        count += frames.len() as u64;
        output.write_bytes(mesh, &mut file, frames)?;
    }
    encoder.u64(mesh.sum(count));
    let end = mesh.is_leader().then(|| encoder.frame(END));
    output.write_bytes(mesh, &mut file, end)?;
    commit(mesh, file)
}

/// The file after its first frame, with the settings and the batch's number.
fn open(path: &Path) -> Result<(Frames, Settings, u64), Damage> {
    let mut frames = Frames::open(File::open(path)?, MAGIC, VERSION)?;
    let first = frames.next()?.ok_or(Damage::CutShort)?;
    let (batch, settings) = frames.decode(&first, |bytes| {
        let batch = bytes.u64().filter(|&batch| first.kind == SETTINGS && batch < 1 << 63)?;
        Some((batch, serde_json::from_str(bytes.text()?).ok()?))
    })?;
    Ok((frames, settings, batch))
}

pub(super) fn is_snapshot(path: &Path) -> bool {
    has_magic(path, MAGIC)
}

/// The settings, and the number of the last batch.
pub(super) fn settings(path: &Path) -> Result<(Settings, u64)> {
    open(path).map(|(_, settings, batch)| (settings, batch)).map_err(|damage| damaged(path, damage))
}

/// The graph, and the number of the last batch in it. The leader deals the frames out.
pub(super) fn read(mesh: &mut Mesh, path: &Path, needs: Needs) -> Result<(Loaded, u64)> {
    let opened = mesh.is_leader().then(|| open(path)).transpose().map_err(|damage| damaged(path, damage));
    let mut opened = agree(mesh, opened)?;
    let (bytes, batch) = from_leader(mesh, opened.as_ref().map(|(frames, _, batch)| (frames.size, *batch)));
    let loaded = load_from(mesh, needs, 2 * bytes, |mesh, collector| {
        let mut count = 0;
        loop {
            let dealt = opened.as_mut().map(|(frames, ..)| deal(frames, mesh.workers().len(), &mut count));
            let dealt = agree(mesh, dealt.transpose().map_err(|damage| damaged(path, damage)))?;
            let (starts, payloads): (Vec<u64>, Vec<Vec<u8>>) = dealt.into_iter().flatten().unzip();
            let starts = mesh.all_gather(starts).swap_remove(0);
            let payload = mesh.exchange(payloads).swap_remove(0);
            let start = starts.get(mesh.me().0 as usize).copied().unwrap_or(0);
            agree(mesh, collect(&payload, collector).ok_or_else(|| damaged(path, Damage::At(start))))?;
            if starts.len() < mesh.workers().len() {
                return Ok(Facts { bytes, ..Facts::default() });
            }
        }
    })?;
    Ok((loaded, batch))
}

/// The place and payload of a frame for each worker, or of fewer at the end. `count` counts them all.
fn deal(frames: &mut Frames, workers: usize, count: &mut u64) -> Result<Vec<(u64, Vec<u8>)>, Damage> {
    let mut dealt = Vec::new();
    while dealt.len() < workers {
        let frame = frames.next()?.ok_or(Damage::CutShort)?;
        if frame.kind != RECORDS {
            let is_end = frame.kind == END && frame.end() == frames.size;
            frames.decode(&frame, |bytes| bytes.u64().filter(|before| is_end && before == count))?;
            break;
        }
        dealt.push((frame.start, frames.payload(&frame)?.to_vec()));
        *count += 1;
    }
    Ok(dealt)
}

fn collect(payload: &[u8], collector: &mut Collector) -> Option<()> {
    Record::decode_all(&mut Decoder(payload), |record| {
        match record {
            Record::AddEdge([source, target], weight) => collector.edge(source, target, weight),
            Record::AddVertex(vertex) => collector.vertex(vertex),
            Record::RemoveEdge(_) | Record::RemoveVertex(_) | Record::RemoveWeightedEdge(..) => return None,
        }
        Some(())
    })
}
