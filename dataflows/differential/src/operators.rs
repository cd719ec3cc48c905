//! differential's operators, in forms that are compiled once for each type of record.
//!
//! Its own methods are compiled again for every closure, and `distinct` and `consolidate` bring traces of their own.
//! These box their closures and all use one kind of trace, so that the forms share them.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::iterate::Variable;
use differential_dataflow::{Data, ExchangeData, VecCollection};
use tidegraph_engine::local::stable_hash;
use timely::dataflow::Scope;
use timely::order::Product;
use timely::progress::Timestamp;

use crate::index::{Builder, Spine};
pub(crate) use crate::index::{IndexByKey, Indexed};

pub(crate) trait Time: Timestamp + Lattice + Hash {}
impl<T: Timestamp + Lattice + Hash> Time for T {}
pub(crate) trait Name: ExchangeData + Hash {}
impl<N: ExchangeData + Hash> Name for N {}

/// The counter of a loop.
pub(crate) type Round = u32;
/// The time inside a loop.
pub(crate) type Inner<T> = Product<T, Round>;

/// A key's values, sorted, with their counts.
pub(crate) type Values<'a, 'b, V> = &'a [(&'b V, isize)];

type Reducer<K, V, W> = Box<dyn FnMut(&K, Values<V>, &mut Vec<(W, isize)>)>;
type Joiner<K, V, W, D> = Box<dyn FnMut(&K, &V, &W) -> Option<D>>;
type Feedback<'scope, T, D> = Variable<'scope, Inner<T>, Vec<(D, Inner<T>, isize)>>;

/// A loop's variable, and the collection that it is set to in the round before. That is empty at first.
pub(crate) fn feedback<'scope, T: Time, D: Data>(
    scope: Scope<'scope, Inner<T>>,
) -> (Feedback<'scope, T, D>, VecCollection<'scope, Inner<T>, D>) {
    Variable::new(scope, Product::new(Default::default(), 1))
}

/// The same, with a collection for the first round.
pub(crate) fn feedback_from<'scope, T: Time, D: Data>(
    first: VecCollection<'scope, Inner<T>, D>,
) -> (Feedback<'scope, T, D>, VecCollection<'scope, Inner<T>, D>) {
    Variable::new_from(first, Product::new(Default::default(), 1))
}

fn reduce_boxed<'scope, T: Time, K: Name, V: Name, W: Name>(
    input: Indexed<'scope, T, K, V>,
    logic: Reducer<K, V, W>,
) -> Indexed<'scope, T, K, W> {
    input.reduce_abelian::<_, Builder<T, K, W>, Spine<T, K, W>, _, _>(
        "Reduce",
        logic,
        |batch, key, updates| {
            batch.clear();
            batch.extend(updates.drain(..).map(|(value, time, change)| ((key.clone(), value), time, change)));
        },
    )
}

/// At most one value for each key, made from its values. Input and output are both indexes that joins can share.
pub(crate) fn reduce<'scope, T: Time, K: Name, V: Name, W: Name>(
    input: Indexed<'scope, T, K, V>,
    logic: impl Fn(&K, Values<V>) -> Option<W> + 'static,
) -> Indexed<'scope, T, K, W> {
    reduce_boxed(
        input,
        Box::new(move |key, values, output| output.extend(logic(key, values).map(|value| (value, 1)))),
    )
}

/// Each key with its least value.
pub(crate) fn least<'scope, T: Time, K: Name, V: Name>(
    pairs: VecCollection<'scope, T, (K, V)>,
) -> Indexed<'scope, T, K, V> {
    reduce(pairs.index_by_key(), |_, values| Some(values[0].0.clone()))
}

/// Each record once. The value 0 only gives it the type of other indexes.
pub(crate) fn distinct<'scope, T: Time, K: Name>(
    records: VecCollection<'scope, T, K>,
) -> Indexed<'scope, T, K, u32> {
    least(records.map(|record| (record, 0)))
}

/// The pairs of an index, with the changes of each added up.
pub(crate) fn pairs<'scope, T: Time, K: Name, V: Name>(
    index: Indexed<'scope, T, K, V>,
) -> VecCollection<'scope, T, (K, V)> {
    index.as_collection(|key, value| (key.clone(), value.clone()))
}

/// The keys of an index that has one value for each.
pub(crate) fn keys<'scope, T: Time, K: Name, V: Name>(
    index: Indexed<'scope, T, K, V>,
) -> VecCollection<'scope, T, K> {
    index.as_collection(|key, _| key.clone())
}

/// What `logic` makes of each two values that have one key.
pub(crate) fn join<'scope, T: Time, K: Name, V: Name, W: Name, D: Data>(
    left: Indexed<'scope, T, K, V>,
    right: Indexed<'scope, T, K, W>,
    logic: impl FnMut(&K, &V, &W) -> Option<D> + 'static,
) -> VecCollection<'scope, T, D> {
    left.join_core(right, Box::new(logic) as Joiner<K, V, W, D>)
}

/// The same with an index from outside the loop.
pub(crate) fn join_outer<'scope, T: Time, K: Name, V: Name, W: Name, D: Data>(
    left: Indexed<'scope, Inner<T>, K, V>,
    right: Indexed<'_, T, K, W>,
    logic: impl FnMut(&K, &V, &W) -> Option<D> + 'static,
) -> VecCollection<'scope, Inner<T>, D> {
    let right = right.enter(left.stream.scope());
    left.join_core(right, Box::new(logic) as Joiner<K, V, W, D>)
}

/// What `choose` makes of each key's values, among which are its `count` smallest. They are picked in two stages, so
/// that a change does not read all values of a large key.
pub(crate) fn of_smallest<'scope, T: Time, K: Name, V: Name, W: Name>(
    members: VecCollection<'scope, T, (K, V)>,
    count: usize,
    choose: fn(Values<V>) -> Option<W>,
) -> Indexed<'scope, T, K, W> {
    let in_buckets = members.map(|(key, value)| ((u32::from(stable_hash(0, &value) as u8), key), value));
    let candidates = reduce_boxed(
        in_buckets.index_by_key(),
        Box::new(move |_, values, kept| {
            kept.extend(values.iter().take(count).map(|value| (value.0.clone(), 1)))
        }),
    );
    let candidates = candidates.as_collection(|(_, key), value: &V| (key.clone(), value.clone()));
    reduce(candidates.index_by_key(), move |_, values| choose(values))
}

/// Each member with the smallest member of its group.
pub(crate) fn with_smallest<'scope, T: Time, K: Name, V: Name>(
    members: VecCollection<'scope, T, (K, V)>,
) -> VecCollection<'scope, T, (V, V)> {
    let smallest = of_smallest(members.clone(), 1, |members| Some(members[0].0.clone()));
    join(members.index_by_key(), smallest, |_, member, smallest| Some((member.clone(), smallest.clone())))
}
