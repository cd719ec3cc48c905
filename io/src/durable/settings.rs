//! What a state keeps of how it was asked for.

use serde::{Deserialize, Serialize};
use tidegraph_engine::rows::WeightRange;

use super::question;
use crate::input::text::Delimiter;
use crate::input::{EdgeHeadings, IdRules};
use crate::{Phrase, Setting, phrase, setting};

/// All that decides what the stored graph means. It is stored as JSON, so a new field needs a default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settings {
    pub command: String,
    /// The question's settings that change its rows.
    #[serde(rename = "flags", with = "question")]
    pub question: Vec<Setting>,
    /// The bits of the float, which JSON might round.
    pub min_weight: Option<u64>,
    pub undirected: bool,
    /// The byte between the cells of the graph's rows, which updates may use too.
    pub delimiter: Option<u8>,
    /// How update lines name vertices.
    #[serde(default)]
    pub id_rules: IdRules,
    /// As `min_weight`.
    #[serde(default)]
    pub max_weight: Option<u64>,
    #[serde(default)]
    pub multigraph: bool,
    #[serde(default)]
    pub bipartite: bool,
    /// The columns that each end of an update line may be made of.
    #[serde(default)]
    pub end_columns: Option<[usize; 2]>,
    /// Whether each line of a multigraph has its own weight. An older release kept only its side of a threshold.
    #[serde(default)]
    pub has_line_weights: bool,
    /// For rules of ids that are still open: whether `2.0` stays a text in any case.
    #[serde(default)]
    pub keeps_spellings: bool,
    #[serde(default)]
    pub keeps_vertices: bool,
    /// Those of the graph's edges, by which tables of changes are read.
    #[serde(default)]
    pub headings: Option<EdgeHeadings>,
    /// The batches whose changes are kept, if users have said how many.
    #[serde(default)]
    pub keep_batches: Option<u64>,
}

impl Settings {
    pub fn kept(&self) -> WeightRange {
        WeightRange { least: self.min_weight.map(f64::from_bits), most: self.max_weight.map(f64::from_bits) }
    }

    pub fn delimiter(&self) -> Option<Delimiter> {
        self.delimiter.map(Delimiter::Byte)
    }

    /// The first way in which a run that resumes differs from the state. What the run leaves open is no difference.
    pub(super) fn difference(&self, asked: &Self, omitted: Omitted) -> Option<Phrase> {
        if asked.command != self.command {
            return Some(format!("it was made by {}, not by {}", self.command, asked.command).into());
        }
        let inherits = omitted == Omitted::Inherited && asked.question.is_empty();
        if !inherits && question::write(&asked.question) != question::write(&self.question) {
            let (own, asked) = (listed(&self.question), listed(&asked.question));
            return Some(phrase!["it was made with ", own, ", and this run has ", asked]);
        }
        for (name, asked, own) in [
            ("min_weight", asked.min_weight, self.min_weight),
            ("max_weight", asked.max_weight, self.max_weight),
        ] {
            if asked.is_some() && asked != own {
                return Some(match own {
                    Some(bits) => phrase!["it was made with ", setting(name).to(f64::from_bits(bits))],
                    None => phrase!["it was made with no ", setting(name)],
                });
            }
        }
        for (name, asked, own) in [
            ("undirected", asked.undirected, self.undirected),
            ("multigraph", asked.multigraph, self.multigraph),
            ("bipartite", asked.bipartite, self.bipartite),
            ("keep_vertices", asked.keeps_vertices, self.keeps_vertices),
        ] {
            if asked && !own {
                return Some(phrase!["it was made without ", setting(name)]);
            }
        }
        let marks = &asked.id_rules.missing_values;
        if !marks.is_empty() && *marks != self.id_rules.missing_values {
            return Some("it was made with other ${missing_values}".into());
        }
        let differs = asked.id_rules.missing.is_some() && asked.id_rules.missing != self.id_rules.missing;
        differs.then(|| "it was made with another rule for ${missing}".into())
    }
}

fn listed(question: &[Setting]) -> Phrase {
    let settings = question.iter().cloned().map(Phrase::from);
    settings.reduce(|list, next| phrase![list, " ", next]).unwrap_or_else(|| "no such flag".into())
}

/// What a question without settings means to a run that resumes.
#[derive(Clone, Copy, PartialEq)]
pub enum Omitted {
    /// The state's settings.
    Inherited,
    /// The defaults, which the state must have too.
    Defaults,
}
