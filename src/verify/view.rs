//! Which rows of a result are shown.

/// Which components are shown, and how. The default is a row of vertex and label for every vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct View {
    pub(crate) sizes: bool,
    pub(crate) min_size: Option<u64>,
    pub(crate) largest: bool,
    pub(crate) consecutive: bool,
    pub(crate) stable_ids: bool,
    /// Only strong components have this.
    pub(crate) cyclic: bool,
}

impl View {
    /// A row of label and size for each component.
    pub fn sizes(self) -> Self {
        Self { sizes: true, ..self }
    }

    /// Leaves out the components of fewer vertices.
    pub fn min_size(self, vertices: u64) -> Self {
        Self { min_size: Some(vertices), ..self }
    }

    /// Only the largest component; of equals, the one with the smallest label.
    pub fn largest(self) -> Self {
        Self { largest: true, ..self }
    }

    /// Labels the components 0, 1, … by falling size. Labels are then counts, and not vertices.
    pub fn consecutive(self) -> Self {
        Self { consecutive: true, ..self }
    }

    /// Labels the components with integers from 1 that outlast changes: an id stays with most of its members. Labels are
    /// then counts, and not vertices.
    ///
    /// ```
    /// use tidegraph::{Graph, IdEventKind, Question, Update, Value, View, cc};
    ///
    /// let question = Question::connected_components(cc::Algorithm::Auto, View::default().stable_ids());
    /// let mut live = Graph::from_edges([(1, 2), (5, 6), (6, 7)]).live(&question)?;
    /// let changes = live.apply([Update::add(2, 5)])?;
    /// assert_eq!(changes.added[0], [Value::Vertex(1.into()), Value::Count(2)]);
    /// assert_eq!((changes.events[0].kind, changes.events[0].from), (IdEventKind::Merged, Some(1)));
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn stable_ids(self) -> Self {
        Self { stable_ids: true, ..self }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum StrongRows {
    Labels(View),
    Condensation,
    Layers,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BlockRows {
    Members,
    Edges,
    Sizes,
    Bridges,
    /// Those of a multigraph.
    SingleBridges,
    CutVertices,
}
