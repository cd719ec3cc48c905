//! The topological order of the components, as numbers with gaps.

use super::Components;
use crate::prelude::*;

/// The orders start out between this and twice this, which leaves room at both ends.
pub(super) const FIRST_ORDER: u64 = 1 << 62;

/// The error of finding no room for so many orders next to one.
pub(super) struct Crowd {
    around: u64,
    count: u64,
}

/// The gap between orders that have all the room they want.
fn wide_gap(context: &Context) -> u64 {
    context.graph.tuning.level_gap.saturating_pow(2).min(1 << 40)
}

/// So many orders strictly between two bounds, ascending. Without a bound, they go on from the other.
pub(super) fn orders_between(
    context: &Context,
    low: Option<u64>,
    high: Option<u64>,
    count: usize,
) -> Result<impl Iterator<Item = u64> + use<>, Crowd> {
    let count = count as u64;
    let width = wide_gap(context).saturating_mul(count + 1);
    let low = low.unwrap_or_else(|| high.unwrap_or(FIRST_ORDER).saturating_sub(width));
    let step = high.unwrap_or(low.saturating_add(width)).saturating_sub(low) / (count + 1);
    if step == 0 {
        return Err(Crowd { around: low, count });
    }
    // Components that come to lie between the same two must not get one order.
    let shift =
        scramble(context.mesh.now().batch, context.work as u64 ^ context.rows.len() as u64) % (step / 4 + 1);
    Ok((1..=count).map(move |place| low + place * step - shift))
}

impl Components {
    /// Spreads the orders evenly over the narrowest window round a crowd that leaves wide gaps. That takes two passes
    /// over the components, once in some tens of insertions at one place.
    #[cold]
    pub(super) fn respace(&mut self, context: &mut Context, Crowd { around, count }: Crowd) -> Attempt {
        let bits_away = |order: u64| (u64::BITS - order.abs_diff(around).leading_zeros()) as usize;
        let mut at_distance = [0_u64; 65];
        for component in self.all.iter().filter(|component| component.size > 0) {
            at_distance[bits_away(component.order)] += 1;
        }
        let wanted = wide_gap(context).min(FIRST_ORDER / 4 / self.all.len() as u64).max(count + 1);
        let mut inside = 0;
        let window = (1..=64).find_map(|bits| {
            inside += at_distance[bits] + if bits == 1 { at_distance[0] } else { 0 };
            let reach = u64::MAX >> (64 - bits);
            let (low, high) = (around.saturating_sub(reach), around.saturating_add(reach));
            let gap = (high - low) / (inside + 1);
            (gap >= wanted).then_some((low..=high, gap))
        });
        let (window, gap) = window.ok_or(OverBudget)?;
        let mut moved: Vec<_> =
            self.all.iter_mut().filter(|one| one.size > 0 && window.contains(&one.order)).collect();
        moved.sort_unstable_by_key(|component| component.order);
        context.charge(8 * moved.len());
        for (component, place) in moved.into_iter().zip(1..) {
            component.order = window.start() + place * gap;
        }
        context.spend(1 + self.all.len() / 4)
    }
}
