//! Keeps the components, the bridges and the cheapest backbone of a network current, over one collection of links.

use differential_dataflow::input::Input;
use tidegraph::differential::{bridges, components, minimum_spanning_forest};
use timely::dataflow::ProbeHandle;

fn main() {
    timely::execute_directly(|worker| {
        let probe = ProbeHandle::new();
        let mut input = worker.dataflow::<u64, _, _>(|scope| {
            let (input, links) = scope.new_collection::<(u32, u32, u32), isize>();
            let pairs = links.clone().map(|(a, b, _)| (a, b));
            let islands =
                components(pairs.clone(), scope.new_collection().1).filter(|(site, label)| site == label);
            islands
                .map(|(_, label)| format!("the island of {label}"))
                .concat(bridges(pairs).map(|(a, b)| format!("the bridge {a}-{b}")))
                .concat(
                    minimum_spanning_forest(links)
                        .map(|(a, b, cost)| format!("{a}-{b} in the backbone, at {cost}")),
                )
                .consolidate()
                .inspect(|(fact, time, change)| println!("time {time}: {change:+} {fact}"))
                .probe_with(&probe);
            input
        });
        let changes = [((1, 2, 5), 1), ((2, 3, 7), 1), ((1, 3, 4), 1), ((8, 9, 1), 1), ((1, 2, 5), -1)];
        for (time, (link, change)) in (1..).zip(changes) {
            input.update(link, change);
            input.advance_to(time);
            input.flush();
            worker.step_while(|| probe.less_than(&time));
        }
    });
}
