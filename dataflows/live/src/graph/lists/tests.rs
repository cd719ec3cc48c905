use std::collections::BTreeMap;

use super::*;

#[test]
fn lists_agree_with_maps() {
    for longest_scan in [0, 2, 36] {
        let mut random = fastrand::Rng::with_seed(1);
        let mut model = vec![BTreeMap::new(); 3];
        let mut lists = Lists::new(Some(Repeats::Lightest), longest_scan);
        lists.grow(model.len());
        for step in 0..10_000 {
            let (list, other, weight) = (random.usize(..3), Address(random.u32(..64)), random.f64());
            assert_eq!(lists.get(list, other), model[list].get(&other).copied());
            // The lists grow past the longest scan and shrink to nothing by turns.
            if random.u8(..16) < [1, 8, 16][step / 1000 % 3] {
                assert_eq!(lists.remove(list, other), model[list].remove(&other));
            } else {
                assert_eq!(lists.insert(list, other, weight), model[list].insert(other, weight));
            }
            assert_eq!(BTreeMap::from_iter(lists.links(list)), model[list]);
            assert_eq!(lists.held, model.iter().map(BTreeMap::len).sum());
            assert!(lists.span(list).len() <= 3 * lists.len(list) + 3);
            if random.u8(..50) == 0 {
                let len = model[list].len();
                lists.mark_remote(list, len);
                lists.compact_if_sparse();
                assert_eq!((lists.is_remote(list), lists.len(list)), (len > 0, len));
                assert!(lists.positions().len() <= 4 * lists.held + 12);
                lists.put(list, len, model[list].clone().into_iter());
            }
        }
    }
}

#[test]
fn entries_that_go_in_the_order_of_their_table_leave_no_long_runs() {
    let mut lists = Lists::new(None, 32);
    lists.grow(1);
    for other in 0..30_000 {
        lists.insert(0, Address(other), 1.0);
    }
    for other in Vec::from_iter(lists.others(0).take(20_000)) {
        lists.remove(0, other);
    }
    let runs = lists.positions()[lists.span(0)].split(|&other| other == HOLE);
    assert!(runs.map(<[Address]>::len).max() < Some(500));
}

#[test]
fn a_repeat_leaves_the_picked_weight_and_yields_to_an_active_edge() {
    for longest_scan in [1, 32] {
        let mut lists = Lists::new(Some(Repeats::Lightest), longest_scan).with_lengths(&[2, 4]);
        for (list, other, weight) in
            [(0, 5, 4.0), (1, 5, 1.0), (1, 6, 2.0), (0, 5, 3.0), (1, 7, 8.0), (1, 6, 9.0)]
        {
            lists.load(list, Address(other), weight);
        }
        lists.finish_loading(0, None, Repeats::Lightest);
        lists.finish_loading(1, Some(0), Repeats::Lightest);
        let weights = [(0, 5), (1, 5), (1, 6), (1, 7)].map(|(list, other)| lists.get(list, Address(other)));
        assert_eq!((weights, lists.held), ([Some(3.0), None, Some(2.0), Some(8.0)], 3));
    }
}
