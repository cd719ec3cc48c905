//! Luby: a maximal independent set for each color, found among the vertices that have none yet.
//!
//! Salihoglu and Widom, "Optimizing Graph Algorithms on Pregel-like Systems", section 3.3, with serial
//! finishing (4.6). A vertex joins tentatively with probability 1 / (2 × degree), and the smallest of
//! tentative neighbors stays. A set takes O(log n) rounds of four supersteps, in expectation,
//! and a clique takes a set for each vertex.
//!
//! Departure: a vertex of degree 0 joins for certain; the paper would divide by zero.

use super::{Options, Palette};
use crate::prelude::*;

const UNCOLORED: u32 = u32::MAX;

/// Colors the vertices with at most `most` colors, and may leave the others without one.
pub(super) fn colors(mesh: &mut Mesh, graph: &mut Partition, options: &Options, most: u32) -> Vec<u32> {
    let layout = graph.layout();
    let mut nodes = vec![Node { status: Status::Unknown, degree: 0, color: UNCOLORED }; layout.owned()];
    let mut program = Luby { options: *options, step: Step::Announce, color: 0, most, cut_short: false };
    run(mesh, graph, &mut program, &mut nodes);
    let mut colors: Vec<u32> = nodes.into_iter().map(|node| node.color).collect();
    if program.cut_short {
        finish_serially(mesh, graph, &mut colors, program.color);
    }
    colors
}

/// Colors the rest in one greedy pass on the leader, which is the same as taking greedy sets in order of ids.
fn finish_serially(mesh: &mut Mesh, graph: &Partition, colors: &mut [u32], first_color: u32) {
    mesh.phase("finish serially");
    let layout = graph.layout();
    let arcs = graph.arcs().filter(|&[from, to]| to < from && colors[layout.slot(from)] == UNCOLORED);
    let theirs = mesh.fetch(&layout, arcs.clone().map(|[_, to]| to), |slot| colors[slot]);
    let edges = serial::gather(mesh, arcs.filter(|&[_, to]| theirs[to] == UNCOLORED).collect());
    let mut local = Subgraph::closed(layout, edges.iter().copied());
    let earlier = local.directed(edges);
    let mut palette = Palette::default();
    let mut found = Vec::<u32>::new();
    for row in (0..earlier.rows()).map(|vertex| earlier.row(vertex)) {
        found.push(palette.first_free(row.len(), row.iter().map(|&other| found[other as usize])));
    }
    // The colors given so far are below `first_color`, so this changes only the uncolored.
    for color in colors.iter_mut() {
        *color = first_color.min(*color);
    }
    send_to_owners(mesh, layout, local.ids.into_iter().zip(found), |slot, color| colors[slot] += color);
}

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Unknown,
    Tentative,
    InSet,
    NotInSet,
}

#[derive(Clone)]
struct Node {
    status: Status,
    /// Its neighbors that are still unknown.
    degree: u32,
    color: u32,
}

#[derive(Clone, Copy)]
enum Step {
    Announce,
    CountDegrees,
    Select,
    ResolveConflicts,
    Withdraw,
    AdjustDegrees,
    Assign,
}

struct Luby {
    options: Options,
    step: Step,
    color: u32,
    most: u32,
    cut_short: bool,
}

/// The smallest sender, and the number of senders.
type Senders = [u32; 2];

impl Program for Luby {
    type State = Node;
    type Message = Senders;
    /// The arcs that are left, or the vertices that are.
    type Aggregate = u64;
    const COMBINER: Option<Combiner<Senders>> =
        Some(|kept, more| *kept = [kept[0].min(more[0]), kept[1] + more[1]]);

    fn phase(&self) -> &str {
        match self.step {
            Step::Announce | Step::CountDegrees => "degree initialization",
            Step::Select => "selection",
            Step::ResolveConflicts => "conflict resolution",
            Step::Withdraw | Step::AdjustDegrees => "degree adjusting",
            Step::Assign => "color assignment",
        }
    }

    fn compute(&mut self, vertex: &mut Context<Self>, node: &mut Node, messages: &[Senders]) {
        let VertexId(id) = vertex.id();
        let [smallest, senders] = messages.first().copied().unwrap_or([u32::MAX, 0]);
        let draw = || scramble(scramble(self.options.seed, vertex.superstep()), id.into());
        let before = node.status;
        match (self.step, before) {
            (Step::CountDegrees, Status::Unknown) => node.degree = senders,
            (Step::Select, Status::Unknown)
                if node.degree == 0 || draw() % (2 * u64::from(node.degree)) == 0 =>
            {
                node.status = Status::Tentative;
            }
            (Step::ResolveConflicts, Status::Tentative) => {
                // The senders are its tentative neighbors, so no two neighbors both stay.
                node.status = if id < smallest { Status::InSet } else { Status::Unknown };
            }
            (Step::Withdraw, Status::Unknown) if senders > 0 => node.status = Status::NotInSet,
            (Step::AdjustDegrees, Status::Unknown) => node.degree -= senders,
            // The members of earlier sets are woken too, and keep their lower color.
            (Step::Assign, Status::InSet) => node.color = node.color.min(self.color),
            (Step::Assign, _) => node.status = Status::Unknown,
            _ => {}
        }
        // A message says only who sent it, and the step says what it means: each unknown vertex sends one at
        // first, and then a vertex does whenever it becomes tentative, joins the set or withdraws.
        let is_unknown = node.status == Status::Unknown;
        let has_news = if is_unknown { matches!(self.step, Step::Announce) } else { node.status != before };
        if has_news {
            vertex.send_to_neighbors([id, 1]);
        }
        if is_unknown {
            *vertex.aggregate() += if let Step::CountDegrees = self.step { node.degree.into() } else { 1 };
        } else if node.status != Status::Tentative {
            vertex.vote_to_halt();
        }
    }

    fn coordinate(&mut self, left: u64, _: bool) -> Next {
        self.step = match self.step {
            Step::Announce => Step::CountDegrees,
            Step::CountDegrees
                if self.options.serial_threshold.is_some_and(|threshold| left / 2 <= threshold) =>
            {
                self.cut_short = true;
                return Next::Stop;
            }
            Step::CountDegrees => Step::Select,
            Step::Select => Step::ResolveConflicts,
            Step::ResolveConflicts => Step::Withdraw,
            Step::Withdraw => Step::AdjustDegrees,
            Step::AdjustDegrees if left > 0 => Step::Select,
            Step::AdjustDegrees => Step::Assign,
            Step::Assign if left == 0 || self.color + 1 == self.most => return Next::Stop,
            Step::Assign => {
                self.color += 1;
                Step::Announce
            }
        };
        if let Step::Assign = self.step { Next::WakeAll } else { Next::Continue }
    }
}
