//! A command line for a page that may be shared. It is built from what is known to be harmless, not from what was typed.

use std::fmt;
use std::path::{Path, PathBuf};

/// Files beyond these are only counted.
const MOST_FILES: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Words {
    command: String,
    files: Vec<String>,
    flags: Vec<String>,
}

fn name(path: &Path) -> String {
    path.file_name().map_or("…".into(), |name| name.to_string_lossy().into_owned())
}

impl Words {
    pub fn new(command: &str) -> Self {
        Self { command: command.to_owned(), files: Vec::new(), flags: Vec::new() }
    }

    /// Names the graph's files, without their folders.
    pub fn files(&mut self, paths: &[PathBuf]) {
        self.files.extend(paths.iter().take(MOST_FILES).map(|path| name(path)));
        if paths.len() > MOST_FILES {
            self.files.push(format!("(and {} more)", paths.len() - MOST_FILES));
        }
    }

    /// Adds a flag that names a file, without its folders.
    pub fn file_after(&mut self, flag: &str, path: Option<&Path>) {
        self.flags.extend(path.map(|path| format!("{flag} {}", name(path))));
    }

    /// Adds flags, each with its value.
    pub fn extend(&mut self, flags: impl IntoIterator<Item = String>) {
        self.flags.extend(flags);
    }
}

impl fmt::Display for Words {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "tidegraph {}", self.command)?;
        for word in self.files.iter().chain(&self.flags) {
            write!(formatter, " {word}")?;
        }
        Ok(())
    }
}
