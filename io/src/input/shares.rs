//! A graph that was loaded once, and is kept for several questions.

use std::sync::Arc;

use tidegraph_engine::pregel::{EdgeList, Mesh, WorkerIndex};
use tidegraph_engine::rows::WeightRange;

use super::{Input, Loaded, Needs};
use crate::{Error, Result};

/// The share of each of this process's workers, with direction and every line.
#[derive(Clone)]
pub struct Shares(Arc<Vec<Loaded>>);

impl std::fmt::Debug for Shares {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Shares").finish_non_exhaustive()
    }
}

impl Shares {
    pub fn new(mut shares: Vec<(WorkerIndex, Loaded)>) -> Self {
        shares.sort_by_key(|share| share.0);
        Self(Arc::new(shares.into_iter().map(|share| share.1).collect()))
    }

    /// An undirected line is kept both ways. Among directed ones it cannot be told from two, so a multigraph that has
    /// both kinds is read again.
    pub(super) fn can_serve(&self, input: &Input, needs: Needs) -> bool {
        needs.direction || !input.hints.multigraph || !self.0[0].facts.is_partly_undirected
    }

    /// A copy of this worker's share, as reading the files for `needs` would give it. Takes up to two supersteps.
    pub(super) fn copy(&self, mesh: &mut Mesh, input: &Input, needs: Needs) -> Result<Loaded> {
        let share = &self.0[mesh.me().0 as usize % self.0.len()];
        if needs.weights && share.edges.weights.is_none() {
            return Err(Error::input("this question needs weights, and the graph was loaded without")
                .mend("load it with them"));
        }
        let mut copy = Loaded {
            edges: EdgeList::new(share.edges.layout, Vec::new()),
            names: Arc::clone(&share.names),
            declared: if needs.every_line { share.declared.clone() } else { Vec::new() },
            facts: share.facts.clone(),
        };
        share.facts.refuse_threshold(input)?;
        let kept = if needs.every_line { WeightRange::default() } else { input.kept };
        let drops_reverses = share.facts.undirected && !needs.direction;
        let mut light = 0;
        if kept.is_bounded() || drops_reverses {
            let mut weights = Vec::new();
            let all = share.edges.weights.iter().flatten().copied().chain(std::iter::repeat(1.0));
            for (&[from, to], weight) in share.edges.ends.iter().zip(all) {
                if !kept.admits(weight) {
                    light += u64::from(from <= to || !share.facts.undirected);
                } else if from <= to || !drops_reverses {
                    copy.edges.ends.push([from, to]);
                    if needs.weights {
                        weights.push(weight);
                    }
                }
            }
            copy.edges.weights = needs.weights.then_some(weights);
        } else {
            copy.edges.ends.clone_from(&share.edges.ends);
            copy.edges.weights = if needs.weights { share.edges.weights.clone() } else { None };
        }
        let is_infinite = |weights: &Vec<f64>| weights.iter().any(|weight| weight.is_infinite());
        if needs.weights
            && !needs.only_compares
            && mesh.any(copy.edges.weights.as_ref().is_some_and(is_infinite))
        {
            return Err(
                Error::input("a weight is not a finite number").mend("correct it, or drop it by a threshold")
            );
        }
        copy.facts.edges = copy.facts.edges.saturating_sub(mesh.sum(light));
        Ok(copy)
    }
}
