//! Thresholds, profiles, cycles, multigraphs, two sides and joined ends, on graphs at rest.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use tidegraph::{Graph, Vertex, bcc, cc, scc};

use crate::graphs::{self, Edge, as_text, graph};
use crate::oracle;
use crate::sandbox::Sandbox;

/// The others become loops, which keep their ends in the graph.
pub fn only(edges: &[Edge], keeps: impl Fn(f64) -> bool) -> Vec<Edge> {
    let kept = |(a, b, weight): &Edge| {
        let ends = if keeps(*weight) { vec![(a, b)] } else { vec![(a, a), (b, b)] };
        Vec::from_iter(ends.into_iter().map(|(a, b)| (a.clone(), b.clone(), *weight)))
    };
    edges.iter().flat_map(kept).collect()
}

/// By the definition: the lines without which there are more components.
pub fn single_bridges(edges: &[Edge]) -> Vec<(Vertex, Vertex)> {
    let lines = |(a, b): &(Vertex, Vertex)| {
        edges.iter().filter(|line| [(a, b), (b, a)].contains(&(&line.0, &line.1))).count()
    };
    oracle::bridges(edges).into_iter().filter(|bridge| lines(bridge) == 1).collect()
}

/// Size, edges, bridges and weakest link, by label.
fn profiles(edges: &[Edge], is_multigraph: bool) -> Vec<(Vertex, [u64; 3], Option<f64>)> {
    let labels = BTreeMap::from_iter(oracle::components(edges));
    let bridges = if is_multigraph { single_bridges(edges) } else { oracle::bridges(edges) };
    let at: Vec<_> = (-1..5)
        .map(|least| (least, oracle::components(&only(edges, |weight| weight >= least.into()))))
        .collect();
    let profile = |label: &Vertex| {
        let size = labels.values().filter(|&other| other == label).count();
        let lines = edges
            .iter()
            .filter(|(a, b, _)| a != b && labels[a] == *label)
            .map(|(a, b, _)| (a.min(b), a.max(b)));
        let count = if is_multigraph { lines.count() } else { BTreeSet::from_iter(lines).len() };
        let own_bridges = bridges.iter().filter(|bridge| labels[&bridge.0] == *label).count();
        let whole = at.iter().rfind(|(_, rows)| rows.iter().filter(|row| row.1 == *label).count() == size);
        (
            label.clone(),
            [size, count, own_bridges].map(|count| count as u64),
            if size > 1 { whole.map(|whole| whole.0.into()) } else { None },
        )
    };
    BTreeSet::from_iter(labels.values()).into_iter().map(profile).collect()
}

proptest! {
    #![proptest_config(graphs::seeded(40))]

    #[test]
    fn each_threshold_gives_the_labels_of_its_own_graph(edges in graphs::any_edges(), threads in 1..5_usize) {
        let thresholds = [1.0, 3.5, -1.0, 1.0, 9.0, 2.0];
        for algorithm in [cc::Algorithm::Auto, cc::Algorithm::Gd] {
            let answer = graph(&edges, threads).verified().components_by_threshold(algorithm, thresholds).unwrap();
            for (at, least) in thresholds.into_iter().enumerate() {
                let expected = oracle::components(&only(&edges, |weight| weight >= least));
                prop_assert_eq!(answer.stats.thresholds[at].components as usize, expected.iter().filter(|row| row.0 == row.1).count());
                let sizes = expected.iter().map(|row| expected.iter().filter(|other| other.1 == row.1).count() as u64);
                prop_assert_eq!(answer.stats.thresholds[at].largest, sizes.max().unwrap_or(0));
                prop_assert_eq!(Vec::from_iter(answer.rows.iter().map(|row| (row.0.clone(), row.1[at].clone()))), expected);
            }
        }
    }

    #[test]
    fn profiles_follow_their_definitions(edges in graphs::any_edges(), threads in 1..5_usize) {
        let plain = graph(&edges, threads).verified();
        for (graph, is_multigraph) in [(plain.clone(), false), (plain.multigraph(), true)] {
            let rows = graph.component_profiles(cc::Algorithm::Auto).unwrap().rows.into_iter();
            let rows = rows.map(|(label, own)| (label, [own.size, own.edges, own.bridges], own.weakest));
            prop_assert_eq!(Vec::from_iter(rows), profiles(&edges, is_multigraph));
        }
    }

    #[test]
    fn a_range_of_weights_keeps_the_vertices(edges in graphs::any_edges(), threads in 1..4_usize) {
        let graph = graph(&edges, threads).min_weight(0.0).max_weight(2.0);
        let expected = oracle::components(&only(&edges, |weight| (0.0..=2.0).contains(&weight)));
        prop_assert_eq!(&graph.connected_components(cc::Algorithm::Auto).unwrap().rows, &expected);
        prop_assert_eq!(&graph.load().unwrap().connected_components(cc::Algorithm::Auto).unwrap().rows, &expected);
    }

    #[test]
    fn only_a_true_loop_is_a_cycle(edges in graphs::any_edges(), threads in 1..4_usize) {
        let graph = graph(&edges, threads).min_weight(1.0).with_vertices(["alone"]).verified();
        let mut expected = oracle::strong_components(&only(&edges, |weight| weight >= 1.0));
        let labels = BTreeMap::from_iter(expected.clone());
        expected.retain(|(vertex, label)| edges.iter().any(|(a, b, weight)| a == vertex && *weight >= 1.0 && labels[b] == *label));
        prop_assert_eq!(&graph.cyclic_components(scc::Algorithm::MinLabel).unwrap().rows, &expected);
        prop_assert_eq!(&graph.load().unwrap().cyclic_components(scc::Algorithm::Auto).unwrap().rows, &expected);
    }
}

#[test]
fn parallel_lines_are_no_bridge_to_any_algorithm() {
    let mut edges = graphs::random(300, 330, 3, 1);
    edges.extend(edges.clone().into_iter().step_by(3).map(|(a, b, weight)| (b, a, weight)));
    let expected = single_bridges(&edges);
    assert!(!expected.is_empty() && expected.len() < oracle::bridges(&edges).len());
    for algorithm in
        [bcc::Algorithm::Auto, bcc::Algorithm::Tv, bcc::Algorithm::Gd, bcc::Algorithm::Differential]
    {
        assert_eq!(graph(&edges, 3).multigraph().verified().bridges(algorithm).unwrap().rows, expected);
    }
    // A line that stands for its reverse too is still one line.
    let loaded = graph(&edges, 2).multigraph().undirected().load().unwrap();
    assert_eq!(loaded.bridges(bcc::Algorithm::Auto).unwrap().rows, expected);
}

#[test]
fn bridges_points_the_flag_out_only_for_a_repeat_in_one_direction() {
    let sandbox = Sandbox::with_graph("1 2\n2 1\n2 3\n").with("twice.txt", "1 2\n2 3\n1 2\n");
    assert!(!sandbox.run("bridges g.txt").stderr.contains("--multigraph"));
    assert_eq!(sandbox.run("bridges twice.txt -w 3").says(&["--multigraph"]).brief(), "1|2 2|3");
    sandbox.run("bcc twice.txt --multigraph").says(&["2 blocks, 1 bridge,"]).rows();
    sandbox.run("convert twice.txt --multigraph -o twice.tide").rows();
    assert_eq!(sandbox.run("bridges twice.tide --multigraph").brief(), "2|3");
}

#[test]
fn processes_answer_as_one_thread_does() {
    let sandbox = Sandbox::with_graph(as_text(&graphs::random(400, 500, 3, 2)));
    for line in [
        "cc g.txt --thresholds -1,7,3",
        "cc g.txt --profile --multigraph --min-size 2",
        "scc g.txt --cyclic --sizes",
        "match g.txt --bipartite --max-weight 5",
    ] {
        let rows = sandbox.run(&format!("{line} -n 2 -w 2 --spawn --verify")).rows();
        assert_eq!(rows, sandbox.run(&format!("{line} -w 1")).rows());
    }
}

#[test]
fn a_wide_row_has_the_cells_of_narrow_ones() {
    let long = as_text(&graphs::random(3000, 4000, 3, 5)).replace('v', "a-name-that-is-longer-than-most-");
    let sandbox = Sandbox::with_graph(long);
    let wide = sandbox.run("cc g.txt --thresholds 8,7,6,4,2,0 -w 7 --verify").rows();
    for (column, least) in [(1, 8), (4, 4), (6, 0)] {
        let narrow = wide
            .lines()
            .map(|row| row.split('\t').collect::<Vec<_>>())
            .map(|cells| format!("{}\t{}\n", cells[0], cells[column]));
        assert!(narrow.collect::<String>() == sandbox.run(&format!("cc g.txt --min-weight {least}")).rows());
    }
}

#[test]
fn thresholds_are_counted_named_and_plotted() {
    let sandbox = Sandbox::with_graph("1 2 0.9\n2 3 0.5\n").with("bare.txt", "1 2\n");
    sandbox
        .run("cc g.txt --thresholds 0.9,0.5 -o rows.csv --report r.html")
        .says(&["at 0.9: 2 components, the largest with 2 vertices", "at 0.5: 1 component,"])
        .rows();
    assert_eq!(sandbox.read("rows.csv"), "vertex,label_0.9,label_0.5\n1,1,1\n2,1,1\n3,3,1\n");
    assert!(sandbox.read("r.html").contains("Components by threshold"));
    sandbox.run("cc g.txt --thresholds 0 --report r.html -o rows.parquet").rows();
    sandbox.run("cc bare.txt --thresholds 0.5").refuses(&["needs weights"]);
    sandbox.run("cc bare.txt --max-weight 0.5").refuses(&["needs weights"]);
    sandbox.run("cc g.txt --thresholds nan").refuses(&["finite"]);
    sandbox.run("cc g.txt --min-weight 2 --max-weight 1").refuses(&["swap"]);
    let loaded = Graph::from_files([sandbox.path("bare.txt")]).load().unwrap();
    assert!(loaded.components_by_threshold(cc::Algorithm::Auto, [0.5]).is_err());
}

#[test]
fn a_lone_vertex_has_no_weakest_link_in_any_format() {
    let sandbox = Sandbox::with_graph("a b 0.5\nz z 1\n");
    assert_eq!(sandbox.run("cc g.txt --profile").rows(), "a\t2\t1\t1\t0.5\nz\t1\t0\t0\t\n");
    for name in ["p.csv", "p.jsonl", "p.parquet"] {
        sandbox.run(&format!("cc g.txt --profile -o {name}")).rows();
    }
    assert!(sandbox.read("p.csv").ends_with("z,1,0,0,\n"));
    assert!(sandbox.read("p.jsonl").ends_with("\"weakest\":null}\n"));
    sandbox.run("msf p.parquet --columns label,size,weakest").refuses(&["row 2", "missing"]);
}

#[test]
fn two_sides_stay_apart_in_every_format_that_has_them() {
    let sandbox = Sandbox::with_graph("1 1\n1 2.0\n")
        .with("g.mtx", "%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 1\n1 2\n")
        .with("g.adj", "1 1 2\n2\n")
        .with("gaps.csv", "from,to\n1,1\n1,2\n2,\n")
        .with("v.txt", "r2\n")
        .with("g.gr", "p sp 2 1\na 1 2 1\n");
    sandbox.run("convert g.txt -o g.parquet").rows();
    for input in [
        "g.txt --vertices v.txt",
        "g.mtx",
        "g.adj --format adjlist",
        "gaps.csv --missing lone",
        "g.parquet --vertices v.txt",
    ] {
        let rows = sandbox.run(&format!("cc {input} --bipartite")).brief();
        assert_eq!(rows, "c1|c1 c2|c1 r1|c1 r2|r2", "{input}");
    }
    sandbox.run("cc g.gr --bipartite").refuses(&["--bipartite does not apply"]);
    sandbox
        .with("v.txt", "2\n")
        .run("cc g.txt --bipartite --vertices v.txt")
        .refuses(&["v.txt, line 1", "neither side"]);
}

#[test]
fn an_end_may_have_several_columns() {
    let sandbox = Sandbox::new()
        .with("g.csv", "set,left,right,a+b\ncrm,1,2.0,x\nshop,1,2,y\n")
        .with("bare.csv", "crm,1,2\nshop,1,2\n")
        .with("gap.csv", "set,left,right\ncrm,1,2\ncrm,3,NA\n");
    let expected = "crm/1|crm/1 crm/2|crm/1 shop/1|shop/1 shop/2|shop/1";
    assert_eq!(sandbox.run("cc g.csv --columns set+left,set+right").brief(), expected);
    assert_eq!(sandbox.run("cc bare.csv --columns 1+2,1+3").brief(), expected);
    assert_eq!(sandbox.run("bridges g.csv --columns set,a+b").brief(), "crm|x shop|y");
    sandbox.run("msf bare.csv --columns 1,2,3 -o g.parquet").rows();
    let rows = sandbox.run("bridges g.parquet --columns v+u,weight --bipartite").brief();
    assert_eq!(rows, "c2|rcrm/1 c2|rshop/1");
    sandbox.run("cc gap.csv --columns set+left,set+right").refuses(&["line 3", "--missing"]);
    sandbox.run("cc g.csv --columns set+left,set+wrong").refuses(&["wrong"]);
}

#[test]
fn a_joined_name_that_other_cells_could_spell_is_pointed_out() {
    let sandbox = Sandbox::new().with("g.csv", "a/b,c,7\n");
    sandbox.run("msf g.csv --columns 1,2,3 -o g.parquet").rows();
    for file in ["g.csv --no-header", "g.parquet"] {
        let outcome = sandbox.run(&format!("cc {file} --columns 1+2,3"));
        assert!(outcome.stderr.contains("\"a/b/c\" has a / itself"), "{}", outcome.stderr);
        assert_eq!(outcome.brief(), "7|7 a/b/c|7");
        assert!(!sandbox.run(&format!("cc {file} --columns 1,2+3")).stderr.contains("itself"));
    }
}
