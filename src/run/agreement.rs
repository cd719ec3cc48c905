//! What processes that were started apart must have in common, beyond their build and their threads.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use tidegraph_io::common::setting;
use tidegraph_io::input::{EdgeTable, Input};
use tidegraph_io::updates::Feed;

use super::Setup;
use crate::problems::Question;

/// A table of up to this many cells is compared whole, and of a larger one about so many are.
const SAMPLED_CELLS: usize = 1 << 20;
const BLOCK_ROWS: usize = 256;

pub(super) fn on_question(setup: Setup, question: &Question) -> Setup {
    if !setup.cluster.may_read_other_files() {
        return setup;
    }
    let problem = &question.problem;
    let mut setup =
        setup.requiring("the question", problem.command).requiring("${algorithm}", problem.algorithm);
    if let Some(program) = &problem.program {
        setup = setup.requiring("the program", program);
    }
    let mut settings = BTreeMap::<String, Vec<String>>::new();
    for setting in question.settings() {
        settings.entry(setting.name).or_default().push(setting.value.unwrap_or_else(|| "given".to_owned()));
    }
    for (name, values) in settings {
        setup = setup.requiring(setting(&name), values.join(", "));
    }
    let is_typed = setup.is_typed;
    setup.requiring("whether its rows have a fixed type", is_typed)
}

pub(super) fn on_input(mut setup: Setup) -> Setup {
    let Setup { input, cluster, feed, state, tuning, keeps_vertices, keep_batches, previous, .. } = &setup;
    if !cluster.may_read_other_files() {
        return setup;
    }
    // Only process 0 opens the updates and the state, so their paths may differ.
    let feed = match feed {
        Some(Feed::Window(window)) => format!("{window:?}"),
        Some(Feed::Files(_)) => "a file".to_owned(),
        None => "none".to_owned(),
    };
    let state = state.as_ref().map_or("none", |_| if input.resumes { "resumed" } else { "new" });
    setup.cluster = cluster
        .clone()
        .requiring("${checksum_all}", input.checksums_all)
        .requiring("${verify}", input.verify)
        .requiring("${updates} or ${window}", feed)
        .requiring("${state}", state)
        .requiring("${keep_vertices}", keeps_vertices)
        .requiring("${keep_batches}", format!("{keep_batches:?}"))
        .requiring("${previous}", previous.is_some())
        .requiring("how the input is read", options(input))
        .requiring("the input", input.fingerprint(cluster.process_count() * cluster.threads))
        .requiring("the input in memory", in_memory(input))
        .requiring("${wire}", format!("{:?}", cluster.wire))
        .requiring("its limit on serial work", format!("{:?}", cluster.serial_threshold))
        .requiring("its tuning", format!("{tuning:?}"));
    setup
}

/// Every field but the data and its paths, so that no option is forgotten.
fn options(input: &Input) -> String {
    let vertex_file = input.vertex_file.as_ref().map(|_| "a file".into());
    let (edges, vertices) = (Arc::default(), Arc::default());
    format!("{:?}", Input { paths: Vec::new(), vertex_file, edges, vertices, ..input.clone() })
}

/// The sizes and a checksum. The hasher is the same in all processes, since their build is.
fn in_memory(input: &Input) -> String {
    let mut hasher = DefaultHasher::new();
    for (source, target, weight) in input.edges.iter() {
        (source, target, weight.to_bits()).hash(&mut hasher);
    }
    input.vertices.hash(&mut hasher);
    let mut rows = input.edges.len();
    for table in input.table.iter().chain(&input.vertex_table) {
        hash_table(&*table.0, if input.checksums_all { usize::MAX } else { SAMPLED_CELLS }, &mut hasher);
        rows += table.0.rows();
    }
    format!("{rows} edges and {} vertices with checksum {:016x}", input.vertices.len(), hasher.finish())
}

/// Hashes blocks of rows at even steps, which have about so many cells in all.
fn hash_table(table: &dyn EdgeTable, most_cells: usize, hasher: &mut DefaultHasher) {
    let (rows, columns) = (table.rows(), table.headings().len());
    let stride = rows.saturating_mul(columns).div_ceil(most_cells).max(1) * BLOCK_ROWS;
    let mut cells = Vec::new();
    for start in (0..rows).step_by(stride) {
        for column in 0..columns {
            cells.clear();
            table.read(column, start..rows.min(start + BLOCK_ROWS), &mut cells);
            format!("{cells:?}").hash(hasher);
        }
    }
}
