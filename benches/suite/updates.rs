//! Results under updates.

use std::io::{BufWriter, Write};
use std::time::Instant;

use differential_dataflow::algorithms::graphs::propagate::propagate_at;
use differential_dataflow::input::Input;

use crate::Flags;
use crate::baseline::read_edges;
use crate::measure::{Run, heading};
use crate::workloads::NAMES;

pub const COLUMNS: [&str; 5] = ["first answer", "median", "p99", "maximum", "memory"];

impl Run {
    /// The first answer's time, and the other batches' times in ascending order.
    fn batches(&self) -> (f64, Vec<f64>) {
        let mut times: Vec<f64> =
            serde_json::from_value(self.stats["batch_seconds"].clone()).expect("batch times");
        let first = times.remove(0);
        times.sort_by(f64::total_cmp);
        (first, times)
    }

    pub fn median(&self) -> f64 {
        let times = self.batches().1;
        times[times.len() / 2]
    }

    /// The cells under [`COLUMNS`].
    pub fn latency_cells(&self) -> String {
        let (first, times) = self.batches();
        let [median, p99, most] = [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100] * 1e3);
        format!("{first:.2} s | {median:.3} ms | {p99:.2} ms | {most:.1} ms | {:.0} MB", self.megabytes)
    }
}

impl Flags {
    /// One run over a workload's 2,000 single-edge batches, and how much quicker the median is than a fresh run.
    pub fn follow(&self, command: &str, name: &str, scale: f64, extension: &str) -> (Run, f64) {
        let (file, updates) = (self.workload(name, scale, extension), self.workload(name, scale, "updates"));
        let run = self.once().tidegraph(command, &file, &format!("-w 2 --updates {updates}"));
        let gain = self.tidegraph(command, &file, "-w 2").seconds / run.median();
        (run, gain)
    }
}

pub fn components(flags: &Flags) {
    heading(
        &[
            &["workload", "system"],
            &COLUMNS[..],
            &["median against a fresh run", "updates a second, 1,000 a batch"],
        ]
        .concat(),
    );
    for name in NAMES {
        let scale = if name == "chain" { 0.125 } else { 1.0 };
        let (run, gain) = flags.follow("cc", name, scale, "txt");
        let (file, updates) = (flags.workload(name, scale, "txt"), flags.workload(name, scale, "updates"));
        let bulk = flags.once().tidegraph("cc", &file, &format!("-w 2 --updates {}", in_thousands(&updates)));
        let times = bulk.batches().1;
        println!(
            "| {name} × {scale} | auto | {} | {gain:.0}× | {:.0} |",
            run.latency_cells(),
            1e3 * times.len() as f64 / times.iter().sum::<f64>()
        );
        if ["social", "road"].contains(&name) {
            println!(
                "| {name} × {scale} | `propagate_at` | {} | | |",
                flags.once().baseline(&["propagate", &file, &updates]).latency_cells()
            );
        }
    }
    heading(&["batches that toggle an edge and swap a name", "memory"]);
    for batches in [100_000, 1_000_000] {
        let path = flags.data.join("churn.updates");
        let mut file = BufWriter::new(std::fs::File::create(&path).expect("room"));
        for batch in 0..batches {
            let (sign, edge) = (["-", "+"][batch % 2], batch / 2 * 7 % 64);
            writeln!(
                file,
                "{sign} {edge} {}\n+ n{} {}\n- n{batch}\ncommit",
                (edge + 1) % 64,
                batch + 1,
                batch % 64
            )
            .expect("room");
        }
        drop(file);
        let ring = flags.data.join("ring.txt");
        std::fs::write(
            &ring,
            (0..64).map(|at| format!("{at} {}\nn0 0\n", (at + 1) % 64)).collect::<String>(),
        )
        .expect("room");
        // Without --stats, whose list of times would grow.
        let run = flags.once().quickest(|| {
            let mut line = std::process::Command::new(env!("CARGO_BIN_EXE_tidegraph"));
            line.args(["cc", "-q", "-w", "2"]).arg(&ring).arg("--updates").arg(&path);
            line
        });
        println!("| {batches} | {:.1} MB |", run.megabytes);
    }
}

/// A stream that removes a workload's thousand edges in one batch and returns them in the next, ten times.
fn in_thousands(updates: &str) -> String {
    let text = std::fs::read_to_string(updates).expect("the updates");
    let batch = |sign| {
        text.lines().filter(|line| line.starts_with(sign)).collect::<Vec<_>>().join("\n") + "\ncommit\n"
    };
    let path = format!("{updates}.bulk");
    std::fs::write(&path, (batch('-') + &batch('+')).repeat(10)).expect("room");
    path
}

/// differential's own algorithm on two threads, given only true set changes and asked to print nothing.
pub fn differential_baseline(algorithm: String, file: String, updates: String) {
    let started = Instant::now();
    let guards = timely::execute(timely::Config::process(2), move |worker| {
        let (mut input, probe) = worker.dataflow::<u32, _, _>(|scope| {
            let (input, edges) = scope.new_collection::<(u32, u32), isize>();
            let nodes = edges.clone().flat_map(|(a, b)| [(a.min(b), a.min(b))]);
            let both_ways = edges.flat_map(|(a, b)| [(a, b), (b, a)]);
            (input, propagate_at(both_ways, nodes, |&label| label.into()).probe().0)
        });
        let directed = algorithm != "propagate";
        let key =
            |a: u64, b: u64| if directed { (a as u32, b as u32) } else { (a.min(b) as u32, a.max(b) as u32) };
        let (index, mut own) = (worker.index() as u32, Vec::new());
        read_edges(&file, |a, b| own.extend(Some(key(a, b)).filter(|edge| edge.0 % 2 == index)));
        own.sort_unstable();
        own.dedup();
        own.into_iter().for_each(|edge| input.insert(edge));

        let text = std::fs::read_to_string(&updates).expect("the updates");
        let (mut times, mut since, mut removed) = (Vec::new(), started, std::collections::HashSet::new());
        for line in ["commit"].into_iter().chain(text.lines()) {
            if let [sign, a, b] = line.split(' ').collect::<Vec<_>>()[..] {
                let edge = key(a.parse().expect("an id"), b.parse().expect("an id"));
                if edge.0 % 2 == index
                    && if sign == "-" { removed.insert(edge) } else { removed.remove(&edge) }
                {
                    input.update(edge, if sign == "-" { -1 } else { 1 });
                }
                continue;
            }
            input.advance_to(input.time() + 1);
            input.flush();
            worker.step_while(|| probe.less_than(input.time()));
            times.push(std::mem::replace(&mut since, Instant::now()).elapsed().as_secs_f64());
        }
        times
    });
    let times = guards.expect("two threads").join().remove(0).expect("no panic");
    eprintln!("{}", serde_json::json!({ "batch_seconds": times }));
}
