//! The library does all that the command does.

use std::sync::{Arc, Mutex, mpsc};

use tidegraph::{
    Cancel, Cluster, ErrorKind, Event, Format, Graph, Kind, Output, Question, Synthetic, Update, Values,
    Vertex, View, Window, bcc, cc, msf, scc,
};

use crate::graphs::{self, as_text, graph};
use crate::oracle;
use crate::sandbox::Sandbox;

#[test]
fn every_variant_in_the_catalog_passes_verification_on_any_workers() {
    let edges = graphs::random(40, 70, 3, 5);
    for line in Question::variants() {
        let source = if line.starts_with("bfs") { format!("--source {}", edges[0].0) } else { String::new() };
        let question = Question::parse(format!("{line} {source}").split_whitespace()).unwrap();
        let [one, three] = [1, 3].map(|threads| graph(&edges, threads).verified().ask(&question).unwrap());
        assert!(!one.is_empty() && one.iter().eq(three.iter()), "{line}");
    }
    assert_eq!(Question::parse(["cc", "--beta", "3"]).unwrap_err().kind(), ErrorKind::Input);
}

#[test]
fn columns_hold_ids_and_a_dictionary() {
    let graph = Graph::from_weighted_edges([("b", "7", 2.5), ("a", "b", 1.0)]).on(Cluster::threads(3));
    let forest = graph.ask(&Question::minimum_spanning_forest(msf::Algorithm::Auto)).unwrap();
    let Some(Values::Vertices(ends)) = forest.get("u") else { panic!("no column of vertices") };
    assert_eq!(Vec::from_iter(ends.iter().map(|&id| forest.vertex(id))), [Vertex::from(7), "a".into()]);
    assert_eq!(forest.get("weight"), Some(Values::Weights(&[2.5, 1.0])));
    assert_eq!(Vec::from_iter(forest.integers()), vec![7]);
    assert_eq!(Vec::from_iter(forest.texts()), vec!["a", "b"]);
    assert_eq!(graph.block_sizes(bcc::Algorithm::Auto).unwrap().rows[0], ((7.into(), "b".into()), 2));
    let largest =
        Question::connected_components(cc::Algorithm::Auto, View::default().sizes().consecutive().largest());
    let columns = graph.ask(&largest).unwrap();
    assert!(columns.iter().eq([("label", Values::Counts(&[0])), ("size", Values::Counts(&[3]))]));
}

#[test]
fn a_loaded_graph_answers_without_its_files() {
    let edges = graphs::random(60, 150, 3, 2);
    let sandbox = Sandbox::with_graph(as_text(&edges));
    let graph = Graph::from_files([sandbox.path("g.txt")]).min_weight(3.0).on(Cluster::threads(3));
    let (loaded, bare) =
        (graph.load().unwrap(), Graph::from_files([sandbox.path("g.txt")]).without_weights().load());
    let count = graph.connected_components(cc::Algorithm::Auto).unwrap().stats.edges;
    std::fs::remove_file(sandbox.path("g.txt")).unwrap();

    let heavy = crate::questions::only(&edges, |weight| weight >= 3.0);
    let strong = loaded.strongly_connected_components(scc::Algorithm::Auto).unwrap();
    assert_eq!((strong.rows, strong.stats.edges), (oracle::strong_components(&heavy), count));
    let rows = loaded.minimum_spanning_forest(msf::Algorithm::Auto).unwrap().rows;
    assert_eq!(rows, oracle::forest(&heavy, 1.0));
    let mut live = loaded.live_connected_components(cc::Algorithm::Auto).unwrap();
    assert_eq!(live.rows().unwrap(), oracle::components(&heavy));
    let refusal = bare.unwrap().minimum_spanning_forest(msf::Algorithm::Auto).unwrap_err();
    assert!(refusal.to_string().contains("weights"));
}

#[test]
fn an_error_has_its_place_and_names_no_flag() {
    let sandbox = Sandbox::with_graph("from,to\n1,2\n3,\n");
    let error = Graph::from_files([sandbox.path("g.txt")]).describe().unwrap_err();
    assert_eq!(error.place().unwrap().line, Some(3));
    assert!(error.remedy().unwrap().settings().any(|setting| setting.name == "missing"));
    assert!(!error.to_string().contains("--") && error.spelled(tidegraph::cli::flag).contains("--missing"));
}

#[test]
fn a_question_at_rest_refuses_updates_and_a_state() {
    let (sandbox, graph) = (Sandbox::new().with("u.txt", "+ 2 3\n"), Graph::from_edges([(1, 2)]));
    for graph in [graph.clone().updates_from(sandbox.path("u.txt")), graph.state(sandbox.path("state"))] {
        assert_eq!(graph.bridges(bcc::Algorithm::Auto).unwrap_err().kind(), ErrorKind::Input);
    }
}

#[test]
fn a_state_made_by_the_library_is_resumed_by_it_and_by_the_command() {
    let sandbox = Sandbox::new();
    let graph = Graph::from_edges([(1, 2)]).state(sandbox.path("state")).log_limit(1);
    let mut live = graph.live_connected_components(cc::Algorithm::Auto).unwrap();
    live.apply([Update::add(2, "x")]).unwrap();
    live.apply([Update::remove(1, 2)]).unwrap();
    live.close().unwrap();
    assert_eq!(sandbox.run("cc --state state").brief(), "+|2|2 +|x|2 commit|2");
    let resumed = Graph::from_state(sandbox.path("state"));
    assert_eq!(resumed.connected_components(cc::Algorithm::Auto).unwrap_err().kind(), ErrorKind::Input);
    let mut live = resumed.live_connected_components(cc::Algorithm::Auto).unwrap();
    assert_eq!((live.batch(), live.get("x").unwrap()), (2, Some(2.into())));
}

#[test]
fn a_live_result_advances_through_a_window_or_through_update_lines() {
    let sandbox = Sandbox::with_graph("1 2 0\n2 3 10\n").with("u.txt", "- 1 2\ncommit\n");
    let graph = Graph::from_files([sandbox.path("g.txt")]);
    let window = Window::new("10".parse().unwrap(), "10".parse().unwrap(), "3");
    for graph in [graph.clone().window(window), graph.updates_from(sandbox.path("u.txt"))] {
        let mut live = graph.live_bridges(bcc::Algorithm::Auto).unwrap();
        assert_eq!(live.advance().unwrap().unwrap().removed, [(1.into(), 2.into())]);
        assert_eq!((live.advance().unwrap(), live.rows().unwrap()), (None, vec![(2.into(), 3.into())]));
    }
}

#[test]
fn graphs_are_generated_converted_described_and_solved_into_files() {
    let sandbox = Sandbox::new();
    Synthetic::new(Kind::Path, 4).write(&Output::file(sandbox.path("g.csv"))).unwrap();
    let text = Graph::from_files([sandbox.path("g.csv")]).delimiter(",".parse().unwrap());
    assert_eq!("Matrix-Market".parse(), Ok(Format::MatrixMarket));
    let converted = text.convert(&Output::file(sandbox.path("g.bin")), Some(Format::Tide)).unwrap();
    let graph = Graph::from_files([sandbox.path("g.bin")]);
    assert_eq!((converted.edges, graph.describe().unwrap().max_out_degree), (3, Some(1)));

    let question = Question::strongly_connected_components(scc::Algorithm::Auto, View::default().largest());
    let output = Output::file(sandbox.path("rows.jsonl")).stats(sandbox.path("s.json"));
    let outcome = graph.write(&question.within_memory(64 << 20), &output).unwrap();
    assert_eq!(outcome.stats.algorithm.as_str(), "1pb");
    assert_eq!(sandbox.json("s.json")["vertices"].as_u64(), Some(4));
    assert_eq!(sandbox.read("rows.jsonl"), "{\"vertex\":0,\"label\":0}\n");
    assert!(graph.ask(&Question::bridges(bcc::Algorithm::Auto).within_memory(64 << 20)).is_err());
    assert!(Synthetic::new(Kind::Path, 0).write(&Output::stdout()).is_err());
}

#[test]
fn progress_is_told_and_another_thread_can_cancel() {
    let sandbox = Sandbox::with_graph(format!(
        "source,target\n{}",
        as_text(&graphs::path(3000)).replace(" 1\n", "\n").replace(' ', ",")
    ));
    let (cancel, told) = (Cancel::default(), Arc::new(Mutex::new((0, 0))));
    let (halfway, reached) = mpsc::channel();
    let (listener_told, listener_cancel) = (Arc::clone(&told), cancel.clone());
    let listener = move |event: Event| match event {
        Event::Reading { bytes, .. } => listener_told.lock().unwrap().0 = bytes,
        Event::Superstep { number: 100, .. } => {
            listener_told.lock().unwrap().1 += 1;
            halfway.send(()).unwrap();
            while !listener_cancel.is_cancelled() {
                std::thread::yield_now();
            }
        }
        _ => {}
    };
    let graph = Graph::from_files([sandbox.path("g.txt")]).on_progress(listener).cancelled_by(cancel.clone());
    std::thread::spawn(move || reached.recv().map(|()| cancel.cancel()));
    let error = graph.on(Cluster::threads(2)).connected_components(cc::Algorithm::HashMin).unwrap_err();
    let (bytes, supersteps) = *told.lock().unwrap();
    assert!(error.kind() == ErrorKind::Cancelled && bytes > 10_000 && supersteps == 1);
}
