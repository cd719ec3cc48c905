//! Each connected component's size, edges, bridges and weakest link.

use tidegraph_io::output::ColumnKind::OptionalWeights;

use super::*;
use crate::verify::view::BlockRows;

const COLUMNS: &[Heading] = &[
    ("label", Vertices),
    ("size", Counts),
    ("edges", Counts),
    ("bridges", Counts),
    ("weakest", OptionalWeights),
];

/// `bridges` says whether repeated lines count as edges of their own.
fn profiles(options: Options, view: View, bridges: BlockRows) -> Problem {
    let at_rest_only = Error::input("${profile} does not apply to updates");
    let mut problem = super::problem(options, COLUMNS)
        .with_switches([("profile", true)])
        .with_view(view)
        .needing(Needs { weights: true, ..Needs::default() })
        .solved_by(move |mesh, edges, _| {
            let layout = edges.layout;
            tree::check_tour_fits(layout)?;
            let (labels, profiles) = cc::profiles(mesh, edges, &options, bridges == BlockRows::SingleBridges);
            let solution = labels::show(mesh, view.sizes(), layout, labels);
            if mesh.any(profiles.iter().any(|profile| profile.edges > u32::MAX.into())) {
                let cause = format!("a profile counts up to {} edges in a component", u32::MAX);
                return Err(Error::input(cause).mend("raise ${min_weight}"));
            }
            let shown =
                Vec::from_iter(solution.table.vertices[0].iter().map(|&label| profiles[layout.slot(label)]));
            let table = solution.table.counts(shown.iter().map(|profile| profile.edges as u32));
            let table = table.counts(shown.iter().map(|profile| profile.bridges));
            Ok(Solution { table: table.weights(shown.iter().map(|profile| profile.weakest)), ..solution })
        })
        .checked_by(move |graph, _| Ok(verify::profiles::rows(graph, view, bridges)))
        .maintained_by(Err(at_rest_only.mend("keep ${sizes} or bridges current instead")));
    if view.consecutive {
        let error = Error::input("a profile names each component by its smallest vertex");
        problem.validity = Err(error.mend("drop ${consecutive}"));
    }
    problem
}

/// What holds a connected component together.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// Its vertices.
    pub size: u64,
    /// Its edges, without loops.
    pub edges: u64,
    /// Those whose removal would split it.
    pub bridges: u64,
    /// The highest least weight that leaves it whole. A lone vertex has none.
    pub weakest: Option<f64>,
}

impl Question {
    /// `cc --profile`, of the components that the view shows.
    pub fn component_profiles(options: impl Into<Options>, view: View) -> Self {
        let options = options.into();
        let for_multigraph = Some(Arc::new(profiles(options, view, BlockRows::SingleBridges)));
        Self::of(Problem { for_multigraph, ..profiles(options, view, BlockRows::Bridges) })
    }
}

impl Graph {
    /// Rows of a connected component's label and its profile. O(m log n) work.
    pub fn component_profiles(&self, options: impl Into<Options>) -> Result<Answer<(Vertex, Profile)>> {
        self.answer(Question::component_profiles(options, View::default()), |row| {
            let [size, edges, bridges] = [0, 1, 2].map(|column| row.count(column));
            let weakest = Some(row.weight()).filter(|weight| weight.is_finite());
            (row.vertex(0), Profile { size, edges, bridges, weakest })
        })
    }
}
