//! The building blocks on trees, each on its own, and the commands `tree` and `bfs`.

use std::collections::BTreeMap;

use proptest::prelude::*;
use tidegraph::pregel::{Mesh, Partition, VertexId};
use tidegraph::tree::{self, Algorithm, EulerTour, Forest};
use tidegraph::{TreeNode, Vertex};

use crate::graphs::{self, Edge, any_edges, graph, seeded};
use crate::oracle;
use crate::sandbox::Sandbox;

fn ancestors<'a>(nodes: &'a BTreeMap<Vertex, TreeNode>, vertex: &'a Vertex) -> Vec<&'a Vertex> {
    std::iter::successors(Some(vertex), |&at| Some(&nodes[at].parent).filter(|&parent| parent != at))
        .take(nodes.len() + 1)
        .collect()
}

fn check_forest(edges: &[Edge], threads: usize, algorithm: Algorithm) {
    let rows = graph(edges, threads).spanning_forest(algorithm).unwrap().rows;
    assert_eq!(rows, graph(edges, 1).spanning_forest(algorithm).unwrap().rows);
    assert_eq!(rows, graphs::without_leader(edges, threads).spanning_forest(algorithm).unwrap().rows);
    let (nodes, adjacency) = (BTreeMap::from_iter(rows), oracle::undirected(edges));
    for (vertex, root) in oracle::components(edges) {
        let (node, above) = (&nodes[&vertex], ancestors(&nodes, &vertex));
        assert!(above.last() == Some(&&root));
        assert!((vertex == root || adjacency[&vertex].contains(&node.parent)));
        let below = nodes.iter().filter(|(other, _)| ancestors(&nodes, other).contains(&&vertex));
        let mut pre: Vec<u64> = below.map(|(_, other)| other.pre).collect();
        pre.sort_unstable();
        assert_eq!(pre, Vec::from_iter(node.pre..node.pre + node.size));
        let depth = above.len() as u64 - 1;
        assert_eq!(node.post + depth + 1, node.pre + node.size);
        assert!(depth > 0 || node.pre == 0);
        assert!(
            algorithm != Algorithm::Bfs || u64::from(oracle::distances(&adjacency, &root)[&vertex]) == depth
        );
    }
}

fn all<T: tidegraph::pregel::Data>(mesh: &mut Mesh, own: Vec<T>) -> Vec<T> {
    mesh.all_gather(own).concat()
}

proptest! {
    #![proptest_config(seeded(32))]
    #[test]
    fn forests_span_and_are_numbered_depth_first(edges in any_edges(), threads in 2..5_usize) {
        for algorithm in [Algorithm::Auto, Algorithm::Bfs, Algorithm::Sv] {
            check_forest(&edges, threads, algorithm);
        }
    }

    #[test]
    fn auto_numbers_its_forest_as_the_papers_ranking_does(edges in any_edges(), threads in 1..5_usize) {
        let graph = graph(&edges, threads);
        let ranked = graph.run(|mesh, edges, _| Forest::new(mesh, edges, Algorithm::Auto).number(mesh)).unwrap().rows;
        for ((_, walked), (_, ranked)) in graph.spanning_forest(Algorithm::Auto).unwrap().rows.iter().zip(ranked) {
            assert_eq!([walked.pre, walked.post, walked.size], [ranked.pre, ranked.post, ranked.size].map(u64::from));
        }
    }

    #[test]
    fn distances_are_from_the_nearest_source(edges in any_edges(), threads in 1..5_usize) {
        let sources: Vec<Vertex> = edges.iter().take(2).map(|edge| edge.0.clone()).collect();
        let mut nearest = BTreeMap::new();
        for (vertex, distance) in sources.iter().flat_map(|source| oracle::distances(&oracle::directed(&edges), source)) {
            let least = nearest.entry(vertex).or_insert(u64::MAX);
            *least = u64::from(distance).min(*least);
        }
        assert_eq!(graph(&edges, threads).distances_from(sources).unwrap().rows, Vec::from_iter(nearest));
    }

    #[test]
    fn a_tour_takes_each_arc_once_from_the_root(edges in any_edges(), threads in 1..5_usize) {
        graph(&edges, threads).run(|mesh, edges, _| {
            let forest = Forest::new(mesh, edges, Algorithm::Sv);
            let tour = EulerTour::new(mesh, &forest);
            let (arcs, roots) = (all(mesh, forest.edges.arcs().collect()), all(mesh, forest.roots.clone()));
            let predecessors = all(mesh, tour.predecessors);
            let mut visited = 0;
            for first in (0..arcs.len()).filter(|&arc| predecessors[arc] == VertexId::NONE) {
                let next = |&arc: &usize| predecessors.iter().position(|before| before.index() == arc);
                let walk: Vec<_> = std::iter::successors(Some(first), next).map(|arc| arcs[arc]).collect();
                assert!(walk.windows(2).all(|pair| pair[0][1] == pair[1][0]));
                assert_eq!([walk[0][0], walk[walk.len() - 1][1]], [roots[walk[0][0].index()]; 2]);
                visited += walk.len();
            }
            assert_eq!(visited, arcs.len());
            assert!(tour.arcs.iter().zip(&tour.reverses).all(|(arc, back)| arcs[arc.index()].iter().eq(arcs[back.index()].iter().rev())));
            forest.roots
        }).unwrap();
    }

    #[test]
    fn extremes_and_the_ancestor_test_follow_the_parents(edges in any_edges(), threads in 1..5_usize) {
        graph(&edges, threads).run(|mesh, edges, _| {
            let (layout, mut graph) = (edges.layout, Partition::undirected(mesh, edges));
            let numbers = Forest::by_sv(mesh, &mut graph).number(mesh);
            let value = |id: usize| [id as u32 * 37 % 101, id as u32 * 53 % 97];
            let values: Vec<_> = layout.ids().map(|id| value(id.index())).collect();
            let extremes = tree::subtree_extremes(mesh, layout, &numbers, &values);
            let numbers = all(mesh, numbers);
            let above = |id: usize| std::iter::successors(Some(id), |&at| Some(numbers[at].parent.index()).filter(|&parent| parent != at));
            for (id, found) in layout.ids().map(VertexId::index).zip(&extremes) {
                let below: Vec<_> = (0..numbers.len()).filter(|&other| above(other).any(|at| at == id)).collect();
                assert!((0..numbers.len()).all(|other| numbers[id].is_ancestor_of(&numbers[other]) == below.contains(&other)));
                let values = below.into_iter().map(value);
                assert_eq!(found.map(Some), [values.clone().map(|pair| pair[0]).min(), values.map(|pair| pair[1]).max()]);
            }
            extremes
        }).unwrap();
    }
}

#[test]
fn list_ranking_adds_up_in_logarithmic_supersteps() {
    for length in [2_u32, 64, 4096] {
        let answer = graph(&graphs::path(length.into()), 3).run(move |mesh, edges, _| {
            // Element 5i mod length comes i-th, and has the value i.
            let place = |id: VertexId| (0..length).find(|place| place * 5 % length == id.0).unwrap();
            let places: Vec<u32> = edges.layout.ids().map(place).collect();
            let before = |&place: &u32| {
                place.checked_sub(1).map_or(VertexId::NONE, |place| VertexId(place * 5 % length))
            };
            mesh.phase("rank");
            let sums =
                tree::rank_list(mesh, edges.layout, &places.iter().map(before).collect::<Vec<_>>(), &places);
            places.into_iter().zip(sums).collect()
        });
        let answer = answer.unwrap();
        assert!(answer.rows.iter().all(|&(_, (place, sum))| sum == place * (place + 1) / 2));
        assert_eq!(answer.stats.supersteps, 3 * u64::from(length.ilog2()) + 1);
    }
}

#[test]
fn the_commands_run_on_processes() {
    let sandbox = Sandbox::with_graph("a b\nb c\nd b\n1 1\n");
    for algorithm in ["auto", "bfs", "sv"] {
        let outcome = sandbox.run(&format!("tree g.txt -n 2 --spawn --algorithm {algorithm}"));
        assert_eq!(outcome.says(&["2 trees"]).brief(), "1|1|0|0|1 a|a|0|3|4 b|a|1|2|3 c|b|2|0|1 d|b|3|1|1");
    }
    assert_eq!(sandbox.run("bfs g.txt --source a -n 2 --spawn").brief(), "a|0 b|1 c|2");
    assert_eq!(sandbox.run("bfs g.txt --source a --undirected").brief(), "a|0 b|1 c|2 d|2");
    sandbox.run("bfs g.txt --source z").refuses(&["\"z\" is not in the graph"]);
}
