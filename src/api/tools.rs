//! The graph itself, not an answer about it.

use crate::common::Event;
use crate::files::refuse_overwriting;
use crate::tools::convert::{Listing, Target, describe};
use crate::{Converted, Format, Graph, Info, Output, Result};

impl Graph {
    /// Writes the graph in a format: the one that is given, else the one that the file's name suggests, else an
    /// edge list. The edges are sorted, and exact repeats dropped.
    ///
    /// ```
    /// use tidegraph::{Graph, Output};
    ///
    /// let file = std::env::temp_dir().join(format!("graph-{}.tide", std::process::id()));
    /// Graph::from_edges([("a", "b"), ("b", "c")]).convert(&Output::file(&file), None)?;
    /// assert_eq!(Graph::from_files([&file]).describe()?.max_degree, 2);
    /// # std::fs::remove_file(file).unwrap();
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn convert(&self, output: &Output, format: Option<Format>) -> Result<Converted> {
        self.refuse_resuming()?;
        let format = format.or_else(|| Format::by_name(output.path.as_ref()?)).unwrap_or(Format::EdgeList);
        let target = Target { path: output.path.clone(), format, guard_formulas: !output.is_unguarded };
        target.check()?;
        refuse_overwriting(self.0.input.files().iter(), output.path.iter().chain(&target.companions()))?;
        let setup = self.0.begin();
        setup.cluster.clone().execute(move |mesh| {
            let file = target.output().open(mesh)?;
            let graph = Listing::load(mesh, &setup.input, !setup.input.ignores_weights, &setup.progress)?;
            setup.progress.tell(if target.path.is_some() {
                Event::Stage("writing")
            } else {
                Event::Printing
            });
            let notes = [target.write(mesh, &graph, file)?, graph.facts.notes].concat();
            setup.progress.notes(mesh, &notes);
            Ok(Converted {
                format,
                vertices: graph.names.layout().vertices().into(),
                edges: graph.facts.edges,
                notes,
            })
        })
    }

    /// The graph's format, and its counts of vertices, edges, loops, repeats and degrees.
    pub fn describe(&self) -> Result<Info> {
        self.refuse_resuming()?;
        let setup = self.0.begin();
        setup.cluster.clone().execute(move |mesh| {
            let graph = Listing::load(mesh, &setup.input, false, &setup.progress)?;
            setup.progress.notes(mesh, &graph.facts.notes);
            Ok(describe(mesh, &graph))
        })
    }
}
