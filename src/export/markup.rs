//! Text for HTML and SVG.

/// What the pages that are meant to be printed share.
pub(crate) const STYLE: &str = include_str!("document.css");

/// Whatever comes from a scene or a file name goes through here.
pub(crate) fn escaped(text: &str) -> String {
    [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")]
        .iter()
        .fold(text.to_owned(), |text, (mark, entity)| text.replace(*mark, entity))
}

/// `rows` are markup.
pub(crate) fn table(headings: &[&str], rows: &str) -> String {
    let headings: String = headings.iter().map(|heading| format!("<th>{heading}</th>")).collect();
    format!(
        "<div class=\"scroll\"><table><thead><tr>{headings}</tr></thead>\n<tbody>{rows}</tbody></table></div>\n"
    )
}

/// Empty if there are none.
pub(crate) fn warning_list<'a>(warnings: impl Iterator<Item = &'a String>) -> String {
    let items: String = warnings.map(|warning| format!("<li>{}</li>", escaped(warning))).collect();
    if items.is_empty() { items } else { format!(r#"<ul class="warnings">{items}</ul>"#) }
}
