//! The baseline for updates: differential's own algorithms.

use std::time::Instant;

use differential_dataflow::algorithms::graphs::propagate::propagate_at;
use differential_dataflow::algorithms::graphs::scc::strongly_connected_at;
use differential_dataflow::input::Input;

/// On two threads, and asked to print nothing. A stream's edges are distinct, and its updates true set changes.
pub fn follow(directed: bool, file: String, updates: String) {
    let started = Instant::now();
    let guards = timely::execute(timely::Config::process(2), move |worker| {
        let (mut input, probe) = worker.dataflow::<u32, _, _>(|scope| {
            let (input, edges) = scope.new_collection::<(u32, u32), isize>();
            if directed {
                return (input, strongly_connected_at(edges, |&label| label.into()).probe().0);
            }
            let nodes = edges.clone().flat_map(|(a, b)| [(a.min(b), a.min(b))]);
            let both_ways = edges.flat_map(|(a, b)| [(a, b), (b, a)]);
            (input, propagate_at(both_ways, nodes, |&label| label.into()).probe().0)
        });

        let index = worker.index() as u32;
        let own_edge = |line: &str| {
            let mut ends = line.split(' ').map(|cell| cell.parse::<u32>().expect("an id"));
            ends.next().zip(ends.next()).filter(|edge| edge.0 % 2 == index)
        };
        for edge in std::fs::read_to_string(&file).expect("the graph").lines().filter_map(own_edge) {
            input.insert(edge);
        }

        let text = std::fs::read_to_string(&updates).expect("the updates");
        let (mut times, mut since) = (Vec::new(), started);
        for line in ["commit"].into_iter().chain(text.lines()) {
            if let Some((sign, rest)) = line.split_once(' ') {
                if let Some(edge) = own_edge(rest) {
                    input.update(edge, if sign == "-" { -1 } else { 1 });
                }
                continue;
            }
            input.advance_to(input.time() + 1);
            input.flush();
            worker.step_while(|| probe.less_than(input.time()));
            times.push(std::mem::replace(&mut since, Instant::now()).elapsed().as_secs_f64());
        }
        times
    });
    let times = guards.expect("two threads").join().remove(0).expect("no panic");
    eprintln!("{}", serde_json::json!({ "batch_seconds": times }));
}
