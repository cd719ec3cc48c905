//! The leader's map from each vertex's name to its home and slot. This is the only place where a name is looked up.

use crate::batch::home::{Request, Requests};
use crate::batch::step::{Action, Step};
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Place {
    pub home: WorkerIndex,
    pub slot: Slot,
}

const NOWHERE: Place = Place { home: WorkerIndex(u32::MAX), slot: NO_SLOT };

/// The slots of one home.
#[derive(Clone, Default)]
struct Slots {
    count: u32,
    free: Vec<Slot>,
    /// The slots that this batch has freed. The home may still need their names for rows that it removes.
    retired: Vec<Slot>,
}

impl Slots {
    fn in_use(&self) -> u64 {
        u64::from(self.count) - (self.free.len() + self.retired.len()) as u64
    }
}

pub(crate) struct Directory {
    /// The places of the integers that were dense at the start, by value.
    small: Vec<Place>,
    integers: HashMap<u64, Place>,
    texts: HashMap<Vertex, Place>,
    homes: Vec<Slots>,
    /// The vertices up to which the leader takes all new components.
    few: u64,
}

/// A batch, sorted by home.
pub(crate) struct Routed {
    pub requests: Requests,
    /// The positions of the removals whose ends are unknown or have different homes.
    pub absent: Vec<usize>,
}

impl Directory {
    /// Makes the directory from each home's vertices, by slot.
    pub fn new(names: Vec<Vec<Vertex>>, few: u64) -> Self {
        let count: usize = names.iter().map(Vec::len).sum();
        let integers = names.iter().flatten().filter_map(Vertex::as_integer);
        let bound =
            integers.clone().filter(|&value| value < 4 * count as u64).max().map_or(0, |most| most + 1);
        let sparse = integers.clone().filter(|&value| value >= bound).count();
        let mut directory = Self {
            small: vec![NOWHERE; bound as usize],
            integers: HashMap::with_capacity_and_hasher(sparse, Default::default()),
            texts: HashMap::with_capacity_and_hasher(count - integers.count(), Default::default()),
            homes: names.iter().map(|own| Slots { count: own.len() as u32, ..Slots::default() }).collect(),
            few,
        };
        for (own, home) in names.iter().zip((0..).map(WorkerIndex)) {
            for (name, slot) in own.iter().zip((0..).map(Slot)) {
                directory.enter(name, Place { home, slot });
            }
        }
        directory
    }

    #[inline]
    fn place(&self, name: &Vertex) -> Place {
        let found = match name.token() {
            Token::Integer(value) if value < self.small.len() as u64 => Some(&self.small[value as usize]),
            Token::Integer(value) => self.integers.get(&value),
            Token::Text(_) => self.texts.get(name),
        };
        found.copied().unwrap_or(NOWHERE)
    }

    pub fn find(&self, name: &Vertex) -> Option<Place> {
        Some(self.place(name)).filter(|&place| place != NOWHERE)
    }

    fn enter(&mut self, name: &Vertex, place: Place) {
        match name.token() {
            Token::Integer(value) if value < self.small.len() as u64 => self.small[value as usize] = place,
            Token::Integer(value) => drop(self.integers.insert(value, place)),
            Token::Text(_) => drop(self.texts.insert(name.clone(), place)),
        }
    }

    /// Forgets a removed vertex. Its slot is free from the next batch on.
    pub fn retire(&mut self, name: &Vertex) {
        let place = match name.token() {
            Token::Integer(value) if value < self.small.len() as u64 => {
                Some(std::mem::replace(&mut self.small[value as usize], NOWHERE))
            }
            Token::Integer(value) => self.integers.remove(&value),
            Token::Text(_) => self.texts.remove(name),
        };
        let Place { home, slot } = place.expect("a vertex that was there");
        self.homes[home].retired.push(slot);
    }

    pub fn end_batch(&mut self) {
        for slots in &mut self.homes {
            slots.free.append(&mut slots.retired);
        }
    }

    /// Gives the new vertices slots beside their neighbors, and turns the updates into steps. If edges would join
    /// components of different homes, it changes nothing, and fails with a vertex of each such component.
    pub fn route<'a>(
        &mut self,
        updates: impl Iterator<Item = &'a Update> + Clone,
    ) -> Result<Routed, Vec<Place>> {
        let mut places: Vec<[Place; 2]> =
            updates.clone().map(|update| update.ends().map(|end| self.place(end))).collect();
        let mut new_vertices = NewVertices::default();
        for (update, &ends) in updates.clone().zip(&places) {
            if update.adds() && (ends[0].home != ends[1].home || ends[0] == NOWHERE) {
                new_vertices.meet(update.ends(), ends);
            }
        }
        let names = self.admit(&mut new_vertices)?;
        if !new_vertices.names.is_empty() {
            for (update, ends) in updates.clone().zip(&mut places) {
                if ends.contains(&NOWHERE) {
                    *ends = update.ends().map(|end| self.place(end));
                }
            }
        }
        let mut steps = vec![Vec::new(); self.homes.len()];
        let mut absent = Vec::new();
        for (position, (update, [a, b])) in updates.zip(places).enumerate() {
            if a.home == b.home && a != NOWHERE {
                steps[a.home].push(Step { action: Action::of(update), ends: [a.slot, b.slot], position });
            } else {
                absent.push(position);
            }
        }
        let mut requests = Vec::new();
        for (home, (names, steps)) in (0..).map(WorkerIndex).zip(names.into_iter().zip(steps)) {
            if !steps.is_empty() {
                requests.push((home, Request::Apply(names, steps)));
            }
        }
        Ok(Routed { requests, absent })
    }

    /// Gives each new vertex a slot, and returns them by home. Fails as [`route`](Self::route) does.
    fn admit(&mut self, new_vertices: &mut NewVertices) -> Result<Vec<Vec<(Slot, Vertex)>>, Vec<Place>> {
        let mut anchors = new_vertices.anchors()?;
        let mut names = vec![Vec::new(); self.homes.len()];
        for (&name, number) in new_vertices.names.iter().zip(0..) {
            let anchor = &mut anchors[new_vertices.groups.find(number) as usize];
            if *anchor == NOWHERE {
                anchor.home = self.emptiest();
            }
            let home = anchor.home;
            let slots = &mut self.homes[home];
            let slot = slots.free.pop().unwrap_or(Slot(slots.count));
            slots.count = slots.count.max(slot.0 + 1);
            self.enter(name, Place { home, slot });
            names[home].push((slot, name.clone()));
        }
        Ok(names)
    }

    fn emptiest(&self) -> WorkerIndex {
        if self.homes[WorkerIndex::LEADER].in_use() < self.few {
            return WorkerIndex::LEADER;
        }
        let emptiest = (0..self.homes.len()).min_by_key(|&home| self.homes[home].in_use());
        WorkerIndex(emptiest.unwrap_or(0) as u32)
    }
}

/// The vertices that a batch brings, in the groups that its edges make of them.
#[derive(Default)]
struct NewVertices<'a> {
    numbers: HashMap<&'a Vertex, u32>,
    names: Vec<&'a Vertex>,
    groups: UnionFind,
    /// The edges from a new vertex to one that has a place.
    ties: Vec<(u32, Place)>,
    /// The ends of the edges that would join different homes.
    conflicts: Vec<Place>,
}

impl<'a> NewVertices<'a> {
    fn number(&mut self, name: &'a Vertex) -> u32 {
        *self.numbers.entry(name).or_insert_with(|| {
            self.names.push(name);
            self.groups.grow(self.names.len());
            self.names.len() as u32 - 1
        })
    }

    /// Takes an edge whose ends do not share a home yet.
    fn meet(&mut self, names: [&'a Vertex; 2], places: [Place; 2]) {
        match places.map(|place| place == NOWHERE) {
            [false, false] => self.conflicts.extend(places),
            [true, true] => {
                let [a, b] = names.map(|name| self.number(name));
                self.groups.union(a, b);
            }
            [is_first_new, _] => {
                let new = usize::from(!is_first_new);
                let number = self.number(names[new]);
                self.ties.push((number, places[1 - new]));
            }
        }
    }

    /// Finds for each group a placed neighbor, if it has any. Fails with the conflicts if there are any.
    fn anchors(&mut self) -> Result<Vec<Place>, Vec<Place>> {
        let mut anchors = vec![NOWHERE; self.names.len()];
        for &(number, place) in &self.ties {
            let anchor = &mut anchors[self.groups.find(number) as usize];
            if *anchor == NOWHERE {
                *anchor = place;
            } else if anchor.home != place.home {
                self.conflicts.extend([*anchor, place]);
            }
        }
        if self.conflicts.is_empty() { Ok(anchors) } else { Err(std::mem::take(&mut self.conflicts)) }
    }
}
