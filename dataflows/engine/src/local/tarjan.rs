//! Strongly connected components of a graph in one worker's memory, in O(n + m) and without recursion.
//!
//! Tarjan, "Depth-First Search and Linear Graph Algorithms", with one word for each vertex as in Pearce,
//! "A Space-Efficient Algorithm for Finding Strongly Connected Components".

use super::{Adjacency, Csr};

/// The components, numbered so that no edge leads to a higher number.
pub struct StrongComponents {
    /// Each vertex's component.
    pub of: Vec<u32>,
    /// The number of components.
    pub count: u32,
}

struct Visit {
    vertex: u32,
    /// When it was entered, from 1, among the vertices that are still open.
    entered: u32,
    next_edge: usize,
}

impl StrongComponents {
    /// Finds the components of a list of edges between the vertices below `vertices`.
    pub fn of_edges(vertices: usize, edges: &[[u32; 2]]) -> Self {
        Self::new(&Csr::group(vertices, edges, |&[from, to]| [(from, to)]))
    }

    /// Finds the components of a graph.
    pub fn new<G: Adjacency>(graph: &G) -> Self {
        // 0 for the unseen. Open vertices count up from 1, and closed components down from the top.
        // An open vertex's mark falls to the lowest that it is known to reach. A closed one's is above all
        // of those, so an edge into a closed component lowers nothing and needs no test.
        let mut marks = vec![0; graph.rows() as usize];
        let mut clock = 0;
        let mut count = 0;
        let mut path = Vec::new();
        // The vertices that have left the path, and wait for their component to close.
        let mut open = Vec::new();
        for root in 0..graph.rows() {
            if marks[root as usize] != 0 {
                continue;
            }
            clock += 1;
            marks[root as usize] = clock;
            path.push(Visit { vertex: root, entered: clock, next_edge: graph.span(root).start });
            'visits: while let Some(visit) = path.last_mut() {
                let vertex = visit.vertex as usize;
                let mut low = marks[vertex];
                for at in visit.next_edge..graph.span(visit.vertex).end {
                    let next = graph.target(at);
                    if G::HAS_HOLES && next == u32::MAX {
                        continue;
                    }
                    if marks[next as usize] == 0 {
                        clock += 1;
                        marks[vertex] = low;
                        marks[next as usize] = clock;
                        // The edge is read again on the way back, to take in what `next` has reached.
                        visit.next_edge = at;
                        path.push(Visit { vertex: next, entered: clock, next_edge: graph.span(next).start });
                        continue 'visits;
                    }
                    low = low.min(marks[next as usize]);
                }
                if low < visit.entered {
                    marks[vertex] = low;
                    open.push(visit.vertex);
                } else {
                    // It reaches nothing open that was entered before it, so it is the first of its
                    // component, and the others are the waiting vertices that were entered after it.
                    while let Some(member) = open.pop_if(|member| marks[*member as usize] >= low) {
                        marks[member as usize] = !count;
                    }
                    marks[vertex] = !count;
                    count += 1;
                    // Their times are free again, which keeps the open marks below the closed ones.
                    clock = low - 1;
                }
                path.pop();
            }
        }
        for mark in &mut marks {
            *mark = !*mark;
        }
        Self { of: marks, count }
    }
}
