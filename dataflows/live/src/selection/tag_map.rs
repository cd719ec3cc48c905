//! Values by the tag of a component, in one array.

use crate::graph::flat_map::FlatMap;
use crate::prelude::*;

/// Each value also has a number, by which it is found without a lookup.
#[derive(Serialize, Deserialize)]
pub(super) struct TagMap<T> {
    pub values: Vec<T>,
    free: Vec<u32>,
    integers: FlatMap<u32>,
    texts: HashMap<Vertex, u32>,
}

impl<T> Default for TagMap<T> {
    fn default() -> Self {
        Self { values: Vec::new(), free: Vec::new(), integers: FlatMap::new(0, 0), texts: HashMap::default() }
    }
}

impl<T> TagMap<T> {
    #[inline]
    pub fn number(&self, tag: &Vertex) -> Option<u32> {
        tag.as_integer().map_or_else(|| self.texts.get(tag).copied(), |integer| self.integers.get(integer))
    }

    #[inline]
    pub fn get(&self, tag: &Vertex) -> Option<&T> {
        Some(&self.values[self.number(tag)? as usize])
    }

    /// Prefetches in two stages for the tags that will be looked up later and soon.
    #[inline]
    pub fn prefetch(&self, later: Option<&Vertex>, soon: Option<&Vertex>) {
        if let Some(integer) = later.and_then(Vertex::as_integer) {
            self.integers.prefetch(integer);
        }
        if let Some(number) = soon.and_then(Vertex::as_integer).and_then(|integer| self.integers.get(integer))
        {
            self.prefetch_value(number);
        }
    }

    #[inline]
    pub fn prefetch_value(&self, number: u32) {
        // A value may lie across two cache lines.
        prefetch(&self.values, number as usize);
        prefetch(&self.values, number as usize + 1);
    }

    /// The number of a tag's value, which is made if there is none.
    #[inline]
    pub fn number_or(&mut self, tag: &Vertex, make: impl FnOnce() -> T) -> u32 {
        if let Some(number) = self.number(tag) {
            return number;
        }
        let number = self.free.pop().unwrap_or(self.values.len() as u32);
        match self.values.get_mut(number as usize) {
            Some(place) => *place = make(),
            None => self.values.push(make()),
        }
        match tag.as_integer() {
            Some(integer) => drop(self.integers.update(integer, |_| Some(number))),
            None => drop(self.texts.insert(tag.clone(), number)),
        }
        number
    }

    /// Forgets a tag. Its value stays in the array until another takes its place.
    #[inline]
    pub fn remove(&mut self, tag: &Vertex, number: u32) {
        self.free.push(number);
        match tag.as_integer() {
            Some(integer) => drop(self.integers.update(integer, |_| None)),
            None => drop(self.texts.remove(tag)),
        }
    }
}

impl<T> std::ops::Index<u32> for TagMap<T> {
    type Output = T;

    #[inline]
    fn index(&self, number: u32) -> &T {
        &self.values[number as usize]
    }
}

impl<T> std::ops::IndexMut<u32> for TagMap<T> {
    #[inline]
    fn index_mut(&mut self, number: u32) -> &mut T {
        &mut self.values[number as usize]
    }
}
