//! The README's picture: how many times faster than each library.

const LEFT: f64 = 190.0;
const WIDTH: f64 = 420.0;
const ROW: usize = 30;

pub struct Bar {
    pub command: &'static str,
    pub library: &'static str,
    /// One for each workload.
    pub ratios: Vec<f64>,
}

impl Bar {
    pub fn mean(&self) -> f64 {
        self.ratios.iter().product::<f64>().powf(1.0 / self.ratios.len() as f64)
    }
}

pub fn svg(bars: &[Bar]) -> String {
    let scale = WIDTH / bars.iter().map(Bar::mean).fold(1.0, f64::max);
    let height = ROW * bars.len() + 44;
    let mut text = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="780" height="{height}" font-family="sans-serif" font-size="14" fill="#1c2430">
<rect width="100%" height="100%" fill="#fff"/>
<text x="8" y="22" font-weight="bold">Times faster on the same two cores: the mean of four graphs, and in dark the worst</text>
"##
    );
    for (bar, top) in bars.iter().zip((38..).step_by(ROW)) {
        let (Bar { command, library, .. }, mean, line) = (bar, bar.mean(), top + 15);
        let worst = bar.ratios.iter().copied().fold(f64::INFINITY, f64::min);
        text += &format!("<text x=\"8\" y=\"{line}\">{command}, against {library}</text>\n");
        for (ratio, color) in [(mean, "#7fb2dd"), (worst, "#1f68a8")] {
            text += &format!(
                "<rect x=\"{LEFT}\" y=\"{top}\" width=\"{:.0}\" height=\"20\" fill=\"{color}\"/>\n",
                ratio * scale
            );
        }
        text += &format!(
            "<text x=\"{:.0}\" y=\"{line}\">{mean:.1}×, at worst {worst:.1}×</text>\n",
            LEFT + mean * scale + 8.0
        );
    }
    text + "</svg>\n"
}
