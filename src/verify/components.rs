//! Components by plain searches, and strong ones by Kosaraju's two.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use tidegraph_dataflows::rows::Cell;

use super::{Direction, Row, Whole, vertices};
use crate::verify::view::{StrongRows, View};

/// Labels all that each start reaches first with the smallest of it.
fn flood(neighbors: &[Vec<u32>], starts: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut labels = vec![u32::MAX; neighbors.len()];
    for start in starts {
        let mut stack = vec![start];
        let mut members = Vec::new();
        while let Some(vertex) = stack.pop() {
            if labels[vertex as usize] == u32::MAX {
                labels[vertex as usize] = start;
                members.push(vertex);
                stack.extend(&neighbors[vertex as usize]);
            }
        }
        let smallest = members.iter().copied().min().unwrap_or(start);
        for member in members {
            labels[member as usize] = smallest;
        }
    }
    labels
}

pub(crate) fn connected(graph: &Whole) -> Vec<u32> {
    flood(&graph.neighbors(Direction::Both), 0..graph.names.len() as u32)
}

/// A depth-first forest. Its roots are their own parents.
pub(super) struct Search {
    pub parents: Vec<u32>,
    pub preorder: Vec<u32>,
    pub postorder: Vec<u32>,
}

pub(super) fn search(neighbors: &[Vec<u32>]) -> Search {
    let mut found =
        Search { parents: vec![u32::MAX; neighbors.len()], preorder: Vec::new(), postorder: Vec::new() };
    let mut path = Vec::new();
    for root in 0..neighbors.len() as u32 {
        let mut next = Some((root, root));
        loop {
            if let Some((vertex, parent)) = next
                && found.parents[vertex as usize] == u32::MAX
            {
                found.parents[vertex as usize] = parent;
                found.preorder.push(vertex);
                path.push((vertex, neighbors[vertex as usize].iter()));
            }
            let Some((vertex, rest)) = path.last_mut() else { break };
            next = rest.next().map(|&other| (other, *vertex));
            if next.is_none() {
                found.postorder.push(*vertex);
                path.pop();
            }
        }
    }
    found
}

pub(crate) fn strong_rows(graph: &Whole, rows: StrongRows) -> Vec<Row> {
    let order = search(&graph.neighbors(Direction::Forward)).postorder;
    let labels = flood(&graph.neighbors(Direction::Backward), order.iter().rev().copied());
    let between = graph
        .edges
        .iter()
        .map(|(ends, _)| ends.map(|end| labels[end as usize]))
        .filter(|[from, to]| from != to);
    let between = BTreeSet::from_iter(between);
    match rows {
        StrongRows::Labels(view) => shown(graph, &labels, view),
        StrongRows::Condensation => between.into_iter().map(vertices).collect(),
        StrongRows::Layers => {
            // Components first appear in the reversed postorder in a topological order.
            let mut layers = vec![0; labels.len()];
            let mut is_done = vec![false; labels.len()];
            for label in order.iter().rev().map(|&vertex| labels[vertex as usize]) {
                if !is_done[label as usize] {
                    is_done[label as usize] = true;
                    for &[_, to] in between.range([label, 0]..=[label, u32::MAX]) {
                        layers[to as usize] = layers[to as usize].max(layers[label as usize] + 1);
                    }
                }
            }
            let own = (0..).zip(layers).filter(|&(label, _)| is_done[label as usize]);
            own.map(|(label, layer)| vec![Cell::Vertex(label), Cell::Count(layer)]).collect()
        }
    }
}

pub(crate) fn shown(graph: &Whole, labels: &[u32], view: View) -> Vec<Row> {
    let mut sizes = vec![0; labels.len()];
    for &label in labels {
        sizes[label as usize] += 1;
    }
    let mut kept: Vec<u32> = (0..labels.len() as u32).collect();
    kept.retain(|&label| sizes[label as usize] >= view.min_size.unwrap_or(1).max(1));
    if view.cyclic {
        let with_loop =
            BTreeSet::from_iter(graph.edges.iter().filter(|([a, b], _)| a == b).map(|([a, _], _)| *a));
        kept.retain(|label| sizes[*label as usize] > 1 || with_loop.contains(label));
    }
    kept.sort_by_key(|&label| Reverse(sizes[label as usize]));
    if view.largest {
        kept.truncate(1);
    }
    let mut names = vec![None; labels.len()];
    for (&label, rank) in kept.iter().zip(0..) {
        names[label as usize] = Some(if view.consecutive { Cell::Count(rank) } else { Cell::Vertex(label) });
    }
    if !view.sizes {
        return (0..)
            .zip(labels)
            .filter_map(|(vertex, &label)| Some(vec![Cell::Vertex(vertex), names[label as usize]?]))
            .collect();
    }
    if !view.consecutive {
        kept.sort_unstable();
    }
    kept.into_iter()
        .filter_map(|label| Some(vec![names[label as usize]?, Cell::Count(sizes[label as usize])]))
        .collect()
}

/// The rows that a view with lasting ids should have, with the ids of those that were `found` as far as they fit: each
/// component has one, and no two the same. `plain` gives the rows of a view without ids.
pub(crate) fn with_ids(view: View, found: &[Row], plain: impl Fn(View) -> Vec<Row>) -> Vec<Row> {
    let number = |cell: Option<&Cell<u32>>| match cell {
        Some(&Cell::Vertex(id)) => u64::from(id),
        Some(&Cell::Count(count)) => count,
        _ => 0,
    };
    let pairs = |rows: &[Row]| Vec::from_iter(rows.iter().map(|row| [0, 1].map(|at| number(row.get(at)))));
    let (found, mut members) =
        (pairs(found), pairs(&plain(View { sizes: false, largest: false, stable_ids: false, ..view })));
    let mut sizes = BTreeMap::<u64, u64>::new();
    for &[_, label] in &members {
        *sizes.entry(label).or_default() += 1;
    }
    if view.largest {
        // The ids break a tie, so any of the largest will do.
        let found_label = members
            .iter()
            .find(|member| Some(member[0]) == found.first().map(|row| row[0]))
            .map(|member| member[1]);
        let largest = sizes.keys().copied().max_by_key(|label| (sizes[label], Some(*label) == found_label));
        sizes.retain(|label, _| Some(*label) == largest);
        members.retain(|member| Some(member[1]) == largest);
    }
    if view.sizes {
        let mut left = BTreeMap::<u64, usize>::new();
        for &size in sizes.values() {
            *left.entry(size).or_default() += 1;
        }
        let (mut rows, mut last) = (Vec::new(), 0);
        for [id, size] in found {
            if let Some(count) = left.get_mut(&size).filter(|count| **count > 0 && id > last) {
                (*count, last) = (*count - 1, id);
                rows.push([id, size]);
            }
        }
        rows.extend(left.into_iter().flat_map(|(size, count)| vec![[last + 1, size]; count]));
        return rows.into_iter().map(|row| row.map(Cell::Count).into()).collect();
    }
    let found = BTreeMap::from_iter(found.into_iter().map(|[vertex, id]| (vertex, id)));
    let (mut ids, mut used) = (BTreeMap::new(), BTreeSet::from([0]));
    let row = |[vertex, label]: [u64; 2]| {
        let own = || found.get(&vertex).copied().filter(|&id| used.insert(id)).unwrap_or(u64::MAX);
        vec![Cell::Vertex(vertex as u32), Cell::Count(*ids.entry(label).or_insert_with(own))]
    };
    members.into_iter().map(row).collect()
}

/// The connected components that a view shows.
pub(crate) fn rows(graph: &Whole, view: View) -> Vec<Row> {
    shown(graph, &connected(graph), view)
}
