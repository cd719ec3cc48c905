//! Sorts what is in order but for a few items. The library's sort needs long runs, which scattered strays cut up.

use std::cmp::Ordering;

/// Takes linear time, and that of sorting at most twice as many items as are out of place. It is not stable.
pub fn sort_nearly_sorted<T>(items: Vec<T>, compare: impl Fn(&T, &T) -> Ordering) -> Vec<T> {
    if items.is_sorted_by(|a, b| compare(a, b).is_le()) {
        return items;
    }
    // `kept` stays sorted. Of two items that are out of order at least one is a stray, so both leave.
    let (count, mut kept, mut strays) = (items.len(), Vec::with_capacity(items.len()), Vec::new());
    for item in items {
        match kept.pop_if(|last| compare(last, &item).is_gt()) {
            Some(last) => strays.extend([last, item]),
            None => kept.push(item),
        }
    }
    strays.sort_unstable_by(&compare);
    let (mut sorted, mut strays) = (Vec::with_capacity(count), strays.into_iter().peekable());
    for item in kept {
        while let Some(stray) = strays.next_if(|stray| compare(stray, &item).is_lt()) {
            sorted.push(stray);
        }
        sorted.push(item);
    }
    sorted.extend(strays);
    sorted
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_order_comes_out_sorted() {
        let mut random = fastrand::Rng::with_seed(1);
        for strays in [0, 1, 5, 50, 1000] {
            let mut items = Vec::from_iter(0..300_u32);
            for _ in 0..strays {
                items[random.usize(..300)] = random.u32(..310);
            }
            let found = super::sort_nearly_sorted(items.clone(), Ord::cmp);
            items.sort_unstable();
            assert_eq!(found, items);
        }
    }
}
