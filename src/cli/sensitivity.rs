//! `vvlc sensitivity`.

use std::collections::BTreeSet;

use super::meter::Meter;
use super::text::{counted, heads, table};
use super::{args, terminal};
use crate::{Result, Study};
use vvlc_engine::Effect;

/// Without `--all`, so many effects are listed, down to so many dB. Smaller ones may be the noise of sampling.
const SHOWN: usize = 24;
const LEAST_DB: f64 = 0.1;

pub fn command(study: &Study, arguments: &args::Sensitivity) -> Result<()> {
    study.warnings().iter().for_each(|warning| terminal::warn(warning));
    let mut meter = Meter::new(false);
    let effects = vvlc_engine::sensitivity(study, arguments.run, arguments.times, &mut |done, total| {
        meter.show(done as u64, total as u64, "changes", "");
        Ok(())
    });
    meter.bar.finish_and_clear();
    let (hopeless, effects): (Vec<_>, Vec<_>) = effects?.into_iter().partition(|effect| effect.shift_db.is_nan());
    let notable = effects.iter().take_while(|effect| effect.shift_db.abs() >= LEAST_DB).count();
    let (shown, rest) = effects.split_at(if arguments.all { effects.len() } else { notable.min(SHOWN) });
    let row =
        |Effect { change, target, figure, time, before_db, after_db, shift_db, mean_db, least_db, .. }: &Effect| {
            let level =
                |&level: &f64| if level >= *least_db { format!("{level:.1}") } else { format!("under {least_db:.1}") };
            let numbers = [format!("{shift_db:+.1}"), format!("{mean_db:+.1}"), (*time as f32).to_string()];
            [&[change.to_string(), format!("{figure} of {target}")][..], &numbers, &[before_db, after_db].map(level)]
                .concat()
        };
    let head = heads(&["with", "moves", "most (dB)", "mean (dB)", "most at (s)", "from (dB)", "to (dB)"]);
    let rows: Vec<_> = [head].into_iter().chain(shown.iter().map(row)).collect();
    let mut text = if shown.is_empty() { String::new() } else { table(&rows, 2) };
    let is_whole = |effect: &&Effect| effect.before_db.min(effect.after_db) >= effect.least_db;
    let mut idle: Vec<_> = rest.iter().filter(is_whole).map(|effect| effect.change).collect();
    idle.retain(|change| effects[..notable].iter().all(|effect| effect.change != *change));
    idle.sort_unstable();
    idle.dedup();
    if notable > shown.len() {
        text += &format!("and {}; `--all` lists them\n", counted(notable - shown.len(), "smaller effect"));
    }
    if !idle.is_empty() {
        text += &format!("Under {LEAST_DB} dB: {}.\n", idle.join("; "));
    }
    let weak: BTreeSet<_> = hopeless.iter().map(|effect| &effect.target).collect();
    for effect in weak.iter().take(SHOWN).filter_map(|&name| hopeless.iter().find(|effect| effect.target == *name)) {
        let Effect { figure, target, least_db, .. } = effect;
        let target = terminal::harmless(target);
        text += &format!(
            "The {figure} of {target} is under {least_db:.0} dB. Changes that leave it there are not compared.\n"
        );
    }
    if effects.is_empty() && hopeless.is_empty() {
        text += "No sender is lit at these times; try more `--times`.\n";
    }
    terminal::print(&text)
}
