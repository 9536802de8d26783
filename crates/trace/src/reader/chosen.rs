//! Shows some links of a trace of lit ones as if they were stored at every snapshot, dark or not.

use super::{Source, Trace};
use crate::block::{Block, Value};
use crate::layout::{Dimension, Quantity};
use crate::{Census, Header, Links, Span, lit};
use vvlc_base::Result;

/// About how many stored values are in memory at once.
const VALUES_AT_ONCE: usize = 1 << 20;

impl Trace {
    /// A trace of lit links, narrowed to some rising `pairs`. `census` is that of all its links.
    pub fn choose(&self, pairs: Vec<usize>, census: Census) -> Self {
        let mut chosen = self.clone();
        (chosen.header.stored, chosen.source) =
            (Links::Chosen(pairs), Some(Source { trace: self.clone(), census }.into()));
        chosen
    }
}

impl Source {
    /// `header` is that of the narrowed trace.
    pub fn read<T: Value>(&self, header: &Header, quantity: Quantity, span: &Span) -> Result<Vec<T>> {
        let snapshots = (VALUES_AT_ONCE / self.trace.header.width(quantity).max(1)).max(1);
        let (runs, times) = ((snapshots / span.times.len().max(1)).max(1), snapshots);
        let mut values = Vec::with_capacity(span.snapshots() * header.width(quantity));
        for run in span.runs.clone().step_by(runs) {
            for time in span.times.clone().step_by(times) {
                let piece =
                    Span { runs: run..span.runs.end.min(run + runs), times: time..span.times.end.min(time + times) };
                self.append(header, quantity, &piece, &mut values)?;
            }
        }
        Ok(values)
    }

    fn append<T: Value>(&self, header: &Header, quantity: Quantity, span: &Span, values: &mut Vec<T>) -> Result<()> {
        let (stored, count) = (&self.trace.header, header.links());
        let mut indices = Block::new(&lit::with_indices(stored, &[quantity])[1..]);
        self.trace.read_into(span, &mut indices)?;
        let (found, pairs) = (self.trace.read::<T>(quantity, span)?, indices.lit_pairs(stored));
        let (owners, components) =
            (indices.indices(Quantity::LitPartLink), indices.indices(Quantity::LitPartComponent));
        let bandwidths = match quantity.needs_receiver() {
            true => self.trace.read::<f64>(Quantity::ReceiverBandwidth, span)?,
            false => Vec::new(),
        };
        let (width, mut parts) = (stored.row_width(quantity), indices.places(Dimension::LitPart));
        for (snapshot, links) in indices.lit_links().enumerate() {
            let (start, parts) = (values.len(), parts.next());
            values.resize(start + header.width(quantity), T::of(quantity.of_dark_link(false)));
            let row = &mut values[start..];
            for link in 0..count {
                let pair = header.pair(link);
                let Ok(place) = pairs[links.clone()].binary_search(&pair) else {
                    if bandwidths
                        .get(snapshot * header.rx.len() + header.tx_and_rx(pair).1)
                        .is_some_and(|b| b.is_finite())
                    {
                        row[link] = T::of(quantity.of_dark_link(true));
                    }
                    continue;
                };
                let of = |index: usize| &found[index * width..][..width];
                if let Some(parts) = &parts {
                    let first = parts.start + owners[parts.clone()].partition_point(|&owner| (owner as usize) < place);
                    for part in (first..parts.end).take_while(|&part| owners[part] as usize == place) {
                        row[(components[part] as usize * count + link) * width..][..width].copy_from_slice(of(part));
                    }
                } else if quantity == Quantity::BounceGain {
                    row[link..]
                        .iter_mut()
                        .step_by(count)
                        .zip(of(links.start + place))
                        .for_each(|(to, from)| *to = *from);
                } else {
                    row[link * width..][..width].copy_from_slice(of(links.start + place));
                }
            }
        }
        Ok(())
    }
}
