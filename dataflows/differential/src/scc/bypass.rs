//! Shrinks the long thin parts of a changing graph, whose length the differential form would pay for in rounds.
//!
//! A vertex with only one vertex before it, its host, is bypassed: its edges out become the host's. That changes no
//! path between the others. It is in its host's component if one of those edges leads there, and else alone. The
//! vertices that go in one round are a random independent set, so a path of n takes O(log n) rounds.

use differential_dataflow::VecCollection;
use tidegraph_engine::local::stable_hash;

use crate::operators::{IndexByKey, Name, Round, Time, Values, feedback, feedback_from, join, pairs, reduce};

pub(super) type Pairs<'scope, T, N> = VecCollection<'scope, T, (N, N)>;
/// A host, a vertex that it took over, and the end of one of that vertex's edges.
type Log<'scope, T, N> = VecCollection<'scope, T, (N, (N, N))>;

/// The edges that are left when no vertex can be bypassed, and what it takes to label those that were.
/// There must be no loops.
pub(super) fn shrink<'scope, T: Time, N: Name>(
    edges: Pairs<'scope, T, N>,
) -> (Pairs<'scope, T, N>, Log<'scope, T, N>) {
    let outer = edges.scope();
    outer.iterative::<Round, _, _>(|scope| {
        let (edge_variable, edges) = feedback_from(edges.enter(scope));
        let (log_variable, log) = feedback(scope);
        let by_target = edges.clone().map(|(from, to)| (to, from)).index_by_key();
        // host(v) = u, if all edges into v are from u
        let hosts =
            reduce(by_target.clone(), |_, sources| (sources.len() == 1).then(|| sources[0].0.clone()));
        // If a host has a host too, the one of the two with the larger hash waits.
        let guests = hosts.clone().as_collection(|vertex, host| (host.clone(), vertex.clone()));
        let waiting = join(guests.index_by_key(), hosts.clone(), |host, vertex, _| {
            let later = [host, vertex].into_iter().max_by_key(|&name| (stable_hash(0, name), name));
            later.map(|later| (later.clone(), later.clone()))
        });
        // A vertex is never its own host, so a pair with itself marks one that waits.
        let marked = pairs(hosts).concat(waiting);
        let going = reduce(marked.index_by_key(), |_, marks| (marks.len() == 1).then(|| marks[0].0.clone()));

        // edge(host(v), w) takes the place of edge(host(v), v) and edge(v, w)
        let entering = join(by_target, going.clone(), |vertex, host, _| Some((host.clone(), vertex.clone())));
        let leaving = join(edges.clone().index_by_key(), going, |vertex, next, host| {
            Some((host.clone(), (vertex.clone(), next.clone())))
        });
        let gone = entering.concat(leaving.clone().map(|(_, edge)| edge));
        let shortcuts = leaving.clone().flat_map(|(host, (_, next))| (host != next).then_some((host, next)));
        let left = pairs(edges.concat(gone.negate()).concat(shortcuts).index_by_key());
        edge_variable.set(left.clone());
        let log = pairs(log.concat(leaving).index_by_key());
        log_variable.set(log.clone());
        (left.leave(outer), log.leave(outer))
    })
}

/// Gives every vertex a label: its own among the `labels` of what was left, or its host's, or else itself.
pub(super) fn unwind<'scope, T: Time, N: Name>(
    vertices: VecCollection<'scope, T, N>,
    labels: Pairs<'scope, T, N>,
    log: Log<'scope, T, N>,
) -> Pairs<'scope, T, N> {
    let outer = labels.scope();
    outer.iterative::<Round, _, _>(|scope| {
        // A vertex depends only on those that went later, so this settles in as many rounds as shrinking took.
        let (variable, inherited) = feedback(scope);
        let alone = vertices.map(|vertex| (vertex.clone(), (1, vertex)));
        let offers =
            labels.map(|(vertex, label)| (vertex, (0, label))).concat(alone).enter(scope).concat(inherited);
        let labels = reduce(offers.index_by_key(), |_, offers: Values<(u32, N)>| Some(offers[0].0.1.clone()));
        // label(v) = label(host(v)), if edge(v, w) and label(w) = label(host(v))
        let offered =
            join(log.enter(scope).index_by_key(), labels.clone(), |_, (vertex, next), label: &N| {
                Some((next.clone(), (vertex.clone(), label.clone())))
            });
        variable.set(join(offered.index_by_key(), labels.clone(), |_, (vertex, label), other| {
            (label == other).then(|| (vertex.clone(), (0, label.clone())))
        }));
        pairs(labels).leave(outer)
    })
}
