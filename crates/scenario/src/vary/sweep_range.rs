//! The values of a range in `sweep`.

use crate::compose::check;
use crate::keys::SweepRangeKeys;
use crate::limits::MAX_COMBINATIONS;
use crate::schema::{Kind, Quantity, quantity, show};
use crate::yaml::{Node, Trail, Value};
use vvlc_base::Result;

/// The values of the range `written`, for a key of this `kind`. Both ends count, as in `time`.
pub fn values(written: &Node, kind: Kind, trail: &Trail) -> Result<Vec<Node>> {
    let (quantity, usual) = match kind {
        Kind::Number(range) | Kind::NumberOr(range, _) => {
            (range.written_among(written.entries().map(|(_, node)| node.text())).quantity, range.quantity)
        }
        Kind::Count { .. } | Kind::CountOr(..) => (Quantity::Ratio, Quantity::Ratio),
        _ => {
            let message =
                "only a number has a range; list the values, and write the key as one path: `actors.tx.speed`";
            return Err(written.place.error(trail, message));
        }
    };
    let range = check(written, SweepRangeKeys::KIND, trail.clone())?;
    let (numbers, unit) = in_one_unit(&range, quantity)?;
    let unit = if unit.is_empty() && quantity != usual { quantity.bare_unit() } else { &unit };
    let (from, to) = (numbers[0], numbers[1]);
    let is_log = range.get("spacing").is_some_and(|spacing| spacing.text() == "log");
    let (count, step) = match numbers.get(2) {
        Some(&step) if step == 0.0 || (to - from) * step < 0.0 => {
            return Err(range["step"].error("the step must lead from `from` towards `to`"));
        }
        Some(&step) => (((to - from) / step + 1e-9).floor() + 1.0, step),
        None => (range["count"].number(), (to - from) / (range["count"].number() - 1.0)),
    };
    if count > MAX_COMBINATIONS as f64 {
        return Err(range.error(format!("the range has {} values, over the limit of {MAX_COMBINATIONS}", show(count))));
    }
    if is_log && from * to <= 0.0 {
        return Err(range["spacing"].error("both ends of a logarithmic range must be on one side of 0"));
    }
    let value = |index: usize| {
        let (value, scale) = if is_log {
            let value = from * libm::pow(to / from, index as f64 / (count - 1.0));
            (value, value.abs())
        } else {
            (from + index as f64 * step, from.abs().max(to.abs()))
        };
        written.with(Value::plain(format!("{} {unit}", show(tidy(value, scale))).trim_end()))
    };
    Ok((0..count as usize).map(value).collect())
}

/// `from`, `to` and any `step`. If they share a unit they stay in it, so that each value is what a list would give.
fn in_one_unit(range: &Node, quantity: Quantity) -> Result<(Vec<f64>, String)> {
    let (mut bare, mut written, mut units) = (Vec::new(), Vec::new(), Vec::new());
    for node in ["from", "to", "step"].iter().filter_map(|key| range.get(key)) {
        bare.push(quantity.parse(node.text()).map_err(|cause| node.error(cause))?);
        let (number, unit) = quantity::split(node.text()).map_err(|cause| node.error(cause))?;
        written.extend(number.parse::<f64>().ok().filter(|number| number.is_finite()));
        units.push(unit);
    }
    let is_shared = written.len() == bare.len() && units.iter().all(|unit| *unit == units[0]);
    Ok(if is_shared { (written, units.swap_remove(0)) } else { (bare, String::new()) })
}

/// Rounds to 14 digits of `scale`, so that three steps of 0.1 make 0.3.
fn tidy(value: f64, scale: f64) -> f64 {
    let decimals = (13.0 - libm::log10(scale).floor()).clamp(0.0, 300.0) as usize;
    format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
}
