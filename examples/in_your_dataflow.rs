//! tidegraph's components inside a differential program of your own, which counts their members.

use differential_dataflow::input::Input;
use tidegraph::differential::components;

fn main() {
    timely::execute_directly(|worker| {
        let (mut links, probe) = worker.dataflow::<u64, _, _>(|scope| {
            let (links, edges) = scope.new_collection::<(u32, u32), isize>();
            let no_lone_vertices = scope.new_collection().1;
            let sizes = components(edges, no_lone_vertices).map(|(_, label)| label).count();
            let shown = sizes.inspect(|((label, size), time, change)| {
                println!("time {time}: {change:+} component {label} of size {size}")
            });
            (links, shown.probe().0)
        });
        for (time, (edge, change)) in (1..).zip([((1, 2), 1), ((3, 4), 1), ((2, 3), 1), ((1, 2), -1)]) {
            links.update(edge, change);
            links.advance_to(time);
            links.flush();
            worker.step_while(|| probe.less_than(&time));
        }
    });
}
