//! From runs to a claim's figures, and from those to a verdict.

use super::list::{Claim, Figure, Goal, Measure, Paper, Scope};
use super::subjects::Runs;
use crate::pregel::Phase;
use crate::{Result, Stats};

/// A ratio nearer to 1 than this shows no direction.
const NOISE: f64 = 1.05;

/// What a run would cost on a cluster, where only barriers and traffic count.
#[derive(Clone, Copy)]
pub(crate) struct Model {
    pub superstep_seconds: f64,
    pub byte_seconds: f64,
}

/// One row of a table.
pub(super) struct Finding {
    pub paper: &'static Paper,
    pub claim: &'static Claim,
    /// Whether its times are the model's, and not measured.
    pub is_modelled: bool,
    pub samples: Vec<Sample>,
}

/// One graph's figures, a seed at a time.
pub(super) struct Sample {
    pub graph: String,
    /// Whether the graph is of the kind that the paper speaks of.
    pub counts: bool,
    /// Sorted. A seed whose run took too long has none.
    pub values: Vec<f64>,
    pub is_whole: bool,
}

impl Sample {
    pub fn median(&self) -> Option<f64> {
        let middle = |at: usize| self.values.get(at / 2);
        Some((middle(self.values.len().checked_sub(1)?)? + middle(self.values.len())?) / 2.0)
    }
}

/// The papers begin with each vertex's edges at its worker, so getting them there does not count.
pub(super) fn total(stats: &Stats, of: fn(&Phase) -> f64) -> f64 {
    stats.phases.iter().filter(|phase| phase.name != "partition").map(of).sum()
}

impl Measure {
    pub(super) fn of(self, stats: &Stats, model: Option<Model>) -> f64 {
        let supersteps = total(stats, |phase| phase.supersteps as f64);
        let bytes = total(stats, |phase| phase.bytes as f64);
        match (self, model) {
            (Self::Time, Some(model)) => supersteps * model.superstep_seconds + bytes * model.byte_seconds,
            (Self::Time, None) => total(stats, |phase| phase.seconds),
            (Self::Supersteps, _) => supersteps,
            (Self::Bytes, _) => bytes,
            (Self::Messages, _) => total(stats, |phase| phase.messages as f64),
            (Self::Colors, _) => total(stats, |phase| phase.colors.unwrap_or(0) as f64),
            (Self::Blocks, _) => stats.blocks.unwrap_or(0) as f64,
            (Self::Scans, _) => stats.scans.unwrap_or(0) as f64,
            (Self::NodesMoved, _) => stats.by_scan.iter().map(|scan| scan.nodes_moved as f64).sum(),
        }
    }
}

impl Finding {
    /// A claim on time has two rows: as measured, and as modelled.
    pub fn all_of(paper: &'static Paper) -> Vec<Self> {
        let mut findings = Vec::new();
        for claim in paper.claims {
            findings.push(Self { paper, claim, is_modelled: false, samples: Vec::new() });
            if matches!(claim.figure, Figure::Ratio(Measure::Time, ..)) {
                findings.push(Self { paper, claim, is_modelled: true, samples: Vec::new() });
            }
        }
        findings
    }

    pub fn measure(&mut self, graph: &str, runs: &mut Runs, model: Model) -> Result<()> {
        if self.samples.last().is_none_or(|sample| sample.graph != graph) {
            let counts = match self.claim.scope {
                Scope::Any => true,
                Scope::Long => runs.is_long,
                Scope::Short => !runs.is_long,
            };
            self.samples.push(Sample { graph: graph.to_owned(), counts, values: Vec::new(), is_whole: true });
        }
        let sample = self.samples.last_mut().expect("just added");
        // What ran out of time under one seed would under the next.
        if sample.is_whole {
            match value(&self.claim.figure, runs, self.is_modelled.then_some(model))? {
                Some(value) => sample.values.push(value),
                None => sample.is_whole = false,
            }
            sample.values.sort_by(f64::total_cmp);
        }
        Ok(())
    }

    /// How many of the graphs that count reach the paper's figure, how many only its direction, and how many there are.
    fn tally(&self) -> [usize; 3] {
        let medians: Vec<f64> =
            self.samples.iter().filter(|sample| sample.counts).filter_map(Sample::median).collect();
        let holds = |median: f64| match self.claim.goal {
            Goal::Between(least, _) | Goal::AtLeast(least) => median >= least,
            Goal::UpTo(_) => median >= NOISE,
            Goal::AtMost(most) => median <= most,
        };
        let leans = |median: f64| !matches!(self.claim.goal, Goal::AtMost(_)) && median >= NOISE;
        let held = medians.iter().filter(|&&median| holds(median)).count();
        [held, medians.iter().filter(|&&median| !holds(median) && leans(median)).count(), medians.len()]
    }

    pub fn falls_short(&self) -> bool {
        let [held, _, all] = self.tally();
        held < all
    }

    pub fn verdict(&self) -> String {
        match self.tally() {
            [_, _, 0] => "untested".to_owned(),
            [held, _, all] if held == all => "holds".to_owned(),
            [0, 0, _] => "fails".to_owned(),
            [0, leaning, all] => format!("smaller, on {leaning} of {all}"),
            [held, 0, all] => format!("holds on {held} of {all}"),
            [held, leaning, all] => format!("holds on {held} of {all}, smaller on {leaning}"),
        }
    }
}

/// Two counts of nothing are level.
fn ratio(above: f64, below: f64) -> f64 {
    if above == below { 1.0 } else { above / if below == 0.0 { 1.0 } else { below } }
}

fn value(figure: &Figure, runs: &mut Runs, model: Option<Model>) -> Result<Option<f64>> {
    Ok(match *figure {
        Figure::Ratio(measure, above, below) => {
            let both = runs.stats(above)?.zip(runs.stats(below)?);
            both.map(|(above, below)| ratio(measure.of(&above, model), measure.of(&below, model)))
        }
        Figure::Value(line, of) => runs.stats(line)?.map(|stats| of(&stats, runs)),
        Figure::Speedup(line) => runs
            .stats_on(line, 4)?
            .zip(runs.stats_on(line, 10)?)
            .map(|(few, many)| ratio(few.span, many.span)),
    })
}
