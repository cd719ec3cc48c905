//! The flags of `scc`, and its choice between memory and disk.

use std::path::PathBuf;

use clap::Args;
use tidegraph_dataflows::scc::{self, disk};

use super::flags::Common;
use super::problems::{algorithm, only_for};
use crate::input::{Budget, free_memory};
use crate::problems::components::View;
use crate::problems::on_disk::StrongOnDisk;
use crate::problems::strong::{Strong, StrongRows};
use crate::problems::{Named, Question, one_machine_only};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    InMemory(scc::Algorithm),
    OnDisk(disk::Algorithm),
}

const AUTO: Choice = Choice::InMemory(scc::Algorithm::Auto);

impl Named for Choice {
    const ALL: &'static [(Self, &'static str, &'static str)] = &{
        let (in_memory, on_disk) = (scc::Algorithm::ALL, disk::Algorithm::ALL);
        let mut all = [(AUTO, "", ""); scc::Algorithm::ALL.len() + disk::Algorithm::ALL.len()];
        let mut at = 0;
        while at < all.len() {
            all[at] = match at.checked_sub(in_memory.len()) {
                None => (Self::InMemory(in_memory[at].0), in_memory[at].1, in_memory[at].2),
                Some(at) => (Self::OnDisk(on_disk[at].0), on_disk[at].1, on_disk[at].2),
            };
            at += 1;
        }
        all
    };
}

pub(crate) fn is_on_disk(algorithm: &str) -> bool {
    disk::Algorithm::ALL.iter().any(|entry| entry.1 == algorithm)
}

#[derive(Args)]
pub(crate) struct SccFlags {
    /// How to find them
    #[arg(long, default_value = "auto", value_parser = algorithm::<Choice>())]
    algorithm: Choice,
    /// For min-label and multi-label: remove vertices without edges in or out before each round
    #[arg(long)]
    trim: bool,
    /// For coloring: look for the giant component from one random vertex first
    #[arg(long)]
    pivot: bool,
    /// For multi-label: the sources in each subgraph, up to 64 [default: 10]
    #[arg(long, value_name = "K")]
    labels: Option<u32>,
    /// For min-label and multi-label: give each smaller subgraph to one worker
    #[arg(long, value_name = "VERTICES")]
    subgraph_threshold: Option<u64>,
    /// For coloring: finish a backward search on one worker, within --serial-threshold or 5,000,000 edges
    #[arg(long)]
    serial_backward: bool,
    #[command(flatten)]
    view: View,
    /// Print the edges between components, as rows of two labels
    #[arg(long, conflicts_with_all = ["View", "topological"])]
    condensation: bool,
    /// Print each component's label and its layer: the length of the longest path of components to it
    #[arg(long, conflicts_with = "View")]
    topological: bool,
    /// Keep the whole run within this much memory, such as 512M; auto then picks 1pb unless the graph surely fits [default for the algorithms on disk: half of what is free]
    #[arg(long, value_name = "SIZE", help_heading = "Edges on disk")]
    memory: Option<Budget>,
    /// The folder for the edges, at 8 bytes each [default: the system's]
    #[arg(long, value_name = "DIR", help_heading = "Edges on disk")]
    temp_dir: Option<PathBuf>,
    /// For 1pb and 1p: never rewrite the file without the edges inside components
    #[arg(long, help_heading = "Edges on disk")]
    no_early_acceptance: bool,
    /// For 1pb and 1p: keep the vertices that are known to be on no cycle
    #[arg(long, help_heading = "Edges on disk")]
    no_early_rejection: bool,
}

impl SccFlags {
    fn check(&self, common: &Common) -> Result<()> {
        use disk::Algorithm::{SinglePhase, SinglePhaseBatched};
        use scc::Algorithm::{Coloring, MinLabel, MultiLabel};
        let (labeling, coloring) =
            ([MinLabel, MultiLabel].map(Choice::InMemory), [Choice::InMemory(Coloring)]);
        let single_phase = [SinglePhaseBatched, SinglePhase].map(Choice::OnDisk);
        let on_disk: Vec<_> = [AUTO]
            .into_iter()
            .chain(disk::Algorithm::ALL.iter().map(|entry| Choice::OnDisk(entry.0)))
            .collect();
        let flags: [(_, _, &[_]); _] = [
            ("--trim", self.trim, &labeling),
            ("--subgraph-threshold", self.subgraph_threshold.is_some(), &labeling),
            ("--labels", self.labels.is_some(), &labeling[1..]),
            ("--pivot", self.pivot, &coloring),
            ("--serial-backward", self.serial_backward, &coloring),
            ("--serial-threshold", common.serial_threshold.is_some(), &[AUTO, coloring[0]]),
            ("--memory", self.memory.is_some(), &on_disk),
            ("--temp-dir", self.temp_dir.is_some(), &on_disk),
            ("--no-early-acceptance", self.no_early_acceptance, &single_phase),
            ("--no-early-rejection", self.no_early_rejection, &single_phase),
        ];
        flags.into_iter().try_for_each(|(flag, given, takers)| only_for(flag, given, self.algorithm, takers))
    }

    /// Whether `auto` goes to disk: unless the graph surely fits the budget, or with none if it surely fits nowhere.
    fn needs_disk(&self, common: &Common) -> Result<bool> {
        let is_alone = common.workers.cluster.processes == 1;
        let footprint = || common.input.input().footprint().ok();
        match self.memory {
            Some(_) if !is_alone => Err(one_machine_only()),
            Some(budget) => Ok(common.live.is_live()
                || footprint().and_then(|sizes| sizes.1).is_none_or(|most| most > budget.0)),
            None if !is_alone || common.live.is_live() || self.condensation || self.topological => Ok(false),
            None => Ok(footprint().zip(free_memory()).is_some_and(|((bytes, _), free)| bytes > free)),
        }
    }

    pub fn question(&self, common: &Common) -> Result<Box<dyn Question>> {
        self.check(common)?;
        match self.algorithm {
            AUTO if self.needs_disk(common)? => self.on_disk(disk::Algorithm::SinglePhaseBatched),
            Choice::OnDisk(algorithm) => self.on_disk(algorithm),
            Choice::InMemory(algorithm) => Ok(self.in_memory(algorithm, common)),
        }
    }

    fn on_disk(&self, algorithm: disk::Algorithm) -> Result<Box<dyn Question>> {
        if self.condensation || self.topological {
            return Err(Error::input(
                "--condensation and --topological need the edges in memory; drop --memory and use the algorithm auto",
            ));
        }
        let mut options = disk::Options::from(algorithm);
        (options.early_acceptance, options.early_rejection) =
            (!self.no_early_acceptance, !self.no_early_rejection);
        let budget = self.memory.unwrap_or_else(Budget::sensible);
        let folder = self.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        Ok(Box::new(StrongOnDisk { options, view: self.view, budget, folder }))
    }

    fn in_memory(&self, algorithm: scc::Algorithm, common: &Common) -> Box<dyn Question> {
        let mut options = scc::Options::from(algorithm);
        (options.trim, options.pivot, options.serial_backward) =
            (self.trim, self.pivot, self.serial_backward);
        (options.subgraph_threshold, options.serial_threshold) =
            (self.subgraph_threshold, common.serial_threshold);
        (options.labels, options.seed) = (self.labels.unwrap_or(options.labels), common.seed);
        let rows = match (self.condensation, self.topological) {
            (true, _) => StrongRows::Condensation,
            (_, true) => StrongRows::Layers,
            _ => StrongRows::Labels(self.view),
        };
        Box::new(Strong { options, rows })
    }
}
