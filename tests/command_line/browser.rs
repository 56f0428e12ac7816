//! Opens a page in headless Chromium.

use std::fs;
use std::process::Command;

use crate::desk::Desk;

pub fn chromium(desk: &Desk) -> Command {
    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--window-size=1400,900",
    ]);
    // It refuses to start as root otherwise.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&desk.0.path().metadata().unwrap()) == 0 {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", desk.path("profile").display()));
    chromium
}

/// A document that holds what `script` posts to its parent, when it runs at the end of `page` at this `width`.
pub fn probed(desk: &Desk, page: &str, script: &str, width: u32) -> String {
    let text = fs::read_to_string(desk.path(page)).unwrap();
    fs::write(
        desk.path(&format!("{page}.html")),
        text.replace("</body>", &format!("<script>{script}</script></body>")),
    )
    .unwrap();
    // A frame gives the page a width that is narrower than any window may be.
    let frame = format!(
        "<script>onmessage = (event) => document.body.append(event.data)</script>
        <body><iframe src='{page}.html' width='{width}' height='800'></iframe>"
    );
    fs::write(desk.path("frame.html"), frame).unwrap();
    let output = chromium(desk)
        .args(["--virtual-time-budget=10000", "--dump-dom"])
        .arg(desk.path("frame.html"))
        .output()
        .unwrap();
    String::from_utf8_lossy(&output.stdout).into()
}
