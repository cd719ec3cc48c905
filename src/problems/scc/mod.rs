//! Strongly connected components, in memory or with the edges on disk, and the acyclic graph between them.

mod methods;
mod settings;

pub(super) use settings::SCC;
pub(crate) use settings::is_on_disk;
use tidegraph_dataflows::distributed::relabel;
use tidegraph_dataflows::scc::{self, Algorithm, Options, disk};

use self::settings::Choice::{InMemory, OnDisk};
use super::*;
use crate::verify::view::StrongRows;
use crate::{Error, Result, View, verify};

pub(crate) fn needs_edges_in_memory() -> Error {
    let cause = "${condensation}, ${topological} and ${cyclic} need the edges in memory";
    Error::input(cause).mend("drop ${memory} and use the algorithm auto")
}

fn in_memory(options: Options, rows: StrongRows) -> Problem {
    let columns = match rows {
        StrongRows::Labels(view) => labels::columns(view),
        StrongRows::Condensation => &[("source", Vertices), ("target", Vertices)],
        StrongRows::Layers => &[("label", Vertices), ("layer", Counts)],
    };
    let maintenance = match rows {
        StrongRows::Labels(view) => {
            labels::maintenance(view, move |mesh, shown| scc::maintainer(mesh, &options, shown))
        }
        _ => {
            Err(Error::input("${condensation} and ${topological} do not apply to updates").mend("drop them"))
        }
    };
    let true_loops = matches!(rows, StrongRows::Labels(view) if view.cyclic);
    let mut problem = Problem::new(SCC.name, InMemory(options.algorithm).name(), columns)
        .with_view(if let StrongRows::Labels(view) = rows { view } else { View::default() })
        .with_switches([
            ("condensation", matches!(rows, StrongRows::Condensation)),
            ("topological", matches!(rows, StrongRows::Layers)),
            ("trim", options.trim),
            ("pivot", options.pivot),
            ("serial_backward", options.serial_backward),
        ])
        .with_changed("labels", options.labels, Options::default().labels)
        .with_values("subgraph_threshold", options.subgraph_threshold)
        .with_values("backward_threshold", options.backward_threshold)
        .with_values("serial_threshold", options.serial_threshold)
        .with_changed("seed", options.seed, 0)
        .needing(Needs { direction: true, true_loops, ..Needs::default() })
        .solved_by(move |mesh, edges, _| Ok(solve(mesh, edges, &options, rows)))
        .checked_by(move |graph, found| {
            let plain = |rows| verify::components::strong_rows(graph, rows);
            let StrongRows::Labels(view) = rows else { return Ok(plain(rows)) };
            Ok(labels::expected(view, found, |view| plain(StrongRows::Labels(view))))
        })
        .maintained_by(maintenance);
    problem.storage = match (options.algorithm, rows) {
        (Algorithm::Auto, StrongRows::Labels(view)) if !view.cyclic => Storage::Either(Some(view)),
        (Algorithm::Auto, _) => Storage::Either(None),
        _ => Storage::Memory,
    };
    if !(1..=64).contains(&options.labels) {
        let error = Error::input(format!("{} labels cannot work", options.labels));
        problem.validity = Err(error.mend("give a number from 1 to 64"));
    }
    problem
}

pub(crate) fn on_disk(options: disk::Options, view: View) -> Problem {
    let (algorithm, storage) = (OnDisk(options.algorithm).name(), Storage::Disk(options, view));
    Problem { algorithm, storage, ..in_memory(Options::default(), StrongRows::Labels(view)) }.with_switches([
        ("no_early_acceptance", !options.early_acceptance),
        ("no_early_rejection", !options.early_rejection),
    ])
}

fn solve(mesh: &mut Mesh, edges: EdgeList, options: &Options, rows: StrongRows) -> Solution {
    let layout = edges.layout;
    if let StrongRows::Labels(view) = rows {
        if view.cyclic {
            return cycles(mesh, edges, options, view);
        }
        let labels = scc::labels(mesh, edges, options);
        return labels::show(mesh, view, layout, labels);
    }
    let labels = scc::labels(mesh, edges.clone(), options);
    let graph = scc::condensation(mesh, edges, &labels);
    let table = if let StrongRows::Layers = rows {
        let layers = scc::layers(mesh, &graph);
        let own = layout.slots().filter(|&slot| labels[slot] == layout.id(slot));
        Table::of_vertices(own.clone().map(|slot| [labels[slot]])).counts(own.map(|slot| layers[slot]))
    } else {
        Table::of_vertices(graph.arcs())
    };
    Solution { table, ..labels::show(mesh, View::default(), layout, labels) }
}

fn cycles(mesh: &mut Mesh, edges: EdgeList, options: &Options, view: View) -> Solution {
    let layout = edges.layout;
    let loops: Vec<_> =
        edges.ends.iter().filter(|[a, b]| a == b).map(|&[end, _]| (layout.owner(end), end)).collect();
    let labels = scc::labels(mesh, edges, options);
    mesh.unmetered();
    let all_sizes = relabel::sizes(mesh, layout, &labels);
    let mut sizes: Vec<u32> = all_sizes.iter().map(|&size| if size > 1 { size } else { 0 }).collect();
    for slot in mesh.route(loops).into_iter().map(|vertex| layout.slot(vertex)) {
        sizes[slot] = all_sizes[slot];
    }
    labels::show_sized(mesh, view, layout, labels, &sizes)
}
