//! Connected components, and the engine under them.

use std::time::Instant;

use tidegraph::pregel::{self, Context, EdgeList, Next, Partition, Program};
use tidegraph::{Cluster, Graph};

use crate::Flags;
use crate::measure::{four_processes, heading};
use crate::workloads::NAMES;

pub fn against_baseline(flags: &Flags) {
    heading("workload | one-thread union-find | `-w 1` | `-w 2` | `-n 2` | `-n 4`: largest / mean memory");
    for name in NAMES {
        let file = flags.workload("cc", name, 1.0);
        let baseline = flags.baseline(&["union-find", &file]).cell();
        let runs = ["-w 1", "-w 2", "-n 2 --spawn"]
            .map(|workers| flags.tidegraph(&format!("cc {workers}"), &[&file]).cell());
        let (largest, mean) = four_processes("cc", &file);
        println!("| {name} | {baseline} | {} | {:.2} |", runs.join(" | "), largest / mean);
    }
}

pub fn engine(flags: &Flags) {
    heading("workload | algorithm | compute | supersteps | messages an edge | messages a second");
    for (name, scale) in [("social", 1.0), ("road", 0.125)] {
        for algorithm in ["hash-min", "single-pivot", "sv", "gd"] {
            let graph = flags.workload("cc", name, scale);
            let run = flags.tidegraph(&format!("cc -w 2 --algorithm {algorithm}"), &[&graph]);
            let [seconds, supersteps, messages, edges] =
                ["/seconds/compute", "/supersteps", "/messages", "/edges"].map(|field| run.count(field));
            println!(
                "| {name} × {scale} | {algorithm} | {seconds:.2} s | {supersteps} | {:.1} | {:.0} M |",
                messages / edges,
                messages / seconds / 1e6
            );
        }
    }
    heading("vertices | idle superstep, `-w 1` | `-w 2`");
    for vertices in [1_000, 10_000_000] {
        let [one, two] = ["1", "2"]
            .map(|threads| flags.baseline(&["idle", &vertices.to_string(), threads]).count("/microseconds"));
        println!("| {vertices} | {one:.1} µs | {two:.1} µs |");
    }
}

const IDLE_SUPERSTEPS: u32 = 50_000;

/// Everyone sleeps after the first superstep, and the clock starts after the second.
struct Idle {
    done: u32,
    since: Instant,
}

impl Program for Idle {
    type State = ();
    type Message = ();
    type Aggregate = ();

    fn compute(&mut self, vertex: &mut Context<Self>, (): &mut (), _: &[()]) {
        vertex.vote_to_halt();
    }

    fn coordinate(&mut self, (): (), _: bool) -> Next {
        self.done += 1;
        if self.done == 2 {
            self.since = Instant::now();
        }
        if self.done < 2 + IDLE_SUPERSTEPS { Next::Continue } else { Next::Stop }
    }
}

pub fn idle_superstep(vertices: u32, threads: usize) -> f64 {
    let answer = Graph::from_edges([(0, 0)]).on(Cluster::threads(threads)).run(move |mesh, edges, _| {
        let layout = mesh.layout(vertices);
        let mut graph = Partition::directed(mesh, EdgeList::new(layout, Vec::new()));
        let mut idle = Idle { done: 0, since: Instant::now() };
        pregel::run(mesh, &mut graph, &mut idle, &mut vec![(); layout.owned()]);
        vec![idle.since.elapsed().as_secs_f64(); edges.layout.owned()]
    });
    answer.expect("a run").rows[0].1 * 1e6 / f64::from(IDLE_SUPERSTEPS)
}

pub fn scaling(flags: &Flags) {
    heading("workload | an edge at × 0.5 | an edge at × 4");
    for name in NAMES {
        let cells = [0.5, 4.0].map(|scale| {
            let run = flags.tidegraph("cc -w 2", &[&flags.workload("cc", name, scale)]);
            format!(
                "{:.0} ns, {:.1} bytes",
                run.seconds * 1e9 / run.count("/edges"),
                run.megabytes * 1e6 / run.count("/edges")
            )
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}
