//! The four benchmark graphs.

use std::io::{BufWriter, Write};

use fastrand::Rng;

use crate::Flags;

pub const NAMES: [&str; 4] = ["social", "road", "records", "chain"];

impl Flags {
    /// The path of a workload at `scale` times the chosen size, which is written if it is not there.
    pub fn workload(&self, name: &str, scale: f64, extension: &str) -> String {
        let scale = scale * self.scale;
        let path = self.data.join(format!("s{scale}/{name}.{extension}"));
        if !path.exists() {
            // In a child, or this process's peak memory would be inherited by those that it measures.
            let mut writer =
                std::process::Command::new(std::env::current_exe().expect("the benchmark's path"));
            assert!(
                writer
                    .args(["baseline", "workload", name, &scale.to_string()])
                    .arg(&path)
                    .status()
                    .is_ok_and(|status| status.success())
            );
        }
        path.display().to_string()
    }
}

pub fn write(name: &str, scale: f64, path: &std::path::Path) -> std::io::Result<()> {
    let random = &mut Rng::with_seed(1);
    let edges = match name {
        "social" => social(random, scale),
        "road" => road(random, scale),
        "records" => records(random, scale),
        _ => chain(random, scale),
    };
    std::fs::create_dir_all(path.parent().expect("a folder"))?;
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    if path.extension().is_some_and(|extension| extension == "updates") {
        // A thousand edges go, and each returns fifty batches later.
        let picks: Vec<_> = (0..1000).map(|_| edges[random.usize(..edges.len())]).collect();
        let events = (0..1025_usize)
            .flat_map(|at| [("-", picks.get(at)), ("+", at.checked_sub(25).map(|at| &picks[at]))]);
        return events
            .filter_map(|(sign, edge)| Some((sign, edge?)))
            .try_for_each(|(sign, (source, target))| writeln!(file, "{sign} {source} {target}\ncommit"));
    }
    edges.iter().try_for_each(|(source, target)| writeln!(file, "{source} {target}"))
}

fn permutation(random: &mut Rng, length: usize) -> Vec<u64> {
    let mut ids: Vec<u64> = (0..length as u64).collect();
    random.shuffle(&mut ids);
    ids
}

/// R-MAT with the Graph500 parameters.
fn social(random: &mut Rng, scale: f64) -> Vec<(u64, u64)> {
    let bits = (20.0 + scale.log2()).round() as u32;
    let ids = permutation(random, 1 << bits);
    let edge = |_| {
        let quadrants = (0..bits).map(|_| match random.u8(..100) {
            0..57 => (0, 0),
            57..76 => (0, 1),
            76..95 => (1, 0),
            _ => (1, 1),
        });
        let (source, target) =
            quadrants.fold((0, 0), |(row, column), (down, right)| (2 * row + down, 2 * column + right));
        (ids[source], ids[target])
    };
    (0..16_usize << bits).map(edge).collect()
}

/// A lattice with 35% of its links missing, and three in ten of the rest one-way.
fn road(random: &mut Rng, scale: f64) -> Vec<(u64, u64)> {
    let side = (2000.0 * scale.sqrt()) as u64;
    let mut edges = Vec::new();
    for at in 0..side * side {
        for next in [at + 1, at + side]
            .into_iter()
            .filter(|&next| next < side * side && (next % side > 0 || next > at + 1))
        {
            let way = if random.f32() < 0.65 { random.u8(..100) } else { continue };
            edges.extend((way < 85).then_some((at, next)));
            edges.extend((way >= 15).then_some((next, at)));
        }
    }
    edges.sort_unstable();
    edges
}

/// A million small clusters of heavy-tailed size, with sparse ids.
fn records(random: &mut Rng, scale: f64) -> Vec<(u64, u64)> {
    let mut edges = Vec::new();
    for _ in 0..(1e6 * scale) as usize {
        let size = (0.62 * (1.0 - random.f64()).powf(-1.0 / 1.2) + 1.5).min(5000.0) as usize;
        let ids: Vec<u64> = (0..size).map(|_| random.u64(1..1 << 63)).collect();
        edges.extend((0..2 * size).map(|_| (ids[random.usize(..size)], ids[random.usize(..size)])));
    }
    random.shuffle(&mut edges);
    edges
}

/// Directed triangles in one long line, with shuffled ids.
fn chain(random: &mut Rng, scale: f64) -> Vec<(u64, u64)> {
    let ids = permutation(random, 3 * (333_333.0 * scale) as usize);
    let steps = (1..ids.len()).map(|at| (ids[at - 1], ids[at]));
    let mut edges: Vec<_> = steps.chain(ids.chunks(3).map(|triangle| (triangle[2], triangle[0]))).collect();
    random.shuffle(&mut edges);
    edges
}
