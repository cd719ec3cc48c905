//! Any question, by the name of its command.

use std::path::PathBuf;

use tidegraph_io::input::Budget;

use crate::problems::catalog::{COMMANDS, Command};
use crate::{Given, Question, Result};

/// Each constructor gives the rows of the [`Graph`](crate::Graph) method of its name.
impl Question {
    /// The question of a command with some of its settings, which are named as its flags are, with `_` for `-`.
    ///
    /// ```
    /// use tidegraph::{Given, Graph, Question};
    ///
    /// let question = Question::with_settings("cc", &[("sizes", Given::On), ("min_size", Given::Integer(3))])?;
    /// assert_eq!(Graph::from_edges([(1, 2), (2, 3), (8, 9)]).ask(&question)?.len(), 1);
    /// # Ok::<(), tidegraph::Error>(())
    /// ```
    pub fn with_settings(command: &str, settings: &[(&str, Given)]) -> Result<Self> {
        Command::named(command)?.question(settings)
    }

    /// Each command with each of its algorithms and their optimizations, as words for [`parse`](Self::parse)
    /// with blanks between. `bfs` also needs its `--source`.
    pub fn variants() -> Vec<String> {
        let lines_of = |command: &'static Command| {
            command.variants().into_iter().map(|variant| format!("{} --algorithm {variant}", command.name))
        };
        COMMANDS.iter().flat_map(lines_of).collect()
    }

    /// Keeps the whole run within so many bytes, on one thread. Connected components then store no edges, and
    /// strong ones leave them on disk unless they surely fit. Other questions are refused.
    pub fn within_memory(self, bytes: u64) -> Self {
        Self { memory: Some(Budget::new(bytes)), ..self }
    }

    /// The folder for edges on disk, in place of the system's.
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }
}
