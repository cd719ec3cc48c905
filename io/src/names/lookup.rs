//! From ids back to the names that users gave.

use tidegraph_engine::local::{BitSet, RankedSet, drain_releasing};
use tidegraph_engine::pregel::{Data, Fetched, Layout, Mesh, Slot, VertexId};

use super::Texts;
use crate::{Token, Vertex};

/// The names of the vertices that one worker owns.
#[derive(Clone)]
pub struct Names {
    layout: Layout,
    /// If the names are consecutive integers, the first; nothing else is stored then.
    consecutive_from: Option<u64>,
    /// The ids below this are integers.
    first_text: VertexId,
    integers: Vec<u64>,
    texts: Texts,
}

impl Names {
    pub(crate) fn consecutive(layout: Layout, first: u64) -> Self {
        let unlisted = Self::listed(layout, layout.vertices(), Vec::new(), Texts::default());
        Self { consecutive_from: Some(first), ..unlisted }
    }

    pub(crate) fn listed(layout: Layout, first_text: u32, integers: Vec<u64>, texts: Texts) -> Self {
        Self { layout, consecutive_from: None, first_text: VertexId(first_text), integers, texts }
    }

    /// The name of one of this worker's vertices.
    pub fn vertex(&self, slot: Slot) -> Vertex {
        self.token(slot).into()
    }

    /// The id of a vertex, if the graph has it. Every worker asks for the same one. Takes one superstep.
    pub fn find(&self, mesh: &mut Mesh, vertex: &Vertex) -> Option<VertexId> {
        mesh.all_reduce(self.slot_of(vertex).map(|slot| self.layout.id(slot)), Option::or)
    }

    /// Takes each value to the worker whose range of names has its vertex, which finds its slot if it is there. Takes two
    /// supersteps.
    #[doc(hidden)]
    pub fn locate<T: Data>(&self, mesh: &mut Mesh, values: Vec<(Vertex, T)>) -> Vec<(Option<Slot>, T)> {
        let first = self.layout.slots().next().map(|slot| (self.vertex(slot), mesh.me()));
        let firsts = Vec::from_iter(mesh.all_gather(first).into_iter().flatten());
        let me = mesh.me();
        let owner = |name: &Vertex| {
            firsts[..firsts.partition_point(|first| first.0 <= *name)].last().map_or(me, |first| first.1)
        };
        let mut own = mesh.route(drain_releasing(values).map(|value| (owner(&value.0), value)));
        // In order, the searches stay in the cache.
        own.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        own.into_iter().map(|(name, value)| (self.slot_of(&name), value)).collect()
    }

    fn slot_of(&self, vertex: &Vertex) -> Option<Slot> {
        let slot = match (vertex.token(), self.consecutive_from) {
            (Token::Integer(value), Some(first)) => {
                let id = value.checked_sub(first).and_then(|id| u32::try_from(id).ok());
                id.and_then(|id| self.layout.local(VertexId(id))).map(|slot| slot.0 as usize)
            }
            (Token::Integer(value), None) => self.integers.binary_search(&value).ok(),
            (Token::Text(text), _) => self.texts.find(text).map(|at| self.integers.len() + at),
        };
        slot.map(|slot| Slot(slot as u32))
    }

    /// Forgets the names if all workers' together are consecutive integers. Takes one superstep.
    pub(crate) fn compacted(self, mesh: &mut Mesh) -> Self {
        // The integers ascend, so the first and the last tell.
        let ends = self.integers.first().zip(self.integers.last()).map(|(&first, &last)| [first, last]);
        let all = mesh.all_gather(ends).into_iter().flatten().reduce(|[first, _], [_, last]| [first, last]);
        let Some([first, last]) = all else { return self };
        let count = self.layout.vertices();
        let is_consecutive =
            last.checked_sub(first) == Some(u64::from(count) - 1) && self.first_text.0 == count;
        if is_consecutive { Self::consecutive(self.layout, first) } else { self }
    }

    /// The first text that looks like an integer which a spreadsheet has respelled. Takes one superstep.
    pub(crate) fn respelled_integer(&self, mesh: &mut Mesh) -> Option<String> {
        let is_respelled = |text: &&str| {
            let is_numeric = |mark: char| mark.is_ascii_digit() || ".,+E \u{a0}".contains(mark);
            let is_whole = || {
                text.split_once('.').is_some_and(|(_, fraction)| fraction.bytes().all(|digit| digit == b'0'))
            };
            text.starts_with(|first| ('1'..='9').contains(&first))
                && text.chars().all(is_numeric)
                && (is_whole() || self.first_text.0 > 0 && !text.bytes().all(|digit| digit.is_ascii_digit()))
        };
        let own = self.texts.iter().filter(|text| text.len() < 32).find(is_respelled);
        mesh.all_reduce(own.map(String::from), Option::or)
    }

    /// The text, if all other names are integers, and there are some. Takes one superstep then.
    pub(crate) fn only_text(&self, mesh: &mut Mesh) -> Option<String> {
        if self.first_text.0 < 2 || self.first_text.0 + 1 != self.layout.vertices() {
            return None;
        }
        mesh.all_reduce(self.texts.iter().next().map(String::from), Option::or)
    }

    /// The memory that they take.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.integers[..]) + self.texts.bytes()
    }

    /// The vertices of all workers that are integers.
    pub(crate) fn integer_count(&self) -> u32 {
        self.first_text.0
    }

    /// Whether there are vertices, and all are integers, after the letter of their side if they have one. Takes one
    /// superstep.
    #[doc(hidden)]
    pub fn are_integers(&self, mesh: &mut Mesh, has_sides: bool) -> bool {
        let is_integer = |name: &str| has_sides && matches!(Token::parse(&name[1..]), Token::Integer(_));
        !mesh.any(!self.texts.iter().all(is_integer)) && self.layout.vertices() > 0
    }

    /// Whether the names are 1, 2, 3 and so on.
    pub(crate) fn count_from_one(&self) -> bool {
        self.consecutive_from == Some(1) || self.layout.vertices() == 0
    }

    #[doc(hidden)]
    pub fn layout(&self) -> Layout {
        self.layout
    }

    #[inline]
    pub(crate) fn token(&self, slot: Slot) -> Token<'_> {
        match (self.consecutive_from, self.integers.get(slot.0 as usize)) {
            (Some(first), _) => Token::Integer(first + u64::from(self.layout.id(slot).0)),
            (None, Some(&value)) => Token::Integer(value),
            (None, None) => Token::Text(self.text(slot)),
        }
    }

    #[inline]
    fn text(&self, slot: Slot) -> &str {
        self.texts.get(slot.0 as usize - self.integers.len())
    }

    /// Gives the leader the names of all vertices. Takes two supersteps.
    #[doc(hidden)]
    pub fn gather(self, mesh: &mut Mesh) -> Dictionary {
        Dictionary {
            consecutive_from: self.consecutive_from,
            integer_count: if mesh.is_leader() { self.first_text.0 } else { 0 },
            integers: mesh.gather(self.integers),
            texts: Texts::concatenate(mesh.gather(vec![self.texts])),
        }
    }

    /// Fetches the names of those `ids` that other workers own. Takes four supersteps.
    pub(crate) fn resolve(
        &self,
        mesh: &mut Mesh,
        ids: impl Iterator<Item = VertexId> + Clone,
    ) -> Resolver<'_> {
        let elsewhere = |wanted: bool| {
            let ids = (wanted && self.consecutive_from.is_none()).then(|| ids.clone());
            ids.into_iter().flatten().filter(|&id| self.layout.local(id).is_none())
        };
        let integers = elsewhere(self.first_text.0 > 0).filter(|&id| id < self.first_text);
        let texts = elsewhere(self.first_text.0 < self.layout.vertices()).filter(|&id| id >= self.first_text);
        let integers = mesh.fetch(&self.layout, integers, |slot| self.integers[slot]);

        let has_texts = self.first_text.0 < self.layout.vertices();
        let mut wanted = BitSet::new(if has_texts { self.layout.vertices() as usize } else { 0 });
        // Internal iteration is quicker over a chain.
        texts.for_each(|id| wanted.set(id.0));
        let mut requests = vec![Vec::new(); mesh.workers().len()];
        for id in wanted.iter().map(VertexId) {
            requests[self.layout.owner(id)].push(id);
        }
        let answer = |ids: Vec<VertexId>| ids.into_iter().map(|id| self.text(self.layout.slot(id))).collect();
        let answers = mesh.exchange(requests).into_iter().map(answer).collect();
        let texts = Texts::concatenate(Texts::exchange(mesh, answers));
        Resolver { names: self, integers, text_ids: RankedSet::new(wanted), texts }
    }
}

/// The names of a worker's own vertices, and of the others that it asked for.
pub struct Resolver<'a> {
    names: &'a Names,
    integers: Fetched<u64>,
    text_ids: RankedSet,
    /// In the order of their ids.
    texts: Texts,
}

impl Resolver<'_> {
    #[inline]
    pub fn token(&self, id: VertexId) -> Token<'_> {
        match (self.names.consecutive_from, self.names.layout.local(id)) {
            (Some(first), _) => Token::Integer(first + u64::from(id.0)),
            (None, Some(slot)) => self.names.token(slot),
            (None, None) if id < self.names.first_text => Token::Integer(self.integers[id]),
            (None, None) => Token::Text(self.texts.get(self.text_ids.rank(id.0) as usize)),
        }
    }
}

/// The names of all vertices, by id.
#[derive(Clone, Debug, PartialEq)]
pub struct Dictionary {
    consecutive_from: Option<u64>,
    integer_count: u32,
    integers: Vec<u64>,
    texts: Texts,
}

impl Dictionary {
    fn integer(&self, id: u32) -> u64 {
        self.consecutive_from.map_or_else(|| self.integers[id as usize], |first| first + u64::from(id))
    }

    pub fn token(&self, id: VertexId) -> Token<'_> {
        match id.0.checked_sub(self.integer_count) {
            Some(at) => Token::Text(self.texts.get(at as usize)),
            None => Token::Integer(self.integer(id.0)),
        }
    }

    pub fn integers(&self) -> impl ExactSizeIterator<Item = u64> {
        (0..self.integer_count).map(|id| self.integer(id))
    }

    pub fn texts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.texts.iter()
    }
}
