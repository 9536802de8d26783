//! Reads the distributions under `random`.

use super::distribution::{Distribution, Family};
use super::entries::Entry;
use super::random::{Law, RandomKey};
use crate::build::Warnings;
use crate::compose::{check, open};
use crate::keys::DistributionKeys;
use crate::schema::{Kind, Quantity, is_bare, quantity};
use crate::yaml::{Node, Value};
use vvlc_base::Result;

const INFINITY: f64 = f64::INFINITY;

impl RandomKey {
    pub(crate) fn read(entry: &Entry, warnings: &mut Warnings) -> Result<Self> {
        if entry.written.as_map().is_none() {
            let examples = "such as {uniform: [1, 5]} or {choice: [1, 2, 5]}";
            return Err(
                entry.error(format!("expected a distribution, {examples}, but found {}", entry.written.describe()))
            );
        }
        let is_nested = |key: &str| DistributionKeys::TABLE.key(key).is_none() && entry.kind.is_map();
        if entry.written.entries().any(|(key, node)| is_nested(key) && node.as_map().is_some()) {
            return Err(entry.error("expected a distribution; write the key as one path: `actors.tx.speed`"));
        }
        let mut written = check(&entry.written, DistributionKeys::KIND, entry.trail())?;
        let (unit, law) = match open(&mut written).get_mut("choice") {
            Some(list) if !matches!(list.value, Value::List(_)) => {
                return Err(list.error(format!("expected a list of values, but found {}", list.describe())));
            }
            Some(list) => {
                let values = entry.listed(list.items())?;
                list.value = Value::list(values.clone());
                let (unit, stored) = entry.stored(&values)?;
                (unit, Law::Choice { values, stored })
            }
            None => (entry.unit(texts(&written)), numeric_law(&written, entry.kind, warnings)?),
        };
        let mut entry = entry.clone();
        entry.written = written;
        Ok(Self { entry, unit, law })
    }
}

/// `written` is checked against [`DistributionKeys`], so it names one family.
fn numeric_law(written: &Node, kind: Kind, warnings: &mut Warnings) -> Result<Law> {
    let (quantity, is_whole) = match kind {
        Kind::Number(range) | Kind::NumberOr(range, _) => (range.written_among(texts(written)).quantity, false),
        Kind::Count { .. } | Kind::CountOr(..) => (Quantity::Ratio, true),
        _ => {
            let part =
                if matches!(kind, Kind::Point { .. }) { ", or draw one coordinate, as in `position[0]`" } else { "" };
            return Err(
                written.error(format!("the key takes {}, not a number\nuse `choice`{part}", kind.expectation()))
            );
        }
    };
    let (family, mut low, mut high) = family(written, quantity)?;
    let between = written.get("between");
    let (least, greatest) = between.map_or(Ok((-INFINITY, INFINITY)), |node| interval(node, quantity))?;
    let is_uniform = matches!(family, Family::Uniform);
    let whole = is_whole.then(|| (least.max(low).ceil(), greatest.min(high).floor()));
    (low, high) = match whole {
        // A whole number stands for all values that round to it, so the two at the ends are no rarer than they should be.
        Some((least, greatest)) if is_uniform => (least - 0.5, greatest + 0.5),
        Some((least, greatest)) => (low.max(least - 0.5), high.min(greatest + 0.5)),
        None => (low.max(least), high.min(greatest)),
    };
    let is_empty = match family {
        Family::Normal { mean, deviation: 0.0 } | Family::Lognormal { mean, deviation: 0.0 } => {
            mean < low || mean > high
        }
        Family::Lognormal { .. } | Family::Exponential { .. } => high <= 0.0,
        _ => false,
    };
    if is_empty || low > high || whole.is_some_and(|(least, greatest)| least > greatest) {
        let what = if is_whole { "whole number" } else { "value" };
        return Err(between.unwrap_or(written).error(format!("the distribution has no {what} within these bounds")));
    }
    let has_unit = check_units(written, quantity, warnings);
    Ok(Law::Number { distribution: Distribution { family, low, high }, whole, has_unit })
}

/// Gives the family with the least and the greatest value that it has.
fn family(written: &Node, quantity: Quantity) -> Result<(Family, f64, f64)> {
    let spread = |node: &Node| match numbers(node, quantity, "[mean, standard deviation]")? {
        [_, deviation] if deviation < 0.0 => Err(node.error("the standard deviation cannot be negative")),
        [mean, deviation] => Ok((mean, deviation)),
    };
    if let Some(node) = written.get("uniform") {
        let [low, high] = numbers(node, quantity, "[least, greatest]")?;
        return in_order(node, low, high).map(|(low, high)| (Family::Uniform, low, high));
    }
    if let Some(node) = written.get("normal") {
        return spread(node).map(|(mean, deviation)| (Family::Normal { mean, deviation }, -INFINITY, INFINITY));
    }
    if let Some(node) = written.get("lognormal") {
        return match spread(node)? {
            (mean, deviation) if mean > 0.0 => Ok((Family::Lognormal { mean, deviation }, 0.0, INFINITY)),
            _ => Err(node.error("the mean must be above 0: it is that of the value itself, not of its logarithm")),
        };
    }
    let node = written.get("exponential").unwrap_or(written);
    match numbers(node, quantity, "one number, the mean")? {
        [mean] if mean > 0.0 => Ok((Family::Exponential { mean }, 0.0, INFINITY)),
        _ => Err(node.error("the mean must be above 0")),
    }
}

/// A list's items, or a lone value.
fn items(node: &Node) -> &[Node] {
    if node.as_scalar().is_some() { std::slice::from_ref(node) } else { node.items() }
}

/// Every number of a distribution, as it is written.
fn texts(written: &Node) -> impl Iterator<Item = &str> {
    written.entries().flat_map(|(_, node)| items(node)).map(Node::text)
}

fn number(item: &Node, list: &Node, quantity: Quantity) -> Result<f64> {
    let text = item.as_scalar().ok_or_else(|| format!("expected {}, but found {}", quantity.noun(), item.describe()));
    text.and_then(|scalar| quantity.parse(&scalar.text)).map_err(|cause| item.place.error(&list.trail, cause))
}

fn numbers<const N: usize>(node: &Node, quantity: Quantity, form: &str) -> Result<[f64; N]> {
    let numbers = items(node).iter().map(|item| number(item, node, quantity)).collect::<Result<Vec<_>>>()?;
    numbers.try_into().map_err(|_| node.error(format!("expected {form}, but found {}", node.describe())))
}

/// An end may be left open by `null`, or by infinity as YAML, Python or MATLAB spell it.
fn interval(node: &Node, quantity: Quantity) -> Result<(f64, f64)> {
    let [low, high] = node.items() else {
        return Err(node.error(format!("expected [least, greatest], but found {}", node.describe())));
    };
    let end = |item: &Node, open: f64| {
        let is_open = item.is_null() || item.text().replacen(".i", "i", 1).replacen(".I", "I", 1).parse() == Ok(open);
        if is_open { Ok(open) } else { number(item, node, quantity) }
    };
    in_order(node, end(low, -INFINITY)?, end(high, INFINITY)?)
}

fn in_order(node: &Node, low: f64, high: f64) -> Result<(f64, f64)> {
    if low <= high { Ok((low, high)) } else { Err(node.error("the lesser bound must come first")) }
}

/// Whether any number has a unit. In `[50 km/h, 5]` the 5 is in m/s, which is seldom meant, so that gets a warning.
fn check_units(written: &Node, quantity: Quantity, warnings: &mut Warnings) -> bool {
    let texts = || texts(written);
    let units = || texts().filter_map(|text| Some(quantity::split(text).ok()?.1)).filter(|unit| !unit.is_empty());
    let has_unit = units().next().is_some();
    let bare = texts().find(|text| is_bare(text) && quantity.parse(text) != Ok(0.0));
    if let Some(text) = bare
        && let Some(unit) = units().find(|unit| quantity.parse(&format!("1 {unit}")) != Ok(1.0))
    {
        let meaning =
            if quantity == Quantity::Ratio { "a plain number".into() } else { format!("in {}", quantity.bare_unit()) };
        warnings.add(written, format!("`{text}` has no unit, so it is {meaning}; did you mean `{text} {unit}`?"));
    }
    has_unit
}
