//! Sorts entries by the leading bits of their keys.

use super::intern::Entry;

/// One pass into buckets by the leading bits, then each bucket while it is in cache.
pub(super) fn sort_by_key(entries: Vec<Entry>) -> Vec<Entry> {
    let mut sorted = vec![Entry::default(); entries.len()];
    let mut coarse = entries;
    // The buckets are in key order, so sorting each sorts all. The second pass copies back into `coarse`.
    for bucket in spread(&coarse, &mut sorted) {
        let (from, to) = (&mut sorted[bucket.clone()], &mut coarse[bucket]);
        for fine in spread(from, to) {
            to[fine].sort_unstable_by_key(|entry| entry.key);
        }
    }
    coarse
}

/// Copies `from` into `to`, ordered by the leading bits in which the keys differ. Returns the buckets.
fn spread(from: &[Entry], to: &mut [Entry]) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
    let bits = (from.len().max(2).ilog2() - 1).clamp(1, 10);
    let (least, most) =
        from.iter().fold((u64::MAX, 0), |(least, most), entry| (least.min(entry.key), most.max(entry.key)));
    // After the shift, `most - least` has at most `bits` bits, so every key has a bucket.
    let shift = (u64::BITS - most.saturating_sub(least).leading_zeros()).saturating_sub(bits);
    let bucket = |entry: &Entry| ((entry.key - least) >> shift) as usize;
    let mut cursors = vec![0; 1 << bits];
    for entry in from {
        cursors[bucket(entry)] += 1;
    }
    // Each bucket's size becomes its start.
    let mut start = 0;
    for cursor in &mut cursors {
        let size = *cursor;
        *cursor = start;
        start += size;
    }
    for entry in from {
        let cursor = &mut cursors[bucket(entry)];
        to[*cursor] = *entry;
        *cursor += 1;
    }
    // Each cursor has reached the end of its bucket, which is the start of the next.
    (0..cursors.len()).map(move |at| {
        let start = if at == 0 { 0 } else { cursors[at - 1] };
        start..cursors[at]
    })
}
