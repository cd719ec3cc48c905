//! The baseline for updates: differential's own algorithms.

use std::time::Instant;

use differential_dataflow::algorithms::graphs::propagate::propagate_at;
use differential_dataflow::algorithms::graphs::scc::strongly_connected_at;
use differential_dataflow::input::Input;

use crate::baseline::read_edges;

/// On two threads, given only true set changes and asked to print nothing.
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

        let key =
            |a: u64, b: u64| if directed { (a as u32, b as u32) } else { (a.min(b) as u32, a.max(b) as u32) };
        let (index, mut own) = (worker.index() as u32, Vec::new());
        read_edges(&file, |a, b| own.extend(Some(key(a, b)).filter(|edge| edge.0 % 2 == index)));
        own.sort_unstable();
        own.dedup();
        for edge in own {
            input.insert(edge);
        }

        let text = std::fs::read_to_string(&updates).expect("the updates");
        let (mut times, mut since, mut removed) = (Vec::new(), started, std::collections::HashSet::new());
        for line in ["commit"].into_iter().chain(text.lines()) {
            if let [sign, a, b] = line.split(' ').collect::<Vec<_>>()[..] {
                let edge = key(a.parse().expect("an id"), b.parse().expect("an id"));
                if edge.0 % 2 == index
                    && if sign == "-" { removed.insert(edge) } else { removed.remove(&edge) }
                {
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
