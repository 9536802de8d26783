//! The channel and the actors at one instant, as a program reads them.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use glam::DVec2;
use vvlc_base::{Error, Result};
use vvlc_motion::State;
use vvlc_scenario::advice;
use vvlc_trace::{Block, Header, Quantity, Values};
use vvlc_transport::Response;

use crate::channel::record::{Source, record, source};

/// The place of a `name` among the `names` of one `kind` of thing, or an error that lists them.
pub fn find(name: &str, names: &[String], kind: &str) -> Result<usize> {
    names.iter().position(|known| known == name).ok_or_else(|| {
        let advice = advice(name, names.iter().map(String::as_str), &format!("{kind}s"));
        Error::input(format!("there is no {kind} `{}`{advice}", name.escape_debug()))
    })
}

/// See [`Snapshot::names`].
pub fn names(header: &Header, axis: &str) -> Option<Vec<String>> {
    Some(match axis {
        "tx" => header.tx.clone(),
        "rx" => header.rx.clone(),
        "actor" => header.actors.clone(),
        "component" => header.components.clone(),
        "connection" => header.connection_names(),
        "camera" => header.cameras.clone(),
        _ => return None,
    })
}

/// What a trace holds at one run and time. It never changes, and is cheap to clone.
#[derive(Clone)]
pub struct Snapshot(pub(crate) Arc<Contents>);

pub struct Contents {
    header: Arc<Header>,
    time: f64,
    pub states: Vec<Option<State>>,
    pub response: Response,
}

/// The channel from one emitter to one detector. Its figures are the trace's datasets of those names.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Link<'a> {
    /// The emitter's place on the `tx` axis.
    pub tx: usize,
    /// The detector's place on the `rx` axis.
    pub rx: usize,
    /// Received over emitted optical power.
    pub dc_gain: f64,
    /// The estimated standard error of that, relative to it; NaN for a dark link.
    pub gain_error: f64,
    /// The gain in each tap. Empty if `output.cir` is off, and for a dark link if only lit ones are stored.
    pub cir: &'a [f32],
    /// Seconds; NaN for a dark link.
    pub mean_delay: f64,
    /// Seconds; NaN for a dark link.
    pub rms_delay_spread: f64,
    /// The same, with the taps weighted by their optical power.
    pub power_delay_spread: f64,
    /// Metres in a straight line; NaN while an end is absent, and for a dark link if only lit ones are stored.
    pub distance: f64,
    /// Watts. Like the next two, it is NaN for a detector without a receiver.
    pub received_power: f64,
    /// The electrical signal-to-noise ratio in dB.
    pub snr_db: f64,
    /// The bit error rate of on-off keying.
    pub ber: f64,
}

/// How well one of the scenario's `connections` works, with the interference of other lamps.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Connection {
    /// Its place on the `connection` axis.
    pub index: usize,
    /// The electrical signal-to-interference-and-noise ratio in dB.
    pub sinr_db: f64,
    /// The bit error rate of its modulation, or else of on-off keying.
    pub ber: f64,
    /// The probability that a packet has a wrong bit.
    pub packet_error_rate: f64,
    /// Whether the bit error rate is above `channel.outage_ber`.
    pub is_in_outage: bool,
    /// Whether a sender is lit and a detector is on the road.
    pub is_active: bool,
    /// The rate at which its bits are sent, per second.
    pub bit_rate: f64,
}

/// A lamp as a camera sees it. Its figures are the trace's datasets of that meaning, and sizes are in pixels.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Image {
    /// Its centroid, right of and below the sensor's top left corner.
    pub centre: DVec2,
    /// Its width and height.
    pub size: DVec2,
    /// Those of its brightest pixel in one exposure.
    pub pixel_electrons: f64,
    /// In that pixel.
    pub snr_db: f64,
    /// The most that the shutter allows, per second.
    pub bit_rate: f64,
}

/// One of the trace's datasets at one run and time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dataset {
    /// The lengths of its axes after run and time.
    pub shape: Vec<usize>,
    /// The last axis runs fastest.
    pub values: Vec<f64>,
    /// Whether the trace stores it as f32, which then holds each value exactly.
    pub is_single_precision: bool,
    /// Whether it stores it as i32.
    pub is_integer: bool,
}

impl Snapshot {
    pub(crate) fn new(header: &Arc<Header>, time: f64, states: Vec<Option<State>>, response: Response) -> Self {
        Self(Arc::new(Contents { header: Arc::clone(header), time, states, response }))
    }

    /// Seconds.
    pub fn time(&self) -> f64 {
        self.0.time
    }

    /// Finds a link by the names on the trace's `tx` and `rx` axes, such as `leader/tail_left` and `follower/front`.
    pub fn link(&self, emitter: &str, detector: &str) -> Result<Link<'_>> {
        let header = &self.0.header;
        let (tx, rx) = (find(emitter, &header.tx, "emitter")?, find(detector, &header.rx, "detector")?);
        let place = self.0.response.links.binary_search_by_key(&(rx, tx), |&(tx, rx)| (rx, tx)).ok();
        Ok(self.link_at(place, tx, rx))
    }

    /// The links that carry light, by detector and then by emitter.
    pub fn lit_links(&self) -> impl Iterator<Item = Link<'_>> {
        let links = self.0.response.links.iter().enumerate();
        links.map(|(place, &(tx, rx))| self.link_at(Some(place), tx, rx)).filter(|link| link.dc_gain > 0.0)
    }

    /// A link has no `place` in the response if it is left out for being dark.
    fn link_at(&self, place: Option<usize>, tx: usize, rx: usize) -> Link<'_> {
        let Contents { header, response, .. } = &*self.0;
        let has_receiver = response.receiver_bandwidth.get(rx).is_some_and(|hertz| hertz.is_finite());
        let of = |quantity: Quantity| {
            let stored = place.and_then(|place| match source(quantity, response) {
                Source::Singles(values) => values.get(place).map(|&value| value.into()),
                Source::Doubles(values) => values.get(place).copied(),
                _ => None,
            });
            stored.unwrap_or(quantity.of_dark_link(has_receiver))
        };
        Link {
            tx,
            rx,
            dc_gain: of(Quantity::DcGain),
            gain_error: of(Quantity::GainError),
            cir: place.and_then(|place| response.cir.chunks_exact(header.taps).nth(place)).unwrap_or_default(),
            mean_delay: of(Quantity::MeanDelay),
            rms_delay_spread: of(Quantity::RmsDelaySpread),
            power_delay_spread: of(Quantity::PowerDelaySpread),
            distance: of(Quantity::Distance),
            received_power: of(Quantity::ReceivedPower),
            snr_db: of(Quantity::SnrDb),
            ber: of(Quantity::Ber),
        }
    }

    /// Finds a connection by its name under `connections`.
    pub fn connection(&self, name: &str) -> Result<Connection> {
        let (index, all) = (find(name, &self.0.header.connection_names(), "connection")?, &self.0.response.connections);
        Ok(Connection {
            index,
            sinr_db: all.sinr_db[index].into(),
            ber: all.ber[index],
            packet_error_rate: all.packet_error_rate[index],
            is_in_outage: all.outage[index] > 0.0,
            is_active: all.active[index] > 0.0,
            bit_rate: all.bit_rate[index],
        })
    }

    /// Finds a lamp's image by the names on the trace's `tx` and `camera` axes. None while it is out of sight.
    pub fn image(&self, emitter: &str, camera: &str) -> Result<Option<Image>> {
        let Contents { header, response: Response { images, .. }, .. } = &*self.0;
        let pair = (find(camera, &header.cameras, "camera")?, find(emitter, &header.tx, "emitter")?);
        Ok(images.binary_search_by_key(&pair, |image| (image.camera, image.tx)).ok().map(|place| {
            let vvlc_transport::Image { centre, size, pixel_electrons, snr_db, bit_rate, .. } = images[place];
            Image { centre, size, pixel_electrons, snr_db, bit_rate }
        }))
    }

    /// The names of the datasets that this scenario's trace has for each snapshot.
    pub fn datasets(&self) -> impl Iterator<Item = Cow<'static, str>> {
        self.0.header.quantities.iter().map(|&quantity| self.0.header.dataset(quantity))
    }

    /// One of [`Self::datasets`], in the trace's units. A list of lit links has no empty places here.
    pub fn dataset(&self, name: &str) -> Option<Dataset> {
        let Contents { header, states, response, .. } = &*self.0;
        let quantity = *header.quantities.iter().find(|&&quantity| header.dataset(quantity) == name)?;
        let mut block = Block::new(&[quantity]);
        record(&mut block, response, states);
        let (values, is_single_precision): (Vec<_>, _) = match block.columns.pop()?.1 {
            Values::Single(values) => (values.into_iter().map(f64::from).collect(), true),
            Values::Index(values) => (values.into_iter().map(f64::from).collect(), false),
            Values::Double(values) => (values, false),
            Values::Taps(_) => unreachable!("only a block for writing has them"),
        };
        let mut shape = header.shape(quantity, 1, 1).split_off(2);
        if header.list_of(quantity).is_some() {
            shape[0] = values.len() / header.row_width(quantity).max(1);
        }
        Some(Dataset { shape, values, is_single_precision, is_integer: quantity.is_index() })
    }

    /// The x and the y of the points of the map of that name, in metres.
    pub fn map_axes(&self, name: &str) -> Option<[Vec<f64>; 2]> {
        let grid = self.0.header.maps.iter().find(|grid| grid.name == name)?;
        Some([grid.xs(), grid.ys()])
    }

    /// The names along one of the axes `tx`, `rx`, `actor`, `component`, `connection` and `camera`.
    pub fn names(&self, axis: &str) -> Option<Vec<String>> {
        names(&self.0.header, axis)
    }

    /// The seconds of each tap.
    pub fn delays(&self) -> impl Iterator<Item = f64> {
        (0..self.0.header.taps).map(|tap| tap as f64 * self.0.header.delay_step)
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Snapshot").field("time", &self.time()).finish_non_exhaustive()
    }
}
