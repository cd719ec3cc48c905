//! A graph that was loaded once, and is kept for several questions.

use std::sync::Arc;

use tidegraph_dataflows::pregel::{EdgeList, Mesh, WorkerIndex};

use super::{Input, Loaded, Needs};
use crate::{Error, Result};

/// The share of each of this process's workers, with direction and every line.
#[derive(Clone)]
pub(crate) struct Shares(Arc<Vec<Loaded>>);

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

    /// A copy of this worker's share, as reading the files for `needs` would give it. Takes one superstep.
    pub(super) fn copy(&self, mesh: &mut Mesh, input: &Input, needs: Needs) -> Result<Loaded> {
        let share = &self.0[mesh.me().0 as usize % self.0.len()];
        if needs.weights && share.edges.weights.is_none() {
            return Err(Error::input(
                "this question needs weights, and the graph was loaded without; load it with them",
            ));
        }
        let mut copy = Loaded {
            edges: EdgeList::new(share.edges.layout, Vec::new()),
            names: Arc::clone(&share.names),
            declared: if needs.every_line { share.declared.clone() } else { Vec::new() },
            facts: share.facts.clone(),
        };
        let mut light = 0;
        match share.edges.weights.as_ref().zip(input.min_weight).filter(|_| !needs.every_line) {
            Some((all, least)) => {
                let mut weights = Vec::new();
                for (&[from, to], &weight) in share.edges.ends.iter().zip(all) {
                    if weight >= least {
                        copy.edges.ends.push([from, to]);
                        weights.push(weight);
                    } else if from <= to || !share.facts.undirected {
                        light += 1;
                    }
                }
                copy.edges.weights = needs.weights.then_some(weights);
            }
            None => {
                copy.edges.ends.clone_from(&share.edges.ends);
                copy.edges.weights = share.edges.weights.as_ref().filter(|_| needs.weights).cloned();
            }
        }
        copy.facts.edges = copy.facts.edges.saturating_sub(mesh.sum(light));
        Ok(copy)
    }
}
