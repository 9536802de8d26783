//! Who can hear whom in a town, from all links of the trace and not only from those that get curves.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::choice::Choice;
use super::reading::Run;
use super::series::{Bins, floats};
use vvlc_base::Result;
use vvlc_trace::street::Street;
use vvlc_trace::{Block, Quantity, Span};

/// A town has at least so many actors that send, and so many that receive.
const LEAST_ACTORS: usize = 3;
const MOST_FRAMES: usize = 150;

/// Each frame lists pairs of a sender and a listener, by their numbers on the `actor` axis. Null unless it is a town.
///
/// One hears another if a link between them is not in outage, or without a receiver if it is lit.
pub fn of(run: &Run, street: &Street, choice: &Choice) -> Result<Value> {
    let (trace, header) = (run.trace.whole(), &run.trace.whole().header);
    let [mut senders, mut listeners] = [&header.tx, &header.rx].map(|devices| vec![0; devices.len()]);
    for (&actor, outfit) in &street.actors {
        for (owners, devices) in [(&mut senders, &outfit.emitters), (&mut listeners, &outfit.detectors)] {
            devices.iter().for_each(|device| owners.get_mut(device.index).into_iter().for_each(|owner| *owner = actor));
        }
    }
    if [&senders, &listeners].iter().any(|owners| BTreeSet::from_iter(*owners).len() < LEAST_ACTORS) {
        return Ok(Value::Null);
    }
    let threshold = header.outage_ber(header.combination_and_draw(run.index).0);
    let (stride, mut frames) = (Bins::at_most(run.bins.length, MOST_FRAMES).stride, Vec::new());
    let wanted = [&[Quantity::DcGain, Quantity::Ber][..], &Quantity::LIT_LINKS].concat();
    let wanted = Vec::from_iter(wanted.into_iter().filter(|&quantity| header.has(quantity)));
    for time in (0..run.bins.length).step_by(stride) {
        let mut block = Block::new(&wanted);
        trace.read_into(&Span { runs: run.index..run.index + 1, times: time..time + 1 }, &mut block)?;
        let (gains, bers, pairs) =
            (block.singles(Quantity::DcGain), block.doubles(Quantity::Ber), block.lit_pairs(header));
        let heard = (0..gains.len()).filter(|&at| gains[at] > 0.0 && !bers.get(at).is_some_and(|&ber| ber > threshold));
        let ends = heard.map(|at| header.tx_and_rx(if header.is_lit() { pairs[at] } else { at }));
        let actors: BTreeSet<_> =
            ends.map(|(tx, rx)| [senders[tx], listeners[rx]]).filter(|[one, other]| one != other).collect();
        frames.push(actors);
    }
    let bytes = 8 * frames.iter().map(BTreeSet::len).sum::<usize>();
    let skip = bytes.div_ceil((choice.budget.paths / choice.runs.len()).max(1)).max(1);
    let frames = frames.iter().step_by(skip).map(|pairs| floats(pairs.iter().flatten().map(|&actor| actor as f32)));
    Ok(json!({"stride": stride * skip, "frames": frames.collect::<Value>(), "hasBudget": header.has(Quantity::Ber)}))
}
