//! The channel at one instant, in the trace's units.

use glam::DVec2;
use vvlc_optics::Camera;

use crate::Path;

/// Each field is the trace's dataset of the same name at one run and time, and empty if that is not recorded.
#[derive(Clone, Debug, Default)]
#[expect(missing_docs, reason = "the trace's layout describes the dataset of each name")]
pub struct Response {
    /// The links that were asked for, in that order. With `only_lit`, the dark ones are left out.
    pub links: Vec<(usize, usize)>,
    pub is_only_lit: bool,
    /// The components that carry light, link by link.
    pub parts: Parts,
    /// [link, bounce]
    pub link_bounce_gain: Vec<f32>,
    /// [link, delay]
    pub cir: Vec<f32>,
    /// [link], as are the next eight.
    pub dc_gain: Vec<f32>,
    pub gain_error: Vec<f32>,
    pub late_gain: Vec<f32>,
    pub path_loss_db: Vec<f32>,
    pub mean_delay: Vec<f32>,
    pub rms_delay_spread: Vec<f32>,
    pub max_bit_rate: Vec<f32>,
    pub power_delay_spread: Vec<f32>,
    pub distance: Vec<f32>,
    /// Each [link]: the azimuth and the elevation of departure, and those of arrival.
    pub angles: [Vec<f32>; 4],
    /// [component, link]. It and the next two hold `parts` and `link_bounce_gain` again, unless `only_lit` is set.
    pub component_gain: Vec<f32>,
    /// [bounce, link]; bounce 0 is the line of sight.
    pub bounce_gain: Vec<f32>,
    /// [component, link, delay]
    pub component_cir: Vec<f32>,
    /// [link], as are the next two. NaN for a detector without a receiver.
    pub received_power: Vec<f32>,
    pub snr_db: Vec<f32>,
    pub ber: Vec<f64>,
    /// [rx], as are the next three. NaN while the detector is absent.
    pub ambient_irradiance: Vec<f32>,
    pub ambient_current: Vec<f32>,
    pub noise_variance: Vec<f32>,
    pub saturated: Vec<f32>,
    /// [rx]
    pub receiver_bandwidth: Vec<f64>,
    pub connections: Connections,
    /// [tx], as is the next.
    pub emitter_bandwidth: Vec<f64>,
    pub emitter_lit: Vec<f32>,
    /// [link, ray], as is the next.
    pub ray_gain: Vec<f32>,
    pub ray_delay: Vec<f32>,
    /// [tx, ray]
    pub ray_aod: Vec<f32>,
    /// [rx, ray]
    pub ray_aoa: Vec<f32>,
    /// [ray, xyz]
    pub ray_position: Vec<f64>,
    /// For each map its gain, its SNR in dB and its outage, each [tx, y, x]. Without a receiver, the last two are empty.
    pub maps: Vec<[Vec<f32>; 3]>,
    /// [link, path]
    pub paths: Vec<Path>,
    /// What turns their lengths into delays.
    pub seconds_per_metre: f64,
    /// Those of the lit links that carry a modulated signal, in the order of their pairs (detector, emitter).
    pub(crate) signals: Vec<Signal>,
    /// The settings of each camera, and the lamps in its sight, by camera and then by lamp.
    pub cameras: Vec<Camera>,
    pub images: Vec<Image>,
    /// The least of each kind.
    pub findings: Vec<Finding>,
}

/// The taps of a link, which the link budget needs even if they are not recorded.
#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub pair: (usize, usize),
    /// The number of the first tap. Light that comes too late for the delay axis is in a tap after its end.
    pub first: usize,
    pub taps: Vec<f32>,
}

/// Each field has an entry for each part: one component of one link.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    /// Its place in [`Response::links`].
    pub link: Vec<usize>,
    pub component: Vec<usize>,
    pub gain: Vec<f32>,
    /// [part, delay]
    pub cir: Vec<f32>,
}

/// Each field has a value for each connection.
#[derive(Clone, Debug, Default)]
pub struct Connections {
    pub sinr_db: Vec<f32>,
    pub ber: Vec<f64>,
    pub packet_error_rate: Vec<f64>,
    /// 1 or 0, as is the next.
    pub outage: Vec<f32>,
    pub active: Vec<f32>,
    pub bit_rate: Vec<f64>,
    pub distance: Vec<f32>,
}

impl Connections {
    pub(crate) fn clear(&mut self) {
        self.sinr_db.clear();
        self.ber.clear();
        self.packet_error_rate.clear();
        self.outage.clear();
        self.active.clear();
        self.bit_rate.clear();
        self.distance.clear();
    }
}

/// What limits how far a response can be trusted. A link is given by its place in the matrix [rx, tx] of all pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
    /// A component with a point scatterer so near an emitter or detector that the distance was floored.
    Floored(usize),
    /// A link that is less exact than stated after the most work allowed.
    Noisy(usize),
    /// Two components that lie in one plane, and both reflect the same light of a link.
    Overlap([usize; 2]),
    /// A link whose gain came out above 1, and was scaled down to that.
    Capped(usize),
    /// A link whose detector, with its optics, is too large to count as a point.
    LargeAperture(usize),
    /// A detector whose daylight is less exact than stated after the most work allowed.
    NoisyDaylight(usize),
    /// There are too many mirrors to follow their paths over more than this many reflections.
    ManyMirrors(usize),
    /// A map that is less exact than stated after the most work allowed.
    NoisyMap(usize),
    /// A link that still works near the end of the range.
    CutByRange(usize),
    /// A map with a point whose gain came out above 1.
    CappedMap(usize),
    /// A link that would be over 1 dB stronger with more scatterings in fog.
    Scattering(usize),
    /// A map with such a point.
    ScatteringInMap(usize),
}

impl Finding {
    /// Whether the two are of one kind.
    pub fn is_like(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl Response {
    /// Keeping the least makes the choice independent of the order in which links are solved.
    pub(crate) fn note(&mut self, finding: Finding) {
        match self.findings.iter_mut().find(|known| known.is_like(&finding)) {
            Some(known) => *known = finding.min(*known),
            None => self.findings.push(finding),
        }
    }

    /// All that the kernels give in f32 for each link, and last the two columns of the parts. A new dataset of links
    /// must be listed here, to be cleared, sorted and appended.
    pub(crate) fn columns(&mut self) -> [&mut Vec<f32>; 12] {
        [
            &mut self.cir,
            &mut self.dc_gain,
            &mut self.gain_error,
            &mut self.late_gain,
            &mut self.path_loss_db,
            &mut self.mean_delay,
            &mut self.rms_delay_spread,
            &mut self.max_bit_rate,
            &mut self.power_delay_spread,
            &mut self.link_bounce_gain,
            &mut self.parts.gain,
            &mut self.parts.cir,
        ]
    }

    /// Puts the links in the order of their detectors, and then of their emitters.
    pub(crate) fn sort(&mut self) {
        fn reorder<T: Copy>(values: &mut Vec<T>, order: &[usize]) {
            let width = values.len() / order.len().max(1);
            *values = order.iter().flat_map(|&row| &values[row * width..][..width]).copied().collect();
        }
        let [mut links, mut parts] = [self.links.len(), self.parts.link.len()].map(|count| Vec::from_iter(0..count));
        links.sort_by_key(|&link| (self.links[link].1, self.links[link].0));
        let mut places = vec![0; links.len()];
        links.iter().enumerate().for_each(|(place, &link)| places[link] = place);
        self.parts.link.iter_mut().for_each(|link| *link = places[*link]);
        parts.sort_by_key(|&part| self.parts.link[part]);
        self.signals.sort_by_key(|signal| signal.pair);
        reorder(&mut self.links, &links);
        reorder(&mut self.paths, &links);
        reorder(&mut self.parts.link, &parts);
        reorder(&mut self.parts.component, &parts);
        let [of_links @ .., gains, taps] = self.columns();
        of_links.into_iter().for_each(|column| reorder(column, &links));
        [gains, taps].into_iter().for_each(|column| reorder(column, &parts));
    }

    /// Adds the links of the next batch.
    pub(crate) fn append(&mut self, mut batch: Self) {
        self.parts.link.extend(batch.parts.link.iter().map(|link| link + self.links.len()));
        self.parts.component.append(&mut batch.parts.component);
        self.links.append(&mut batch.links);
        self.paths.append(&mut batch.paths);
        self.signals.append(&mut batch.signals);
        self.columns().into_iter().zip(batch.columns()).for_each(|(all, more)| all.append(more));
        batch.findings.into_iter().for_each(|finding| self.note(finding));
    }
}

/// A lamp as a camera sees it. Each field is the trace's dataset of that meaning.
#[derive(Clone, Copy, Debug, Default)]
pub struct Image {
    /// The number of the camera.
    pub camera: usize,
    /// The number of the lamp.
    pub tx: usize,
    /// The centroid, in pixels.
    pub centre: DVec2,
    /// The width and the height of the box around it.
    pub size: DVec2,
    /// Those of all of it, in one exposure.
    pub electrons: f64,
    /// Those of its brightest pixel.
    pub pixel_electrons: f64,
    /// Those of daylight in that pixel.
    pub background: f64,
    /// In that pixel.
    pub snr_db: f64,
    /// In bit/s.
    pub bit_rate: f64,
    /// Whether the bright level overfills that pixel.
    pub is_saturated: bool,
    /// Whether a rolling shutter shows no stripe in it.
    pub is_too_small: bool,
    /// Whether it overlaps another lamp's image.
    pub is_shared: bool,
}
