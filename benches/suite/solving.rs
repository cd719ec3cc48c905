//! Each problem from a file to its rows.

use std::process::Command;

use crate::Flags;
use crate::measure::{Run, binary, four_processes, heading};
use crate::picture::{self, Bar};
use crate::workloads::NAMES;

/// The commands, and the quickest library that `benches/peers.py` has for each.
const PEERS: [(&str, &str); 6] = [
    ("cc", "scipy"),
    ("scc", "scipy"),
    ("bcc", "igraph"),
    ("msf", "scipy"),
    ("match", "NetworKit"),
    ("color", "igraph"),
];

impl Flags {
    /// With the time that the script reports, which leaves out Python's start and imports.
    fn peer(&self, python: &str, words: [&str; 3]) -> Run {
        let run = self.once().quickest(|| {
            let mut line = Command::new(python);
            line.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers.py")).args(words);
            line
        });
        Run { seconds: run.count("/seconds"), ..run }
    }
}

pub fn against_libraries(flags: &Flags) {
    heading(&format!("command | library | {} | mean", NAMES.join(" | ")));
    let mut bars = Vec::new();
    for (command, library) in PEERS.into_iter().filter(|peers| flags.wants(peers.0)) {
        let (mut cells, mut ratios) = (Vec::new(), Vec::new());
        for name in NAMES {
            let graph = flags.workload(command, name, 1.0);
            let ours = flags.tidegraph(&format!("{command} -w 2"), &[&graph]);
            let theirs = flags.python.as_ref().map(|python| flags.peer(python, [command, library, &graph]));
            let ratio = theirs.map_or(f64::NAN, |theirs| theirs.seconds / ours.seconds);
            cells.push(format!("**{ratio:.1}×** {}", ours.cell()));
            ratios.push(ratio);
        }
        let bar = Bar { command, library, ratios };
        println!("| `{command}` | {library} | {} | **{:.1}×** |", cells.join(" | "), bar.mean());
        bars.push(bar);
    }
    if let Some(path) = &flags.picture {
        std::fs::write(path, picture::svg(&bars)).expect("room for the picture");
    }
}

/// Computing alone. `cc` has none apart from parsing.
pub fn against_one_thread(flags: &Flags) {
    heading(&format!("one thread's time over ours at `-w 2` | {}", NAMES.join(" | ")));
    for (command, _) in PEERS.into_iter().skip(1).filter(|peers| flags.wants(peers.0)) {
        let ratios = NAMES.map(|name| {
            let graph = flags.workload(command, name, 1.0);
            let ours = flags.tidegraph(&format!("{command} -w 2"), &[&graph]).count("/seconds/compute");
            format!("{:.1}", flags.once().baseline(&["sequential", command, &graph]).count("/seconds") / ours)
        });
        println!("| `{command}` | {} |", ratios.join(" | "));
    }
}

impl Flags {
    fn converted(&self, from: &str, to: String) -> String {
        if !std::fs::exists(&to).expect("a readable folder") {
            self.once().quickest(|| binary("convert -q", &[from, "-o", &to]));
        }
        to
    }
}

pub fn real_ids(flags: &Flags) {
    heading("`cc` on records | `-w 2` | pyarrow and scipy | times faster");
    let integers = flags.workload("cc", "records", 1.0);
    let uuids = format!("{integers}.uuid.csv");
    flags.once().baseline(&["uuids", &integers, &uuids]);
    for (ids, text) in [("63-bit integers", integers), ("UUIDs", uuids)] {
        for (form, file) in
            [("text", text.clone()), ("Parquet", flags.converted(&text, format!("{text}.parquet")))]
        {
            let ours = flags.tidegraph("cc -w 2", &[&file]);
            let theirs = flags.python.as_ref().map(|python| flags.peer(python, ["cc", "scipy", &file]));
            let rest = theirs
                .map_or("|".to_owned(), |run| format!("{} | {:.1}", run.cell(), run.seconds / ours.seconds));
            println!("| {ids}, {form} | {} | {rest} |", ours.cell());
        }
    }
}

/// Needs a Python that has the package.
pub fn from_frames(flags: &Flags) {
    let Some(python) = &flags.python else { return };
    heading("records, from a DataFrame to a DataFrame | `workers=2` | `factorize` and scipy | times faster");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/frames.py");
    let status = Command::new(python).args([script, &flags.workload("cc", "records", 1.0)]).status();
    assert!(status.is_ok_and(|status| status.success()), "{script} failed");
}

pub fn thresholds(flags: &Flags) {
    heading(
        "`cc -w 2` | `--min-weight` | one threshold | ten | ten over one | over `--min-weight` | `--profile`",
    );
    let ten: Vec<String> = (0..10).map(|tenth| (tenth * 100_000 + 50_000).to_string()).collect();
    for name in NAMES {
        let graph = flags.workload("msf", name, 1.0);
        let [plain, one, ten, profile] = [
            "--min-weight 450000",
            "--thresholds 450000",
            &format!("--thresholds {}", ten.join(",")),
            "--profile",
        ]
        .map(|words| flags.tidegraph(&format!("cc -w 2 {words}"), &[&graph]).seconds);
        println!(
            "| {name} | {plain:.2} s | {one:.2} s | {ten:.2} s | {:.1} | {:.1} | {profile:.2} s |",
            ten / one,
            ten / plain
        );
    }
}

pub fn compressed(flags: &Flags) {
    heading("`cc -w 2` on social | the run | decompressing alone");
    let graph = flags.workload("cc", "social", 1.0);
    for ending in ["gz", "zst"] {
        let file = flags.converted(&graph, format!("{graph}.{ending}"));
        let ours = flags.tidegraph("cc -w 2", &[&file]).seconds;
        println!("| `.{ending}` | {ours:.2} s | {:.2} s |", flags.baseline(&["decompress", &file]).seconds);
    }
}

/// Geometric means over the workloads.
pub fn differential_forms(flags: &Flags) {
    heading("`--algorithm differential` | time over `auto`'s | bytes an edge | the longest run");
    for (command, _) in PEERS.into_iter().filter(|peers| flags.wants(peers.0)) {
        let runs = NAMES.map(|name| {
            let graph = flags.workload(command, name, 0.125);
            // Without --stats, whose counters would slow it.
            let pure = flags
                .once()
                .quickest(|| binary(&format!("{command} -q -w 2 --algorithm differential"), &[&graph]));
            let auto = flags.tidegraph(&format!("{command} -w 2"), &[&graph]);
            [pure.seconds / auto.seconds, pure.megabytes * 1e6 / auto.count("/edges"), pure.seconds]
        });
        let [time, bytes] = [0, 1].map(|at| runs.iter().map(|run| run[at]).product::<f64>().powf(0.25));
        let longest = runs.iter().map(|run| run[2]).fold(0.0, f64::max);
        println!("| `{command}` | {time:.0} | {bytes:.0} | {longest:.1} s |");
    }
}

pub fn on_workers(flags: &Flags) {
    heading("on social | `-w 1` | `-w 2` | `-n 2` | `-n 4`: largest process | mean | sent at `-n 4`");
    for (command, _) in PEERS.into_iter().filter(|peers| flags.wants(peers.0)) {
        let graph = flags.workload(command, "social", 1.0);
        let [one, two, processes, four] = ["-w 1", "-w 2", "-n 2 --spawn", "-n 4 --spawn"]
            .map(|workers| flags.tidegraph(&format!("{command} {workers}"), &[&graph]));
        let (largest, mean) = four_processes(command, &graph);
        println!(
            "| `{command}` | {} | {} | {:.2} s | {largest:.0} MB | {mean:.0} MB | {:.1} bytes an edge |",
            one.cell(),
            two.cell(),
            processes.seconds,
            four.count("/bytes") / four.count("/edges")
        );
    }
}

/// The span at `-w 1` over that on more workers, and the span at `-w 2` over the time that it really took.
pub fn span_speedup(flags: &Flags) {
    heading("command | 2 | 4 | 16 | 64 | at 16: social, road, records, chain | span / time at 2");
    let geometric_mean = |values: [f64; 4]| values.iter().product::<f64>().powf(0.25);
    for (command, _) in PEERS.into_iter().filter(|peers| flags.wants(peers.0)) {
        let rows = flags.scratch("rows.tsv", []);
        let runs = NAMES.map(|name| {
            let graph = flags.workload(command, name, 1.0);
            [1, 2, 4, 16, 64]
                .map(|workers| flags.tidegraph(&format!("{command} -w {workers}"), &[&graph, "-o", &rows]))
        });
        let speedups =
            |at: usize| runs.each_ref().map(|runs| runs[0].count("/span") / runs[at].count("/span"));
        let means = [1, 2, 3, 4].map(|at| format!("{:.1}", geometric_mean(speedups(at)))).join(" | ");
        let each = speedups(3).map(|speedup| format!("{speedup:.1}")).join(", ");
        let shares = runs.each_ref().map(|runs| runs[1].count("/span") / runs[1].seconds);
        let (least, most) =
            (shares.into_iter().fold(f64::MAX, f64::min), shares.into_iter().fold(0.0, f64::max));
        println!("| `{command}` | {means} | {each} | {least:.2} to {most:.2} |");
    }
}

pub fn from_binary_form(flags: &Flags) {
    heading("`cc -w 2` | from text | from `.tide`");
    for name in NAMES {
        let text = flags.workload("cc", name, 1.0);
        let converted = format!("{text}.tide");
        flags.once().quickest(|| binary("convert -q", &[&text, "-o", &converted]));
        let [before, after] = [text, converted].map(|file| flags.tidegraph("cc -w 2", &[&file]).cell());
        println!("| {name} | {before} | {after} |");
    }
}

pub fn on_disk(flags: &Flags) {
    heading("`scc -w 2` | in memory | `--memory` | on disk | scans | blocks");
    for (name, megabytes) in [("social", 64.0), ("road", 160.0)] {
        let (graph, memory) = (flags.workload("scc", name, 1.0), megabytes * flags.scale);
        let in_memory = flags.tidegraph("scc -w 2", &[&graph]).cell();
        let run = flags.tidegraph(&format!("scc -w 2 --memory {memory}M"), &[&graph]);
        let [scans, blocks] = ["/scans", "/blocks"].map(|field| run.count(field));
        println!("| {name} | {in_memory} | {memory}M | {} | {scans} | {blocks} |", run.cell());
    }
}
