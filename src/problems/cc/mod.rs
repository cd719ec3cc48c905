//! Connected components.

mod profiles;
mod thresholds;

pub use profiles::Profile;
use tidegraph_dataflows::cc::{self, Algorithm, Options};
use tidegraph_io::input::Size;

use super::settings::Numbers;
use super::*;
use crate::{Answer, Error, Graph, Live, Result, Vertex, View, verify};

impl Named for Algorithm {
    const ALL: &'static [Listed<Self>] = &[
        listed(Self::Auto, "auto", "union-find in each worker; the fastest"),
        listed(Self::HashMin, "hash-min", "spreads the smallest id; a superstep for each hop"),
        listed(Self::SinglePivot, "single-pivot", "floods the giant component, then hash-min"),
        listed(Self::Sv, "sv", "Shiloach-Vishkin; O(log n) supersteps"),
        listed(Self::Gd, "gd", "graph decomposition; O(m) messages in all"),
        listed(Self::Differential, "differential", "a purely differential dataflow; O(log n) rounds"),
    ];
}

pub(super) const CC: Command = Command::new(
    "cc",
    || Box::new(CcSettings::default()),
    "Connected components: rows of a vertex and the smallest vertex of its component",
)
.examples(
    "Examples:
  tidegraph cc edges.txt
  tidegraph cc pairs.csv --columns left,right,score --min-weight 0.9 -o clusters.csv
  tidegraph cc pairs.csv --columns left,right,score --thresholds 0.99,0.9,0.8 --report thresholds.html
  tidegraph cc edges.txt.gz --sizes --consecutive --min-size 10
  tidegraph cc edges.txt --algorithm gd --stats stats.json -n 4 --spawn",
);

#[derive(Default)]
struct CcSettings {
    options: Options,
    memory: Option<Size>,
    view: View,
    thresholds: Numbers,
    profile: bool,
}

impl Settings for CcSettings {
    fn fields(&mut self) -> Vec<Field<'_>> {
        let profile = "Print each component's label, size, edges, bridges, and the highest --min-weight that \
            leaves it whole";
        let mut fields = Vec::from_iter(labels::view_fields(&mut self.view));
        fields.extend([
            field("thresholds", &mut self.thresholds)
                .help("Print a label for each of these least weights, in this order")
                .group(Group::Rows)
                .excluding(&["sizes", "min_size", "largest", "consecutive", "profile", "memory"]),
            field("profile", &mut self.profile)
                .help(profile)
                .group(Group::Rows)
                .excluding(&["consecutive", "memory"]),
            field("algorithm", &mut self.options.algorithm).help("How to find them [default: auto]"),
            field("beta", &mut self.options.beta)
                .help("For gd: the factor by which the seeds grow in each superstep [default: 2]")
                .only_for(&[Algorithm::Gd]),
            field("memory", &mut self.memory)
                .help("For auto: keep the whole run within this much memory, such as 512M, on one thread")
                .only_for(&[Algorithm::Auto]),
        ]);
        fields
    }

    fn question(&self, shared: &Shared) -> Result<Question> {
        shared.threshold_for(self.options.algorithm, &[Algorithm::Auto])?;
        let mut options = self.options;
        options.seed = shared.seed;
        Ok(if self.profile {
            Question::component_profiles(options, self.view)
        } else if self.thresholds.0.is_empty() {
            Question {
                memory: self.memory.map(Budget::of_process),
                ..Question::connected_components(options, self.view)
            }
        } else {
            Question::components_by_threshold(options, self.thresholds.0.clone())
        })
    }
}

/// What all questions about connected components begin with.
fn problem(options: Options, columns: &[Heading]) -> Problem {
    let mut problem = Problem::new(CC.name, options.algorithm.name(), columns)
        .with_changed("beta", options.beta, Options::default().beta)
        .with_changed("seed", options.seed, 0);
    if !(1.001..=1e9).contains(&options.beta) {
        let error = Error::input(format!("a beta of {} cannot work", options.beta));
        problem.validity = Err(error.mend("give a number from 1.001 to a billion, such as 2"));
    }
    problem
}

impl Question {
    /// `cc`.
    pub fn connected_components(options: impl Into<Options>, view: View) -> Self {
        let options = options.into();
        let mut problem = problem(options, labels::columns(view))
            .with_view(view)
            .solved_by(move |mesh, edges, _| {
                let layout = edges.layout;
                let labels = cc::labels(mesh, edges, &options);
                Ok(labels::show(mesh, view, layout, labels))
            })
            .checked_by(move |graph, found| {
                Ok(labels::expected(view, found, |view| verify::components::rows(graph, view)))
            })
            .maintained_by(labels::maintenance(view, move |mesh, shown| {
                cc::maintainer(mesh, &options, shown)
            }));
        if options.algorithm == Algorithm::Auto {
            problem.needs.forest_only = true;
            problem.storage = Storage::None;
        }
        Self::of(problem)
    }
}

impl Graph {
    /// Rows of a vertex and the smallest vertex of its component. Direction is ignored.
    ///
    /// `options` is a [`cc::Algorithm`] or [`cc::Options`]. The default takes close to O(n + m) work.
    ///
    /// ```
    /// use tidegraph::{Graph, cc};
    ///
    /// // 1 ─ 2 ─ 3    8 ─ 9
    /// let graph = Graph::from_edges([(3, 2), (2, 1), (9, 8)]);
    /// let components = graph.connected_components(cc::Algorithm::Auto)?;
    /// assert_eq!(components.get(3), Some(&1.into()));
    /// assert_eq!(components.get(9), Some(&8.into()));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn connected_components(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, Vertex)>> {
        self.answer(Question::connected_components(options, View::default()), |row| row.two_vertices())
    }

    /// The rows of [`connected_components`](Self::connected_components), kept current under updates. Here and
    /// in the other live results, the algorithm is `Auto` or `Differential`.
    ///
    /// ```
    /// use tidegraph::{Graph, Update, cc};
    ///
    /// let mut live = Graph::from_edges([(1, 2), (2, 3)]).live_connected_components(cc::Algorithm::Auto)?;
    /// let changes = live.apply([Update::remove(1, 2), Update::add(3, "new")])?;
    /// assert_eq!(changes.removed.len(), 3);
    /// assert_eq!(live.get("new")?, Some(2.into()));
    /// assert_eq!(live.get(1)?, None);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn live_connected_components(&self, options: impl Into<Options>) -> Result<Live<(Vertex, Vertex)>> {
        self.typed_live(Question::connected_components(options, View::default()), |row| row.two_vertices())
    }
}
