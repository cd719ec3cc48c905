//! Spanning forests, matchings, colorings and independent sets.

use proptest::prelude::*;
use tidegraph::{Stats, coloring, matching, msf};

use crate::graphs::{self, Edge, any_edges, changed, graph, seeded};
use crate::oracle;
use crate::sandbox::Sandbox;

fn boruvka(seas: bool, ecod: bool, threshold: Option<u64>) -> msf::Options {
    changed(msf::Algorithm::Boruvka.into(), |o: &mut msf::Options| {
        (o.seas, o.ecod, o.serial_threshold) = (seas, ecod, threshold)
    })
}

fn dominant(ecod: bool, threshold: Option<u64>) -> matching::Options {
    changed(matching::Algorithm::Dominant.into(), |o: &mut matching::Options| {
        (o.ecod, o.serial_threshold) = (ecod, threshold)
    })
}

fn luby(seed: u64, threshold: Option<u64>) -> coloring::Options {
    changed(coloring::Algorithm::Luby.into(), |o: &mut coloring::Options| {
        (o.seed, o.serial_threshold) = (seed, threshold)
    })
}

fn forest(edges: &[Edge], threads: usize, options: msf::Options) -> Stats {
    let answer = graph(edges, threads).minimum_spanning_forest(options).unwrap();
    assert!(answer.rows == oracle::forest(edges, if options.maximum { -1.0 } else { 1.0 }), "{options:?}");
    answer.stats
}

fn pairs(edges: &[Edge], threads: usize, options: matching::Options) -> Stats {
    let answer = graph(edges, threads).greedy_matching(options).unwrap();
    assert!(answer.rows == oracle::matching(edges), "{options:?}");
    answer.stats
}

fn colors(edges: &[Edge], threads: usize, options: coloring::Options) -> Stats {
    let answer = graph(edges, threads).coloring(options).unwrap();
    assert!(oracle::is_greedy_coloring(edges, &answer.rows), "{options:?}");
    assert!(answer.rows == graph(edges, 1).coloring(options).unwrap().rows, "{options:?}");
    answer.stats
}

fn check(edges: &[Edge], threads: usize, seed: u64) {
    let threshold = (seed % 3 == 1).then_some(seed);
    let by_boruvka = [(false, false), (false, true), (true, false), (true, true)]
        .map(|(seas, ecod)| boruvka(seas, ecod, threshold));
    for options in
        by_boruvka.into_iter().chain([msf::Options::default(), msf::Algorithm::Differential.into()])
    {
        forest(edges, threads, changed(options, |options| options.maximum = seed % 4 == 3));
    }
    for options in [
        dominant(false, threshold),
        dominant(true, threshold),
        matching::Options::default(),
        matching::Algorithm::Differential.into(),
    ] {
        pairs(edges, threads, options);
    }
    let adjacency = oracle::undirected(edges);
    for options in
        [luby(seed, threshold), coloring::Options::default(), coloring::Algorithm::Differential.into()]
    {
        colors(edges, threads, options);
        let set = graph(edges, threads).maximal_independent_set(options).unwrap().rows;
        assert!(
            adjacency.iter().all(|(vertex, neighbors)| set.contains(vertex)
                != set.iter().any(|member| neighbors.contains(member)))
        );
    }
}

proptest! {
    #![proptest_config(seeded(32))]
    #[test]
    fn random_graphs_match_the_oracles(edges in any_edges(), threads in 1..5_usize, seed in 0..30_u64) {
        check(&edges, threads, seed);
    }
}

#[test]
fn awkward_shapes_match_the_oracles() {
    for edges in &graphs::shapes() {
        for seed in [0, 7] {
            check(edges, 2, seed);
        }
    }
}

#[test]
fn every_route_of_auto_matches_the_oracles() {
    for (edges, threads) in graphs::medium().iter().flat_map(|edges| [(edges, 2), (edges, 5)]) {
        forest(edges, threads, msf::Options::default());
        let most = edges.len() as u64 / 3;
        let options = graphs::changed(msf::Options::default(), |o| o.serial_threshold = Some(most));
        assert!(forest(edges, threads, options).serial_edges <= most);
        pairs(edges, threads, matching::Options::default());
        colors(edges, threads, coloring::Options::default());
    }
}

#[test]
fn an_ordered_path_takes_few_supersteps() {
    let path = graphs::path(1500);
    assert!(forest(&path, 3, msf::Options::default()).supersteps < 30);
    assert!(pairs(&path, 3, matching::Options::default()).supersteps < 30);
    assert!(colors(&path, 3, coloring::Options::default()).supersteps < 30);
}

fn dense() -> Vec<Edge> {
    let mut random = fastrand::Rng::with_seed(1);
    graphs::random(400, 4000, 0, 1).into_iter().map(|(a, b, _)| (a, b, random.f64())).collect()
}

#[test]
fn each_optimization_of_boruvka_shows_in_the_counters() {
    let run = |options| forest(&dense(), 2, options);
    let [plain, seas, both] =
        [(false, false), (true, false), (true, true)].map(|(seas, ecod)| run(boruvka(seas, ecod, None)));
    let has =
        |stats: &Stats, name: &str| stats.phases.iter().any(|phase| phase.name == name && phase.messages > 0);
    assert!(has(&plain, "supervertex formation") && !has(&seas, "supervertex formation"));
    assert!(both.messages < seas.messages && !has(&both, "edge cleaning and relabeling"));
    let finished = run(boruvka(false, false, Some(3000)));
    assert!(2 * finished.supersteps < plain.supersteps);
    assert!(finished.serial_edges > 0 && plain.serial_edges == 0);
}

#[test]
fn each_optimization_of_dominant_shows_in_the_counters() {
    let cleaning =
        |stats: &Stats| stats.phases.iter().find(|phase| phase.name == "match discovery").unwrap().messages;
    // Heavy edges pair everyone off at once, so that no other edge is ever picked.
    let paired = [dense(), (0..200).map(|at| ((2 * at).into(), (2 * at + 1).into(), 2.0)).collect()].concat();
    assert!(cleaning(&pairs(&paired, 2, dominant(true, None))) == 0);
    assert!(cleaning(&pairs(&paired, 2, dominant(false, None))) > 4000);
    // One pair a round is under 1% of this path, so cleaning on demand is given up.
    let path = graphs::path(400);
    let plain = pairs(&path, 2, dominant(false, None));
    assert!(pairs(&path, 2, dominant(true, None)).supersteps < plain.supersteps + 9);
    // Giving it up does not go back to the edges between matched vertices: only the path's are cleaned.
    let both = [paired, graphs::unweighted((1000..1399).map(|at| (at, at + 1)))].concat();
    assert!(cleaning(&pairs(&both, 2, dominant(true, None))) < 2 * 400);
    assert!(3 * pairs(&path, 2, dominant(false, Some(300))).supersteps < plain.supersteps);
}

#[test]
fn serial_finishing_spares_luby_a_clique() {
    let clique = graphs::unweighted((0..20).flat_map(|a| (0..a).map(move |b| (a, b))));
    let finished = colors(&clique, 2, luby(0, Some(160)));
    assert!(4 * finished.supersteps < colors(&clique, 2, luby(0, None)).supersteps);
    assert!(finished.serial_edges == 153);
    let rows = |seed| graph(&clique, 2).coloring(luby(seed, None)).unwrap().rows;
    assert_ne!(rows(1), rows(2));
}

#[test]
fn the_commands_run_on_processes() {
    let sandbox = Sandbox::with_graph("a b 2\nb c 3\nc d 2\nd a -0.25\nb a 1e20\n")
        .with("roads.txt", graphs::as_text(&graphs::roads(12, 3)));
    let rows = sandbox.run("msf g.txt").says(&["1 tree, total weight 3.75"]).brief();
    assert_eq!(rows, "a|b|2 a|d|-0.25 c|d|2");
    assert_eq!(sandbox.run("msf g.txt --maximum").brief(), "a|b|1e+20 b|c|3 c|d|2");
    assert_eq!(sandbox.run("match g.txt").says(&["2 pairs"]).brief(), "a|b|1e+20 c|d|2");
    sandbox.run("color g.txt").says(&["2 colors"]);
    for command in [
        "msf",
        "msf --algorithm boruvka --seas --ecod",
        "match",
        "match --algorithm dominant",
        "color",
        "mis --algorithm luby",
    ] {
        let run = |workers| sandbox.run(&format!("{command} roads.txt {workers}")).rows();
        assert!(run("-n 2 -w 2 --spawn") == run("-w 1"), "{command}");
    }
    for weight in ["NaN", "inf", "-Infinity", "1e999"] {
        sandbox.pipe("match -", format!("1 2 1\n2 3 {weight}\n")).refuses(&["line 2", "finite"]);
    }
}

#[test]
fn a_dense_graph_is_matched_in_stages() {
    let weighted = graphs::random(300, 12_000, 3, 8);
    let level: Vec<_> = weighted.iter().map(|(a, b, _)| (a.clone(), b.clone(), 1.0)).collect();
    for (edges, threads) in [(&weighted, 1), (&weighted, 5), (&level, 2)] {
        let answer = graphs::graph(edges, threads).greedy_matching(matching::Algorithm::Auto).unwrap();
        assert_eq!(answer.rows, oracle::matching(edges));
        assert!(answer.stats.phases.iter().any(|phase| phase.name == "filter"));
    }
}
