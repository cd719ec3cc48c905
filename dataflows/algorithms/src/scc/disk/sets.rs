//! The vertices that have been contracted into one node, in one word for each.

use crate::prelude::*;

/// Marks a node: the vertex that stands for its set. The other bits are the set's size, or 0 once rejected.
const NODE: u32 = 1 << 31;

pub(super) struct Sets {
    links: Vec<u32>,
    /// The nodes that have not been rejected.
    pub open: usize,
    pub largest: u32,
}

impl Sets {
    pub fn new(vertices: usize) -> Self {
        Self { links: vec![NODE | 1; vertices], open: vertices, largest: 1 }
    }

    pub fn vertices(&self) -> usize {
        self.links.len()
    }

    #[inline]
    pub fn node(&mut self, mut vertex: u32) -> u32 {
        loop {
            let link = self.links[vertex as usize];
            if link >= NODE {
                return vertex;
            }
            let further = self.links[link as usize];
            if further >= NODE {
                return link;
            }
            self.links[vertex as usize] = further;
            vertex = further;
        }
    }

    /// Whether the vertex is a node that has not been rejected.
    #[inline]
    pub fn is_open(&self, vertex: u32) -> bool {
        self.links[vertex as usize] > NODE
    }

    #[inline]
    pub fn prefetch(&self, vertex: u32) {
        prefetch(&self.links, vertex as usize);
    }

    /// Contracts one open node into another.
    #[inline]
    pub fn merge(&mut self, node: u32, into: u32) {
        let size = self.links[node as usize] - NODE;
        self.links[node as usize] = into;
        self.links[into as usize] += size;
        self.largest = self.largest.max(self.links[into as usize] - NODE);
        self.open -= 1;
    }

    /// Declares an open node to be a whole component.
    pub fn reject(&mut self, node: u32) {
        self.links[node as usize] = NODE;
        self.open -= 1;
    }

    pub fn into_roots(mut self) -> Vec<u32> {
        for vertex in 0..self.links.len() as u32 {
            let node = self.node(vertex);
            if node != vertex {
                self.links[vertex as usize] = node;
            }
        }
        let root = |(link, vertex)| if link >= NODE { vertex } else { link };
        self.links.into_iter().zip(0..).map(root).collect()
    }
}
