//! Which rows of a result are shown.

/// Which components are shown, and how. The default is a row of vertex and label for every vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct View {
    pub(crate) sizes: bool,
    pub(crate) min_size: Option<u64>,
    pub(crate) largest: bool,
    pub(crate) consecutive: bool,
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
