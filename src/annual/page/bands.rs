//! The fixed scales of the page, so that rooms and sites can be set side by side.

use colorous::Gradient;

pub(super) struct Bands {
    /// Where each starts.
    starts: &'static [f64],
    unit: &'static str,
    gradient: Gradient,
}

impl Bands {
    pub fn shares() -> Self {
        Self {
            starts: &[0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0],
            unit: "%",
            gradient: colorous::VIRIDIS,
        }
    }

    pub fn hours() -> Self {
        Self {
            starts: &[0.0, 1.0, 50.0, 100.0, 250.0, 500.0, 1000.0],
            unit: " h",
            gradient: colorous::YELLOW_ORANGE_RED,
        }
    }

    pub fn lux() -> Self {
        Self {
            starts: &[0.0, 1.0, 100.0, 300.0, 500.0, 1000.0, 2000.0, 3000.0],
            unit: " lx",
            gradient: colorous::INFERNO,
        }
    }

    pub fn len(&self) -> usize {
        self.starts.len()
    }

    pub fn band(&self, value: f64) -> usize {
        self.starts.partition_point(|&start| start <= value).saturating_sub(1)
    }

    pub fn color(&self, band: usize) -> colorous::Color {
        // Without the ends, on which a wall or the paper would not show.
        self.gradient.eval_continuous(0.1 + 0.85 * band as f64 / (self.len() - 1) as f64)
    }

    pub fn legend(&self) -> String {
        let entry = |(band, start): (usize, &f64)| {
            let unit = if band + 1 == self.len() { self.unit } else { "" };
            format!(r#"<li style="border-color:#{:x}">{start}{unit}</li>"#, self.color(band))
        };
        format!(
            r#"<ol class="legend">{}</ol>"#,
            self.starts.iter().enumerate().map(entry).collect::<String>()
        )
    }
}
