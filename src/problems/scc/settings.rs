//! The algorithms for strong components, and their settings.

use tidegraph_io::input::Size;

use super::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Choice {
    InMemory(Algorithm),
    OnDisk(disk::Algorithm),
}

const AUTO: Choice = InMemory(Algorithm::Auto);
const COLORING: Choice = InMemory(Algorithm::Coloring);
const MIN_LABEL: Choice = InMemory(Algorithm::MinLabel);
const MULTI_LABEL: Choice = InMemory(Algorithm::MultiLabel);
const BATCHED: Choice = OnDisk(disk::Algorithm::SinglePhaseBatched);
const SINGLE_PHASE: Choice = OnDisk(disk::Algorithm::SinglePhase);

impl Named for Choice {
    const ALL: &'static [Listed<Self>] = &[
        listed(AUTO, "auto", "one pivot, and Tarjan's search in each worker; the fastest"),
        listed(COLORING, "coloring", "trim, color forward, search backward").also(&[
            "--pivot",
            "--serial-backward",
            "--serial-threshold 100000",
        ]),
        listed(MIN_LABEL, "min-label", "smallest labels both ways, which split the graph")
            .also(&["--trim", "--trim --subgraph-threshold 50000"]),
        listed(MULTI_LABEL, "multi-label", "searches from several vertices at once, then min-label")
            .also(&["--trim"]),
        listed(InMemory(Algorithm::Differential), "differential", "a purely differential dataflow"),
        listed(BATCHED, "1pb", "on disk: one tree, and the edges in batches; the fastest there"),
        listed(SINGLE_PHASE, "1p", "on disk: one tree, reshaped and contracted edge by edge"),
        listed(OnDisk(disk::Algorithm::TwoPhase), "2p", "on disk: builds a tree, then searches it"),
        listed(OnDisk(disk::Algorithm::DepthFirst), "dfs", "on disk: two depth-first searches"),
        listed(
            OnDisk(disk::Algorithm::Contraction),
            "em",
            "on disk: contracts each part of the file; 1pb takes over if it stalls",
        ),
    ];
}

pub(crate) fn is_on_disk(algorithm: &str) -> bool {
    Choice::ALL.iter().any(|entry| entry.name == algorithm && matches!(entry.algorithm, OnDisk(_)))
}

pub(in crate::problems) const SCC: Command = Command::new(
    "scc",
    || Box::new(SccSettings::default()),
    "Strongly connected components: rows of a vertex and the smallest vertex of its component",
)
.examples(
    "Examples:
  tidegraph scc links.txt --sizes --min-size 2
  tidegraph scc imports.csv --cyclic
  tidegraph scc imports.csv --topological
  tidegraph scc links.txt --algorithm min-label --trim --subgraph-threshold 50000
  tidegraph scc huge.txt.zst --memory 2G --temp-dir /scratch",
);

#[derive(Default)]
struct SccSettings {
    algorithm: Option<Choice>,
    /// All but the algorithm.
    options: Options,
    view: View,
    cyclic: bool,
    condensation: bool,
    topological: bool,
    memory: Option<Size>,
    temp_dir: Option<PathBuf>,
    no_early_acceptance: bool,
    no_early_rejection: bool,
}

impl Settings for SccSettings {
    fn fields(&mut self) -> Vec<Field<'_>> {
        let options = &mut self.options;
        let choices = Choice::ALL.iter().map(|entry| entry.algorithm);
        let may_use_disk = Vec::from_iter(choices.filter(|choice| matches!(*choice, AUTO | OnDisk(_))));

        let serial_backward = "For coloring: finish a backward search on one worker, within --serial-threshold \
            or 5,000,000 edges";
        let rows = [
            field("cyclic", &mut self.cyclic)
                .help("Print only the vertices that are on a cycle; a loop is one")
                .excluding(&["condensation", "topological"]),
            field("condensation", &mut self.condensation)
                .help("Print the edges between components, as rows of two labels")
                .excluding(&["sizes", "min_size", "largest", "consecutive", "topological"]),
            field("topological", &mut self.topological)
                .help("Print each component's label and its layer: the longest path of components to it")
                .excluding(&["sizes", "min_size", "largest", "consecutive"]),
        ];
        let algorithms = [
            field("algorithm", &mut self.algorithm).help("How to find them [default: auto]"),
            field("trim", &mut options.trim)
                .help(
                    "For min-label and multi-label: before each round, drop vertices with no edge in or out",
                )
                .only_for(&[MIN_LABEL, MULTI_LABEL]),
            field("pivot", &mut options.pivot)
                .help("For coloring: look for the giant component from one random vertex first")
                .only_for(&[COLORING]),
            field("labels", &mut options.labels)
                .help("For multi-label: the sources in each subgraph, up to 64 [default: 10]")
                .value_name("K")
                .only_for(&[MULTI_LABEL]),
            field("subgraph_threshold", &mut options.subgraph_threshold)
                .help("For min-label and multi-label: give each smaller subgraph to one worker")
                .value_name("VERTICES")
                .only_for(&[MIN_LABEL, MULTI_LABEL]),
            field("serial_backward", &mut options.serial_backward)
                .help(serial_backward)
                .only_for(&[COLORING]),
            field("backward_threshold", &mut options.backward_threshold)
                .help("The threshold of --serial-backward alone")
                .value_name("EDGES"),
        ];
        let memory = "Keep the whole run within this much memory, such as 512M; auto then picks 1pb unless the graph surely \
            fits [default for the algorithms on disk: half of what is free]";
        let disk = [
            field("memory", &mut self.memory).help(memory).only_for(&may_use_disk),
            field("temp_dir", &mut self.temp_dir)
                .help("The folder for the edges, at 8 bytes each [default: the system's]")
                .only_for(&may_use_disk),
            field("no_early_acceptance", &mut self.no_early_acceptance)
                .help("For 1pb and 1p: never rewrite the file without the edges inside components")
                .only_for(&[BATCHED, SINGLE_PHASE]),
            field("no_early_rejection", &mut self.no_early_rejection)
                .help("For 1pb and 1p: keep the vertices that are known to be on no cycle")
                .only_for(&[BATCHED, SINGLE_PHASE]),
        ];
        let rows = labels::view_fields(&mut self.view).chain(rows.map(|field| field.group(Group::Rows)));
        rows.chain(algorithms).chain(disk.map(|field| field.group(Group::Disk))).collect()
    }

    fn question(&self, shared: &Shared) -> Result<Question> {
        let (chosen, mut options) = (self.algorithm.unwrap_or(AUTO), self.options);
        options.serial_threshold = shared.threshold_for(chosen, &[AUTO, COLORING])?;
        options.seed = shared.seed;
        if options.backward_threshold.is_some() && !options.serial_backward {
            let cause = "${serial_backward} is required for ${backward_threshold}";
            return Err(Error::input(cause).mend("give both, or neither"));
        }
        let rows = match (self.condensation, self.topological) {
            (true, _) => StrongRows::Condensation,
            (_, true) => StrongRows::Layers,
            _ => StrongRows::Labels(View { cyclic: self.cyclic, ..self.view }),
        };
        let problem = match (chosen, rows) {
            (InMemory(algorithm), rows) => {
                options.algorithm = algorithm;
                in_memory(options, rows)
            }
            (OnDisk(algorithm), StrongRows::Labels(view)) if !view.cyclic => {
                let mut options = disk::Options::from(algorithm);
                options.early_acceptance = !self.no_early_acceptance;
                options.early_rejection = !self.no_early_rejection;
                on_disk(options, view)
            }
            (OnDisk(_), _) => return Err(needs_edges_in_memory()),
        };
        let (memory, temp_dir) = (self.memory.map(Budget::of_process), self.temp_dir.clone());
        Ok(Question { memory, temp_dir, ..Question::of(problem) })
    }
}
