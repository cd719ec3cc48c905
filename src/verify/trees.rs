//! Distances by a queue, and a spanning forest by walking it.

use std::collections::VecDeque;

use tidegraph_dataflows::Vertex;
use tidegraph_dataflows::rows::Cell;

use super::components::connected;
use super::{Direction, Row, Whole};

pub(crate) fn distances(graph: &Whole, sources: &[Vertex]) -> Vec<Row> {
    let neighbors = graph.neighbors(Direction::Forward);
    let mut distances = vec![None; neighbors.len()];
    let mut queue: VecDeque<_> =
        sources.iter().map(|source| (graph.id(source), 0)).filter(|start| start.0 != u32::MAX).collect();
    while let Some((vertex, distance)) = queue.pop_front() {
        if distances[vertex as usize].is_none() {
            distances[vertex as usize] = Some(distance);
            queue.extend(neighbors[vertex as usize].iter().map(|&next| (next, distance + 1)));
        }
    }
    (0..)
        .zip(distances)
        .filter_map(|(vertex, distance)| Some(vec![Cell::Vertex(vertex), Cell::Count(distance?)]))
        .collect()
}

/// The rows of the forest that has the parents in `rows`, with each vertex's children in the order that they have there.
pub(crate) fn forest_like(graph: &Whole, rows: &[Row]) -> Result<Vec<Row>, String> {
    let (neighbors, labels) = (graph.neighbors(Direction::Both), connected(graph));
    let mut children = vec![Vec::new(); labels.len()];
    for (vertex, &label) in (0..).zip(&labels).filter(|&(vertex, &label)| vertex != label) {
        let row = rows.get(vertex as usize);
        match row.map(Vec::as_slice) {
            Some(&[_, Cell::Vertex(parent), Cell::Count(pre), ..])
                if neighbors[vertex as usize].binary_search(&parent).is_ok() =>
            {
                children[parent as usize].push((pre, vertex));
            }
            _ => {
                return Err(format!(
                    "row {} is {}, with no neighbor for a parent in the tree of {}",
                    vertex + 1,
                    graph.spell(row),
                    graph.names[label as usize]
                ));
            }
        }
    }
    // Descending, so that `pop` gives the children in preorder.
    for own in &mut children {
        own.sort_unstable_by(|a, b| b.cmp(a));
    }
    let mut expected = vec![Row::new(); labels.len()];
    for (root, _) in (0..).zip(&labels).filter(|&(vertex, &label)| vertex == label) {
        let mut path = vec![(root, 0)];
        let mut entered = 1;
        let mut left = 0;
        while let Some(&(vertex, pre)) = path.last() {
            if let Some((_, child)) = children[vertex as usize].pop() {
                path.push((child, entered));
                entered += 1;
            } else {
                path.pop();
                let ends = [vertex, path.last().map_or(root, |above| above.0)].map(Cell::Vertex);
                expected[vertex as usize] =
                    [&ends[..], &[pre, left, entered - pre].map(Cell::Count)].concat();
                left += 1;
            }
        }
    }
    match expected.iter().position(Vec::is_empty) {
        Some(vertex) => Err(format!("the parents of {} lead to no root", graph.names[vertex])),
        None => Ok(expected),
    }
}
