//! Small changes to large graphs that print little, and so must not walk far.
//!
//! No room is left in the budgets here, so a repair that visits a tenth of the graph shows as a batch that is solved afresh.

use tidegraph::{Cluster, Graph, Output, Question, Tuning};

use crate::graphs::{self, Edge};
use crate::sandbox::Sandbox;

const SIZE: u64 = 6000;

fn is_cheap(command: &str, edges: Vec<Edge>, batches: impl IntoIterator<Item = String>) {
    let sandbox = Sandbox::new()
        .with("u.txt", batches.into_iter().map(|batch| batch + "\ncommit\n").collect::<String>());
    let graph = Graph::from_weighted_edges(edges).on(Cluster::threads(1)).verified();
    let graph = graph.tuned(Tuning { least_work: -10 * SIZE as i64, ..Tuning::default() });
    let question = Question::parse(command.split(' ')).unwrap();
    let outcome =
        graph.updates_from(sandbox.path("u.txt")).write(&question, &Output::file(sandbox.path("o.txt")));
    assert_eq!(outcome.unwrap().stats.paths.unwrap().solved_afresh, 0, "{command}");
}

fn by_turns(batches: [&str; 2]) -> Vec<String> {
    batches.repeat(5).into_iter().map(String::from).collect()
}

fn ring() -> Vec<Edge> {
    graphs::unweighted((0..SIZE).map(|at| (at, (at + 1) % SIZE)))
}

/// A tree with edges both ways, whose smallest vertex is 10.
fn two_way_tree() -> Vec<Edge> {
    graphs::unweighted((11..SIZE).flat_map(|child| [(child, child / 2 + 5), (child / 2 + 5, child)]))
}

#[test]
fn edges_along_and_against_the_order_of_a_deep_acyclic_graph() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut edge = |from: u64| (from, from + random.u64(1..30));
    let edges = graphs::unweighted((0..3 * SIZE).map(|at| edge(at / 3)));
    let forward = (0..100).map(|at| edge(59 * at)).map(|(a, b)| format!("+ {a} {b}"));
    is_cheap("scc", edges, forward.chain((1..20).map(|at| format!("+ {} {}", 300 * at + 20, 300 * at))));
}

#[test]
fn a_new_smallest_vertex_under_a_selection() {
    for command in ["scc --sizes", "scc --sizes --largest", "cc --sizes --min-size 2"] {
        is_cheap(command, two_way_tree(), by_turns(["+ 0 50\n+ 50 0", "- 0"]));
    }
}

#[test]
fn a_new_label_for_a_component_that_is_not_shown() {
    let mut edges = two_way_tree();
    edges.extend(graphs::unweighted((SIZE..2 * SIZE + 9).map(|at| (at, SIZE))));
    is_cheap("cc --largest", edges, by_turns(["+ 0 50", "- 0"]));
}

#[test]
fn an_edge_of_a_ring_gone_and_back_in_one_batch() {
    for command in ["bcc", "scc", "cc", "bfs --source 0"] {
        is_cheap(command, ring(), by_turns(["- 7 8\n+ 7 8", "- 9 10\n+ 9 10"]));
    }
}

#[test]
fn the_one_replacement_in_a_ring() {
    is_cheap("msf", ring(), by_turns(["- 3000 3001", "+ 3000 3001"]));
}

#[test]
fn the_edges_of_a_root_in_a_corner() {
    let mut edges = graphs::random(SIZE, 3 * SIZE as usize, 0, 1);
    edges.retain(|edge| edge.0 != 0.into() && edge.1 != 0.into());
    edges.extend(graphs::unweighted([(0, 1), (0, 2)]));
    is_cheap("cc", edges, by_turns(["+ 0 1\n- 0 2", "+ 0 2\n- 0 1"]));
}

#[test]
fn a_pair_that_moves_from_one_component_to_another() {
    for command in ["cc", "cc --sizes", "bfs --source 0"] {
        let edges = [two_way_tree(), graphs::unweighted([(0, 7000), (7000, 7001)])].concat();
        is_cheap(command, edges, by_turns(["- 0 7000\n+ 7001 50", "- 7001 50\n+ 0 7000"]));
    }
}

#[test]
fn a_vertex_that_takes_the_place_of_another() {
    for command in ["cc", "bfs --source 0"] {
        let edges = [two_way_tree(), graphs::unweighted([(0, 7000), (7000, 10)])].concat();
        is_cheap(command, edges, by_turns(["- 7000\n+ 0 7001\n+ 7001 10", "- 7001\n+ 0 7000\n+ 7000 10"]));
    }
}

#[test]
fn a_source_that_changes_its_gateway() {
    let edges = [two_way_tree(), graphs::unweighted([(0, 1), (1, 10), (2, 10)])].concat();
    is_cheap("bfs --source 0", edges, by_turns(["- 0 1\n+ 0 2", "- 0 2\n+ 0 1"]));
}

#[test]
fn vertices_put_in_at_one_place_of_an_order() {
    let path = graphs::unweighted((0..SIZE).map(|at| (at, at + 1)));
    let last = |new: u64| if new == 7000 { 3000 } else { new - 1 };
    is_cheap("scc", path, (7000..7200).map(|new| format!("+ {} {new}\n+ {new} 3001", last(new))));
}
