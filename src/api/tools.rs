//! The graph itself, not an answer about it.

use tidegraph_io::convert::{Listing, Target, describe};
use tidegraph_io::files::refuse_overwriting;
use tidegraph_io::output::RowFormat;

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
        self.refuse_changes()?;
        let format = format.or_else(|| Format::by_name(output.path.as_ref()?)).unwrap_or(Format::EdgeList);
        let target = Target { path: output.path.clone(), format, guard_formulas: !output.is_unguarded };
        target.check()?;
        refuse_overwriting(self.0.input.files().iter(), output.path.iter().chain(&target.companions()))?;
        let written =
            (format, RowFormat::of(target.path.as_deref()), target.guard_formulas, target.companions().len());
        let setup = self.0.begin("convert").requiring("what it writes", format!("{written:?}"));
        setup.cluster.clone().execute(move |mesh| target.convert(mesh, &setup.input, &setup.progress))
    }

    /// The graph's format, and its counts of vertices, edges, loops, repeats and degrees.
    pub fn describe(&self) -> Result<Info> {
        self.refuse_changes()?;
        let setup = self.0.begin("describe");
        setup.cluster.clone().execute(move |mesh| {
            let input = tidegraph_io::input::Input { ignores_weights: true, ..setup.input.clone() };
            let graph = Listing::load(mesh, &input, &setup.progress)?;
            setup.progress.notes(mesh, &setup.progress.spell_all(&graph.facts.notes));
            Ok(describe(mesh, &graph))
        })
    }
}
