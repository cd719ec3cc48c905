//! The superstep engine, through programs such as users would write.

use std::collections::BTreeMap;

use tidegraph::pregel::*;
use tidegraph::{ErrorKind, Graph, Vertex};

use crate::graphs::{self, graph};
use crate::oracle;

/// Each vertex collects a text from each of its in-neighbors.
#[derive(Clone)]
struct Greet;

impl Program for Greet {
    type State = Vec<String>;
    type Message = String;
    type Aggregate = ();

    fn compute(&mut self, vertex: &mut Context<Self>, heard: &mut Vec<String>, messages: &[String]) {
        if vertex.superstep() == 0 {
            vertex.send_to_neighbors(vertex.id().0.to_string());
        }
        heard.extend_from_slice(messages);
        vertex.vote_to_halt();
    }
}

#[test]
fn every_message_arrives_once() {
    let edges = graphs::random(500, 40_000, 3, 2);
    let senders = oracle::directed(&oracle::reversed(&edges));
    for threads in [1, 3] {
        let answer = graph(&edges, threads).run_program(Greet, |_| Vec::new()).unwrap();
        for (vertex, heard) in &answer.rows {
            let mut heard: Vec<&Vertex> =
                heard.iter().map(|id| &answer.rows[id.parse::<usize>().unwrap()].0).collect();
            heard.sort();
            assert!(heard.into_iter().eq(&senders[vertex]));
        }
        let phase = &answer.stats.phases[1];
        let sent = senders.values().map(|set| set.len() as u64).sum();
        assert_eq!((phase.name.as_str(), phase.supersteps, phase.messages), ("compute", 2, sent));
        assert_eq!(phase.bytes > 0, threads > 1);
    }
}

/// Everyone asks vertex 0, which is asleep by then.
#[derive(Clone)]
struct AskTheFirst;

impl Program for AskTheFirst {
    type State = u32;
    type Message = u32;
    type Aggregate = ();

    fn compute(&mut self, vertex: &mut Context<Self>, value: &mut u32, _: &[u32]) {
        if vertex.id() == VertexId(0) {
            *value += 42;
        } else if let Some(&answer) = vertex.response(VertexId(0)) {
            *value = answer;
        } else {
            return vertex.request(VertexId(0));
        }
        vertex.vote_to_halt();
    }

    fn respond(&self, value: &u32) -> Option<u32> {
        Some(*value)
    }
}

#[test]
fn requests_are_merged_in_each_worker() {
    let answer = graph(&graphs::path(900), 3).run_program(AskTheFirst, |_| 0).unwrap();
    assert!(answer.rows.iter().all(|row| row.1 == 42));
    assert_eq!(answer.stats.phases[1].messages, 2 * 3);
}

/// Counts the edges, then has each vertex note the count and drop its edges to smaller vertices.
struct Prune {
    edges: Option<u64>,
}

impl Program for Prune {
    type State = u64;
    type Message = ();
    type Aggregate = u64;

    fn phase(&self) -> &str {
        if self.edges.is_none() { "count" } else { "prune" }
    }

    fn block(&mut self, block: &mut Block<Self>) {
        let (graph, _) = block.parts();
        *block.aggregate() = graph.layout().slots().map(|slot| graph.neighbors(slot).len() as u64).sum();
    }

    fn compute(&mut self, vertex: &mut Context<Self>, noted: &mut u64, _: &[()]) {
        if let Some(edges) = self.edges {
            *noted = edges;
            let id = vertex.id();
            vertex.retain_edges(|to| to > id);
        }
        vertex.vote_to_halt();
    }

    fn coordinate(&mut self, edges: u64, _: bool) -> Next {
        if self.edges.replace(edges).is_none() { Next::WakeAll } else { Next::Stop }
    }
}

#[test]
fn chained_programs_see_removed_edges_and_the_lightest_repeat() {
    let edges = graphs::random(40, 300, 0, 3);
    let mut lightest = BTreeMap::new();
    for (a, b, weight) in edges.iter().filter(|edge| edge.0 != edge.1) {
        lightest.entry((a, b)).and_modify(|least| *least = weight.min(*least)).or_insert(*weight);
    }
    let answer = graph(&edges, 3).run(|mesh, edges, names| {
        assert_eq!([7, 40].map(|name| names.find(mesh, &name.into())), [Some(VertexId(7)), None]);
        let mut graph = Partition::directed(mesh, edges);
        let mut counts = [(); 2].map(|()| vec![0; graph.layout().owned()]);
        for counts in &mut counts {
            run(mesh, &mut graph, &mut Prune { edges: None }, counts);
        }
        let weight = |slot| graph.edges(slot).map(|edge| edge.1).sum::<f64>();
        graph.layout().slots().map(|slot| (counts[0][slot], counts[1][slot], weight(slot))).collect()
    });
    let answer = answer.unwrap();
    let upward = lightest.iter().filter(|((a, b), _)| a < b);
    for (vertex, row) in &answer.rows {
        let weight = upward.clone().filter(|((a, _), _)| *a == vertex).map(|(_, weight)| weight).sum();
        assert_eq!(*row, (lightest.len() as u64, upward.clone().count() as u64, weight));
    }
    let phases: Vec<_> =
        answer.stats.phases.iter().map(|phase| (phase.name.as_str(), phase.supersteps)).collect();
    assert_eq!(phases, [("count", 2), ("prune", 2)]);
}

#[test]
fn a_panic_on_one_worker_ends_the_run_with_an_error() {
    let outcome = Graph::from_edges([(1, 2)]).on(tidegraph::Cluster::threads(3)).run(|mesh, edges, _| {
        assert!(mesh.me() != WorkerIndex(1), "a fault in the program");
        mesh.sum(1);
        vec![(); edges.layout.owned()]
    });
    let error = outcome.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Other);
    assert_eq!(error.to_string().as_str(), "worker 1 failed: a fault in the program");
}
