//! The ways to show any labeling of the vertices.

use tidegraph_dataflows::distributed::relabel::{look_up, ranks_by_size, sizes};
use tidegraph_dataflows::live::{Maintainer, Selection};
use tidegraph_dataflows::pregel::{Layout, VertexId};

use super::lasting::Labeling;
use super::*;
use crate::{Error, Result, View, verify};

pub(super) fn view_fields(view: &mut View) -> impl Iterator<Item = Field<'_>> {
    let fields = [
        field("sizes", &mut view.sizes).help("Print a row of label and size for each component"),
        field("min_size", &mut view.min_size).help("Leave out components of fewer than N vertices"),
        field("largest", &mut view.largest)
            .help("Print only the largest component; of equals, the one with the smallest label"),
        field("consecutive", &mut view.consecutive).help("Label the components 0, 1, … by falling size"),
        field("stable_ids", &mut view.stable_ids)
            .help("Label the components with integers from 1 that outlast changes: an id stays with most of its members")
            .excluding(&["consecutive", "thresholds", "profile", "condensation", "topological", "memory"]),
    ];
    fields.into_iter().map(|field| field.group(Group::Rows))
}

pub(super) fn columns(view: View) -> &'static [Heading] {
    match (view.sizes, view.consecutive) {
        (false, _) if view.stable_ids => &[("vertex", Vertices), ("label", Ids)],
        (true, _) if view.stable_ids => &[("label", Ids), ("size", Counts)],
        (false, false) => &[("vertex", Vertices), ("label", Vertices)],
        (false, true) => &[("vertex", Vertices), ("label", Counts)],
        (true, false) => &[("label", Vertices), ("size", Counts)],
        (true, true) => &[("label", Counts), ("size", Counts)],
    }
}

/// Keeps the components of a view current, by what `start` gives for its selection.
pub(super) fn maintenance(
    view: View,
    start: impl Fn(&mut Mesh, Selection) -> Maintainer + Send + Sync + 'static,
) -> Result<Maintenance> {
    let View { sizes, min_size, largest, consecutive, stable_ids, cyclic } = view;
    if consecutive {
        let cause = "${consecutive} does not apply to updates, since one change may renumber all components";
        return Err(Error::input(cause).mend("drop it"));
    }
    let selection = Selection { sizes, min_size: min_size.unwrap_or(0), cyclic, largest, stable_ids };
    let switches = [("sizes", sizes), ("largest", largest), ("cyclic", cyclic), ("stable_ids", stable_ids)];
    let mut stored: Vec<_> =
        switches.into_iter().filter(|switch| switch.1).map(|switch| setting(switch.0)).collect();
    stored.extend(min_size.map(|size| setting("min_size").to(size)));
    let maintenance = Maintenance::new(move |mesh| start(mesh, selection));
    Ok(Maintenance { stored, adopts_stored: true, ..maintenance })
}

/// The rows that a view should have, given those that were `found` and a way to those of any view without lasting ids.
pub(super) fn expected(
    view: View,
    found: &[verify::Row],
    plain: impl Fn(View) -> Vec<verify::Row>,
) -> Vec<verify::Row> {
    if view.stable_ids { verify::components::with_ids(view, found, plain) } else { plain(view) }
}

/// The rows for these labels, each its component's smallest vertex.
pub(crate) fn show(mesh: &mut Mesh, view: View, layout: Layout, labels: Vec<VertexId>) -> Solution {
    mesh.unmetered();
    let sizes = sizes(mesh, layout, &labels);
    show_sized(mesh, view, layout, labels, &sizes)
}

/// The same for only the components that have a size.
pub(super) fn show_sized(
    mesh: &mut Mesh,
    view: View,
    layout: Layout,
    labels: Vec<VertexId>,
    sizes: &[u32],
) -> Solution {
    let own_count = sizes.iter().filter(|&&size| size > 0).count() as u64;
    let own_largest = sizes.iter().copied().max().unwrap_or(0);
    let (count, largest) = mesh.all_reduce((own_count, own_largest), |a, b| (a.0 + b.0, a.1.max(b.1)));
    let summary = format!(
        "{}{}, the largest with {}",
        counted(count, "component", "components"),
        if view.cyclic { " with a cycle" } else { "" },
        counted(largest.into(), "vertex", "vertices")
    );
    if view.stable_ids {
        let labeling = Some(Labeling { view, labels, sizes: sizes.to_vec() });
        return Solution {
            sizes: histogram(mesh, sizes),
            labeling,
            ..Solution::new(Table::default(), summary)
        };
    }
    let table = if view == View::default() {
        Table::default().vertices(layout.ids()).vertices(labels)
    } else {
        select(mesh, view, layout, &labels, sizes, count as u32)
    };
    Solution { sizes: histogram(mesh, sizes), ..Solution::new(table, summary) }
}

/// `sizes` is 0 for a vertex that is no label.
fn select(
    mesh: &mut Mesh,
    view: View,
    layout: Layout,
    labels: &[VertexId],
    sizes: &[u32],
    count: u32,
) -> Table {
    const HIDDEN: u32 = u32::MAX;
    let mut ranks = ranks_by_size(mesh, sizes);
    for (rank, &size) in ranks.iter_mut().zip(sizes) {
        if u64::from(size) < view.min_size.unwrap_or(0) || view.largest && *rank > 0 {
            *rank = HIDDEN;
        }
    }
    if !view.sizes {
        ranks = look_up(mesh, layout, labels, &ranks);
    }
    let shown = layout.slots().filter(|&slot| ranks[slot] != HIDDEN);
    let ids = || Table::default().vertices(shown.clone().map(|slot| layout.id(slot)));
    match (view.sizes, view.consecutive) {
        (false, false) => ids().vertices(shown.clone().map(|slot| labels[slot])),
        (false, true) => ids().counts(shown.clone().map(|slot| ranks[slot])),
        (true, false) => ids().counts(shown.clone().map(|slot| sizes[slot])),
        (true, true) => {
            let by_rank = mesh.layout(count);
            let addressed =
                shown.map(|slot| (by_rank.owner(VertexId(ranks[slot])), [ranks[slot], sizes[slot]]));
            let mut rows = mesh.route(addressed);
            rows.sort_unstable();
            Table::default().counts(rows.iter().map(|row| row[0])).counts(rows.iter().map(|row| row[1]))
        }
    }
}
