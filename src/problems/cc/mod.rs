//! Connected components.

mod profiles;
mod thresholds;

pub use profiles::Profile;
use tidegraph_dataflows::cc::{self, Algorithm};
use tidegraph_dataflows::pregel::{EdgeList, Mesh};
use tidegraph_io::input::{Budget, Needs, Size};
use tidegraph_io::output::Heading;

use crate::problems::catalog::{Command, Listed, Named, listed};
use crate::problems::settings::{Field, Group, Numbers, Settings, Shared, field};
use crate::problems::{Maintenance, Problem, Solution, Storage, labels};
use crate::verify::{self, Row, Whole};
use crate::{Answer, Error, Graph, Live, Names, Question, Result, Vertex, View};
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

pub(super) const CC: Command = Command {
    name: "cc",
    about: "Connected components: rows of a vertex and the smallest vertex of its component",
    examples: "Examples:
  tidegraph cc edges.txt
  tidegraph cc pairs.csv --columns left,right,score --min-weight 0.9 -o clusters.csv
  tidegraph cc pairs.csv --columns left,right,score --thresholds 0.99,0.9,0.8 --report thresholds.html
  tidegraph cc edges.txt.gz --sizes --consecutive --min-size 10
  tidegraph cc edges.txt --algorithm gd --stats stats.json -n 4 --spawn",
    has_one_result: true,
    variants: Algorithm::variants,
    defaults: || Box::new(CcSettings::default()),
};

#[derive(Default)]
struct CcSettings {
    options: cc::Options,
    memory: Option<Size>,
    view: View,
    thresholds: Numbers,
    profile: bool,
}

impl Settings for CcSettings {
    fn fields(&mut self) -> Vec<Field<'_>> {
        let chosen = self.options.algorithm;
        let mut fields = Vec::from_iter(labels::view_fields(&mut self.view));
        fields.extend([
field("thresholds", &mut self.thresholds, "Print a label for each of these least weights, in this order").group(Group::Rows).excluding(&["sizes", "min_size", "largest", "consecutive", "profile", "memory"]),
field("profile", &mut self.profile, "Print each component's label, size, edges, bridges, and the highest --min-weight that leaves it whole").group(Group::Rows).excluding(&["consecutive", "memory"]),
field("algorithm", &mut self.options.algorithm, "How to find them [default: auto]"),
field("beta", &mut self.options.beta, "For gd: the factor by which the seeds grow in each superstep [default: 2]").only_for(chosen, &[Algorithm::Gd]),
field("memory", &mut self.memory, "For auto: keep the whole run within this much memory, such as 512M, on one thread").only_for(chosen, &[Algorithm::Auto]),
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

struct Connected {
    options: cc::Options,
    view: View,
}

impl Problem for Connected {
    fn command(&self) -> &'static str {
        CC.name
    }

    fn algorithm(&self) -> &'static str {
        self.options.algorithm.name()
    }

    fn columns(&self) -> &[Heading] {
        labels::columns(self.view)
    }

    fn expected(&self, graph: &Whole, _: &[Row]) -> Result<Vec<Row>, String> {
        Ok(verify::components::rows(graph, self.view))
    }

    fn needs(&self) -> Needs {
        Needs { forest_only: self.options.algorithm == Algorithm::Auto, ..Needs::default() }
    }

    fn storage(&self) -> Storage {
        if self.needs().forest_only { Storage::None } else { Storage::Memory }
    }

    fn check(&self) -> Result<()> {
        check_beta(&self.options)
    }

    fn solve(&self, mesh: &mut Mesh, edges: EdgeList, _: &Names) -> Result<Solution> {
        let layout = edges.layout;
        let labels = cc::labels(mesh, edges, &self.options);
        Ok(labels::show(mesh, self.view, layout, labels))
    }

    fn maintenance(&self) -> Result<Maintenance> {
        let options = self.options;
        labels::maintenance(self.algorithm(), self.view, move |mesh, selection| {
            cc::maintainer(mesh, &options, selection)
        })
    }
}

fn check_beta(options: &cc::Options) -> Result<()> {
    match options.beta {
        1.001..=1e9 => Ok(()),
        beta => Err(Error::input(format!("a beta of {beta} cannot work"))
            .mend("give a number from 1.001 to a billion, such as 2")),
    }
}

impl Question {
    /// `cc`.
    pub fn connected_components(options: impl Into<cc::Options>, view: View) -> Self {
        Self::of(Connected { options: options.into(), view })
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
    pub fn connected_components(&self, options: impl Into<cc::Options>) -> Result<Answer<(Vertex, Vertex)>> {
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
    pub fn live_connected_components(
        &self,
        options: impl Into<cc::Options>,
    ) -> Result<Live<(Vertex, Vertex)>> {
        self.typed_live(Question::connected_components(options, View::default()), |row| row.two_vertices())
    }
}
