//! The link budget of a photodiode with a FET preamplifier.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Receiver {}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkBudget {
    /// Watts, after the filter and the concentrator.
    pub received_power: f64,
    pub snr: f64,
    pub ber: f64,
}

impl Receiver {
    /// `signal` is P·H of one link and `all_light` the sum of P·H over every emitter, in watts.
    pub fn budget(&self, _area: f64, _fov: f64, _signal: f64, _all_light: f64) -> LinkBudget {
        todo!()
    }
}
