//! Lasting ids for the components of a graph at rest.

use std::cmp::Reverse;

use tidegraph_dataflows::distributed::lasting::{self, Component};
use tidegraph_dataflows::distributed::relabel::{look_up, sizes};
use tidegraph_dataflows::distributed::sorting::sort_across;
use tidegraph_dataflows::pregel::VertexId;

use super::*;
use crate::{Names, Vertex, View};

/// One worker's labels, which have yet to become ids.
pub(crate) struct Labeling {
    pub view: View,
    /// By slot: the smallest vertex of its component, and for such a vertex the size, unless the view hides it.
    pub labels: Vec<VertexId>,
    pub sizes: Vec<u32>,
}

impl Solution {
    /// Makes its rows, if they wait for ids. `previous` is this worker's share of an earlier result. Every worker calls
    /// this.
    pub fn give_ids(&mut self, mesh: &mut Mesh, names: &Names, previous: Option<Vec<(Vertex, u64)>>) {
        let Some(Labeling { view, labels, sizes: shown_sizes }) = self.labeling.take() else { return };
        let layout = names.layout();
        // Every component has an id, shown or not, so that it keeps it when it comes into view.
        let all_sizes = sizes(mesh, layout, &labels);
        let own = layout.ids().zip(all_sizes).filter(|&(_, size)| size > 0);
        let mut components =
            Vec::from_iter(own.map(|(key, size)| Component { key, least: key, size, id: None }));
        if let Some(previous) = previous {
            let located = names.locate(mesh, previous).into_iter();
            let members =
                located.map(|(slot, id)| (id, slot.map(|slot| (labels[slot], layout.id(slot))))).collect();
            self.events = lasting::inherit(mesh, &mut components, members, |&label| layout.owner(label)).1;
        } else {
            lasting::number_the_rest(mesh, &mut components, 1);
        }

        let with_size = |component: Component<VertexId, VertexId>| {
            let slot = layout.slot(component.key);
            (component.id.expect("all are numbered"), shown_sizes[slot], slot)
        };
        let mut shown = Vec::from_iter(components.into_iter().map(with_size));
        shown.retain(|&(_, size, _)| u64::from(size) >= view.min_size.unwrap_or(0).max(1));
        if view.largest {
            let own = shown.iter().map(|&(id, size, _)| (size, Reverse(id))).max();
            let largest = mesh.all_reduce(own, Ord::max);
            shown.retain(|&(id, size, _)| Some((size, Reverse(id))) == largest);
        }
        if view.sizes {
            let (ids, sizes): (_, Vec<u32>) =
                sort_across(mesh, shown.iter().map(|row| (row.0, row.1)).collect()).into_iter().unzip();
            self.table = Table { ids: vec![ids], ..Table::default() }.counts(sizes);
            return;
        }
        let mut ids = vec![0; layout.owned()];
        for (id, _, slot) in shown {
            ids[slot] = id;
        }
        let rows = layout.ids().zip(look_up(mesh, layout, &labels, &ids)).filter(|row| row.1 > 0);
        let (vertices, ids) = rows.unzip();
        self.table = Table { vertices: vec![vertices], ids: vec![ids], ..Table::default() };
    }
}
