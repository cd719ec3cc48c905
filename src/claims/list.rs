//! What each paper claims, how that is measured, and why it may fall short here.

use self::Figure::{Ratio, Speedup, Value};
use self::Goal::{AtLeast, AtMost, Between, UpTo};
use self::Measure::{Blocks, Bytes, Colors, Messages, Scans, Supersteps, Time};
use self::Scope::{Long, Short};
use super::subjects::Runs;
use crate::Stats;

pub(super) struct Paper {
    pub key: &'static str,
    pub citation: &'static str,
    pub is_on_disk: bool,
    pub claims: &'static [Claim],
}

pub(super) struct Claim {
    pub text: &'static str,
    pub figure: Figure,
    pub goal: Goal,
    pub scope: Scope,
    pub reason: &'static str,
}

/// A run is named by a command, an algorithm and its flags.
pub(super) enum Figure {
    /// The first run's over the second's.
    Ratio(Measure, &'static str, &'static str),
    Value(&'static str, fn(&Stats, &Runs) -> f64),
    /// The span on 4 workers over that on 10, as the paper goes from 40 to 100.
    Speedup(&'static str),
}

#[derive(Clone, Copy)]
pub(super) enum Measure {
    Time,
    Supersteps,
    Messages,
    Bytes,
    Colors,
    Blocks,
    Scans,
    NodesMoved,
}

/// The paper's figure.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    Between(f64, f64),
    AtLeast(f64),
    /// Any gain bears this out.
    UpTo(f64),
    AtMost(f64),
}

/// The diameter of the graphs that a claim speaks of.
#[derive(Clone, Copy)]
pub(super) enum Scope {
    Any,
    Long,
    Short,
}

const fn claim(text: &'static str, figure: Figure, goal: Goal) -> Claim {
    Claim { text, figure, goal, scope: Scope::Any, reason: "" }
}

impl Claim {
    const fn on(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    const fn or_else(self, reason: &'static str) -> Self {
        Self { reason, ..self }
    }
}

pub(super) static PAPERS: [Paper; 4] = [
    Paper {
        key: "salihoglu",
        citation: "Salihoglu and Widom, \"Optimizing Graph Algorithms on Pregel-like Systems\"",
        is_on_disk: false,
        claims: SALIHOGLU,
    },
    Paper {
        key: "yan",
        citation: "Yan, Cheng, Xing, Lu, Ng and Bu, \"Pregel Algorithms for Graph Connectivity Problems with Performance Guarantees\"",
        is_on_disk: false,
        claims: YAN,
    },
    Paper {
        key: "feng",
        citation: "Feng, Chang, Lin, Qin and Zhang, \"Computing Connected Components with Linear Communication Cost in Pregel-like Systems\"",
        is_on_disk: false,
        claims: FENG,
    },
    Paper {
        key: "zhang",
        citation: "Zhang, Yu, Qin, Chang and Lin, \"I/O Efficient: Computing SCCs in Massive Graphs\"",
        is_on_disk: true,
        claims: ZHANG,
    },
];

const COLORING: &str = "scc coloring";
const BACKWARD: &str = "scc coloring --serial-backward --backward-threshold 1%";
const FINISHING: &str = "scc coloring --serial-backward --serial-threshold 1%";
const PIVOT: &str = "scc coloring --serial-backward --serial-threshold 1% --pivot";
const LUBY_FINISHING: &str = "color luby --serial-threshold 1%";
const SEAS: &str = "msf boruvka --seas";
const ECOD: &str = "msf boruvka --seas --ecod";

const WHY_PIVOT: &str = "A pivot saves the messages of labels that lose. They are many where ids are ordered along long paths, and few where the diameter is small. It also adds the supersteps of its own search.";
const WHY_FINISHING: &str = "Finishing serially pays where a last 1% of the edges takes many supersteps, as in the long tails of the paper's web graphs. A road network stays large until its search ends, and a social one has no tail.";
const WHY_SEAS: &str = "Edges that stay at subvertices are never merged with their parallels, so each is relabeled in every round. On few workers, or with local ids, that costs more than moving them did.";
const WHY_ECOD: &str = "Cleaning on demand spares the edges that are never picked, so it needs a high degree and distinct weights. It adds supersteps, which weigh far more on a small graph than on the paper's. With equal weights `dominant` gives it up at once.";

const SALIHOGLU: &[Claim] = &[
    claim("a single pivot speeds up `cc`", Ratio(Time, "cc hash-min", "cc single-pivot"), Between(2.7, 7.4))
        .or_else(WHY_PIVOT),
    claim("it speeds up `scc`", Ratio(Time, FINISHING, PIVOT), Between(1.1, 2.1)).or_else(WHY_PIVOT),
    claim(
        "serial backward search alone saves supersteps",
        Ratio(Supersteps, COLORING, BACKWARD),
        Between(1.4, 2.3),
    )
    .or_else(WHY_FINISHING),
    claim("it speeds up `scc`", Ratio(Time, COLORING, BACKWARD), Between(1.3, 2.3)).or_else(WHY_FINISHING),
    claim("serial finishing speeds that up again", Ratio(Time, BACKWARD, FINISHING), Between(1.1, 2.4))
        .or_else(WHY_FINISHING),
    claim(
        "serial finishing saves supersteps in `color`",
        Ratio(Supersteps, "color luby", LUBY_FINISHING),
        Between(1.11, 1.25),
    )
    .or_else(WHY_FINISHING),
    claim("it speeds up `color`", Ratio(Time, "color luby", LUBY_FINISHING), Between(1.1, 1.4))
        .or_else(WHY_FINISHING),
    claim("edges at subvertices speed up `msf`", Ratio(Time, "msf boruvka", SEAS), Between(1.15, 3.0))
        .or_else(WHY_SEAS),
    claim("they save bytes", Ratio(Bytes, "msf boruvka", SEAS), UpTo(1.4)).or_else(WHY_SEAS),
    claim("cleaning on demand speeds that up again", Ratio(Time, SEAS, ECOD), Between(1.2, 3.3))
        .or_else(WHY_ECOD),
    claim("it saves bytes there", Ratio(Bytes, SEAS, ECOD), Between(1.03, 1.9)).or_else(WHY_ECOD),
    claim("it speeds up `match`", Ratio(Time, "match dominant", "match dominant --ecod"), UpTo(1.45))
        .or_else(WHY_ECOD),
    claim(
        "it saves bytes in `match`",
        Ratio(Bytes, "match dominant", "match dominant --ecod"),
        Between(1.3, 3.1),
    )
    .or_else(WHY_ECOD),
    claim(
        "it adds supersteps there",
        Ratio(Supersteps, "match dominant --ecod", "match dominant"),
        Between(1.7, 2.2),
    )
    .or_else(WHY_ECOD),
];

const MIN_LABEL: &str = "scc min-label --trim";
const MULTI_LABEL: &str = "scc multi-label --trim";
const TV_SV: &str = "bcc tv --cc-algorithm sv";

fn rounds(stats: &Stats, _: &Runs) -> f64 {
    stats.phases.iter().filter_map(|phase| phase.round).max().unwrap_or(0) as f64
}

/// 1 if the first round found the largest component. Trimming finds those of one vertex.
fn finds_giant(stats: &Stats, runs: &Runs) -> f64 {
    let first_round = stats.phases.iter().filter(|phase| phase.round == Some(1));
    f64::from(first_round.filter_map(|phase| phase.largest_component).any(|size| size.max(1) == runs.giant))
}

fn imbalance(stats: &Stats, _: &Runs) -> f64 {
    let worst = stats.audit.as_ref().and_then(|audit| audit.worst_vertex_unmerged.as_ref());
    worst.map_or(0.0, |worst| worst.messages as f64 / worst.degree as f64)
}

const WHY_TV: &str = "The gain of `sv` comes from `hash-min` relabeling a vertex at every hop, which it does only if the ids are in order along the graph. Otherwise a vertex is relabeled about log n times.";
const WHY_ROUNDS: &str = "A round of `min-label` finds one component on each path of components, so the rounds follow the longest such path.";
const WHY_GIANT: &str = "The sources are drawn at random, so a giant component is missed if it is a small share of what trimming leaves.";
const WHY_MULTI: &str = "`min-label` mostly finds the giant component in its first round too, and with smaller messages. It loses only where ordered ids make it relabel at every hop.";

const YAN: &[Claim] = &[
    claim("`sv` for `hash-min` speeds up `tv`", Ratio(Time, "bcc tv", TV_SV), Between(4.2, 5.9))
        .on(Long)
        .or_else(WHY_TV),
    claim(
        "`hash-min` is balanced: a vertex's messages over its degree",
        Value("cc hash-min --audit", imbalance),
        AtMost(1.0),
    ),
    claim(
        "`sv` is not: the same, before requests are merged",
        Value("cc sv --audit", imbalance),
        AtLeast(2.0),
    ),
    claim("`min-label` needs few rounds", Value(MIN_LABEL, rounds), AtMost(4.0))
        .on(Short)
        .or_else(WHY_ROUNDS),
    claim(
        "`multi-label` finds the giant component in its first round (1 if so)",
        Value(MULTI_LABEL, finds_giant),
        AtLeast(1.0),
    )
    .or_else(WHY_GIANT),
    claim("that speeds it up over `min-label`", Ratio(Time, MIN_LABEL, MULTI_LABEL), AtLeast(1.0))
        .or_else(WHY_MULTI),
];

fn messages_per_edge(stats: &Stats, runs: &Runs) -> f64 {
    Messages.of(stats, None) / runs.edges.max(1) as f64
}

fn percent_colors(stats: &Stats, runs: &Runs) -> f64 {
    100.0 * Colors.of(stats, None) / runs.vertices.max(1) as f64
}

/// Only those of the searches, which are what the bound speaks of.
fn searches_per_log(stats: &Stats, runs: &Runs) -> f64 {
    let searches = stats.phases.iter().filter(|phase| phase.name == "decompose");
    searches.map(|phase| phase.supersteps).sum::<u64>() as f64
        / ((runs.vertices.max(2) as f64).log2().ceil() + 3.0)
}

const WHY_COLORS: &str = "The colors are few only where a search grows faster than the seeds, as from a hub. In a plane it grows with the square of the supersteps while the seeds double, so a sixth of the vertices become seeds at any size.";
const WHY_BLOCKS: &str = "`gd` takes seven supersteps for each level of its tree, which the model charges for. And `tv` loses most to it where ordered ids slow its `hash-min` down.";
const WHY_BETA: &str = "A small β adds supersteps and a large one adds colors. Between threads a superstep is nearly free, and in the model it outweighs the bytes of so small a graph.";
const WHY_GD: &str = "The paper's `hash-min` and `single-pivot` visit every vertex in every superstep. Here a superstep costs only what is active in it, and at a small diameter they send little more than `gd`, in fewer supersteps.";
const WHY_SPAN: &str = "The span includes loading and a fixed cost for each superstep, which do not shrink with more workers on a graph of this size. Ordered ids also put the hubs on one worker.";

const FENG: &[Claim] = &[
    claim("`gd` sends two messages an edge, and the colors", Value("cc gd", messages_per_edge), AtMost(3.0))
        .or_else(WHY_COLORS),
    claim(
        "it searches for log₂ n supersteps, and 3 to start and end (1 if all are used)",
        Value("cc gd", searches_per_log),
        AtMost(1.0),
    ),
    claim(
        "the colors at the master, in percent of the vertices",
        Value("cc gd", percent_colors),
        AtMost(0.4),
    )
    .or_else(WHY_COLORS),
    claim("`gd` is faster than `sv`", Ratio(Time, "cc sv", "cc gd"), UpTo(56.0)).or_else(WHY_GD),
    claim("than `hash-min`", Ratio(Time, "cc hash-min", "cc gd"), UpTo(5.6)).or_else(WHY_GD),
    claim("than `single-pivot`", Ratio(Time, "cc single-pivot", "cc gd"), UpTo(3.9)).or_else(WHY_GD),
    claim("for blocks, than `tv`", Ratio(Time, "bcc tv", "bcc gd"), AtLeast(10.0)).or_else(WHY_BLOCKS),
    claim("than `tv` with `sv`", Ratio(Time, TV_SV, "bcc gd"), AtLeast(10.0)).or_else(WHY_BLOCKS),
    claim("β = 2 takes more supersteps than 8", Ratio(Supersteps, "cc gd", "cc gd --beta 8"), AtLeast(1.1))
        .on(Long),
    claim("β = 8 makes more colors than 2", Ratio(Colors, "cc gd --beta 8", "cc gd"), AtLeast(1.1))
        .or_else(WHY_BETA),
    claim("β = 2 is faster than 1.2", Ratio(Time, "cc gd --beta 1.2", "cc gd"), AtLeast(1.0))
        .on(Long)
        .or_else(WHY_BETA),
    claim("β = 2 is faster than 8", Ratio(Time, "cc gd --beta 8", "cc gd"), AtLeast(1.0))
        .on(Long)
        .or_else(WHY_BETA),
    claim("2.5 times the workers speed `gd` up nearly as much, by span", Speedup("cc gd"), Between(2.0, 2.5))
        .or_else(WHY_SPAN),
    claim("the same for blocks", Speedup("bcc gd"), Between(2.0, 2.5)).or_else(WHY_SPAN),
    claim("the same for `sv`", Speedup("cc sv"), Between(2.0, 2.5)).or_else(WHY_SPAN),
];

const PLAIN: &str = "scc 1pb --no-early-acceptance --no-early-rejection";
const WHY_DFS: &str = "The paper gives each algorithm 12 bytes a vertex, and here all get the 31 that `dfs` needs. The scans of `dfs` also grow with the graph, and these graphs are small.";
const WHY_TWO_PHASE: &str =
    "`2p` needs few scans on a graph this small. It pays in the nodes that it moves, which are not blocks.";
const WHY_EARLY: &str = "`1pb` leaves edges inside components out of its batches whether or not the file is rewritten, so rewriting saves no scan. It saves blocks only if many scans follow, and is done only when a sample says so. Rejection needs a long acyclic part above or below all cycles.";

const ZHANG: &[Claim] = &[
    claim("`dfs` moves more blocks than `1pb`", Ratio(Blocks, "scc dfs", "scc 1pb"), Between(24.0, 42.0))
        .or_else(WHY_DFS),
    claim("so does `2p`", Ratio(Blocks, "scc 2p", "scc 1pb"), Between(7.0, 18.0)).or_else(WHY_TWO_PHASE),
    claim("early acceptance and rejection save scans", Ratio(Scans, PLAIN, "scc 1pb"), AtLeast(2.4))
        .or_else(WHY_EARLY),
    claim("they save blocks", Ratio(Blocks, PLAIN, "scc 1pb"), AtLeast(1.05)).or_else(WHY_EARLY),
    claim("acceptance alone does", Ratio(Blocks, PLAIN, "scc 1pb --no-early-rejection"), AtLeast(1.05))
        .or_else(WHY_EARLY),
    claim("rejection alone does", Ratio(Blocks, PLAIN, "scc 1pb --no-early-acceptance"), AtLeast(1.05))
        .or_else(WHY_EARLY),
];
