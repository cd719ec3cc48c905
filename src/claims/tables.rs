//! The findings as Markdown, and as a page with plots.

use super::Trial;
use super::bounds::Growth;
use super::figures::{Finding, Sample};
use super::list::{Goal, Measure, Scope};
use crate::report::{Curve, Page, Scale, short};

type Table = Vec<Vec<String>>;

/// Two digits.
fn number(value: f64) -> String {
    short(format!("{value:.1e}").parse().unwrap_or(value))
}

fn method(trial: &Trial) -> String {
    format!(
        "A cell is the median over {} seeds, with the least and the greatest after it, on {} workers. A cell in brackets is \
         from a graph that the claim does not speak of, and has no part in the verdict. A dash is a run of over {} s. \
         \"Smaller\" means a gain of at least 5% that falls short of the paper's. Rows marked \"model\" are not measured: \
         they charge {} ms for a superstep and {} ns for a byte between workers, and nothing else.",
        trial.seeds,
        trial.threads,
        trial.time_limit.as_secs_f64(),
        short(trial.model.superstep_seconds * 1e3),
        short(trial.model.byte_seconds * 1e9)
    )
}

fn cell(sample: &Sample) -> String {
    let Some(median) = sample.median() else {
        return "–".to_owned();
    };
    let [least, most] = [0, sample.values.len() - 1].map(|at| number(sample.values[at]));
    let text = if least == most { least } else { format!("{} ({least}–{most})", number(median)) };
    if sample.counts { text } else { format!("[{text}]") }
}

impl Finding {
    fn title(&self) -> String {
        let scope = match self.claim.scope {
            Scope::Any => "",
            Scope::Long => ", at a large diameter",
            Scope::Short => ", at a small diameter",
        };
        format!("{}{scope}", self.claim.text)
    }

    fn published(&self) -> String {
        match self.claim.goal {
            Goal::Between(least, most) => format!("{least} to {most}"),
            Goal::AtLeast(least) => format!("{least} or more"),
            Goal::UpTo(most) => format!("up to {most}"),
            Goal::AtMost(most) => format!("at most {most}"),
        }
    }

    fn bars(&self) -> Vec<(String, f64)> {
        let mut bars = match self.claim.goal {
            Goal::Between(least, most) => {
                vec![("the paper, from".to_owned(), least), ("the paper, to".to_owned(), most)]
            }
            Goal::AtLeast(figure) | Goal::UpTo(figure) | Goal::AtMost(figure) => {
                vec![(format!("the paper: {}", self.published()), figure)]
            }
        };
        for sample in &self.samples {
            bars.extend(
                sample.median().map(|median| (format!("{}: {}", sample.graph, cell(sample)), median)),
            );
        }
        bars
    }
}

/// `findings` are of one paper, so they have the same graphs.
fn claim_table(findings: &[Finding]) -> Table {
    let graphs = findings[0].samples.iter().map(|sample| sample.graph.clone());
    let mut rows = vec![["claim", "paper", "verdict"].map(String::from).into_iter().chain(graphs).collect()];
    for finding in findings {
        let title = if finding.is_modelled { "the same, model".to_owned() } else { finding.title() };
        let cells = finding.samples.iter().map(cell);
        rows.push([title, finding.published(), finding.verdict()].into_iter().chain(cells).collect());
    }
    rows
}

/// For the claims that fall short anywhere.
fn reasons(findings: &[Finding]) -> Vec<&'static str> {
    let mut reasons = Vec::new();
    for finding in findings.iter().filter(|finding| finding.falls_short()) {
        if !finding.claim.reason.is_empty() && !reasons.contains(&finding.claim.reason) {
            reasons.push(finding.claim.reason);
        }
    }
    reasons
}

fn counted_thing(growth: &Growth) -> &'static str {
    match growth.bound.measure {
        Measure::Messages => "messages",
        Measure::NodesMoved => "nodes moved",
        _ => "supersteps",
    }
}

fn bound_table(growths: &[Growth]) -> Table {
    let header = ["algorithm", "on", "bound", "verdict", "smallest n", "count", "largest n", "count"];
    let mut rows = vec![header.map(String::from).into()];
    for growth in growths {
        let (first, last) = (growth.points[0], growth.points[growth.points.len() - 1]);
        let words = [
            format!("`{}`", growth.bound.line),
            growth.bound.shape.name.to_owned(),
            format!("{} {}", growth.bound.statement(), counted_thing(growth)),
            if growth.holds() { "holds" } else { "fails" }.to_owned(),
        ];
        let counts = [first.0, first.1, last.0, last.1].map(|count| count.to_string());
        rows.push([words, counts].concat());
    }
    rows
}

fn by_paper(findings: &[Finding]) -> impl Iterator<Item = &[Finding]> {
    findings.chunk_by(|a, b| a.paper.key == b.paper.key)
}

/// A graph's name is the user's text, and stays text.
fn escaped(name: &str) -> String {
    let mut text = String::new();
    for letter in name.chars() {
        if "\\`*_[]<>|&!".contains(letter) {
            text.push('\\');
        }
        text.push(if letter.is_control() { ' ' } else { letter });
    }
    text
}

fn markdown_table(rows: &Table) -> String {
    let heading: Vec<String> = rows[0].iter().map(|name| escaped(name)).collect();
    let mut text = format!("| {} |\n|{}\n", heading.join(" | "), "---|".repeat(heading.len()));
    for row in &rows[1..] {
        text += &format!("| {} |\n", row.join(" | "));
    }
    text
}

pub(super) fn markdown(trial: &Trial, findings: &[Finding], growths: &[Growth]) -> String {
    let mut parts = vec![method(trial) + "\n"];
    for findings in by_paper(findings) {
        parts.push(format!("## {}\n", findings[0].paper.citation));
        parts.push(markdown_table(&claim_table(findings)));
        parts.push(reasons(findings).iter().map(|reason| format!("- {reason}\n")).collect());
    }
    if !growths.is_empty() {
        parts.push("## Bounds on their worst shapes\n".to_owned());
        parts.push(markdown_table(&bound_table(growths)));
    }
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

pub(super) fn page(trial: &Trial, findings: &[Finding], growths: &[Growth]) -> String {
    let mut page = Page::new("The papers' claims");
    page.element("p", &method(trial));
    for findings in by_paper(findings) {
        page.element("h1", findings[0].paper.citation);
        page.table(&claim_table(findings));
        for reason in reasons(findings) {
            page.element("p", reason);
        }
        for finding in findings {
            let model = if finding.is_modelled { " (model)" } else { "" };
            page.bars(&format!("{}{model}: {}", finding.title(), finding.verdict()), &finding.bars(), "");
        }
    }
    if !growths.is_empty() {
        page.element("h1", "Bounds on their worst shapes");
        page.table(&bound_table(growths));
    }
    for growth @ Growth { bound, points } in growths {
        // The law is drawn through the last count, since a bound says nothing of its constant.
        let (last, count) = points[points.len() - 1];
        let law = points
            .iter()
            .map(|&(vertices, _)| (vertices, count * bound.law.at(vertices) / bound.law.at(last)));
        let statement = bound.statement();
        let curves = [
            Curve { name: "counted", points: points.clone() },
            Curve { name: &statement, points: law.collect() },
        ];
        let heading = format!("{} on {}", bound.line, bound.shape.name);
        page.curves(&heading, &curves, Scale::Logarithmic, ["vertices", counted_thing(growth)]);
    }
    page.into_html()
}
