//! Where each quantity of the trace is found in a snapshot of the channel and of the world.

use crate::channel::{Frame, Snapshot};
use crate::motion::Pose;
use crate::trace::{Block, Quantity, Values};

/// Appends one snapshot to `block`. `widths` says how many values each of its columns takes.
pub fn record(block: &mut Block, widths: &[usize], snapshot: &Snapshot, frame: &Frame) {
    let each_actor = |value: fn(&Pose) -> f64| frame.iter().map(move |pose| pose.as_ref().map_or(f64::NAN, value));
    for ((quantity, values), &width) in block.columns.iter_mut().zip(widths) {
        match (*quantity, values) {
            (Quantity::Position, Values::Double(values)) => {
                values.extend(frame.iter().flat_map(|pose| pose.map_or([f64::NAN; 3], |at| at.position.to_array())));
            }
            (Quantity::Heading, Values::Double(values)) => values.extend(each_actor(|pose| pose.heading.to_degrees())),
            (Quantity::Speed, Values::Double(values)) => values.extend(each_actor(|pose| pose.speed)),
            (Quantity::Ber, Values::Double(values)) => append(*quantity, values, &snapshot.ber, width),
            (Quantity::RayPosition, Values::Double(values)) => append(*quantity, values, &snapshot.ray_position, width),
            (_, Values::Single(values)) => append(*quantity, values, singles(snapshot, *quantity), width),
            (_, Values::Double(_)) => unreachable!("{quantity:?} has no source"),
        }
    }
}

fn singles(snapshot: &Snapshot, quantity: Quantity) -> &[f32] {
    match quantity {
        Quantity::Cir => &snapshot.cir,
        Quantity::DcGain => &snapshot.dc_gain,
        Quantity::LateGain => &snapshot.late_gain,
        Quantity::PathLossDb => &snapshot.path_loss_db,
        Quantity::MeanDelay => &snapshot.mean_delay,
        Quantity::RmsDelaySpread => &snapshot.rms_delay_spread,
        Quantity::MaxBitRate => &snapshot.max_bit_rate,
        Quantity::ComponentGain => &snapshot.component_gain,
        Quantity::BounceGain => &snapshot.bounce_gain,
        Quantity::ReceivedPower => &snapshot.received_power,
        Quantity::SnrDb => &snapshot.snr_db,
        Quantity::ComponentCir => &snapshot.component_cir,
        Quantity::RayGain => &snapshot.ray_gain,
        Quantity::RayDelay => &snapshot.ray_delay,
        Quantity::RayAod => &snapshot.ray_aod,
        Quantity::RayAoa => &snapshot.ray_aoa,
        Quantity::Position | Quantity::Heading | Quantity::Speed | Quantity::Ber | Quantity::RayPosition => {
            unreachable!("{quantity:?} is no f32")
        }
    }
}

fn append<T: Copy + From<f32>>(quantity: Quantity, column: &mut Vec<T>, values: &[T], width: usize) {
    column.extend_from_slice(values);
    if values.len() != width {
        // A combination of a study may have fewer bounces than another, or no receiver.
        let filler = match quantity {
            Quantity::BounceGain if values.len() < width => 0.0,
            _ if quantity.needs_receiver() && values.is_empty() => f32::NAN,
            _ => panic!("{quantity:?} has {} values where its axes take {width}", values.len()),
        };
        column.extend(std::iter::repeat_n(T::from(filler), width - values.len()));
    }
}
