//! The ways to show any labeling of the vertices.

use clap::Args;
use tidegraph_dataflows::distributed::relabel::{look_up, ranks_by_size, sizes};
use tidegraph_dataflows::pregel::{Layout, Mesh, VertexId};

use super::{Solution, histogram};
use crate::common::counted;
use crate::output::{Table, View};
use crate::{Error, Result};

#[derive(Args)]
#[command(next_help_heading = "Rows")]
pub(super) struct ViewFlags {
    /// Print a row of label and size for each component
    #[arg(long)]
    sizes: bool,
    /// Leave out components of fewer than N vertices
    #[arg(long, value_name = "N")]
    min_size: Option<u64>,
    /// Print only the largest component; of equals, the one with the smallest label
    #[arg(long)]
    largest: bool,
    /// Label the components 0, 1, … by falling size
    #[arg(long)]
    consecutive: bool,
}

impl ViewFlags {
    pub fn view(&self) -> View {
        let Self { sizes, min_size, largest, consecutive } = *self;
        View { sizes, min_size, largest, consecutive }
    }
}

pub(super) fn columns(view: View) -> &'static [&'static str] {
    if view.sizes { &["label", "size"] } else { &["vertex", "label"] }
}

pub(super) fn check_live(view: View) -> Result<()> {
    if view != View::default() {
        return Err(Error::input(
            "--sizes, --min-size, --largest and --consecutive do not apply to updates; drop them",
        ));
    }
    Ok(())
}

/// The rows for these labels, each its component's smallest vertex.
pub(crate) fn show(mesh: &mut Mesh, view: View, layout: Layout, labels: Vec<VertexId>) -> Solution {
    mesh.unmetered();
    let sizes = sizes(mesh, layout, &labels);
    let own_count = sizes.iter().filter(|&&size| size > 0).count() as u64;
    let own_largest = sizes.iter().copied().max().unwrap_or(0);
    let (count, largest) = mesh.all_reduce((own_count, own_largest), |a, b| (a.0 + b.0, a.1.max(b.1)));
    let summary = format!(
        "{}, the largest with {}",
        counted(count, "component", "components"),
        counted(largest.into(), "vertex", "vertices")
    );
    let table = if view == View::default() {
        Table::default().vertices(layout.ids()).vertices(labels)
    } else {
        select(mesh, view, layout, &labels, &sizes, count as u32)
    };
    Solution { table, summary, sizes: histogram(mesh, &sizes) }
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
