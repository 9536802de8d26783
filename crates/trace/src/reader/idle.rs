//! The times at which a link or a connection has nothing to receive. They count in no share of outage or loss.

use vvlc_base::Result;

use crate::{Quantity, Span, Trace, Value};

impl Trace {
    /// As [`Self::read`], but a figure of reception is NaN while no sender is lit, or no receiver is on the road. A trace
    /// of an earlier release does not say when that is.
    pub fn read_while_active<T: Value>(&self, quantity: Quantity, span: &Span) -> Result<Vec<T>> {
        use Quantity::*;
        let (header, mut values) = (&self.header, self.read::<T>(quantity, span)?);
        match quantity {
            SinrDb | ConnectionBer | PacketErrorRate | ConnectionOutage if header.has(ConnectionActive) => {
                let each = values.iter_mut().zip(self.read::<f32>(ConnectionActive, span)?);
                each.filter(|(_, active)| *active == 0.0).for_each(|(value, _)| *value = T::EMPTY);
            }
            SnrDb | Ber if header.has(EmitterLit) && !header.is_lit() => {
                let (lit, noise) = (self.read::<f32>(EmitterLit, span)?, self.read::<f32>(NoiseVariance, span)?);
                for (at, value) in values.iter_mut().enumerate() {
                    let (snapshot, (tx, rx)) = (at / header.links(), header.link_tx_and_rx(at % header.links()));
                    if lit[snapshot * header.tx.len() + tx] == 0.0 || noise[snapshot * header.rx.len() + rx].is_nan() {
                        *value = T::EMPTY;
                    }
                }
            }
            _ => {}
        }
        Ok(values)
    }
}
