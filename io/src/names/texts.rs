//! Many texts in one allocation, and their numbering across the workers.

use serde::{Deserialize, Serialize};
use tidegraph_engine::distributed::sorting::{hand_back_ids, merge};
use tidegraph_engine::pregel::{Layout, Mesh};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Texts {
    joined: String,
    ends: Vec<usize>,
}

impl Texts {
    /// Texts from their bytes. Each of `ends` must be the end of a text that is UTF-8 by itself.
    pub fn of_bytes(joined: Vec<u8>, ends: Vec<usize>) -> Self {
        Self { joined: String::from_utf8(joined).expect("texts end to end"), ends }
    }

    #[inline]
    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
    }

    pub fn clear(&mut self) {
        self.joined.clear();
        self.ends.clear();
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.joined.len() + size_of_val(&self.ends[..])
    }

    #[inline]
    pub fn get(&self, at: usize) -> &str {
        &self.joined[if at == 0 { 0 } else { self.ends[at - 1] }..self.ends[at]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|at| self.get(at))
    }

    /// The position of a text, if they are sorted.
    pub fn find(&self, text: &str) -> Option<usize> {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            if self.get(middle) < text { low = middle + 1 } else { high = middle }
        }
        (low < self.len() && self.get(low) == text).then_some(low)
    }

    pub fn concatenate(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            if all.ends.is_empty() {
                all = part;
            } else {
                all.ends.extend(part.ends.iter().map(|end| all.joined.len() + end));
                all.joined.push_str(&part.joined);
            }
        }
        all
    }

    /// Gives each worker its part. Takes one superstep.
    pub fn exchange(mesh: &mut Mesh, parts: Vec<Self>) -> Vec<Self> {
        let received = mesh.exchange(parts.into_iter().map(|part| vec![part]).collect());
        received.into_iter().flatten().collect()
    }
}

impl<'a> FromIterator<&'a str> for Texts {
    fn from_iter<I: IntoIterator<Item = &'a str>>(texts: I) -> Self {
        let mut all = Self::default();
        for text in texts {
            all.push(text);
        }
        all
    }
}

/// Numbers the texts of all workers in order, from `base`, and gives each worker those that it then owns. `runs` are
/// sorted, one for each worker, and `found` is told the position and the id of each of their texts.
/// Fails with their number if there are too many. Takes four supersteps.
pub(super) fn rank(
    mesh: &mut Mesh,
    runs: Vec<Texts>,
    base: u32,
    found: impl FnMut(usize, u32),
) -> Result<(Layout, Texts), u64> {
    let runs = Texts::exchange(mesh, runs);
    let (union, positions) = merge(runs.iter().map(|run| run.iter().collect()).collect());
    let (first, end_of_all) = hand_back_ids(mesh, union.len(), positions, base, found)?;
    let layout = mesh.layout(end_of_all);
    let place = |id: u32| (id.saturating_sub(first) as usize).min(union.len());
    let part = |owned: std::ops::Range<u32>| {
        let texts = &union[place(owned.start)..place(owned.end)];
        let joined = String::with_capacity(texts.iter().map(|text| text.len()).sum());
        let mut part = Texts { joined, ends: Vec::with_capacity(texts.len()) };
        for text in texts {
            part.push(text);
        }
        part
    };
    let parts = mesh.workers().map(|worker| part(layout.range_of(worker))).collect();
    drop(union);
    drop(runs);
    Ok((layout, Texts::concatenate(Texts::exchange(mesh, parts))))
}
