//! `claims`: tests what the papers claim, and the bounds that this project states, and writes the tables.

mod bounds;
mod figures;
mod list;
mod subjects;
mod tables;

use std::path::Path;
use std::time::Duration;

use tidegraph_io::files::is_regular;

use self::figures::Finding;
pub(crate) use self::figures::Model;
use self::list::PAPERS;
use self::subjects::Subject;
use crate::{Graph, Result};

/// In a file that is written again, what stands above this line stays.
const MARK: &str = "<!-- `tidegraph claims` writes all that follows. -->\n";

pub(crate) struct Trial {
    /// The user's own, each with its name.
    pub graphs: Vec<(String, Graph)>,
    /// Papers by their first author, and `bounds`. None stands for all.
    pub only: Vec<String>,
    /// Of the smallest synthetic graph. The others have two and four times as many.
    pub vertices: u64,
    pub seeds: u64,
    pub threads: usize,
    pub time_limit: Duration,
    pub model: Model,
}

/// What a trial found, as a part of a manual and as a page.
pub(crate) struct Verdicts {
    pub markdown: String,
    pub html: String,
}

/// What [`Trial::only`] may name.
pub(crate) fn parts() -> impl Iterator<Item = &'static str> {
    PAPERS.iter().map(|paper| paper.key).chain(["bounds"])
}

impl Trial {
    fn wants(&self, part: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|wanted| wanted == part)
    }

    /// `on_run` is told what is about to run.
    pub fn run(&self, on_run: &dyn Fn(&str)) -> Result<Verdicts> {
        let mut findings: Vec<Finding> =
            PAPERS.iter().filter(|paper| self.wants(paper.key)).flat_map(Finding::all_of).collect();
        let subjects = Subject::all(self);
        for subject in &subjects {
            let mut relevant: Vec<_> =
                findings.iter_mut().filter(|finding| subject.serves(finding.paper)).collect();
            if relevant.is_empty() {
                continue;
            }
            for seed in 0..self.seeds {
                let mut runs = subject.load(self, seed, on_run)?;
                for finding in &mut relevant {
                    finding.measure(&subject.name, &mut runs, self.model)?;
                }
            }
        }
        let growths =
            if self.wants("bounds") { bounds::measure_all(self.threads, on_run)? } else { Vec::new() };
        Ok(Verdicts {
            markdown: tables::markdown(self, &findings, &growths),
            html: tables::page(self, &findings, &growths),
        })
    }
}

/// The new contents of a file of tables.
pub(crate) fn with_preface_of(path: &Path, markdown: &str) -> String {
    let earlier = is_regular(path).then(|| std::fs::read_to_string(path).ok()).flatten().unwrap_or_default();
    let preface = earlier.split_once(MARK).map_or("", |(preface, _)| preface);
    format!("{preface}{MARK}\n{markdown}")
}
