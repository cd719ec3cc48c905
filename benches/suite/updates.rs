//! Results under updates.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::time::Instant;

use crate::Flags;
use crate::measure::{Run, binary, heading};
use crate::streams::Stream;

const COMMANDS: [&str; 8] = ["cc", "scc", "bcc", "bridges", "cut-vertices", "msf", "match", "color"];
pub const GRAPHS: [&str; 3] = ["social", "road", "records"];
const BATCHES: [usize; 3] = [1, 100, 10_000];

impl Run {
    /// The first answer's time, and the other batches' times in ascending order.
    fn batches(&self) -> (f64, Vec<f64>) {
        let mut times: Vec<f64> =
            serde_json::from_value(self.stats["batch_seconds"].clone()).expect("batch times");
        let first = times.remove(0);
        times.sort_by(f64::total_cmp);
        (first, times)
    }

    fn percentile(&self, percent: usize) -> f64 {
        let times = self.batches().1;
        times[(times.len() - 1) * percent / 100]
    }

    fn total(&self) -> f64 {
        self.batches().1.iter().sum()
    }

    /// The span of all batches but the first answer.
    fn span(&self) -> f64 {
        let spans = self.stats["batch_span"].as_array().expect("batch spans");
        spans[1..].iter().filter_map(serde_json::Value::as_f64).sum()
    }

    fn mean(&self) -> f64 {
        self.total() / self.batches().1.len() as f64
    }

    /// The first answer's time, the other batches' mean, median and 99th percentile, and the memory.
    fn latency_cells(&self) -> String {
        let [mean, median, p99] =
            [self.mean(), self.percentile(50), self.percentile(99)].map(|time| time * 1e6);
        format!(
            "{:.2} s | {mean:.1} µs | {median:.1} µs | {p99:.0} µs | {:.0} MB",
            self.batches().0,
            self.megabytes
        )
    }
}

impl Flags {
    fn follow(&self, words: &str, graph: &str, updates: &str) -> Run {
        self.once().tidegraph(words, &[graph, "--updates", updates])
    }
}

pub fn components(flags: &Flags) {
    heading("workload | batch | the command | `Live::apply` | dndtree | the command over dndtree");
    for name in GRAPHS {
        for batch in [1, 10_000] {
            let Stream { graph, updates, count } = flags.stream("cc", name, &flags.stream, batch);
            let command = flags.follow("cc -w 2", &graph, &updates).total();
            let [library, theirs] = ["library", "dndtree"]
                .map(|way| flags.once().baseline(&[way, &graph, &updates]).count("/seconds"));
            let rates =
                [command, library, theirs].map(|seconds| format!("{:.2} M", count as f64 / seconds / 1e6));
            println!("| {name} | {batch} | {} | {:.2} |", rates.join(" | "), theirs / command);
        }
    }
}

/// Geometric means over the graphs.
pub fn every_problem(flags: &Flags) {
    heading(
        "command | batch | mean | median | p99 | rerun / mean | `-w 2` over `-w 1` | first answer / rerun",
    );
    for command in COMMANDS.into_iter().filter(|command| flags.wants(command)) {
        for batch in BATCHES {
            let figures = GRAPHS.map(|name| {
                let Stream { graph, updates, .. } = flags.stream(command, name, &flags.stream, batch);
                let [one, two] =
                    [1, 2].map(|workers| flags.follow(&format!("{command} -w {workers}"), &graph, &updates));
                let rerun = flags.once().tidegraph(&format!("{command} -w 2"), &[&graph]).seconds;
                let [mean, median, p99] =
                    [two.mean(), two.percentile(50), two.percentile(99)].map(|time| time * 1e6);
                [mean, median, p99, rerun / two.mean(), one.mean() / two.mean(), two.batches().0 / rerun]
            });
            let [mean, median, p99, rerun, gain, first] = std::array::from_fn(|at| {
                figures.iter().map(|figures| figures[at]).product::<f64>().powf(1.0 / GRAPHS.len() as f64)
            });
            println!(
                "| `{command}` | {batch} | {mean:.1} µs | {median:.1} µs | {p99:.0} µs | {rerun:.1} | {gain:.2} | {first:.1} |"
            );
        }
    }
}

/// Batches of 10,000: the memory of the largest of four processes over that of one, and the span of one worker over that
/// of sixteen.
pub fn on_workers(flags: &Flags) {
    heading("memory; span | social | road | records");
    let commands = ["cc", "bfs", "match", "color", "mis", "scc", "bcc", "msf"];
    for command in commands.into_iter().filter(|command| flags.wants(command)) {
        let cells = GRAPHS.map(|name| {
            let Stream { graph, updates, .. } = flags.stream_at(0.5, command, name, &flags.stream, 10_000);
            let mut words = command.to_owned();
            if command == "bfs" {
                let mut first = String::new();
                BufReader::new(File::open(&graph).expect("the graph")).read_line(&mut first).expect("a line");
                words += &format!(" --source {}", first.split(' ').next().expect("a source"));
            }
            let [one, four, sixteen] = ["-w 1", "-w 1 -n 4 --spawn", "-w 16"]
                .map(|workers| flags.follow(&format!("{words} {workers}"), &graph, &updates));
            let memory = four.count("/peak_memory") / one.count("/peak_memory");
            format!("{memory:.2} of {:.0} MB; {:.1}", one.megabytes, one.span() / sixteen.span())
        });
        println!("| `{command}` | {} |", cells.join(" | "));
    }
}

/// The differential forms against differential's own algorithms.
pub fn against_differential(flags: &Flags) {
    heading("ours / differential's own | batch | first answer, s | mean, ms | median, ms | memory, MB");
    for (command, function) in [("cc", "propagate"), ("scc", "strong")] {
        for name in ["social", "road"] {
            for batch in [1, 100] {
                let Stream { graph, updates, .. } = flags.stream(command, name, &flags.stream, batch);
                let ours =
                    flags.follow(&format!("{command} --algorithm differential -w 2"), &graph, &updates);
                let theirs = flags.once().baseline(&[function, &graph, &updates]);
                let pair = |digits: usize, figure: fn(&Run) -> f64| {
                    format!("{:.digits$} / {:.digits$}", figure(&ours), figure(&theirs))
                };
                let cells = [
                    pair(1, |run| run.batches().0),
                    pair(2, |run| run.mean() * 1e3),
                    pair(2, |run| run.percentile(50) * 1e3),
                    pair(0, |run| run.megabytes),
                ];
                println!("| `{command}` on {name} | {batch} | {} |", cells.join(" | "));
            }
        }
    }
}

/// Each batch toggles an edge of a ring, brings a new name and drops an old one.
pub fn churn(flags: &Flags) {
    heading("memory after | 20,000 batches | 200,000 batches");
    let ring = flags.scratch("ring.txt", (0..64).map(|at| format!("{at} {}\nn0 0\n", (at + 1) % 64)));
    let streams = [20_000, 200_000].map(|batches| {
        let batch = |batch: usize| {
            let (sign, edge) = (["-", "+"][batch % 2], batch / 2 * 7 % 64);
            format!(
                "{sign} {edge} {}\n+ n{} {}\n- n{batch}\ncommit\n",
                (edge + 1) % 64,
                batch + 1,
                batch % 64
            )
        };
        flags.scratch(&format!("churn-{batches}.updates"), (0..batches).map(batch))
    });
    for command in
        ["cc", "scc", "bcc", "msf", "match", "color"].into_iter().filter(|command| flags.wants(command))
    {
        // Without --stats, whose list of times would grow.
        let [short, long] = streams.each_ref().map(|updates| {
            flags
                .once()
                .quickest(|| binary(&format!("{command} -q -w 2"), &[&ring, "--updates", updates]))
                .megabytes
        });
        println!("| `{command}` | {short:.1} MB | {long:.1} MB |");
    }
}

pub fn state(flags: &Flags) {
    let workload = flags.stream("cc", "social", &flags.stream, 1);
    let folder = tempfile::tempdir_in(&flags.data).expect("room");
    let state = folder.path().join("state").display().to_string();
    heading("`cc -w 2` on social | first answer | mean | median | p99 | memory");
    println!(
        "| without `--state` | {} |",
        flags.follow("cc -w 2", &workload.graph, &workload.updates).latency_cells()
    );
    let paths = [&workload.graph[..], "--updates", &workload.updates, "--state", &state];
    println!("| with `--state` | {} |", flags.once().tidegraph("cc -w 2", &paths).latency_cells());
    println!("| the disk's own append and sync | | | {:.1} µs | | |", median_sync(folder.path()) * 1e6);
}

fn median_sync(folder: &std::path::Path) -> f64 {
    use std::io::Write;
    let mut file = File::create(folder.join("synced")).expect("room");
    let mut times = [(); 501].map(|()| {
        let started = Instant::now();
        file.write_all(&[1; 32]).and_then(|()| file.sync_data()).expect("room");
        started.elapsed().as_secs_f64()
    });
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}
