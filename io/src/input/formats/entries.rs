//! What the formats with numbered vertices share: reading numbers, and passing edges on.

use tidegraph_engine::distributed::sorting::MOST_VERTICES;

use super::Tally;
use crate::input::{Collector, Hints, Side, text};
use crate::{Error, Result, Token, excerpt, or_another_format};

pub(super) struct Entries<'a> {
    /// `None` while lines are only skipped.
    pub collector: Option<&'a mut Collector>,
    pub tally: &'a mut Tally,
    pub hints: &'a Hints,
}

impl Entries<'_> {
    #[inline]
    pub fn edge(&mut self, [source, target]: [u64; 2], weight: f64, undirected: bool) {
        if let Some(collector) = &mut self.collector {
            if collector.is_bipartite {
                // The other half of a symmetric matrix holds edges of its own then.
                if undirected && source != target {
                    self.two_sided_edge([target, source], weight);
                }
                return self.two_sided_edge([source, target], weight);
            }
            collector.set_undirected(undirected);
            collector.integers(source, target, weight);
        }
    }

    pub fn two_sided_edge(&mut self, [row, column]: [u64; 2], weight: f64) {
        if let Some(collector) = &mut self.collector {
            collector.set_undirected(false);
            let [mut one, mut other] = [String::new(), String::new()];
            let source = Side::Source.spell(Token::Integer(row), &mut one);
            collector.edge(source, Side::Target.spell(Token::Integer(column), &mut other), weight);
        }
    }
}

fn ends_before(what: &str) -> Error {
    Error::input(format!("the line ends before {what}")).mend("the file may be cut short")
}

/// A vertex's number, from 1 to `count`.
#[inline]
pub(super) fn vertex(word: Option<&str>, count: u64) -> Result<u64> {
    let word = word.ok_or_else(|| ends_before("its edge does"))?;
    word.parse().ok().filter(|number| (1..=count).contains(number)).ok_or_else(|| {
        Error::input(format!("{} is not a vertex from 1 to {count}, as the header has it", excerpt(word)))
            .mend("correct the line or the header")
    })
}

/// A header's count of vertices.
pub(super) fn vertex_count(word: Option<&str>) -> Result<u64> {
    let count = count(word, "vertices")?;
    if count > MOST_VERTICES {
        return Err(Error::input(format!("the header counts {count} vertices"))
            .mend(format!("tidegraph takes up to {MOST_VERTICES}")));
    }
    Ok(count)
}

pub(super) fn count(word: Option<&str>, of: &str) -> Result<u64> {
    let word = word.ok_or_else(|| {
        Error::input(format!("the header has no count of {of}")).mend(or_another_format("add it"))
    })?;
    word.parse().map_err(|_| {
        Error::input(format!("{} is no count of {of}", excerpt(word)))
            .mend(or_another_format("correct the header"))
    })
}

/// A number, which must be a weight if weights are read. Fortran's `1D3` is one too.
#[inline]
pub(super) fn value(word: Option<&str>, hints: &Hints) -> Result<f64> {
    let word = word.ok_or_else(|| ends_before("its value"))?;
    let number = word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse::<f64>()).ok();
    let may_be_infinite = || hints.only_compares_weights && text::infinity(word).is_some();
    let number = number
        .or_else(|| text::weight(word, None).ok())
        .filter(|number| !hints.weights || number.is_finite() || may_be_infinite());
    // Adding zero turns -0 into 0, so that equal weights tie.
    number.map(|number| number + 0.0).ok_or_else(|| {
        Error::input(format!("the weight {} is not a finite number", excerpt(word))).mend("correct it")
    })
}
