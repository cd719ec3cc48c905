//! Questions about one vertex between batches: its rows, and the members of its component. The answers come as rows that
//! are added.

use crate::prelude::*;

/// What is wanted of a vertex.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Wanted {
    /// The rows that begin with it.
    Rows,
    /// A row for each vertex of its component.
    Members,
}

/// A question, as each worker on its way gets it.
#[derive(Clone, Serialize, Deserialize)]
enum Query {
    /// For the owner of the name.
    Name(Wanted, Vertex),
    /// For the worker that has its rows.
    Placed(Wanted, Vertex, Slot),
    /// For the owner of its component, with that one's tag.
    Tagged(Wanted, Vertex, Vertex),
    /// For a worker that may have members.
    Members(Lead),
}

/// What a worker is told, to find its members of a component.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Lead {
    /// Its tag or its label.
    Tag(Vertex),
    /// One of the worker's vertices that is a member if it has this parent.
    Child { vertex: Address, parent: Address },
    /// One that is a member, and its child that is one too.
    Parent { vertex: Address, child: Address },
}

/// One worker's part in a search for members.
pub(crate) struct Members<'a> {
    pub found: Vec<Vertex>,
    channel: &'a mut Channel<Query>,
}

impl Members<'_> {
    pub fn ask(&mut self, worker: WorkerIndex, lead: Lead) {
        self.channel.push(worker, Query::Members(lead));
    }
}

pub(super) struct Queries(Channel<Query>);

impl Queries {
    pub fn new(mesh: &mut Mesh) -> Self {
        Self(Channel::new(mesh))
    }

    pub fn start(&mut self, context: &mut Context, wanted: Wanted, name: Vertex) {
        self.0.push(context.directory.owner(&name), Query::Name(wanted, name));
        self.0.send(context.mesh, Stage::Query);
    }

    pub fn answer(&mut self, context: &mut Context, maintainer: &mut dyn Maintain) {
        let (queries, mut rows) = (self.0.receive(context.mesh), Vec::new());
        let mut members = Members { found: Vec::new(), channel: &mut self.0 };
        for query in queries {
            match (query, &*context.selected) {
                (Query::Name(wanted, name), selected) => {
                    let Some(Place { home, slot }) = context.directory.find(&name) else { continue };
                    let holder =
                        maintainer.holder_of_rows(&name, context.mesh).filter(|_| selected.is_none());
                    members.channel.push(holder.unwrap_or(home), Query::Placed(wanted, name, slot));
                }
                (Query::Placed(Wanted::Rows, name, slot), None) => {
                    rows = maintainer.rows_of(context, &name, slot)
                }
                (Query::Placed(Wanted::Members, name, slot), None) => {
                    maintainer.members_of(context, &name, slot, &mut members)
                }
                (Query::Placed(wanted, name, slot), Some(selected)) => {
                    let tag = selected.tag_of(slot).clone();
                    members.channel.push(selected.owners.of(&tag), Query::Tagged(wanted, name, tag));
                }
                (Query::Tagged(Wanted::Rows, name, tag), Some(selected)) => {
                    rows.extend(selected.row_of(name, &tag))
                }
                (Query::Tagged(Wanted::Members, _, tag), Some(selected)) => {
                    for home in selected.homes_of(&tag) {
                        members.ask(home, Lead::Tag(tag.clone()));
                    }
                }
                (Query::Members(Lead::Tag(tag)), Some(selected)) => {
                    members
                        .found
                        .extend(selected.members(&tag).map(|slot| context.graph.names[slot].clone()));
                }
                (Query::Members(lead), _) => maintainer.follow(context.graph, lead, &mut members),
                (Query::Tagged(..), None) => unreachable!("only a selection has tags"),
            }
        }
        for row in rows.into_iter().chain(members.found.into_iter().map(Row::Single)) {
            context.changes.push(row, 1);
        }
        self.0.send(context.mesh, Stage::Query);
    }
}
