//! `--report`: one page that needs no other file, and runs no script.

use indicatif::HumanCount;

use super::{AtThreshold, Curve, Scale, Stats, plots};

const STYLE: &str = "body{font:15px/1.5 system-ui,sans-serif;color:#1c2430;background:#fff;max-width:900px;margin:2em auto;padding:0 1em}\
h1{font-size:1.5em}h2{font-size:1.1em;margin:1.8em 0 .3em}svg{max-width:100%;height:auto}\
pre{white-space:pre-wrap;overflow-wrap:anywhere;background:#f3f5f7;padding:.6em}div{overflow-x:auto}table{border-collapse:collapse;font-size:13px;white-space:nowrap}\
th,td{padding:.2em .5em;border-bottom:1px solid #e2e6ea;text-align:right}th:first-child,td:first-child{text-align:left}";

/// Phases and workers beyond these are left out of a plot, the smallest first.
const MOST_BARS: usize = 32;

pub(crate) struct Page(String);

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Page {
    /// A page that begins with its title.
    pub fn new(title: &str) -> Self {
        let title = escaped(title);
        Self(format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n"
        ))
    }

    pub fn element(&mut self, tag: &str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>\n", escaped(text));
    }

    /// Adds a table, whose first row is its header.
    pub fn table(&mut self, rows: &[Vec<String>]) {
        self.0 += "<div><table>\n";
        for (at, row) in rows.iter().enumerate() {
            self.0 += "<tr>";
            let tag = if at == 0 { "th" } else { "td" };
            for cell in row {
                self.element(tag, cell);
            }
        }
        self.0 += "</table></div>\n";
    }

    fn plot(&mut self, heading: &str, svg: &str) {
        self.element("h2", heading);
        self.0 += svg;
    }

    pub fn bars(&mut self, heading: &str, rows: &[(String, f64)], unit: &str) {
        if !rows.is_empty() {
            self.plot(heading, &plots::bars(rows, unit));
        }
    }

    pub fn curves(&mut self, heading: &str, curves: &[Curve], scale: Scale, axes: [&str; 2]) {
        self.plot(heading, &plots::curves(curves, scale, axes));
    }

    fn largest_bars(&mut self, heading: &str, mut rows: Vec<(String, f64)>, unit: &str) {
        let mut heading = heading.to_owned();
        if rows.len() > MOST_BARS {
            heading += &format!(": the largest {MOST_BARS} of {}", rows.len());
            rows.sort_by(|a, b| b.1.total_cmp(&a.1));
            rows.truncate(MOST_BARS);
        }
        self.bars(&heading, &rows, unit);
    }

    /// All that is known of one run. `sizes` counts the components of each size.
    pub fn run(&mut self, stats: &Stats, summary: &str, sizes: &[(u64, u64)]) {
        self.element("p", summary);
        let counts =
            [stats.workers, stats.vertices, stats.edges, stats.supersteps, stats.messages, stats.bytes];
        let header = ["algorithm", "workers", "vertices", "edges", "supersteps", "messages", "bytes", "span"]
            .map(String::from);
        let values = [stats.algorithm.clone()]
            .into_iter()
            .chain(counts.map(|count| HumanCount(count).to_string()))
            .chain([format!("{:.3} s", stats.span)]);
        self.table(&[header.into(), values.collect()]);
        self.thresholds(&stats.thresholds);
        let steps = &stats.trace.supersteps;
        let messages: Vec<f64> = steps.iter().map(|&[messages, _]| messages as f64).collect();
        if messages.iter().any(|&count| count > 0.0) {
            self.plot("Messages by superstep", &plots::series(&messages, 1, ["superstep", "messages"]));
        }
        let active: Vec<f64> = steps.iter().map(|&[_, active]| active as f64).collect();
        if active.iter().any(|&count| count > 0.0) {
            self.plot("Active vertices by superstep", &plots::series(&active, 1, ["superstep", "vertices"]));
        } else {
            self.element("p", "No vertex program ran, so there are no active vertices to plot.");
        }
        self.phases("Time by phase", stats);
        let workers = stats.trace.workers.iter().enumerate().map(|(at, load)| (format!("worker {at}"), load));
        let times = workers.clone().map(|(name, load)| (name, load.1 * 1e3));
        self.largest_bars("Balance: time at work", times.collect(), "ms");
        let sent = workers.map(|(name, load)| (name, load.0 as f64));
        self.largest_bars("Balance: messages sent", sent.collect(), "");
        if !stats.by_scan.is_empty() {
            let left: Vec<f64> = stats.by_scan.iter().map(|scan| scan.edges_left as f64).collect();
            self.plot("Edges on disk after each scan", &plots::series(&left, 1, ["scan", "edges"]));
        }
        if !sizes.is_empty() {
            self.plot("Component sizes", &plots::histogram(sizes, ["vertices", "components"]));
        }
        if let Some(arranged) = stats.arranged {
            let records = HumanCount(arranged);
            self.element("p", &format!("The dataflow's arrangements held up to {records} records."));
        }
        if stats.batch_counts.len() > 1 {
            let sent: Vec<f64> =
                stats.batch_counts[1..].iter().map(|counts| counts.messages as f64).collect();
            self.plot("Records exchanged by batch", &plots::series(&sent, 1, ["batch", "records"]));
        }
        self.latencies(stats.batch_seconds.get(1..).unwrap_or_default());
        if let Some(audit) = &stats.audit {
            self.element("h2", "Audit");
            self.element("pre", &audit.to_string());
        }
    }

    fn thresholds(&mut self, levels: &[AtThreshold]) {
        let mut levels = levels.to_vec();
        levels.sort_by(|a, b| a.threshold.total_cmp(&b.threshold));
        let mut plot = |heading: &str, unit: &str, count: fn(&AtThreshold) -> u64| {
            let points: Vec<_> = levels.iter().map(|level| (level.threshold, count(level) as f64)).collect();
            if !points.is_empty() {
                self.curves(heading, &[Curve { name: "", points }], Scale::Linear, ["threshold", unit]);
            }
        };
        plot("Components by threshold", "components", |level| level.components);
        plot("The largest component by threshold", "vertices", |level| level.largest);
    }

    pub fn phases(&mut self, heading: &str, stats: &Stats) {
        let mut rows = vec![("load".to_owned(), stats.seconds.load * 1e3)];
        for phase in &stats.phases {
            match rows.iter_mut().find(|row| row.0 == phase.name) {
                Some(row) => row.1 += phase.seconds * 1e3,
                None => rows.push((phase.name.clone(), phase.seconds * 1e3)),
            }
        }
        rows.push(("write".to_owned(), stats.seconds.write * 1e3));
        self.largest_bars(heading, rows, "ms");
    }

    fn latencies(&mut self, seconds: &[f64]) {
        let mut times: Vec<f64> = seconds.iter().map(|time| time * 1e3).collect();
        if !times.is_empty() {
            self.plot("Update latency", &plots::series(&times, 1, ["batch", "milliseconds"]));
            times.sort_by(f64::total_cmp);
            let [median, p99, most] =
                [50, 99, 100].map(|percent| plots::short(times[(times.len() - 1) * percent / 100]));
            self.element("p", &format!("Median {median} ms, 99th percentile {p99} ms, maximum {most} ms."));
        }
    }

    pub fn into_html(self) -> String {
        self.0 + "</html>\n"
    }
}
