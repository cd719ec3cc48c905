//! The four benchmark graphs, as `tidegraph generate` writes them.

use crate::Flags;
use crate::measure::binary;

pub const NAMES: [&str; 4] = ["social", "road", "records", "chain"];

impl Flags {
    /// The path of a workload at `scale` times the chosen size, with weights if `command` reads them. It is written
    /// if it is not there.
    pub fn workload(&self, command: &str, name: &str, scale: f64) -> String {
        let (scale, is_weighted) = (scale * self.scale, ["msf", "match"].contains(&command));
        let folder = self.data.join(format!("s{scale}"));
        let file = folder.join(format!("{name}{}.txt", if is_weighted { ".w" } else { "" }));
        let graph = file.display().to_string();
        if !std::fs::exists(&graph).expect("a readable folder") {
            let (kind, vertices) = match name {
                "social" => ("rmat", 1_048_576.0),
                "road" => ("grid --keep 0.65 --one-way 0.3", 4e6),
                "records" => ("clusters", 4.2e6),
                _ => ("triangles", 1e6),
            };
            let weights = if is_weighted { "--weights 1M" } else { "" };
            let flags = format!("generate {kind} --vertices {:.0} {weights}", vertices * scale);
            std::fs::create_dir_all(folder).expect("room");
            self.once().quickest(|| binary(&flags, &["-o", &graph]));
        }
        graph
    }

    /// Writes a small file beside the workloads, and returns its path.
    pub fn scratch(&self, name: &str, parts: impl IntoIterator<Item = String>) -> String {
        use std::io::Write;
        std::fs::create_dir_all(&self.data).expect("room");
        let path = self.data.join(name);
        // Streamed, since the processes that are measured inherit this one's peak memory.
        let mut file = std::io::BufWriter::new(std::fs::File::create(&path).expect("room"));
        for part in parts {
            file.write_all(part.as_bytes()).expect("room");
        }
        path.display().to_string()
    }
}
