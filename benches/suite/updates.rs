//! Results under updates.

use std::time::Instant;

use crate::Flags;
use crate::measure::{Run, binary, heading};
use crate::workloads::{NAMES, Workload};

const COLUMNS: [&str; 5] = ["first answer", "median", "p99", "maximum", "memory"];
const COMMANDS: [&str; 8] = ["cc", "scc", "bcc", "bridges", "cut-vertices", "msf", "match", "color"];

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

    /// The cells under [`COLUMNS`].
    fn latency_cells(&self) -> String {
        let [median, p99, most] = [50, 99, 100].map(|percent| self.percentile(percent) * 1e3);
        format!(
            "{:.2} s | {median:.3} ms | {p99:.2} ms | {most:.1} ms | {:.0} MB",
            self.batches().0,
            self.megabytes
        )
    }
}

impl Flags {
    fn follow(&self, command: &str, Workload { graph, updates }: &Workload) -> Run {
        self.once().tidegraph(&format!("{command} -w 2"), &[graph, "--updates", updates])
    }

    /// The cells under [`COLUMNS`], and how much quicker the median is than a fresh run.
    fn against_fresh_run(&self, command: &str, workload: &Workload) -> String {
        let run = self.follow(command, workload);
        let fresh = self.tidegraph(&format!("{command} -w 2"), &[&workload.graph]);
        format!("{} | {:.0}", run.latency_cells(), fresh.seconds / run.percentile(50))
    }

    fn differential(&self, function: &str, Workload { graph, updates }: &Workload) -> String {
        self.once().baseline(&[function, graph, updates]).latency_cells()
    }

    /// The same graph, with a stream that removes a thousand edges in one batch and returns them in the next.
    fn in_thousands(&self, workload: &Workload) -> Workload {
        let text = std::fs::read_to_string(&workload.updates).expect("the updates");
        let batch = |sign| {
            text.lines().filter(|line| line.starts_with(sign)).collect::<Vec<_>>().join("\n") + "\ncommit\n"
        };
        let updates = self.scratch("bulk.updates", [(batch('-') + &batch('+')).repeat(10)]);
        Workload { graph: workload.graph.clone(), updates }
    }
}

pub fn components(flags: &Flags) {
    let more = ["fresh run / median", "updates a second, 1,000 a batch"];
    heading(&[&["workload", "system"], &COLUMNS[..], &more].concat());
    for name in NAMES {
        let scale = if name == "chain" { 0.125 } else { 1.0 };
        let workload = flags.workload("cc", name, scale);
        let times = flags.follow("cc", &flags.in_thousands(&workload)).batches().1;
        let rate = 1e3 * times.len() as f64 / times.iter().sum::<f64>();
        println!("| {name} × {scale} | `auto` | {} | {rate:.0} |", flags.against_fresh_run("cc", &workload));
        if ["social", "road"].contains(&name) {
            println!(
                "| {name} × {scale} | `propagate_at` | {} | | |",
                flags.differential("propagate", &workload)
            );
        }
    }
}

pub fn every_problem(flags: &Flags) {
    heading(&[&["command", "workload × 0.125"], &COLUMNS[..], &["fresh run / median"]].concat());
    for command in COMMANDS.into_iter().filter(|command| flags.wants(command)) {
        for name in NAMES {
            let workload = flags.workload(command, name, 0.125);
            println!("| `{command}` | {name} | {} |", flags.against_fresh_run(command, &workload));
            if command == "scc" && ["social", "road"].contains(&name) {
                println!(
                    "| `strongly_connected_at` | {name} | {} | |",
                    flags.differential("strong", &workload)
                );
            }
        }
    }
}

/// Each batch toggles an edge of a ring, brings a new name and drops an old one.
pub fn churn(flags: &Flags) {
    heading(&["memory after", "20,000 batches", "200,000 batches"]);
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
    let workload = flags.workload("cc", "social", 1.0);
    let folder = tempfile::tempdir_in(&flags.data).expect("room");
    let state = folder.path().join("state").display().to_string();
    heading(&[&["`cc -w 2` on social"], &COLUMNS[..]].concat());
    println!("| without `--state` | {} |", flags.follow("cc", &workload).latency_cells());
    let paths = [&workload.graph[..], "--updates", &workload.updates, "--state", &state];
    println!("| with `--state` | {} |", flags.once().tidegraph("cc -w 2", &paths).latency_cells());
    let resumed = flags.tidegraph("cc -w 2", &["--state", &state]);
    println!("| resumed | {:.2} s | | | | {:.0} MB |", resumed.batches().0, resumed.megabytes);
    println!("| the disk's own append and sync | | {:.3} ms | | | |", median_sync(folder.path()) * 1e3);
}

fn median_sync(folder: &std::path::Path) -> f64 {
    use std::io::Write;
    let mut file = std::fs::File::create(folder.join("synced")).expect("room");
    let mut times = [(); 501].map(|()| {
        let started = Instant::now();
        file.write_all(&[1; 32]).and_then(|()| file.sync_data()).expect("room");
        started.elapsed().as_secs_f64()
    });
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}
