//! Puts the page together. What users wrote enters it as escaped JSON, and the scripts set it as text only.

use std::io::Read;
use std::path::Path;

use serde_json::Value;

use vvlc_trace::FileKind;

/// How a report is known, so that no other file is replaced by one.
pub const REPORT: FileKind = FileKind { noun: "a vvlc report", is_one: is_report, is_leftover: is_report };

/// How every report starts.
const OPENING: &str = "<!doctype html>\n<html lang=\"en\" data-generator=\"vvlc report\">\n";
/// The browser itself then refuses any request.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

const STYLE: &str = include_str!("page/style.css");
macro_rules! scripts {
    ($($name:ident)*) => { concat!($(include_str!(concat!("page/", stringify!($name), ".js"))),*) };
}
/// The scripts are in the order in which they depend on each other.
const SCRIPT: &str = scripts! {
    dom data axes figure curves link cdf image taps light viewport sheet coverage hearing plan side ensemble keys study
    compare tables connections cameras random main
};

fn is_report(path: &Path) -> bool {
    let mut start = [0; OPENING.len()];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == OPENING.as_bytes()
}

/// JSON in which nothing can end the script element or open a comment. These characters occur in strings only.
fn script_safe(data: &Value) -> String {
    let escapes =
        [('<', "\\u003c"), ('>', "\\u003e"), ('&', "\\u0026"), ('\u{2028}', "\\u2028"), ('\u{2029}', "\\u2029")];
    escapes.into_iter().fold(data.to_string(), |text, (character, escape)| text.replace(character, escape))
}

pub fn page(name: &str, data: &Value) -> String {
    let title = super::series::shortened(name, 200).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let data = script_safe(data);
    format!(
        r#"{OPENING}<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title} · vvlc</title>
<style>
{STYLE}</style>
<body>
<noscript>This report draws its figures with JavaScript, which is switched off.</noscript>
<script id="data" type="application/json">{data}</script>
<script>
"use strict";
{SCRIPT}</script>
</body>
</html>
"#
    )
}
