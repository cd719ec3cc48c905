//! What the papers' claims are tested with: `claims`, shuffled graphs, and the counts that verdicts rest on.

use std::collections::BTreeMap;

use tidegraph::pregel::Phase;
use tidegraph::{Stats, cc, msf, scc};

use crate::graphs::{self, as_text, changed, graph};
use crate::sandbox::Sandbox;

fn in_phase(stats: &Stats, name: &str, of: fn(&Phase) -> u64) -> u64 {
    stats.phases.iter().filter(|phase| phase.name == name).map(of).sum()
}

#[test]
fn one_command_writes_the_tables_and_the_page() {
    let sandbox = Sandbox::new().with("a<b>|.txt", as_text(&graphs::roads(12, 1)));
    let line = "claims a<b>|.txt --size 100 --seeds 2 --only yan,zhang -o papers.md --report papers.html";
    sandbox.run(line).rows();
    let tables = sandbox.read("papers.md");
    for words in [
        "| road, ordered | road, shuffled | a\\<b\\>\\|.txt |",
        "planted, shuffled",
        "the same, model | 4.2 to 5.9",
    ] {
        assert!(tables.contains(words), "no {words} in {tables}");
    }
    assert!(tables.contains("over its degree | at most 1 | holds | 1 | 1 | 1 | 1 | 1 |"), "{tables}");
    let page = sandbox.read("papers.html");
    assert!(page.contains("<svg") && page.contains("the paper, from") && !page.contains("<b>"));

    let sandbox = sandbox.with("papers.md", format!("# Mine\n\n{tables}"));
    sandbox.run("claims --size 16 --seeds 1 --only salihoglu,feng -o papers.md").rows();
    let again = sandbox.read("papers.md");
    assert!(again.starts_with("# Mine\n"), "{again}");
    assert!(again.contains("## Feng") && !again.contains("## Yan"), "{again}");
    sandbox.run("claims absent.txt").refuses(&["absent.txt"]);
}

#[test]
fn shuffling_renames_a_graph_and_changes_nothing_else() {
    let sandbox = Sandbox::new();
    for kind in
        ["rmat", "grid --keep 0.7 --one-way 0.3", "path", "uniform", "planted", "clusters", "triangles"]
    {
        let [ordered, shuffled] = ["--no-shuffle", "--shuffle"].map(|order| {
            sandbox.run(&format!("generate {kind} --vertices 300 --weights 1000G {order}")).rows()
        });
        assert_ne!(ordered, shuffled, "{kind}");
        // Each weight is there once, so it tells which edge is which.
        let [ordered, shuffled] = [&ordered, &shuffled].map(|text| {
            let lines = text.lines().map(|line| line.split(' ').collect::<Vec<_>>());
            lines.map(|cells| (cells[2], [cells[0], cells[1]])).collect::<BTreeMap<_, _>>()
        });
        assert!(ordered.keys().eq(shuffled.keys()), "{kind}");
        let (mut there, mut back) = (BTreeMap::new(), BTreeMap::new());
        for (old, new) in ordered.values().flatten().zip(shuffled.values().flatten()) {
            assert_eq!(*there.entry(old).or_insert(new), new, "{kind}");
            assert_eq!(*back.entry(new).or_insert(old), old, "{kind}");
        }
    }
}

#[test]
fn subvertices_without_edges_are_left_alone_and_stale_probes_unanswered() {
    let run = |edges: &[graphs::Edge], ecod| {
        let options = changed(msf::Algorithm::Boruvka.into(), |options: &mut msf::Options| {
            (options.seas, options.ecod) = (true, ecod)
        });
        graph(edges, 2).minimum_spanning_forest(options).unwrap().stats
    };
    // A star is done after one round, while the path beside it takes several.
    let path: Vec<_> =
        (1..64_u64).map(|at| ((at - 1).into(), at.into(), at.trailing_zeros().into())).collect();
    let star = graphs::unweighted((101..1101).map(|leaf| (100, leaf)));
    let both = [path.clone(), star].concat();
    let added = |ecod, phase| {
        let [with, without] =
            [&both, &path].map(|edges| in_phase(&run(edges, ecod), phase, |phase| phase.messages));
        with - without
    };
    assert_eq!(added(false, "new-supervertex notification"), 0);
    // Each of the 1,001 probes once and is answered. Then each of the 2,000 arcs is probed, and none answered.
    assert_eq!(added(true, "stale-edge discovery"), 2 * 1001 + 2000);
}

#[test]
fn merging_colors_counts_as_messages() {
    let stats = graph(&graphs::grid(40), 3).connected_components(cc::Algorithm::Gd).unwrap().stats;
    let colors = in_phase(&stats, "merge colors", |phase| phase.colors.unwrap());
    // One tree of links goes to the master at least once, and from there to each worker.
    assert!(colors > 10 && in_phase(&stats, "merge colors", |phase| phase.messages) >= 4 * (colors - 1));
}

#[test]
fn an_audit_shows_that_sv_is_not_balanced() {
    let audit = graph(&graphs::path(500), 2)
        .audited()
        .connected_components(cc::Algorithm::Sv)
        .unwrap()
        .stats
        .audit
        .unwrap();
    let [merged, unmerged] = [audit.worst_vertex, audit.worst_vertex_unmerged].map(Option::unwrap);
    // All 500 ask the root, which also hears from its one neighbor.
    assert_eq!((unmerged.messages, unmerged.degree), (501, 1));
    assert!(merged.messages < unmerged.messages);
}

#[test]
fn serial_backward_search_has_a_threshold_of_its_own() {
    let edges = graphs::unweighted((0..100).map(|at| (at, (at + 1) % 100)));
    let run = |threshold| {
        let options = changed(scc::Algorithm::Coloring.into(), |options: &mut scc::Options| {
            (options.serial_backward, options.backward_threshold) = (true, Some(threshold))
        });
        let answer = graph(&edges, 2).strongly_connected_components(options).unwrap();
        assert!(answer.rows.iter().all(|row| row.1 == 0.into()));
        answer.stats
    };
    let [little, much] = [10, 90].map(run);
    assert!(little.serial_edges <= 10 && much.serial_edges > 10 && much.supersteps < little.supersteps);
}

#[test]
fn the_first_round_tells_its_largest_component() {
    let edges = graphs::unweighted((0..50).map(|at| (at, (at + 1) % 50)).chain([(60, 61), (61, 60)]));
    let stats = graph(&edges, 3).strongly_connected_components(scc::Algorithm::MultiLabel).unwrap().stats;
    assert_eq!(stats.phases.iter().find_map(|phase| phase.largest_component), Some(50));
}

#[test]
fn early_acceptance_and_rejection_cost_no_blocks_on_a_planted_graph() {
    let sandbox = Sandbox::new();
    sandbox.run("generate planted --vertices 20K -o g.txt").rows();
    let blocks = |early| {
        let options = changed(scc::disk::Options::default(), |options| {
            (options.early_acceptance, options.early_rejection) = (early, early)
        });
        let graph = tidegraph::Graph::from_files([sandbox.path("g.txt")]);
        // 26 bytes a vertex, of which the allocator is allowed a sixteenth.
        graph.strongly_connected_components_on_disk(options, 520_000, sandbox.path("")).unwrap().stats.blocks
    };
    assert!(blocks(true) <= blocks(false));
}
