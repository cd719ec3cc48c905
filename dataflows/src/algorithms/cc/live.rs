//! Connected components, kept current in two stages.
//!
//! Each worker keeps the pieces of its own part of the graph, ghosts included. A ghost ties the piece that
//! holds it to the piece that holds the real vertex, and the differential dataflow sees only those ties: a
//! far smaller graph. A batch that changes no piece does not wake the dataflow at all.

use differential_dataflow::AsCollection;
use foldhash::{HashMap, HashMapExt, HashSet};
use timely::dataflow::operators::Exchange;

use super::differential::least_labels;
use super::pieces::{PieceId, Pieces};
use crate::Vertex;
use crate::differential::driver::{Dataflow, Edges, Rows};
use crate::incremental::{Listing, LiveGraph, Maintainer, NetChange, RowChange, Value, Weight};
use crate::pregel::{Mesh, Outbox, Slot, WorkerIndex};

/// A piece of any worker: the worker in the high half, the piece's number in the low.
type PieceName = u64;

fn piece_name(worker: WorkerIndex, piece: PieceId) -> PieceName {
    u64::from(worker.0) << 32 | u64::from(piece)
}

/// For a ghost: the piece here, and the piece of the real vertex at its owner.
type Tie = (PieceId, PieceName);

#[derive(Clone, Default)]
struct Label {
    /// The label in its members' rows.
    shown: Option<Vertex>,
    /// The distinct ties that its ghosts make. With none it is a whole component.
    ties: u32,
    /// What the dataflow was told is its smallest vertex, and what the dataflow made of that.
    offered: Option<Vertex>,
    received: Option<Vertex>,
}

pub(super) struct Components {
    me: WorkerIndex,
    pieces: Pieces,
    labels: Vec<Label>,
    /// By ghost.
    ties: HashMap<Slot, Tie>,
    /// The ghosts that make each tie.
    tie_counts: HashMap<Tie, u32>,
    dataflow: Dataflow,
    dataflow_has_input: bool,
    changed_pieces: HashSet<PieceId>,
}

fn quotient<'scope>(ties: Edges<'scope>, offers: Rows<'scope>) -> Rows<'scope> {
    let offers = offers.map(|(piece, least)| (piece, least.into_vertex()));
    let labels = least_labels(ties.map(|(a, b, _)| (a, b)), offers)
        .map(|(piece, label)| (piece, Value::Vertex(label)));
    // Each label goes to the worker that has the piece.
    labels.inner.exchange(|((piece, _), ..)| piece.as_integer().unwrap_or(0) >> 32).as_collection()
}

impl Components {
    pub fn start(mesh: &mut Mesh, graph: &LiveGraph) -> Box<dyn Maintainer> {
        mesh.phase("pieces");
        let pieces = Pieces::new(graph);
        let mut components = Self {
            me: mesh.me(),
            labels: Vec::new(),
            changed_pieces: (0..pieces.capacity() as PieceId).collect(),
            pieces,
            ties: HashMap::with_capacity(graph.slots().filter(|&slot| !graph.is_own(slot)).count()),
            tie_counts: HashMap::default(),
            dataflow: Dataflow::new(mesh, quotient),
            dataflow_has_input: false,
        };
        let mut notices = Outbox::new(mesh);
        graph.own_slots().for_each(|slot| components.notify(graph, slot, graph.mirrors(slot), &mut notices));
        components.settle(mesh, graph, notices, Vec::new());
        for piece in std::mem::take(&mut components.changed_pieces) {
            components.labels[piece as usize].shown = components.label(graph, piece);
        }
        Box::new(components)
    }

    fn notify(
        &self,
        graph: &LiveGraph,
        slot: Slot,
        workers: impl IntoIterator<Item = WorkerIndex>,
        notices: &mut Outbox<(Vertex, PieceName)>,
    ) {
        let notice = (graph.name(slot).clone(), piece_name(self.me, self.pieces.piece_of(slot)));
        workers.into_iter().for_each(|worker| notices.push(worker, notice.clone()));
    }

    /// Brings the ties up to date, and runs the dataflow if they or the tied pieces' offers have changed.
    fn settle(
        &mut self,
        mesh: &mut Mesh,
        graph: &LiveGraph,
        notices: Outbox<(Vertex, PieceName)>,
        ghosts: Vec<Slot>,
    ) {
        self.labels.resize(self.pieces.capacity(), Label::default());

        for ghost in ghosts {
            let home = self.ties.get(&ghost).map(|tie| tie.1).filter(|_| !graph.links(ghost).is_empty());
            self.retie(ghost, home);
        }
        mesh.deliver(notices, |batch| {
            batch
                .into_iter()
                .for_each(|(name, home)| self.retie(graph.find(&name).expect("a ghost"), Some(home)));
        });
        for &piece in &self.changed_pieces {
            let label = &mut self.labels[piece as usize];
            let offer =
                self.pieces.least(piece).filter(|_| label.ties > 0).map(|least| graph.name(least).clone());
            if offer != label.offered {
                for (least, sign) in [(std::mem::replace(&mut label.offered, offer.clone()), -1), (offer, 1)]
                {
                    least.into_iter().for_each(|least| {
                        self.dataflow
                            .vertices
                            .update((piece_name(self.me, piece).into(), Value::Vertex(least)), sign)
                    });
                }
                self.dataflow_has_input = true;
            }
        }
        if mesh.any(std::mem::take(&mut self.dataflow_has_input)) {
            let mut changes = self.dataflow.commit(mesh);
            changes.sort_by_key(|change| change.1);
            for ((piece, label), sign) in changes {
                let piece = piece.as_integer().expect("a piece's name") as PieceId;
                self.labels[piece as usize].received = (sign > 0).then(|| label.into_vertex());
                self.changed_pieces.insert(piece);
            }
        }
    }

    fn retie(&mut self, ghost: Slot, home: Option<PieceName>) {
        let new = home.map(|home| (self.pieces.piece_of(ghost), home));
        let old = match new {
            Some(tie) => self.ties.insert(ghost, tie),
            None => self.ties.remove(&ghost),
        };
        if old == new {
            return;
        }
        for (tie, sign) in [(new, 1), (old, -1)] {
            let Some(tie @ (piece, home)) = tie else { continue };
            let count = self.tie_counts.entry(tie).or_default();
            *count = count.wrapping_add_signed(sign);
            if *count == u32::from(sign > 0) {
                if sign < 0 {
                    self.tie_counts.remove(&tie);
                }
                let ties = &mut self.labels[piece as usize].ties;
                *ties = ties.wrapping_add_signed(sign);
                self.dataflow
                    .edges
                    .update((piece_name(self.me, piece).into(), home.into(), Weight(1.0)), sign as isize);
                self.dataflow_has_input = true;
                self.changed_pieces.insert(piece);
            }
        }
    }

    fn label(&self, graph: &LiveGraph, piece: PieceId) -> Option<Vertex> {
        self.labels[piece as usize]
            .received
            .clone()
            .or_else(|| self.pieces.least(piece).map(|least| graph.name(least).clone()))
    }

    fn shown(&self, piece: PieceId) -> Option<Vertex> {
        self.labels[piece as usize].shown.clone()
    }
}

impl Maintainer for Components {
    fn update(
        &mut self,
        mesh: &mut Mesh,
        graph: &mut LiveGraph,
        change: &NetChange,
        rows: &mut Vec<RowChange>,
    ) {
        for &slot in &change.fresh {
            let piece = self.pieces.add(graph, slot);
            self.pieces.moves.push((slot, piece));
        }
        for edge in &change.edges {
            graph.apply(edge);
            match (edge.before.weight(), edge.after.weight()) {
                (None, Some(_)) => self.pieces.edge_added(graph, edge.ends),
                (Some(_), None) => self.pieces.edge_removed(graph, edge.ends),
                _ => {}
            }
        }
        change.unused.iter().for_each(|&slot| self.pieces.remove(slot));

        // Each moved slot, with the piece that it began the batch in.
        let mut moved = HashMap::default();
        for (slot, piece) in std::mem::take(&mut self.pieces.moves) {
            moved.entry(slot).or_insert(piece);
            self.changed_pieces.extend([piece, self.pieces.piece_of(slot)]);
        }
        let mut notices = Outbox::new(mesh);
        let (own, ghosts): (Vec<Slot>, Vec<Slot>) = moved.keys().partition(|&&slot| graph.is_own(slot));
        own.iter().for_each(|&slot| self.notify(graph, slot, graph.mirrors(slot), &mut notices));
        for &[a, b] in change.edges.iter().filter(|edge| edge.after.weight().is_some()).map(|edge| &edge.ends)
        {
            for (end, other) in [(a, b), (b, a)].into_iter().filter(|&(_, other)| !graph.is_own(other)) {
                self.notify(graph, end, [graph.owner(other)], &mut notices);
            }
        }
        let ends = change.edges.iter().flat_map(|edge| edge.ends).filter(|&end| !graph.is_own(end));
        self.settle(mesh, graph, notices, ghosts.into_iter().chain(ends).collect());

        let mut relabel = |slot: Slot, old: Option<Vertex>, new: Option<Vertex>| {
            if old != new {
                let row = |label, sign| ((graph.name(slot).clone(), Value::Vertex(label)), sign);
                rows.extend(
                    old.map(|label| row(label, -1)).into_iter().chain(new.map(|label| row(label, 1))),
                );
            }
        };
        for slot in own {
            let new = graph.exists(slot).then(|| self.label(graph, self.pieces.piece_of(slot))).flatten();
            relabel(slot, self.shown(moved[&slot]), new);
        }
        for piece in std::mem::take(&mut self.changed_pieces) {
            let (old, new) = (self.shown(piece), self.label(graph, piece));
            if old != new {
                let stayed = self
                    .pieces
                    .members(piece)
                    .filter(|slot| graph.is_own(*slot) && !moved.contains_key(slot));
                stayed.for_each(|slot| relabel(slot, old.clone(), new.clone()));
            }
            self.labels[piece as usize].shown = new;
            self.pieces.recycle_if_empty(piece);
        }
    }

    fn rows<'a>(&'a self, graph: &'a LiveGraph, of: Option<&'a Vertex>) -> Listing<'a> {
        let row =
            |slot| Some((graph.name(slot).clone(), Value::Vertex(self.shown(self.pieces.piece_of(slot))?)));
        Box::new(graph.own_slots_of(of).filter_map(row))
    }
}
