//! Blocks, repaired round each change. A vertex's state is the list of its blocks.
//!
//! An edge that comes inside a block changes nothing, and one between blocks merges those on a path between
//! its ends. A block that loses an edge stays whole or becomes a chain from one end to the other; a growing
//! neighborhood of the ends is searched until what lies beyond it can make no difference.

use std::sync::Arc;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::{Options, Shown};
use crate::Vertex;
use crate::incremental::region::Region;
use crate::incremental::repair::Repair;
use crate::incremental::search::{Numbering, Race, Search, flood, race};
use crate::incremental::view::{Attempt, Node, View, Way};
use crate::incremental::{Row, Value};
use crate::local::{Csr, LocalBlocks};
use crate::pregel::{EdgeList, Mesh, VertexId};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Block {
    name: [Vertex; 2],
    is_bridge: bool,
}

/// Sorted. A hub's list is long, and is shared where it is not changed.
type List = Arc<[Block]>;

pub(super) struct Lists(pub Options, pub Shown);

impl Repair for Lists {
    type State = List;

    fn alone(&self, _: &Vertex) -> List {
        List::default()
    }

    fn rows(&self, name: &Vertex, blocks: &List) -> impl Iterator<Item = Row> {
        blocks.iter().enumerate().filter_map(move |(at, Block { name: [a, b], is_bridge })| {
            let value = match self.1 {
                Shown::Members => Value::Pair(Box::new((a.clone(), b.clone()))),
                Shown::Bridges if *is_bridge && a == name => Value::Vertex(b.clone()),
                Shown::CutVertices if at == 1 => Value::Nothing,
                _ => return None,
            };
            Some((name.clone(), value))
        })
    }

    fn solve(&self, mesh: &mut Mesh, region: &Region, edges: EdgeList) -> Vec<List> {
        let blocks = super::blocks(mesh, edges, &self.0);
        let names = region.names_of(mesh, blocks.members().flat_map(|[_, a, b]| [a, b]));
        let block = |&[a, b, third]: &[VertexId; 3]| Block {
            name: [names[a].clone(), names[b].clone()],
            is_bridge: third == VertexId::NONE,
        };
        let mut last = (&[][..], List::default());
        let list = |slot| {
            if blocks.at(slot) != last.0 {
                last = (blocks.at(slot), blocks.at(slot).iter().map(block).collect());
            }
            last.1.clone()
        };
        region.layout.slots().map(list).collect()
    }

    fn repair(&self, view: &mut View<List>, ends: [Node; 2], [_, after]: [Option<f64>; 2]) -> Attempt {
        match (after, common_block(view, ends)) {
            (Some(_), Some(_)) => Ok(()),
            (Some(_), None) => merge(view, ends),
            (None, block) => split(view, ends, &block.expect("an edge is in a block")),
        }
    }
}

fn is_in(view: &View<List>, node: Node, block: &Block) -> bool {
    view.state(node).binary_search(block).is_ok()
}

fn common_block(view: &View<List>, mut ends: [Node; 2]) -> Option<Block> {
    ends.sort_by_key(|&end| view.state(end).len());
    view.state(ends[0]).iter().find(|block| is_in(view, ends[1], block)).cloned()
}

fn replace(view: &mut View<List>, node: Node, old: Option<&Block>, new: Option<&Block>) -> Attempt {
    let mut blocks: Vec<Block> =
        view.state(node).iter().filter(|&block| Some(block) != old).cloned().collect();
    if let Some((Err(at), new)) = new.map(|new| (blocks.binary_search(new), new)) {
        blocks.insert(at, new.clone());
    }
    view.spend(4 + blocks.len())?;
    view.set(node, blocks.into());
    Ok(())
}

/// `members` may repeat.
fn block_of<'a>(members: impl Iterator<Item = &'a Vertex>) -> Block {
    let mut members: Vec<_> = members.collect();
    members.sort_unstable();
    members.dedup();
    Block { name: [members[0].clone(), members[1].clone()], is_bridge: members.len() == 2 }
}

fn merge(view: &mut View<List>, ends: [Node; 2]) -> Attempt {
    let mut searches = ends.map(|end| Search::new(end, Way::Forward));
    let is_old = |from, to| !(ends.contains(&from) && ends.contains(&to));
    let Race::Met(middle) = race(view, &mut searches, |_, edge| is_old(edge.from, edge.to))? else {
        let bridge = block_of(ends.iter().map(|&end| view.name(end)));
        return ends.into_iter().try_for_each(|end| replace(view, end, None, Some(&bridge)));
    };
    let steps =
        searches.iter().flat_map(|search| search.path_from(middle).zip(search.path_from(middle).skip(1)));
    let mut parts: Vec<_> =
        steps.map(|(a, b)| (common_block(view, [a, b]).expect("an edge is in a block"), a)).collect();
    parts.sort_unstable();
    parts.dedup_by(|a, b| a.0 == b.0);
    let whole = block_of(parts.iter().flat_map(|part| &part.0.name));
    for (part, member) in parts.iter().filter(|part| part.0 != whole) {
        let members = match part.is_bridge {
            true => vec![view.find(&part.name[0])?, view.find(&part.name[1])?],
            false => flood(view, *member, |view, node| is_in(view, node, part))?,
        };
        members.into_iter().try_for_each(|node| replace(view, node, Some(part), Some(&whole)))?;
    }
    Ok(())
}

fn split(view: &mut View<List>, ends: [Node; 2], block: &Block) -> Attempt {
    if block.is_bridge {
        return ends.into_iter().try_for_each(|end| replace(view, end, Some(block), None));
    }
    let mut searches = ends.map(|end| Search::new(end, Way::Forward));
    let (mut nodes, mut edges) = (Numbering::of(ends), Vec::new());
    let mut meetings = 0;
    for turns in (3..).map(|doublings| 1_usize << doublings) {
        for side in (0..2).cycle().take(2 * turns) {
            if let Some(edge) = searches[side].next(view)?.filter(|edge| is_in(view, edge.to, block)) {
                meetings +=
                    usize::from(searches[side].follow(&edge) && searches[1 - side].has_found(edge.to));
                edges.push([nodes.number(edge.from), nodes.number(edge.to)]);
            }
        }
        if meetings == 0 {
            continue;
        }
        view.spend(edges.len() / 2)?;
        let seen = blocks_of(nodes.items.len(), &edges);
        let chain =
            std::iter::successors(Some(1), |&node| seen.heads.get(seen.of[node as usize] as usize).copied())
                .count()
                - 1;
        if chain == 1 {
            return Ok(());
        }
        let open = searches.each_ref().map(|search| HashSet::from_iter(search.open()));
        let is_scanned =
            |node| (0..2).any(|side| searches[side].has_found(node) && !open[side].contains(&node));
        let open: Vec<u32> = (0..)
            .zip(&nodes.items)
            .filter(|&(_, &node)| !is_scanned(node))
            .map(|(number, _)| number)
            .collect();
        if let Some(parts) = certain_parts(view, &nodes.items, &edges, &open, chain, block) {
            return parts
                .into_iter()
                .try_for_each(|(node, old, new)| replace(view, node, old.then_some(block), Some(&new)));
        }
    }
    unreachable!("the work runs out first")
}

fn blocks_of(vertices: usize, edges: &[[u32; 2]]) -> LocalBlocks {
    LocalBlocks::new(&Csr::group(vertices, edges, |&[a, b]| [(a, b), (b, a)]), std::iter::empty())
}

/// Each node of the blocks that have come off `block`, whether it leaves that, and its new block; or `None` if
/// the unexplored rest could change them. One more vertex, joined to all open ones, does all that it could.
fn certain_parts(
    view: &View<List>,
    nodes: &[Node],
    edges: &[[u32; 2]],
    open: &[u32],
    chain: usize,
    block: &Block,
) -> Option<Vec<(Node, bool, Block)>> {
    let beyond = nodes.len() as u32;
    let spokes = open.iter().filter(|_| open.len() > 1).map(|&node| [beyond, node]);
    let found = blocks_of(nodes.len() + 1, &edges.iter().copied().chain(spokes).collect::<Vec<_>>());
    if found.heads.len() != chain {
        return None;
    }
    let members: Vec<_> = found.members().filter(|member| member.0 != beyond).collect();
    let members = Csr::group(chain, &members, |&(node, part)| [(part, node)]);
    let rest = (open.len() > 1).then(|| found.of[beyond as usize]);
    let staying = HashSet::from_iter(rest.iter().flat_map(|&rest| members.row(rest)));
    let parts = (0..chain as u32).filter(|&part| Some(part) != rest).map(|part| members.row(part));
    let name = |&node: &u32| view.name(nodes[node as usize]);
    let takes_the_name =
        parts.clone().flatten().any(|node| !staying.contains(node) && block.name.contains(name(node)));
    if rest.is_some() && (staying.len() < 3 || takes_the_name) {
        return None;
    }
    let changes = |part: &[u32]| {
        let new = block_of(part.iter().map(name));
        Vec::from_iter(part.iter().map(|node| (nodes[*node as usize], !staying.contains(node), new.clone())))
    };
    let mut changes: Vec<_> = parts.flat_map(changes).collect();
    // A part that keeps the block's name must not lose it to a neighbor's change.
    changes.sort_by_key(|change| change.2 == *block);
    Some(changes)
}
