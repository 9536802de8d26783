//! Joins the shards of a study into the trace that it gives when run whole.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::format::difference::difference;
use crate::{Block, Encoder, Header, Shard, Span, Summary, SweptValues, Tiling, Trace, Writer};
use vvlc_base::{Error, Result};

/// Shards that have been checked to make up one study. Only one is open at a time, however many there are.
pub struct Merge {
    /// They are in the order of their snapshots.
    paths: Vec<PathBuf>,
    /// The header of the whole study.
    pub header: Header,
    tiling: Tiling,
    /// What a person must be told of the shards.
    pub warnings: Vec<String>,
}

/// Opens a trace that must be a finished shard.
fn open_shard(path: &Path) -> Result<(Trace, Shard)> {
    let trace = Trace::open(path)?;
    let Some(shard) = trace.header.shard else {
        return Err(Error::input(format!("{} is no shard: it was made without --shard", path.display())));
    };
    match trace.partial_note() {
        Some(note) => Err(Error::input(format!("{} (shard {shard}) is unfinished: {note}", path.display()))),
        None => Ok((trace, shard)),
    }
}

fn missing_shards(found: &[(usize, &Path)], count: usize) -> Error {
    let missing = (0..count).filter(|index| found.binary_search_by_key(index, |found| found.0).is_err());
    let named: Vec<_> = missing.take(10).map(|index| Shard { index, count }.to_string()).collect();
    Error::input(match (count - found.len(), named.join(", ")) {
        (1, one) => format!("shard {one} is missing"),
        (..=10, all) => format!("shards {all} are missing"),
        (many, first) => format!("shards {first} and {} more are missing", many - 10),
    })
}

/// What a shard with that `header` holds of a `span` of a trace that starts with `first_run`, by its own numbers.
fn part_of(span: &Span, first_run: usize, header: &Header) -> Span {
    let within = |wanted: &Range<usize>, held: Range<usize>| {
        let own = |at: usize| at.clamp(held.start, held.end) - held.start;
        own(wanted.start)..own(wanted.end)
    };
    let times = header.time.first..header.time.first + header.time.count;
    let runs = first_run + span.runs.start..first_run + span.runs.end;
    Span { runs: within(&runs, header.study_runs()), times: within(&span.times, times) }
}

/// Replaces a partial trace by its first times, as many as `header` has. Axes cannot shrink, so they are copied.
pub fn shorten(path: &Path, header: Header) -> Result<()> {
    let tiling = Trace::open(path)?.tiling_for(&header);
    let copy = Merge { paths: vec![path.into()], header, tiling, warnings: Vec::new() };
    copy.write(copy.create(path)?, |_| Ok(())).map(drop)
}

impl Merge {
    /// Checks `paths`, which may come in any order.
    pub fn new(paths: &[&Path]) -> Result<Self> {
        let Some(&first_path) = paths.first() else { return Err(Error::input("there are no shards to merge")) };
        let (first, Shard { count, .. }) = open_shard(first_path)?;
        let mut found = Vec::new();
        let (mut kernels, mut versions, mut taps) = (BTreeMap::new(), BTreeMap::new(), 0);
        for &path in paths {
            let (trace, shard) = open_shard(path)?;
            let (name, first_name) = (path.display(), first_path.display());
            if let Some(reason) = difference(&first.header, &trace.header) {
                return Err(Error::input(format!("{name} is from another scenario than {first_name}: {reason}")));
            }
            if shard.count != count {
                return Err(Error::input(format!(
                    "{name} is shard {shard}, but {first_name} is one of {count} shards"
                )));
            }
            kernels.entry(trace.header.kernel).or_insert(path);
            versions.entry(trace.header.software).or_insert(path);
            taps = trace.header.taps.max(taps);
            found.push((shard.index, path));
        }
        found.sort_by_key(|&(index, _)| index);
        if let Some([(index, one), (_, other)]) = found.array_windows().find(|[one, other]| one.0 == other.0) {
            let (one, other) = (one.display(), other.display());
            return Err(Error::input(format!("shard {index}/{count} is doubled: it is given as {one} and as {other}")));
        }
        if found.len() < count {
            return Err(missing_shards(&found, count));
        }

        let lead = Trace::open(found[0].1)?;
        let mut header = Header { shard: None, time: lead.header.time.uncut(), taps, ..lead.header.clone() };
        for (_, path) in found.iter().skip(1).filter(|_| !lead.header.random.is_empty() && !lead.header.time.is_cut()) {
            for (all, later) in header.random.iter_mut().zip(Trace::open(path)?.header.random) {
                match (&mut all.values, later.values) {
                    (SweptValues::Numbers(all), SweptValues::Numbers(later)) => all.extend(later),
                    (SweptValues::Texts(all), SweptValues::Texts(later)) => all.extend(later),
                    _ => {}
                }
            }
        }
        if header.random.iter().any(|drawn| drawn.values.count() != header.runs()) {
            return Err(Error::input("the shards do not hold the same random keys"));
        }
        let mut warnings = Vec::new();
        for (seen, what, field) in
            [(kernels, "kernels", &mut header.kernel), (versions, "versions", &mut header.software)]
        {
            if seen.len() > 1 {
                let each: Vec<_> = seen.iter().map(|(value, path)| format!("{value} in {}", path.display())).collect();
                warnings.push(format!(
                    "the shards ran on different {what} ({}), so the result agrees with a whole run to the stated \
                     accuracy but not bit for bit",
                    each.join(", ")
                ));
            }
            *field = seen.into_keys().collect::<Vec<_>>().join(", ");
        }
        let tiling = lead.tiling_for(&header);
        Ok(Self { paths: found.into_iter().map(|(_, path)| path.into()).collect(), header, tiling, warnings })
    }

    /// Records the study's files where the machine of `own` has them, and not where the shards' machines did.
    pub fn take_paths_from(&mut self, own: Header) {
        if difference(&own, &self.header).is_none() {
            (self.header.scenario, self.header.files, self.header.sweep) = (own.scenario, own.files, own.sweep);
        }
    }

    /// Begins the whole trace, for [`Self::write`].
    pub fn create(&self, output: &Path) -> Result<Writer> {
        Writer::create(output, &self.header, self.tiling)
    }

    /// Writes the whole trace. `carry_on` hears how many snapshots are done, and may stop the job with an error.
    pub fn write(&self, writer: Writer, carry_on: impl FnMut(u64) -> Result<()>) -> Result<Summary> {
        let mut summary = Summary::new(&self.header);
        let outcome = self.copy(&writer, &mut summary, carry_on);
        writer.close(outcome).map(|()| summary)
    }

    fn copy(&self, writer: &Writer, summary: &mut Summary, mut carry_on: impl FnMut(u64) -> Result<()>) -> Result<()> {
        let mut encoder = Encoder::new(&self.header, self.tiling, writer);
        let mut block = Block::for_writing(&self.header);
        let mut shard = Trace::open(&self.paths[0])?;
        let mut later = self.paths[1..].iter();
        let (mut done, misfit) = (0, || Error::input("the shards do not make up the study's runs and times"));
        for span in (0..self.tiling.blocks()).map(|index| self.tiling.span(index)) {
            carry_on(done)?;
            block.restart(span.clone());
            let mut missing = span.snapshots();
            loop {
                let part = part_of(&span, self.header.study_runs().start, &shard.header);
                if part.snapshots() > 0 {
                    shard.read_into(&part, &mut block)?;
                }
                missing = missing.checked_sub(part.snapshots()).ok_or_else(misfit)?;
                if missing == 0 {
                    break;
                }
                shard = open_shard(later.next().ok_or_else(misfit)?)?.0;
            }
            encoder.write(&block)?;
            summary.add(&self.header, &block);
            done += span.snapshots() as u64;
            writer.mark_finished(done)?;
        }
        carry_on(done)
    }
}
