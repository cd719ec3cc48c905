//! Lasting ids under updates, by the [rules](lasting) that a result at rest follows.
//!
//! Only the components that a batch has touched take part. The owner of each that had an id learns from the homes where
//! its members went, and makes the offer. The owner of each that is there now takes the best. The leader numbers the rest.

use tidegraph_engine::distributed::lasting::{self, Claim, Flow};
use tidegraph_engine::rows::{IdEvent, Witness};

use super::Selected;
use super::owner::ShareChange;
use crate::batch::changes::ChangeSender;
use crate::batch::directory::Directory;
use crate::prelude::*;

/// The flows out of this owner's components, each with the number of that. The first is last.
pub(super) type Flows = Vec<(u32, Flow<Vertex, Vertex>)>;

/// What the leader is told of the ids of a batch, beyond its rows.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct IdReport {
    /// In the order of their rows.
    pub events: Vec<IdEvent>,
    /// One for each component that the batch has touched.
    pub witnesses: Vec<Witness>,
}

/// Which parts of an [`IdReport`] anyone wants.
#[derive(Clone, Copy, Default)]
pub struct Reporting {
    /// Its events.
    pub events: bool,
    /// Its witnesses.
    pub witnesses: bool,
}

/// One worker's part, once the first result has its ids.
#[derive(Default)]
pub(super) struct Ids {
    /// The leader's: the first id that has not been given.
    pub next: u64,
    /// This owner's components that the batch has touched, and the claims on those of them that need a new id.
    awaiting: Vec<u32>,
    claims: Vec<Claim<Vertex>>,
    unnumbered: Vec<(u32, std::ops::Range<usize>)>,
    flows: Vec<Flow<Vertex, Vertex>>,
    report: IdReport,
}

impl Selected {
    pub(super) fn flows_by_component(&mut self, mesh: &mut Mesh) -> Flows {
        let number = |tag: &Vertex| self.components.number(tag).expect("vertices have left it");
        let mut flows: Flows =
            self.channels.flows.receive(mesh).into_iter().map(|(from, flow)| (number(&from), flow)).collect();
        flows.sort_unstable_by_key(|flow| !flow.0);
        flows
    }

    /// Offers the id of a component whose shares are about to change.
    pub(super) fn offer_id<'a>(
        &mut self,
        number: u32,
        changed: impl Iterator<Item = &'a ShareChange> + Clone,
        flows: &mut Flows,
    ) {
        let (Some(ids), component) = (&mut self.ids, &self.components[number]) else { return };
        if component.id == 0 {
            return;
        }
        let staying =
            |members: u32, least: &Vertex| Flow { to: component.tag.clone(), members, least: least.clone() };
        for part in
            component.parts.iter().filter(|part| changed.clone().all(|share| share.part.home != part.home))
        {
            ids.flows.push(staying(part.size, &part.least));
        }
        ids.flows.extend(
            changed.filter(|share| share.stayed > 0).map(|share| staying(share.stayed, &share.least_stayed)),
        );
        while let Some((_, flow)) = flows.pop_if(|flow| flow.0 == number) {
            ids.flows.push(flow);
        }
        if ids.flows.is_empty() && self.reporting.events {
            ids.report.events.push(lasting::removal(component.id, component.size().into()));
        }
        lasting::offer(component.id, &mut ids.flows, |claim| {
            self.channels.claims.push(self.owners.of(&claim.to), claim)
        });
    }

    #[inline]
    pub(super) fn await_id(&mut self, number: u32) {
        if let Some(ids) = &mut self.ids {
            ids.awaiting.push(number);
        }
    }

    pub(super) fn send_claims(&mut self, mesh: &mut Mesh) {
        self.channels.claims.send(mesh, Stage::Take);
        match &self.ids {
            Some(ids) if !ids.awaiting.is_empty() => mesh.schedule(Stage::Take),
            _ => self.send_report(mesh),
        }
    }

    /// Has each component take the best of its offers, or ask the leader for a new id.
    pub(super) fn take_offers(&mut self, mesh: &mut Mesh, changes: &mut ChangeSender) {
        let mut ids = self.ids.take().expect("only ids have this stage");
        let number = |claim: &Claim<Vertex>| self.components.number(&claim.to).expect("vertices are in it");
        let mut claims = Vec::from_iter(
            self.channels.claims.receive(mesh).into_iter().map(|claim| (number(&claim), claim)),
        );
        claims.sort_unstable_by_key(|claim| !claim.0);
        for number in std::mem::take(&mut ids.awaiting) {
            let start = ids.claims.len();
            while let Some((_, claim)) = claims.pop_if(|claim| claim.0 == number) {
                ids.claims.push(claim);
            }
            if let Some(id) = lasting::taken(&ids.claims[start..]) {
                self.give_id(number, id, &ids.claims[start..], &mut ids.report, changes);
                ids.claims.truncate(start);
            } else {
                let least = self.components[number].least().expect("it has a member").clone();
                self.channels
                    .requests
                    .push(WorkerIndex::LEADER, (least, mesh.me(), ids.unnumbered.len() as u32));
                ids.unnumbered.push((number, start..ids.claims.len()));
            }
        }
        self.ids = Some(ids);
        self.channels.requests.send(mesh, Stage::Number);
        self.send_report(mesh);
        self.end_looking(mesh);
    }

    #[inline]
    fn give_id(
        &mut self,
        number: u32,
        id: u64,
        claims: &[Claim<Vertex>],
        report: &mut IdReport,
        changes: &mut ChangeSender,
    ) {
        let component = &mut self.components[number];
        component.id = id;
        if self.reporting.events {
            lasting::add_events(id, component.size(), claims, &mut report.events);
        }
        if self.reporting.witnesses {
            report.witnesses.extend(component.least().map(|least| (least.clone(), id)));
        }
        self.look_at(number, changes);
    }

    /// Gives out new ids. Only the leader does this.
    pub(super) fn number_new(&mut self, mesh: &mut Mesh) {
        let ids = self.ids.as_mut().expect("only ids have this stage");
        let mut requests = self.channels.requests.receive(mesh);
        requests.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        for (_, owner, request) in requests {
            self.channels.new_ids.push(owner, (request, ids.next));
            ids.next += 1;
        }
        self.channels.new_ids.send(mesh, Stage::Name);
    }

    pub(super) fn take_new_ids(&mut self, mesh: &mut Mesh, changes: &mut ChangeSender) {
        let mut ids = self.ids.take().expect("only ids have this stage");
        for (request, id) in self.channels.new_ids.receive(mesh) {
            let (number, claims) = ids.unnumbered[request as usize].clone();
            self.give_id(number, id, &ids.claims[claims], &mut ids.report, changes);
        }
        for number in std::mem::take(&mut ids.awaiting) {
            self.look_at(number, changes);
        }
        (ids.unnumbered, ids.claims) = Default::default();
        self.ids = Some(ids);
        self.send_report(mesh);
        self.end_looking(mesh);
    }

    fn send_report(&mut self, mesh: &mut Mesh) {
        if let Some(Ids { report, .. }) = &mut self.ids
            && !(report.events.is_empty() && report.witnesses.is_empty())
        {
            self.channels.reports.push(WorkerIndex::LEADER, std::mem::take(report));
            self.channels.reports.send_quietly(mesh);
        }
    }

    /// The leader has it once no work is left.
    pub fn take_report(&mut self, mesh: &mut Mesh) -> IdReport {
        let mut all = IdReport::default();
        for mut report in self.channels.reports.receive(mesh) {
            all.events.append(&mut report.events);
            all.witnesses.append(&mut report.witnesses);
        }
        lasting::settle(&mut all.events);
        all
    }

    /// The first id that has not been given, on the leader.
    pub fn next_id(&self) -> Option<u64> {
        self.ids.as_ref().map(|ids| ids.next)
    }

    /// One for each component of this owner's, if they have ids.
    pub fn witnesses(&self) -> Vec<Witness> {
        let numbered = self.components.values.iter().filter(|component| component.id > 0);
        numbered.filter_map(|component| Some((component.least()?.clone(), component.id))).collect()
    }

    /// Takes values to the homes of their vertices, which give them their tags. Those of absent vertices get none.
    fn with_tags<T: Data>(
        &self,
        mesh: &mut Mesh,
        directory: &Directory,
        values: Vec<(Vertex, T)>,
    ) -> Vec<(T, Option<(Vertex, Vertex)>)> {
        let values = mesh.route(drain_releasing(values).map(|value| (directory.owner(&value.0), value)));
        let me = mesh.me();
        let placed = mesh.route(drain_releasing(values).map(|(name, value)| {
            let place = directory.find(&name);
            (place.map_or(me, |place| place.home), (name, value, place.map(|place| place.slot)))
        }));
        placed
            .into_iter()
            .map(|(name, value, slot)| (value, slot.map(|slot| (self.tag_of(slot).clone(), name))))
            .collect()
    }

    /// Has `number` give this owner's components the ids that they lack. [`Stage::Name`] then shows those.
    fn number_all(&mut self, number: impl FnOnce(&Self, &mut [lasting::Component<Vertex, Vertex>]) -> u64) {
        let (mut numbers, mut lacking) = (Vec::new(), Vec::new());
        for (component, number) in self.components.values.iter().zip(0..).filter(|entry| entry.0.id == 0) {
            let Some(least) = component.least().cloned() else { continue };
            lacking.push(lasting::Component {
                key: component.tag.clone(),
                least,
                size: component.size(),
                id: None,
            });
            numbers.push(number);
        }
        let next = number(self, &mut lacking);
        for (component, &number) in lacking.iter().zip(&numbers) {
            self.components[number].id = component.id.expect("all are numbered");
        }
        let ids = self.ids.get_or_insert_default();
        ids.next = next;
        ids.awaiting.append(&mut numbers);
    }

    /// Numbers the first result after the rows of an earlier one, and gives the leader the events. Every worker calls this.
    pub fn inherit(
        &mut self,
        mesh: &mut Mesh,
        directory: &Directory,
        previous: Vec<(Vertex, u64)>,
    ) -> Vec<IdEvent> {
        let (members, mut events) = (self.with_tags(mesh, directory, previous), Vec::new());
        self.number_all(|selected, components| {
            let next;
            (next, events) = lasting::inherit(mesh, components, members, |tag| selected.owners.of(tag));
            next
        });
        events
    }

    /// Gives each component the id of its latest witness, each of which comes with its batch. One that has neither a
    /// witness nor an id gets a new one, from `next` on. Every worker calls this.
    ///
    /// A batch that touches a component leaves a witness of it, and only such a batch can bring it a member. So the latest
    /// witness among its members is its own.
    pub fn restore_ids(
        &mut self,
        mesh: &mut Mesh,
        directory: &Directory,
        witnesses: Vec<(Witness, u64)>,
        next: u64,
    ) {
        let witnesses = witnesses.into_iter().map(|((name, id), batch)| (name, (batch, id))).collect();
        let tagged = self
            .with_tags(mesh, directory, witnesses)
            .into_iter()
            .filter_map(|(dated, place)| Some((dated, place?.0)));
        let mut own = mesh.route(tagged.map(|witness| (self.owners.of(&witness.1), witness)));
        own.sort_by_key(|witness| witness.0.0);
        let mut numbers = Vec::new();
        for ((_, id), tag) in own {
            let number = self.components.number(&tag).expect("it has a member");
            self.components[number].id = id;
            numbers.push(number);
        }
        numbers.sort_unstable();
        numbers.dedup();
        self.number_all(|_, components| lasting::number_the_rest(mesh, components, next));
        self.ids.get_or_insert_default().awaiting.append(&mut numbers);
    }
}
