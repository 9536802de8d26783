//! Shows some links of a trace of lit ones as if they were stored at every snapshot, dark or not.

use crate::{Block, Dimension, Header, Quantity, Value};

/// One quantity over some snapshots of a trace of lit links.
pub struct Listed<'a, T> {
    pub header: &'a Header,
    pub quantity: Quantity,
    pub values: Vec<T>,
    /// They say which link and part each value is of.
    pub indices: Block,
    /// The `receiver_bandwidth`, if the quantity needs a receiver.
    pub bandwidths: Vec<f64>,
}

impl<T: Value> Listed<'_, T> {
    /// Appends the values of the links that the header `chosen` has.
    pub fn append_to(&self, values: &mut Vec<T>, chosen: &Header) {
        let Self { header, quantity, ref indices, .. } = *self;
        let (pairs, count, width) = (indices.lit_pairs(header), chosen.links(), header.row_width(quantity));
        let [owners, components] = [Quantity::LitPartLink, Quantity::LitPartComponent].map(|of| indices.indices(of));
        let of = |index: usize| &self.values[index * width..][..width];
        let mut parts = indices.places(Dimension::LitPart);
        for (snapshot, links) in indices.lit_links().enumerate() {
            let (start, parts) = (values.len(), parts.next());
            values.resize(start + chosen.width(quantity), T::of(quantity.of_dark_link(false)));
            let row = &mut values[start..];
            for link in 0..count {
                let Ok(place) = pairs[links.clone()].binary_search(&chosen.pair(link)) else {
                    let detector = snapshot * header.rx.len() + chosen.link_tx_and_rx(link).1;
                    if self.bandwidths.get(detector).is_some_and(|hertz| hertz.is_finite()) {
                        row[link] = T::of(quantity.of_dark_link(true));
                    }
                    continue;
                };
                if let Some(parts) = &parts {
                    let first = parts.start + owners[parts.clone()].partition_point(|&owner| (owner as usize) < place);
                    for part in (first..parts.end).take_while(|&part| owners[part] as usize == place) {
                        row[(components[part] as usize * count + link) * width..][..width].copy_from_slice(of(part));
                    }
                } else if quantity.declared().axes[0] == Dimension::Rx {
                    row[link * width..][..width].copy_from_slice(of(links.start + place));
                } else {
                    let by_bounce = row[link..].iter_mut().step_by(count);
                    by_bounce.zip(of(links.start + place)).for_each(|(to, from)| *to = *from);
                }
            }
        }
    }
}
