//! Where each quantity of the trace is found in the channel's response and the actors' states.

use vvlc_motion::State;
use vvlc_trace::{Block, Quantity, Values};
use vvlc_transport::Response;

/// Appends one snapshot to `block`.
pub fn record(block: &mut Block, response: &Response, states: &[Option<State>]) {
    for (quantity, values) in &mut block.columns {
        let singles = || singles(*quantity, response).expect("it is stored as f32");
        match values {
            Values::Double(values) => append_doubles(*quantity, response, states, values),
            Values::Index(values) => append_indices(*quantity, response, values),
            Values::Single(values) => values.extend_from_slice(singles()),
            Values::Taps(taps) => taps.extend_from_slice(singles()),
        }
    }
}

/// For a quantity that is stored as i32.
pub fn append_indices(quantity: Quantity, Response { links, parts, .. }: &Response, values: &mut Vec<i32>) {
    match quantity {
        Quantity::LitCount => values.push(links.len() as i32),
        Quantity::LitTx => values.extend(links.iter().map(|&(tx, _)| tx as i32)),
        Quantity::LitRx => values.extend(links.iter().map(|&(_, rx)| rx as i32)),
        Quantity::LitPartCount => values.push(parts.link.len() as i32),
        Quantity::LitPartLink => values.extend(parts.link.iter().map(|&link| link as i32)),
        Quantity::LitPartComponent => values.extend(parts.component.iter().map(|&component| component as i32)),
        _ => unreachable!("{quantity:?} is no i32"),
    }
}

/// For a quantity that is stored as f64.
#[inline]
pub fn append_doubles(quantity: Quantity, response: &Response, states: &[Option<State>], values: &mut Vec<f64>) {
    let each_actor = |value: fn(&State) -> f64| states.iter().map(move |state| state.as_ref().map_or(f64::NAN, value));
    match quantity {
        Quantity::Position => {
            for state in states {
                values.extend_from_slice(&state.as_ref().map_or([f64::NAN; 3], |at| at.position.to_array()));
            }
        }
        Quantity::Heading => values.extend(each_actor(|state| state.heading.to_degrees())),
        Quantity::Pitch => values.extend(each_actor(|state| state.pitch.to_degrees())),
        Quantity::Roll => values.extend(each_actor(|state| state.roll.to_degrees())),
        Quantity::Speed => values.extend(each_actor(|state| state.speed)),
        Quantity::Ber => values.extend_from_slice(&response.ber),
        Quantity::ConnectionBer => values.extend_from_slice(&response.connections.ber),
        Quantity::PacketErrorRate => values.extend_from_slice(&response.connections.packet_error_rate),
        Quantity::ReceiverBandwidth => values.extend_from_slice(&response.receiver_bandwidth),
        Quantity::EmitterBandwidth => values.extend_from_slice(&response.emitter_bandwidth),
        Quantity::RayPosition => values.extend_from_slice(&response.ray_position),
        _ => unreachable!("{quantity:?} is no f64"),
    }
}

/// None for a quantity that is not stored as f32.
#[inline]
pub fn singles(quantity: Quantity, response: &Response) -> Option<&[f32]> {
    Some(match quantity {
        Quantity::ComponentGain if response.is_only_lit => &response.parts.gain,
        Quantity::ComponentCir if response.is_only_lit => &response.parts.cir,
        Quantity::BounceGain if response.is_only_lit => &response.link_bounce_gain,
        Quantity::Map(map) => &response.maps[map],
        Quantity::Cir => &response.cir,
        Quantity::DcGain => &response.dc_gain,
        Quantity::GainError => &response.gain_error,
        Quantity::LateGain => &response.late_gain,
        Quantity::PathLossDb => &response.path_loss_db,
        Quantity::MeanDelay => &response.mean_delay,
        Quantity::RmsDelaySpread => &response.rms_delay_spread,
        Quantity::MaxBitRate => &response.max_bit_rate,
        Quantity::ComponentGain => &response.component_gain,
        Quantity::BounceGain => &response.bounce_gain,
        Quantity::ReceivedPower => &response.received_power,
        Quantity::SnrDb => &response.snr_db,
        Quantity::ComponentCir => &response.component_cir,
        Quantity::RayGain => &response.ray_gain,
        Quantity::RayDelay => &response.ray_delay,
        Quantity::RayAod => &response.ray_aod,
        Quantity::RayAoa => &response.ray_aoa,
        Quantity::Distance => &response.distance,
        Quantity::PowerDelaySpread => &response.power_delay_spread,
        Quantity::DepartureAzimuth => &response.angles[0],
        Quantity::DepartureElevation => &response.angles[1],
        Quantity::ArrivalAzimuth => &response.angles[2],
        Quantity::ArrivalElevation => &response.angles[3],
        Quantity::AmbientIrradiance => &response.ambient_irradiance,
        Quantity::AmbientCurrent => &response.ambient_current,
        Quantity::NoiseVariance => &response.noise_variance,
        Quantity::Saturated => &response.saturated,
        Quantity::SinrDb => &response.connections.sinr_db,
        Quantity::ConnectionOutage => &response.connections.outage,
        _ => return None,
    })
}
