//! Lasting ids: the rules by which the components of a result inherit the ids of an earlier one.
//!
//! 1. Each old id is offered to the component that has most of its members; of equals, to the one with the smallest.
//! 2. A component takes the offer that brings it most members; of equals, the smaller id.
//! 3. Those with no offer get new ids, in the order of their smallest vertices.
//!
//! The first is decided where an id's flows meet, and the second where a component's claims do. A component is known by
//! a key `K`, and a vertex by a name `N` that sorts in vertex order.

use crate::distributed::sorting::rank;
use crate::prelude::*;
use crate::rows::{IdEvent, IdEventKind};

/// Members of an old id that are now in one component.
#[derive(Clone, Serialize, Deserialize)]
pub struct Flow<K, N> {
    /// The component.
    pub to: K,
    /// Their number.
    pub members: u32,
    /// The smallest of them.
    pub least: N,
}

/// The same, as that component hears of it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Claim<K> {
    /// The component.
    pub to: K,
    id: u64,
    members: u32,
    is_offer: bool,
}

/// Adds up all flows of one old id by component, and gives `take` a claim for each. One of them is the offer.
pub fn offer<K: Ord, N: Ord>(id: u64, flows: &mut Vec<Flow<K, N>>, mut take: impl FnMut(Claim<K>)) {
    flows.sort_unstable_by(|a, b| a.to.cmp(&b.to).then_with(|| a.least.cmp(&b.least)));
    flows.dedup_by(|later, first| {
        first.members += if later.to == first.to { later.members } else { 0 };
        later.to == first.to
    });
    let best = (0..flows.len()).min_by_key(|&at| (!flows[at].members, &flows[at].least));
    for (at, Flow { to, members, .. }) in flows.drain(..).enumerate() {
        take(Claim { to, id, members, is_offer: Some(at) == best });
    }
}

/// The id that a component with these claims takes, if it has an offer.
pub fn taken<K>(claims: &[Claim<K>]) -> Option<u64> {
    let offers = claims.iter().filter(|claim| claim.is_offer);
    offers.min_by_key(|claim| (!claim.members, claim.id)).map(|claim| claim.id)
}

/// Adds the events of a component of so many members that has got an id. They are yet to be [settled](settle).
pub fn add_events<K>(id: u64, size: u32, claims: &[Claim<K>], events: &mut Vec<IdEvent>) {
    if claims.is_empty() {
        events.push(IdEvent::new(IdEventKind::Created, None, Some(id), size.into()));
    }
    for claim in claims.iter().filter(|claim| claim.id != id) {
        // An id ends just when its one offer is declined.
        let kind = if claim.is_offer { IdEventKind::Merged } else { IdEventKind::Split };
        events.push(IdEvent::new(kind, Some(claim.id), Some(id), claim.members.into()));
    }
}

/// The event of an id that had so many members, none of which is left.
pub fn removal(id: u64, members: u64) -> IdEvent {
    IdEvent::new(IdEventKind::Removed, Some(id), None, members)
}

/// Sorts all events of one result, and calls every move out of an id that has ended a merge.
pub fn settle(events: &mut [IdEvent]) {
    events.sort_unstable_by_key(|event| (event.from, event.to));
    for moves in events.chunk_by_mut(|a, b| a.from == b.from) {
        if moves.iter().any(|event| event.kind == IdEventKind::Merged) {
            for event in moves {
                event.kind = IdEventKind::Merged;
            }
        }
    }
}

/// A component of this worker's.
pub struct Component<K, N> {
    /// What it is known by.
    pub key: K,
    /// Its smallest vertex.
    pub least: N,
    /// The number of its vertices.
    pub size: u32,
    /// Its id, once it has one.
    pub id: Option<u64>,
}

/// Gives ids from `next` on to the components that have none, and returns the first that is left. Every worker calls
/// this. Takes four supersteps.
pub fn number_the_rest<K, N: Data + Ord>(
    mesh: &mut Mesh,
    components: &mut [Component<K, N>],
    next: u64,
) -> u64 {
    let mut rest = Vec::from_iter(components.iter_mut().filter(|component| component.id.is_none()));
    // The stable sort makes use of runs.
    rest.sort_by(|a, b| a.least.cmp(&b.least));
    let names = rest.iter().map(|component| component.least.clone()).collect();
    let ranked = rank(mesh, names, 0, |at, rank| rest[at].id = Some(next + u64::from(rank)));
    next + u64::from(ranked.expect("at most 4 billion vertices").end_of_all)
}

/// Gives every component its id. `members` are this worker's rows of the earlier result: each vertex's old id, and its
/// component and name if it is still there. `owner` tells which worker has a component. Returns the first id that is
/// left, and to the leader the events. Every worker calls this.
pub fn inherit<K: Data + Ord, N: Data + Ord>(
    mesh: &mut Mesh,
    components: &mut [Component<K, N>],
    mut members: Vec<(u64, Option<(K, N)>)>,
    owner: impl Fn(&K) -> WorkerIndex,
) -> (u64, Vec<IdEvent>) {
    let next = mesh.all_reduce(members.iter().map(|member| member.0).max(), Ord::max).unwrap_or(0) + 1;
    members.sort_unstable();
    let key = |member: &(u64, Option<(K, N)>)| (member.0, member.1.as_ref().map(|place| place.0.clone()));
    let workers = mesh.workers().len();
    let groups = members.chunk_by(|a, b| key(a) == key(b));
    let mut groups = mesh.route(
        groups.map(|group| (worker_by_hash(&group[0].0, workers), (group[0].clone(), group.len() as u32))),
    );
    drop(members);
    groups.sort_unstable_by_key(|group| group.0.0);

    let (mut events, mut claims, mut flows) = (Vec::new(), Vec::new(), Vec::new());
    for of_one_id in groups.chunk_by(|a, b| a.0.0 == b.0.0) {
        let id = of_one_id[0].0.0;
        for ((_, place), members) in of_one_id {
            flows.extend(place.clone().map(|(to, least)| Flow { to, members: *members, least }));
        }
        if flows.is_empty() {
            events.push(removal(id, of_one_id.iter().map(|group| u64::from(group.1)).sum()));
        }
        offer(id, &mut flows, |claim| claims.push((owner(&claim.to), claim)));
    }
    let mut claims = mesh.route(claims);
    claims.sort_unstable_by(|a, b| a.to.cmp(&b.to));
    let claims_of = |key: &K| {
        let from_first = &claims[claims.partition_point(|claim| claim.to < *key)..];
        &from_first[..from_first.iter().take_while(|claim| claim.to == *key).count()]
    };
    for component in components.iter_mut() {
        component.id = taken(claims_of(&component.key));
    }
    let next = number_the_rest(mesh, components, next);
    for Component { key, size, id, .. } in components.iter() {
        add_events(id.expect("all are numbered"), *size, claims_of(key), &mut events);
    }
    let mut events = mesh.gather(events);
    settle(&mut events);
    (next, events)
}
