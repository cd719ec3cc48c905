//! `--verify`: the leader gathers the graph and the rows, and checks them by plain sequential methods that share
//! no code with the algorithms.

pub(crate) mod blocks;
pub(crate) mod components;
pub(crate) mod greedy;
pub(crate) mod profiles;
pub(crate) mod trees;
pub(crate) mod view;

use std::collections::BTreeMap;

use tidegraph_dataflows::Vertex;
use tidegraph_dataflows::live::Session;
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_dataflows::rows::{Cell, Table, Update, WeightRange};
use tidegraph_io::common::agree;
use tidegraph_io::names::Names;

use crate::{Error, Result};

/// Gives the rows that a graph should have, from the graph and the rows that it got.
pub(crate) type Expected<'a> = &'a dyn Fn(&Whole, &[Row]) -> Result<Vec<Row>, String>;

/// Its vertices are the ranks of their names.
pub(crate) type Row = Vec<Cell<u32>>;

fn vertices(ids: impl IntoIterator<Item = u32>) -> Row {
    ids.into_iter().map(Cell::Vertex).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
    Both,
}

/// The whole graph, between the ranks of its names.
pub(crate) struct Whole {
    names: Vec<Vertex>,
    edges: Vec<([u32; 2], f64)>,
}

impl Whole {
    /// Each vertex's neighbors, ascending. Loops are left out.
    fn neighbors(&self, direction: Direction) -> Vec<Vec<u32>> {
        let mut neighbors = vec![Vec::new(); self.names.len()];
        for &([from, to], _) in self.edges.iter().filter(|([from, to], _)| from != to) {
            if direction != Direction::Backward {
                neighbors[from as usize].push(to);
            }
            if direction != Direction::Forward {
                neighbors[to as usize].push(from);
            }
        }
        for row in &mut neighbors {
            row.sort_unstable();
            row.dedup();
        }
        neighbors
    }

    /// How many lines each edge has, by its ends in order. Loops are left out.
    fn lines(&self) -> BTreeMap<[u32; 2], u64> {
        let mut lines = BTreeMap::new();
        for &([a, b], _) in self.edges.iter().filter(|([a, b], _)| a != b) {
            *lines.entry([a.min(b), a.max(b)]).or_default() += 1;
        }
        lines
    }

    fn id(&self, name: &Vertex) -> u32 {
        self.names.binary_search(name).map_or(u32::MAX, |at| at as u32)
    }

    fn spell(&self, row: Option<&Row>) -> String {
        let cell = |entry: &Cell<u32>| match *entry {
            Cell::Vertex(id) => self.names.get(id as usize).map_or("?".to_owned(), Vertex::to_string),
            Cell::Count(count) => count.to_string(),
            Cell::Weight(weight) => weight.to_string(),
        };
        row.map_or("absent".to_owned(), |row| {
            format!("{:?}", row.iter().map(cell).collect::<Vec<_>>().join(" "))
        })
    }

    /// What is wrong with the rows, if anything.
    fn check(&self, expected: Expected, rows: &[Row]) -> Result<(), String> {
        let expected = expected(self, rows)?;
        match (0..rows.len().max(expected.len())).find(|&at| rows.get(at) != expected.get(at)) {
            Some(at) => Err(format!(
                "row {} is {}, and should be {}",
                at + 1,
                self.spell(rows.get(at)),
                self.spell(expected.get(at))
            )),
            None => Ok(()),
        }
    }

    fn judge(&self, mesh: &mut Mesh, expected: Expected, rows: &[Row]) -> Result<()> {
        let verdict = if mesh.is_leader() { self.check(expected, rows) } else { Ok(()) };
        let wrong = |fault| {
            Error::other(format!("the result is wrong: {fault}"))
                .mend("that is a fault in tidegraph, so please report it")
        };
        agree(mesh, verdict.map_err(wrong))
    }
}

/// Checks a result against the edges that it was computed from. Every worker calls this.
pub(crate) fn table(
    mesh: &mut Mesh,
    expected: Expected,
    edges: EdgeList,
    names: &Names,
    table: &Table,
) -> Result<()> {
    let weights = edges.weights.into_iter().flatten().chain(std::iter::repeat(1.0));
    let graph = Whole {
        names: mesh.gather(names.layout().slots().map(|slot| names.vertex(slot)).collect()),
        edges: mesh.gather(edges.ends.into_iter().map(|ends| ends.map(|end| end.0)).zip(weights).collect()),
    };
    let rows = mesh
        .gather((0..table.len()).map(|at| table.row(at).map(|cell| cell.map(|id| id.0)).collect()).collect());
    graph.judge(mesh, expected, &rows)
}

/// Checks a live result against the graph as it stands. Every worker calls this.
pub(crate) fn live(
    mesh: &mut Mesh,
    expected: Expected,
    session: &mut Session,
    kept: WeightRange,
    id_column: Option<usize>,
) -> Result<()> {
    let mut updates = Vec::new();
    let mut describe = session.describe();
    while let Some(part) = describe(mesh) {
        updates.extend(mesh.gather(part));
    }
    drop(describe);
    let mut graph = Whole { names: Vec::new(), edges: Vec::new() };
    let mut edges = Vec::new();
    for update in updates {
        match update {
            Update::AddEdge(from, to, weight) => {
                graph.names.extend([from.clone(), to.clone()]);
                edges.push(([from, to], weight));
            }
            Update::AddVertex(vertex) => graph.names.push(vertex),
            _ => {}
        }
    }
    graph.names.sort();
    graph.names.dedup();
    edges.retain(|edge| kept.admits(edge.1));
    graph.edges = edges.into_iter().map(|(ends, weight)| (ends.map(|end| graph.id(&end)), weight)).collect();
    let table = session.gather_rows(mesh).with_ids_in(id_column);
    let numbered = |at| table.row(at).map(|cell| cell.map(|name| graph.id(name))).collect();
    graph.judge(mesh, expected, &(0..table.len()).map(numbered).collect::<Vec<Row>>())
}

#[cfg(test)]
pub(crate) mod tests {

    use super::view::BlockRows::{Bridges, Members, SingleBridges};
    use super::view::StrongRows::{Labels, Layers};
    use super::view::View;
    use super::*;

    /// 0 → 1 → 2 → 0, then 2 → 3, and 4 alone.
    fn graph() -> Whole {
        let edges = vec![([0, 1], 1.0), ([1, 2], 2.0), ([2, 0], 3.0), ([2, 3], 4.0)];
        Whole { names: (0..5).map(Vertex::from).collect(), edges }
    }

    /// Rows apart by commas, whose cells are of the kinds `v`, `c` and `w`.
    fn rows(kinds: &str, text: &str) -> Vec<Row> {
        let entry = |(kind, cell): (char, &str)| match kind {
            'v' => Cell::Vertex(cell.parse().unwrap()),
            'c' => Cell::Count(cell.parse().unwrap()),
            _ => Cell::Weight(cell.parse().unwrap()),
        };
        text.split(", ").map(|row| kinds.chars().zip(row.split(' ')).map(entry).collect()).collect()
    }

    #[test]
    fn lasting_ids_pass_only_if_each_component_has_its_own() {
        let ids = View::default().stable_ids();
        for (view, kinds, text, is_right) in [
            (ids, "vc", "0 7, 1 7, 2 7, 3 7, 4 2", true),
            (ids, "vc", "0 7, 1 7, 2 7, 3 7, 4 7", false),
            (ids, "vc", "0 7, 1 7, 2 3, 3 7, 4 2", false),
            (ids.largest(), "vc", "0 7, 1 7, 2 7, 3 7", true),
            (ids.largest(), "vc", "4 2", false),
            (ids.sizes(), "cc", "2 1, 7 4", true),
            (ids.sizes(), "cc", "2 1, 2 4", false),
            (ids.sizes(), "cc", "2 4", false),
        ] {
            let expected: Expected =
                &|graph, found| Ok(components::with_ids(view, found, |view| components::rows(graph, view)));
            assert_eq!(graph().check(expected, &rows(kinds, text)).is_ok(), is_right, "{text}");
        }
    }

    #[test]
    fn right_rows_pass_and_any_change_to_them_is_caught() {
        let view = View::default();
        let cyclic = View { cyclic: true, ..view };
        let cases: [(Expected, &str, &str); 14] = [
            (&|graph, _| Ok(components::rows(graph, view)), "vv", "0 0, 1 0, 2 0, 3 0, 4 4"),
            (&|graph, _| Ok(components::strong_rows(graph, Labels(view))), "vv", "0 0, 1 0, 2 0, 3 3, 4 4"),
            (&|graph, _| Ok(components::strong_rows(graph, Labels(cyclic))), "vv", "0 0, 1 0, 2 0"),
            (&|graph, _| Ok(components::strong_rows(graph, Layers)), "vc", "0 0, 3 1, 4 0"),
            (
                &|graph, _| Ok(profiles::labels_at(graph, &[3.5, 3.0])),
                "vvv",
                "0 0 0, 1 1 1, 2 2 0, 3 2 0, 4 4 4",
            ),
            (&|graph, _| Ok(profiles::rows(graph, view.largest(), SingleBridges)), "vcccw", "0 4 4 1 2"),
            (&|graph, _| Ok(blocks::rows(graph, Members)), "vvv", "0 0 1, 1 0 1, 2 0 1, 2 2 3, 3 2 3"),
            (&|graph, _| Ok(blocks::rows(graph, Bridges)), "vv", "2 3"),
            (
                &|graph, _| Ok(greedy::forest(graph, greedy::Order::LightestFirst)),
                "vvw",
                "0 1 1, 1 2 2, 2 3 4",
            ),
            (&|graph, _| Ok(greedy::matching(graph)), "vvw", "0 1 1, 2 3 4"),
            (&|graph, rows| Ok(greedy::coloring_like(graph, rows)), "vc", "0 0, 1 1, 2 2, 3 0, 4 0"),
            (&|graph, rows| Ok(greedy::independent_set_like(graph, rows)), "v", "2, 4"),
            (&trees::forest_like, "vvccc", "0 0 0 3 4, 1 0 1 2 3, 2 1 2 1 2, 3 2 3 0 1, 4 4 0 0 1"),
            (&|graph, _| Ok(trees::distances(graph, &[1.into()])), "vc", "0 2, 1 0, 2 1, 3 2"),
        ];
        for (expected, kinds, text) in cases {
            let right = rows(kinds, text);
            assert_eq!(graph().check(expected, &right), Ok(()), "{text}");
            for row in 0..right.len() {
                assert!(
                    graph().check(expected, &[&right[..row], &right[row + 1..]].concat()).is_err(),
                    "{text}"
                );
                for column in 0..kinds.len() {
                    let mut wrong = right.clone();
                    wrong[row][column] = match wrong[row][column] {
                        Cell::Vertex(id) => Cell::Vertex((id + 1) % 5),
                        Cell::Count(count) => Cell::Count(count + 1),
                        Cell::Weight(weight) => Cell::Weight(weight + 1.0),
                    };
                    assert!(graph().check(expected, &wrong).is_err(), "{text}: {row}, {column}");
                }
            }
        }
    }
}
