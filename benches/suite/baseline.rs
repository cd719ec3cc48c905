//! What tidegraph is measured against.

use std::io::{BufRead, BufReader, BufWriter, Write};

use foldhash::HashMap;

pub fn run(words: &[String]) {
    match words {
        [name, file] if name == "union-find" => union_find(file),
        [name, file] if name == "decompress" => decompress(file),
        [name, file, to] if name == "uuids" => write_uuids(file, to),
        [name, command, file] if name == "sequential" => crate::sequential::run(command, file),
        [name, vertices, threads] if name == "idle" => {
            let microseconds = crate::components::idle_superstep(
                vertices.parse().expect("a count"),
                threads.parse().expect("a count"),
            );
            eprintln!("{}", serde_json::json!({ "microseconds": microseconds }));
        }
        [name, source, sense, kind, batch] if name == "stream" => {
            crate::streams::write(source, sense, kind, batch.parse().expect("a count"));
        }
        [name, updates] if name == "tables" => crate::feeds::write_tables(updates),
        [name, file, updates] if name == "dndtree" => crate::streams::through_dndtree(file, updates),
        [name, file, updates] if name == "library" => crate::streams::through_library(file, updates),
        [name, file, updates] => crate::differential::follow(name == "strong", file.clone(), updates.clone()),
        _ => panic!("no such baseline: {words:?}"),
    }
}

/// Calls `edge` for each line of two integers.
pub fn read_edges(file: &str, mut edge: impl FnMut(u64, u64)) {
    let mut reader = BufReader::with_capacity(1 << 18, std::fs::File::open(file).expect("the workload"));
    let (mut source, mut number) = (0, 0);
    while let bytes @ [_, ..] = reader.fill_buf().expect("a readable file") {
        for &byte in bytes {
            match byte {
                b' ' => source = std::mem::take(&mut number),
                b'\n' => edge(source, std::mem::take(&mut number)),
                digit => number = number * 10 + u64::from(digit - b'0'),
            }
        }
        let length = bytes.len();
        reader.consume(length);
    }
}

/// The whole job of `cc` on one thread, as a careful programmer would write it for these files alone:
/// no edges stored, an array for small ids, a fast hash map for large ones.
fn union_find(file: &str) {
    const ABSENT: u32 = u32::MAX;
    let mut parents: Vec<u32> = Vec::new();
    let mut places = HashMap::<u64, u32>::default();
    let mut sparse = None;
    read_edges(file, |source, target| {
        let sparse = *sparse.get_or_insert(source.max(target) >= 1 << 32);
        let [a, b] = [source, target].map(|id| {
            let next = places.len() as u32;
            let at = if sparse { *places.entry(id).or_insert(next) } else { id as u32 };
            if parents.len() <= at as usize {
                parents.resize(at as usize + 1, ABSENT);
            }
            parents[at as usize] = parents[at as usize].min(at);
            find(&mut parents, at)
        });
        parents[a.max(b) as usize] = a.min(b);
    });

    let mut vertices: Vec<(u64, u32)> = places.into_iter().collect();
    vertices.sort_unstable();
    if sparse == Some(false) {
        vertices.extend(
            (0..parents.len() as u32).filter(|&at| parents[at as usize] != ABSENT).map(|at| (at.into(), at)),
        );
    }
    let mut labels = vec![u64::MAX; parents.len()];
    let mut rows = BufWriter::with_capacity(1 << 18, std::io::stdout().lock());
    let mut digits = itoa::Buffer::new();
    for (vertex, at) in vertices {
        let label = &mut labels[find(&mut parents, at) as usize];
        *label = vertex.min(*label);
        for (number, end) in [(vertex, b"\t"), (*label, b"\n")] {
            rows.write_all(digits.format(number).as_bytes())
                .and_then(|()| rows.write_all(end))
                .expect("room for the rows");
        }
    }
}

pub fn find(parents: &mut [u32], mut at: u32) -> u32 {
    while parents[at as usize] != at {
        parents[at as usize] = parents[parents[at as usize] as usize];
        at = parents[at as usize];
    }
    at
}

/// The lines of a workload as CSV, each id scrambled into a UUID.
fn write_uuids(file: &str, to: &str) {
    let uuid = |id: u64| {
        let hex = format!("{:032x}", fastrand::Rng::with_seed(id).u128(..));
        [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-")
    };
    let mut rows = BufWriter::new(std::fs::File::create(to).expect("room"));
    writeln!(rows, "source,target").expect("room");
    read_edges(file, |source, target| writeln!(rows, "{},{}", uuid(source), uuid(target)).expect("room"));
}

fn decompress(file: &str) {
    let packed = std::fs::File::open(file).expect("the workload");
    let mut bytes: Box<dyn std::io::Read> = if file.ends_with("gz") {
        Box::new(flate2::read::MultiGzDecoder::new(packed))
    } else {
        Box::new(zstd::Decoder::new(packed).expect("a decoder"))
    };
    let mut buffer = vec![0; 1 << 18];
    while bytes.read(&mut buffer).expect("a whole file") > 0 {}
}
