//! Tables that are printed, and written into the manual.

use std::process::Command;

use super::{is_full_run, named};

const MANUAL: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/performance.md");

/// In Markdown.
pub struct Table(String);

impl Table {
    pub fn new(headings: &[&str]) -> Self {
        let text = format!("| {} |\n|{}\n", headings.join(" | "), "---|".repeat(headings.len()));
        print!("{text}");
        Self(text)
    }

    pub fn add(&mut self, cells: &[String]) {
        let row = format!("| {} |\n", cells.join(" | "));
        print!("{row}");
        self.0 += &row;
    }

    /// With `UPDATE_DOCS` set, a full run of the default scenes replaces what lies between `<!-- name -->` and the next
    /// `<!-- end -->`. Any run checks that those marks are still there.
    pub fn publish(&self, name: &str) {
        let (manual, mark) =
            (std::fs::read_to_string(MANUAL).expect("the manual is there"), format!("<!-- {name} -->"));
        let (before, rest) = manual.split_once(&mark).expect("the manual has a place for the table");
        let (_, after) = rest.split_once("<!-- end -->").expect("the place has an end");
        if std::env::var_os("UPDATE_DOCS").is_some() && is_full_run() && named().is_empty() {
            let text = format!("{before}{mark}\n\n{}\n{}\n<!-- end -->{after}", self.0, hardware());
            std::fs::write(MANUAL, text).expect("the manual can be written");
        }
    }
}

fn hardware() -> String {
    let said = |program: &str, arguments: &[&str]| {
        Some(
            String::from_utf8(Command::new(program).args(arguments).output().ok()?.stdout)
                .ok()?
                .trim()
                .to_owned(),
        )
    };
    let on_linux = || {
        let info = std::fs::read_to_string("/proc/cpuinfo").ok()?;
        Some(
            info.lines()
                .find_map(|line| line.strip_prefix("model name"))?
                .split_once(':')?
                .1
                .trim()
                .to_owned(),
        )
    };
    let elsewhere =
        || std::env::var("PROCESSOR_IDENTIFIER").ok().or(said("sysctl", &["-n", "machdep.cpu.brand_string"]));
    let processor =
        on_linux().or_else(elsewhere).filter(|name| !name.is_empty()).unwrap_or("unknown processor".into());
    let rust = said("rustc", &["--version"]).unwrap_or_default();
    let (threads, version) =
        (rayon::current_num_threads(), rust.split(' ').nth(1).unwrap_or("of unknown version"));
    format!(
        "On {processor}, {threads} threads, {} {}, Rust {version}.",
        std::env::consts::ARCH,
        std::env::consts::OS
    )
}

/// With two or three digits, or all those before the point.
pub fn rounded(value: f64) -> String {
    let decimals = [1.0, 10.0].iter().filter(|&&limit| value < limit).count();
    let mut text = format!("{value:.decimals$}");
    if decimals == 0 {
        (1..text.len()).rev().skip(2).step_by(3).for_each(|place| text.insert(place, ','));
    }
    text
}
