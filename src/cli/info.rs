//! `vvlc info` and `vvlc scenes`.

use super::summary;
use super::terminal::harmless;
use super::text::{counted, described, heads, shortened, table};
use crate::{Error, Result};
use vvlc_scenario::Registry;
use vvlc_trace::{Grid, Summary, Trace};

/// How many names of a list are shown.
const NAMES_SHOWN: usize = 12;

fn names(names: &[String]) -> String {
    let shown = names[..names.len().min(NAMES_SHOWN)].join(", ");
    if names.len() > NAMES_SHOWN { format!("{shown} and {} more", names.len() - NAMES_SHOWN) } else { shown }
}

pub fn trace(trace: &Trace, lists_all: bool) -> Result<String> {
    let header = &trace.header;
    let runs = match (header.shard, header.study_runs()) {
        (None, runs) => runs.len().to_string(),
        (Some(shard), _) if header.time.is_cut() => format!("a part of the time of one, as shard {shard}"),
        (Some(shard), runs) if runs.is_empty() => format!("none, as shard {shard}"),
        (Some(shard), runs) => format!("{} to {}, as shard {shard}", runs.start, runs.end - 1),
    };
    let mut facts = vec![
        ("file", described(&trace.path)),
        ("state", trace.partial_note().unwrap_or_else(|| "complete".into())),
        ("description", shortened(&header.description.split_whitespace().collect::<Vec<_>>().join(" "), 300)),
        ("made by", format!("{}, kernel {}, seed {}", header.software, header.kernel, header.seed)),
        ("runs", runs),
        ("time", format!("{} in steps of {} s", counted(header.time.count, "snapshot"), header.time.step as f32)),
        ("delay", format!("{} of {} ns", counted(header.taps, "tap"), (header.delay_step * 1e9) as f32)),
        ("tx", names(&header.tx)),
        ("rx", names(&header.rx)),
        ("cameras", names(&header.cameras)),
        ("actors", names(&header.actors)),
        ("components", names(&header.components)),
        ("connections", names(&header.connection_names())),
        ("datasets", header.quantities.iter().map(|&quantity| header.dataset(quantity)).collect::<Vec<_>>().join(", ")),
    ];
    for Grid { name, columns, rows, step, .. } in &header.maps {
        facts.push(("map", format!("{name}: {columns} × {rows} points, {step} m apart")));
    }
    for swept in &header.sweep {
        let values = counted(swept.values.count(), "value");
        facts.push(("sweep", format!("{}: {values}, in {}", swept.key, swept.dataset)));
    }
    facts.extend(header.random.iter().map(|drawn| ("random", format!("{}, in {}", drawn.key, drawn.dataset))));
    facts.extend(header.files.iter().take(NAMES_SHOWN).map(|(path, hash)| ("read", format!("{path}, SHA-256 {hash}"))));
    let rows = facts.into_iter().filter(|(_, fact)| !fact.is_empty()).map(|(name, fact)| vec![name.into(), fact]);
    let summary = summary::text(&trace.path, header, &Summary::of(trace)?, lists_all)?;
    Ok(format!("{}\n{summary}", table(&rows.collect::<Vec<_>>(), 2)))
}

/// Every scene with its parameters, or `only` one.
pub fn scenes(registry: &Registry, only: Option<&str>) -> Result<String> {
    let mut texts = Vec::new();
    for scene in registry.iter().filter(|scene| only.is_none_or(|name| name == scene.name())) {
        let mut rows = vec![heads(&["  parameter", "default", "unit", "meaning"])];
        rows.extend(scene.parameters().iter().map(|parameter| {
            let default = parameter.default().unwrap_or("-").into();
            vec![format!("  {}", parameter.name()), default, parameter.unit(), parameter.description().into()]
        }));
        let parameters = if rows.len() > 1 { table(&rows, 4) } else { String::new() };
        texts.push(format!("{}: {}\n{parameters}", harmless(scene.name()), harmless(scene.summary())));
    }
    if let (Some(name), true) = (only, texts.is_empty()) {
        let known: Vec<_> = registry.iter().map(|scene| scene.name()).collect();
        return Err(Error::input(format!("there is no scene `{name}`; the scenes are {}", known.join(", "))));
    }
    Ok(texts.join("\n"))
}
