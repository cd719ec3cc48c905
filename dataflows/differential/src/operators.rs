//! Short forms of differential's operators.

use std::hash::Hash;

use differential_dataflow::lattice::Lattice;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::trace::implementations::{ValBuilder, ValSpine};
use differential_dataflow::{ExchangeData, VecCollection};
use tidegraph_engine::local::stable_hash;
use timely::progress::Timestamp;

pub(crate) trait Time: Timestamp + Lattice + Hash {}
impl<T: Timestamp + Lattice + Hash> Time for T {}
pub(crate) trait Name: ExchangeData + Hash {}
impl<N: ExchangeData + Hash> Name for N {}

/// The counter of a loop. No form takes more rounds than the graph has vertices.
pub(crate) type Round = u32;

/// Pairs, indexed by their first half.
pub(crate) type Indexed<'scope, T, K, V> = Arranged<'scope, TraceAgent<ValSpine<K, V, T, isize>>>;

/// At most one value for each key, made from the key's sorted values and their counts. Input and output
/// are both indexes that joins can share.
pub(crate) fn reduce_arranged<'scope, T, K, V, W>(
    input: Indexed<'scope, T, K, V>,
    mut logic: impl FnMut(&K, &[(&V, isize)]) -> Option<W> + 'static,
) -> Indexed<'scope, T, K, W>
where
    T: Timestamp + Lattice,
    K: ExchangeData,
    V: ExchangeData,
    W: ExchangeData,
{
    input.reduce_abelian::<_, ValBuilder<K, W, T, isize>, ValSpine<K, W, T, isize>, _, _>(
        "Reduce",
        move |key, values, output| {
            if let Some(value) = logic(key, values) {
                output.push((value, 1));
            }
        },
        |batch, key, updates| {
            batch.clear();
            batch.extend(updates.drain(..).map(|(value, time, change)| ((key.clone(), value), time, change)));
        },
    )
}

/// What `choose` makes of each key's sorted values, among which are its `count` smallest. They are picked in two
/// stages, so that a change does not read all values of a large key.
pub(crate) fn of_smallest<'scope, T: Time, K: Name, V: Name, W: ExchangeData>(
    pairs: VecCollection<'scope, T, (K, V)>,
    count: usize,
    choose: impl Fn(&[(&V, isize)]) -> Option<W> + 'static,
) -> Indexed<'scope, T, K, W> {
    let candidates = pairs
        .map(|(key, value)| ((key, stable_hash(0, &value) as u8), value))
        .reduce(move |_, values, kept| {
            kept.extend(values.iter().take(count).map(|value| (value.0.clone(), 1)))
        })
        .map(|((key, _), value)| (key, value));
    reduce_arranged(candidates.arrange_by_key(), move |_, values| choose(values))
}
