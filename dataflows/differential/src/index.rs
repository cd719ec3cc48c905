//! The one kind of arrangement that the forms use: differential's own spine, with a simpler batcher and offsets.
//!
//! differential's batcher merges all updates that wait for a later time in every round, which took a third of a run.

use std::rc::Rc;

use differential_dataflow::VecCollection;
use differential_dataflow::batcher::merge::Sealer;
use differential_dataflow::batcher::{Batcher, Extract};
use differential_dataflow::consolidation::consolidate_updates;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::trace::implementations::ord_neu::{OrdValBatch, OrdValBuilder};
use differential_dataflow::trace::implementations::{BatchContainer, spine_fueled};
use timely::progress::frontier::{Antichain, AntichainRef};

use crate::operators::{Name, Time};

/// New updates are added up early once they are this many.
const MANY_UPDATES: usize = 1 << 16;

type Updates<T, K, V> = Vec<((K, V), T, isize)>;
type Layout<T, K, V> = (Vec<K>, Vec<V>, Vec<T>, Vec<isize>, Offsets);
pub(crate) type Builder<T, K, V> = OrdValBuilder<Layout<T, K, V>, Updates<T, K, V>>;
pub(crate) type Spine<T, K, V> = spine_fueled::Spine<Rc<OrdValBatch<Layout<T, K, V>>>>;
/// Pairs, indexed by their first half.
pub(crate) type Indexed<'scope, T, K, V> = Arranged<'scope, TraceAgent<Spine<T, K, V>>>;

pub(crate) trait IndexByKey<'scope, T: Time, K: Name, V: Name> {
    /// As `arrange_by_key`.
    fn index_by_key(self) -> Indexed<'scope, T, K, V>;
}

impl<'scope, T: Time, K: Name, V: Name> IndexByKey<'scope, T, K, V> for VecCollection<'scope, T, (K, V)> {
    fn index_by_key(self) -> Indexed<'scope, T, K, V> {
        self.arrange(|_, _| Sorting {
            new: Vec::new(),
            limit: 0,
            waiting: Vec::new(),
            least: Antichain::new(),
        })
    }
}

/// Sorts updates when their time has come.
struct Sorting<T, K, V> {
    new: Updates<T, K, V>,
    /// The number of new ones at which they are added up next.
    limit: usize,
    /// Those that an extraction has left, and the least of their times.
    waiting: Updates<T, K, V>,
    least: Antichain<T>,
}

impl<T: Time, K: Name, V: Name> Batcher<Updates<T, K, V>> for Sorting<T, K, V> {
    fn insert(&mut self, updates: &mut Updates<T, K, V>) {
        self.new.append(updates);
        let before = self.new.len();
        if before >= MANY_UPDATES.max(self.limit) {
            consolidate_updates(&mut self.new);
            // Where that saves little room, the time is seldom spent again.
            self.limit = self.new.len() * if self.new.len() > before / 4 * 3 { 32 } else { 4 };
        }
    }
}

impl<T: Time, K: Name, V: Name> Extract for Sorting<T, K, V> {
    type Time = T;
    type Output = OrdValBatch<Layout<T, K, V>>;

    fn extract(&mut self, upper: AntichainRef<T>) -> (Option<Self::Output>, AntichainRef<'_, T>) {
        let mut updates = std::mem::take(&mut self.new);
        self.limit = 0;
        let mut unseen = self.waiting.len();
        // Each waiting time is at or after one of the least, so if none of those has come, no other has.
        if self.least.iter().any(|time| !upper.less_equal(time)) {
            updates.extend(self.waiting.extract_if(.., |update| !upper.less_equal(&update.1)));
            self.waiting.shrink_to(2 * self.waiting.len());
            self.least.clear();
            unseen = 0;
        }
        consolidate_updates(&mut updates);
        self.waiting.extend(updates.extract_if(.., |update| upper.less_equal(&update.1)));
        for (_, time, _) in &self.waiting[unseen..] {
            self.least.insert_ref(time);
        }
        (Builder::seal(&mut vec![updates]), self.least.borrow())
    }
}

/// Positions in a batch. Unlike differential's own, reading one is inlined.
pub(crate) struct Offsets {
    narrow: Vec<u32>,
    /// All from the first that needs more than 32 bits.
    wide: Vec<usize>,
}

impl BatchContainer for Offsets {
    type Owned = usize;
    type ReadItem<'a> = usize;

    fn into_owned(offset: Self::ReadItem<'_>) -> usize {
        offset
    }

    fn reborrow<'b, 'a: 'b>(offset: Self::ReadItem<'a>) -> Self::ReadItem<'b> {
        offset
    }

    #[inline]
    fn push_ref(&mut self, offset: usize) {
        match offset.try_into() {
            Ok(narrow) if self.wide.is_empty() => self.narrow.push(narrow),
            _ => self.wide.push(offset),
        }
    }

    fn push_own(&mut self, offset: &usize) {
        self.push_ref(*offset);
    }

    fn clear(&mut self) {
        *self = Self::with_capacity(0);
    }

    fn with_capacity(capacity: usize) -> Self {
        Self { narrow: Vec::with_capacity(capacity), wide: Vec::new() }
    }

    fn merge_capacity(one: &Self, other: &Self) -> Self {
        Self::with_capacity(one.len() + other.len())
    }

    #[inline(always)]
    fn index(&self, at: usize) -> usize {
        self.narrow.get(at).map_or_else(|| self.wide[at - self.narrow.len()], |&offset| offset as usize)
    }

    fn len(&self) -> usize {
        self.narrow.len() + self.wide.len()
    }
}

#[test]
fn updates_come_out_added_up_when_their_time_has_come() {
    let mut batcher = Sorting { new: Vec::new(), limit: 0, waiting: Vec::new(), least: Antichain::new() };
    let mut step = |mut updates: Updates<u32, u32, u32>, upper: &[u32]| {
        batcher.insert(&mut updates);
        assert!(batcher.new.len() < MANY_UPDATES);
        let (batch, least) = batcher.extract(AntichainRef::new(upper));
        (batch.map(|batch| batch.storage.keys), least.to_vec())
    };
    // Key k has time k % 3, and a count of 2¹⁴.
    let many = (0..6 << 14).map(|at| ((at % 6, 0), at % 3, 1));
    assert_eq!(step(many.collect(), &[1]), (Some(vec![0, 3]), vec![1]));
    assert_eq!(step(vec![((1, 0), 1, -1 << 14), ((9, 0), 1, 1)], &[2]), (Some(vec![4, 9]), vec![2]));
    assert_eq!(step(Vec::new(), &[]), (Some(vec![2, 5]), vec![]));
}

#[test]
fn offsets_may_pass_32_bits() {
    let (mut offsets, all) = (Offsets::with_capacity(0), [0, 7, usize::MAX, 8]);
    for offset in all {
        offsets.push_ref(offset);
    }
    assert_eq!([0, 1, 2, 3].map(|at| offsets.index(at)), all);
}
