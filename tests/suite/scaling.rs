//! More workers must not cost `auto` its speed. The counters tell, so no clock is needed.

use crate::sandbox::Sandbox;

const COMMANDS: [&str; 8] = ["cc", "scc", "bcc", "tree", "msf", "match", "color", "mis"];

type Pairs = Vec<(u64, u64)>;

fn band() -> Pairs {
    let ahead = (0..2000).flat_map(|at| (1..5).map(move |step| (at, at + step)));
    ahead.chain((1..2000).step_by(2).map(|at| (at, at - 1))).collect()
}

fn cliques() -> Pairs {
    let mut pairs = Vec::new();
    for first in (0..1800).step_by(6) {
        pairs.extend((0..36).map(|at| (first + at / 6, first + at % 6)).filter(|(a, b)| a != b));
        pairs.push((first, first + 6));
    }
    pairs
}

/// A line of 2-cycles, all of which lead to one vertex.
fn hub() -> Pairs {
    let odd = (1..3600).step_by(2);
    odd.flat_map(|at| [(at, at + 1), (at + 1, at), (at + 1, at + 2), (at, 0), (at + 1, 0)]).collect()
}

fn ring() -> Pairs {
    (0..8000).map(|at| (at, (at + 1) % 8000)).collect()
}

fn wheel() -> Pairs {
    (1..=4000).flat_map(|at| [(at, at % 4000 + 1), (0, at)]).collect()
}

/// Acyclic, and as deep as it is wide.
fn mesh() -> Pairs {
    let across = (0..64 * 64).filter(|at| at % 64 != 63).map(|at| (at, at + 1));
    across.chain((64..64 * 64).map(|at| (at - 64, at))).collect()
}

fn sparse() -> Pairs {
    let mut random = fastrand::Rng::with_seed(1);
    (0..8000).map(|_| (random.u64(..4000), random.u64(..4000))).collect()
}

/// Dense enough for each of four workers to drop much of its share.
fn dense() -> Pairs {
    let mut random = fastrand::Rng::with_seed(2);
    (0..20_000).map(|_| (random.u64(..300), random.u64(..700))).collect()
}

/// The weights rise along the list, which is the worst order for a matching.
fn as_text(pairs: &Pairs, shuffle: bool) -> String {
    let mut names: Vec<u64> = (0..=pairs.iter().map(|&(a, b)| a.max(b)).max().unwrap()).collect();
    let mut lines: Vec<_> = pairs.iter().zip(1..).collect();
    if shuffle {
        fastrand::Rng::with_seed(3).shuffle(&mut names);
        fastrand::Rng::with_seed(4).shuffle(&mut lines);
    }
    lines
        .iter()
        .map(|&(&(a, b), weight)| format!("{} {} {weight}\n", names[a as usize], names[b as usize]))
        .collect()
}

#[derive(Debug)]
struct Cost {
    messages_per_edge: f64,
    supersteps: u64,
    serial_edges: u64,
}

/// Also checks that the rows are the `expected` ones.
fn cost(sandbox: &Sandbox, line: &str, expected: &str) -> Cost {
    assert!(sandbox.run(&format!("{line} g.txt --stats s.json")).rows() == expected, "{line}");
    let stats = sandbox.json("s.json");
    let count = |field: &str| stats[field].as_u64().unwrap();
    Cost {
        messages_per_edge: count("messages") as f64 / count("edges") as f64,
        supersteps: count("supersteps"),
        serial_edges: count("serial_edges"),
    }
}

fn has_no_cliff(pairs: &Pairs, shuffle: bool) {
    let sandbox = Sandbox::with_graph(as_text(pairs, shuffle));
    for command in COMMANDS {
        let rows = sandbox.run(&format!("{command} g.txt -w 1 --verify")).rows();
        for workers in [4, 16] {
            let cost = cost(&sandbox, &format!("{command} -w {workers}"), &rows);
            assert!(cost.messages_per_edge <= 15.0, "{command} -w {workers}: {cost:?}");
            assert!(cost.supersteps <= 200, "{command} -w {workers}: {cost:?}");
        }
        let workers = if ["bcc", "msf"].contains(&command) { 16 } else { 4 };
        let cost = cost(&sandbox, &format!("{command} -w {workers} --serial-threshold 0"), &rows);
        // Only strong components have no bound without the leader.
        let is_bounded = cost.messages_per_edge <= 60.0 && cost.supersteps <= 1000;
        assert!(cost.serial_edges == 0 && (is_bounded || command == "scc"), "{command}: {cost:?}");
    }
}

#[test]
fn a_band_has_no_cliff() {
    has_no_cliff(&band(), true);
}

#[test]
fn a_line_of_cliques_has_no_cliff() {
    has_no_cliff(&cliques(), true);
}

#[test]
fn hubs_make_no_cliff() {
    has_no_cliff(&hub(), true);
    has_no_cliff(&wheel(), true);
}

#[test]
fn a_ring_has_no_cliff() {
    has_no_cliff(&ring(), true);
}

#[test]
fn a_deep_acyclic_mesh_has_no_cliff() {
    has_no_cliff(&mesh(), false);
    has_no_cliff(&mesh(), true);
}

#[test]
fn random_graphs_have_no_cliff() {
    has_no_cliff(&sparse(), false);
    has_no_cliff(&dense(), false);
}

#[test]
fn blocks_and_forests_need_no_leader_for_few_messages() {
    for pairs in [sparse(), band()] {
        let sandbox = Sandbox::with_graph(as_text(&pairs, true));
        for command in ["bcc", "msf"] {
            let rows = sandbox.run(&format!("{command} g.txt -w 1")).rows();
            let cost = cost(&sandbox, &format!("{command} -w 16 --serial-threshold 0"), &rows);
            assert!(cost.messages_per_edge <= 40.0, "{command}: {cost:?}");
        }
    }
}

#[test]
fn the_threshold_bounds_what_the_leader_finishes() {
    let clique = (0..150).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    for (pairs, commands) in [(sparse(), &["scc", "bcc", "tree", "msf"][..]), (clique, &["color", "mis"])] {
        let sandbox = Sandbox::with_graph(as_text(&pairs, true));
        for command in commands {
            let rows = sandbox.run(&format!("{command} g.txt -w 1 --verify")).rows();
            let free = cost(&sandbox, &format!("{command} -w 5"), &rows).serial_edges;
            let line = format!("{command} -n 2 -w 2 --spawn --serial-threshold {}", free / 2);
            assert!(free > 0 && cost(&sandbox, &line, &rows).serial_edges <= free / 2, "{command}");
        }
    }
    Sandbox::with_graph("1 2\n").run("cc g.txt --algorithm sv --serial-threshold 5").refuses(&["auto"]);
}

#[test]
fn the_span_is_reported_by_a_run_a_comparison_and_the_library() {
    let sandbox = Sandbox::with_graph(as_text(&sparse(), false));
    // More supersteps than a worker keeps the times of.
    let long = sandbox.with("path.txt", as_text(&(0..4200).map(|at| (at, at + 1)).collect(), false));
    long.run("bfs path.txt --source 0 -w 2 --stats s.json --report r.html").rows();
    assert!(long.json("s.json")["span"].as_f64() > Some(0.0) && long.read("r.html").contains("span"));
    let table = long.run("compare cc g.txt --algorithms auto --json").rows();
    assert!(serde_json::from_str::<serde_json::Value>(&table).unwrap()[0]["span"].as_f64() > Some(0.0));
    let answer = tidegraph::Graph::from_edges([(1, 2)]).connected_components(tidegraph::cc::Algorithm::Auto);
    assert!(answer.unwrap().stats.span > 0.0);
}

#[cfg(unix)]
#[test]
fn workers_that_write_a_file_together_keep_its_order_and_what_is_round_it() {
    use std::io::Write;
    let sandbox = Sandbox::with_graph(as_text(&sparse(), false));
    let rows = sandbox.run("cc g.txt -w 1").rows();
    for workers in ["-w 5", "-n 2 -w 3 --spawn"] {
        for append in [false, true] {
            std::fs::write(sandbox.path("log"), "").unwrap();
            let mut log =
                std::fs::File::options().write(true).append(append).open(sandbox.path("log")).unwrap();
            log.write_all(b"before\n").unwrap();
            let mut command = sandbox.command(&format!("cc g.txt {workers}"));
            assert!(command.stdout(log.try_clone().unwrap()).output().unwrap().status.success());
            log.write_all(b"after\n").unwrap();
            assert!(sandbox.read("log") == format!("before\n{rows}after\n"), "{workers}");
        }
    }
}
