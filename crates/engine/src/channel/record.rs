//! Where each quantity of the trace is found in the channel's response and the actors' states.

use Source::*;
use glam::DVec2;
use vvlc_motion::State;
use vvlc_optics::Camera;
use vvlc_trace::{Block, Dimension, Quantity, Values};
use vvlc_transport::{Image, Path, Response};

/// The values of one quantity at one snapshot.
pub enum Source<'a> {
    Singles(&'a [f32]),
    Doubles(&'a [f64]),
    Indices(&'a [usize]),
    Count(usize),
    OfLinks(fn(&(usize, usize)) -> usize),
    OfActors(fn(&State) -> f64),
    Positions,
    /// Of each image and each camera. A quantity without the axis `uv` has its value first.
    OfImages(fn(&Image) -> DVec2),
    OfCameras(fn(&Camera) -> DVec2),
    Seen(fn(&Image) -> usize),
    /// Of each path of each link: a figure, or the first or the last turn.
    OfPaths(fn(&Path, &Response) -> f64),
    Turns(usize),
}

/// Appends one snapshot to `block`.
pub fn record(block: &mut Block, response: &Response, states: &[Option<State>]) {
    for (quantity, values) in &mut block.columns {
        match (source(*quantity, response), values) {
            (Singles(new), Values::Single(all)) => all.extend_from_slice(new),
            (Singles(new), Values::Taps(all)) => all.extend_from_slice(new),
            (Doubles(new), Values::Double(all)) => all.extend_from_slice(new),
            (Indices(new), Values::Index(all)) => all.extend(new.iter().map(|&index| index as i32)),
            (Count(count), Values::Index(all)) => all.push(count as i32),
            (OfLinks(end), Values::Index(all)) => all.extend(response.links.iter().map(|link| end(link) as i32)),
            (OfActors(of), Values::Double(all)) => all.extend(states.iter().map(|at| at.as_ref().map_or(f64::NAN, of))),
            (Seen(end), Values::Index(all)) => all.extend(response.images.iter().map(|image| end(image) as i32)),
            (OfImages(of), Values::Single(all)) => add_images(*quantity, of, response, all),
            (OfCameras(of), Values::Double(all)) => all
                .extend(response.cameras.iter().flat_map(|one| of(one).to_array().into_iter().take(width(*quantity)))),
            (OfPaths(of), Values::Single(all)) => all.extend(response.paths.iter().map(|one| of(one, response) as f32)),
            (Turns(end), Values::Double(all)) => {
                all.extend(response.paths.iter().flat_map(|one| one.turns[end].to_array()))
            }
            (Positions, Values::Double(all)) => {
                all.extend(states.iter().flat_map(|at| at.map_or([f64::NAN; 3], |at| at.position.to_array())));
            }
            _ => unreachable!("{quantity:?} is declared with another storage"),
        }
    }
}

fn width(quantity: Quantity) -> usize {
    1 + usize::from(quantity.declared().axes.contains(&Dimension::Uv))
}

/// As a list, or in their places of the matrix of all cameras and lamps.
fn add_images(quantity: Quantity, of: fn(&Image) -> DVec2, response: &Response, all: &mut Vec<f32>) {
    let (start, width, lamps) = (all.len(), width(quantity), response.emitter_lit.len());
    let places = if response.is_only_lit { response.images.len() } else { response.cameras.len() * lamps };
    all.resize(start + places * width, quantity.declared().dark as f32);
    for (index, image) in response.images.iter().enumerate() {
        let place = if response.is_only_lit { index } else { image.camera * lamps + image.tx };
        all[start + place * width..][..width].copy_from_slice(&of(image).as_vec2().to_array()[..width]);
    }
}

fn alone(value: impl Into<f64>) -> DVec2 {
    DVec2::splat(value.into())
}

/// It has no catch-all arm, so that a new quantity does not compile until it is given its values.
#[inline]
pub fn source(quantity: Quantity, response: &Response) -> Source<'_> {
    use Quantity::*;
    match quantity {
        ComponentGain if response.is_only_lit => Singles(&response.parts.gain),
        ComponentCir if response.is_only_lit => Singles(&response.parts.cir),
        BounceGain if response.is_only_lit => Singles(&response.link_bounce_gain),
        Map(map) => Singles(&response.maps[map][0]),
        MapSnr(map) => Singles(&response.maps[map][1]),
        MapOutage(map) => Singles(&response.maps[map][2]),
        Cir => Singles(&response.cir),
        DcGain => Singles(&response.dc_gain),
        GainError => Singles(&response.gain_error),
        LateGain => Singles(&response.late_gain),
        PathLossDb => Singles(&response.path_loss_db),
        MeanDelay => Singles(&response.mean_delay),
        RmsDelaySpread => Singles(&response.rms_delay_spread),
        MaxBitRate => Singles(&response.max_bit_rate),
        ComponentGain => Singles(&response.component_gain),
        BounceGain => Singles(&response.bounce_gain),
        ReceivedPower => Singles(&response.received_power),
        SnrDb => Singles(&response.snr_db),
        ComponentCir => Singles(&response.component_cir),
        RayGain => Singles(&response.ray_gain),
        RayDelay => Singles(&response.ray_delay),
        RayAod => Singles(&response.ray_aod),
        RayAoa => Singles(&response.ray_aoa),
        Distance => Singles(&response.distance),
        PowerDelaySpread => Singles(&response.power_delay_spread),
        DepartureAzimuth => Singles(&response.angles[0]),
        DepartureElevation => Singles(&response.angles[1]),
        ArrivalAzimuth => Singles(&response.angles[2]),
        ArrivalElevation => Singles(&response.angles[3]),
        AmbientIrradiance => Singles(&response.ambient_irradiance),
        AmbientCurrent => Singles(&response.ambient_current),
        NoiseVariance => Singles(&response.noise_variance),
        Saturated => Singles(&response.saturated),
        SinrDb => Singles(&response.connections.sinr_db),
        ConnectionOutage => Singles(&response.connections.outage),
        EmitterLit => Singles(&response.emitter_lit),
        ConnectionActive => Singles(&response.connections.active),
        ConnectionBitRate => Doubles(&response.connections.bit_rate),
        Ber => Doubles(&response.ber),
        ConnectionBer => Doubles(&response.connections.ber),
        PacketErrorRate => Doubles(&response.connections.packet_error_rate),
        ReceiverBandwidth => Doubles(&response.receiver_bandwidth),
        EmitterBandwidth => Doubles(&response.emitter_bandwidth),
        RayPosition => Doubles(&response.ray_position),
        Position => Positions,
        Heading => OfActors(|state| state.heading.to_degrees()),
        Pitch => OfActors(|state| state.pitch.to_degrees()),
        Roll => OfActors(|state| state.roll.to_degrees()),
        Speed => OfActors(|state| state.speed),
        ImageCentre => OfImages(|image| image.centre),
        ImageSize => OfImages(|image| image.size),
        PixelElectrons => OfImages(|image| alone(image.pixel_electrons)),
        PixelSnrDb => OfImages(|image| alone(image.snr_db)),
        CameraBitRate => OfImages(|image| alone(image.bit_rate)),
        ImageElectrons => OfImages(|image| alone(image.electrons)),
        PixelBackground => OfImages(|image| alone(image.background)),
        ImageSaturated => OfImages(|image| alone(image.is_saturated)),
        ImageTooSmall => OfImages(|image| alone(image.is_too_small)),
        ImageShared => OfImages(|image| alone(image.is_shared)),
        CameraPixels => OfCameras(|camera| camera.pixels),
        CameraExposure => OfCameras(|camera| alone(camera.exposure)),
        CameraRowTime => OfCameras(|camera| alone(camera.row_time)),
        CameraBlur => OfCameras(|camera| alone(camera.blur)),
        CameraReadNoise => OfCameras(|camera| alone(camera.read_noise)),
        CameraFullWell => OfCameras(|camera| alone(camera.full_well)),
        ConnectionDistance => Singles(&response.connections.distance),
        PathGain => OfPaths(|path, _| path.gain),
        PathDelay => OfPaths(|path, response| path.length * response.seconds_per_metre),
        PathFirstTurn => Turns(0),
        PathLastTurn => Turns(1),
        SeenCount => Count(response.images.len()),
        SeenCamera => Seen(|image| image.camera),
        SeenTx => Seen(|image| image.tx),
        LitCount => Count(response.links.len()),
        LitTx => OfLinks(|&(tx, _)| tx),
        LitRx => OfLinks(|&(_, rx)| rx),
        LitPartCount => Count(response.parts.link.len()),
        LitPartLink => Indices(&response.parts.link),
        LitPartComponent => Indices(&response.parts.component),
    }
}
