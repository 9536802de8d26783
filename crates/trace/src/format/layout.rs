//! The axes of a trace and the datasets that have a value at every snapshot, each declared once.

/// The newest version of the layout. A trace gets it only if a reader of version 1 would misread it: if it has only
/// lit links, is a shard of one run's time, or has no detector.
pub const FORMAT_VERSION: i64 = 2;

/// An axis. Each is a dataset of its own, and the dimension scale of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Run,
    Time,
    Rx,
    Tx,
    Delay,
    Component,
    Bounce,
    Actor,
    Xyz,
    Ray,
    Path,
    Connection,
    Camera,
    Uv,
    MetadataRow,
    /// The lit links of a snapshot, and their components that carry light. Each is as long as the fullest snapshot needs.
    Lit,
    LitPart,
    /// The lamps that the cameras of a snapshot see, in a trace of lit links.
    Seen,
    /// The axes of the map of that number.
    MapX(usize),
    MapY(usize),
}

/// What is said of every dataset.
#[derive(Clone, Copy, Debug)]
pub struct Label<'a> {
    pub name: &'a str,
    pub units: &'a str,
    pub description: &'a str,
}

const fn label(name: &'static str, units: &'static str, description: &'static str) -> Label<'static> {
    Label { name, units, description }
}

impl Dimension {
    /// For a map's axis, the name is what follows the map's own.
    pub const fn label(self) -> Label<'static> {
        match self {
            Self::Run => label("run", "1", "Number of the run in its study, from 0"),
            Self::Time => label("time", "s", "Time of the snapshot"),
            Self::Rx => label("rx", "1", "Detector, as actor/detector"),
            Self::Tx => label("tx", "1", "Emitter, as actor/emitter"),
            Self::Delay => label("delay", "s", "Delay of the tap, from the moment of emission"),
            Self::Component => label("component", "1", "What a path meets last; los is the line of sight"),
            Self::Bounce => label("bounce", "1", "Number of reflections; 0 is the line of sight"),
            Self::Actor => label("actor", "1", "Name of the actor"),
            Self::Xyz => label("xyz", "1", "World axis: x east, y north, z up"),
            Self::Ray => label("ray", "1", "Index of the point scatterer, from 0"),
            Self::Path => label("path", "1", "Place among the paths that are drawn for a link, from 0"),
            Self::Connection => label("connection", "1", "Name of the connection"),
            Self::Camera => label("camera", "1", "Camera, as actor/camera"),
            Self::Uv => label("uv", "1", "Axis of the sensor: u right, v down"),
            Self::Seen => label("seen", "1", "Place in a snapshot's list of lamps that cameras see, from 0"),
            Self::MetadataRow => label("metadata_row", "1", "The one row of metadata"),
            Self::Lit => label("lit", "1", "Place in a snapshot's list of lit links, from 0"),
            Self::LitPart => {
                label("lit_part", "1", "Place in a snapshot's list of components that carry light, from 0")
            }
            Self::MapX(_) => label("_x", "m", "World x of the map's points"),
            Self::MapY(_) => label("_y", "m", "World y of the map's points"),
        }
    }
}

pub const SNAPSHOTS_DONE: Label = label("snapshots_done", "1", "How many snapshots of the run are whole");
pub const DRAW: Label =
    label("draw", "1", "Number of the realization; it has the same random numbers in every combination");
pub const COMBINATION: Label = label("combination", "1", "Number of the combination of swept values, from 0");
pub const METADATA: Label = label("metadata", "1", "JSON: the root attributes, and the axes of each dataset");
pub const RAY_COMPONENT: Label = label("ray_component", "1", "Index into component of what the scatterer is on");

/// How a quantity is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// f32, NaN where never written.
    Single,
    /// f64, NaN where never written.
    Double,
    /// f32, 0 where never written, so that chunks without light take no room.
    Sparse,
    /// i32, -1 where never written.
    Index,
}

impl Storage {
    pub const fn bytes(self) -> usize {
        if matches!(self, Self::Double) { 8 } else { 4 }
    }
}

/// When a trace has a quantity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    /// A trace without it is damaged. One that is only `Always` may be missing from a trace of an earlier release.
    Required,
    Always,
    /// If any detector has a receiver. The values of the other detectors are NaN, also for a dark link.
    Receiver,
    /// If any lamp has a `bandwidth`.
    SlowEmitter,
    /// Each of the others goes with the scenario's key of that name.
    Daylight,
    Connections,
    Cir,
    ComponentCir,
    Rays,
    Paths,
    Angles,
    Cameras,
    OnlyLit,
    /// With both of the last two.
    OnlySeen,
}

/// All that is declared of a quantity.
#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    pub label: Label<'static>,
    /// Its axes after run and time in a trace of all links. [`Header::axes`](crate::Header::axes) has the others.
    pub axes: &'static [Dimension],
    pub storage: Storage,
    pub when: When,
    /// The value of a dark link that a trace of lit links leaves out.
    pub dark: f64,
}

macro_rules! quantities {
    ($($variant:ident: $name:literal, $axes:tt, $storage:ident, $when:ident, $dark:expr, $units:literal, $text:literal;)*) => {
        /// A dataset whose first axes are run and time.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Quantity {
            $(#[doc = $text] $variant,)*
            /// The map of that number in the header.
            Map(usize),
            /// Its signal-to-noise ratio, if it has a receiver.
            MapSnr(usize),
            /// Where it is in outage.
            MapOutage(usize),
        }

        impl Quantity {
            /// Every quantity other than the maps, in the order of their declaration.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub const fn declared(self) -> &'static Declaration {
                use Dimension::*;
                match self {
                    $(Self::$variant => &const {
                        let label = label($name, $units, $text);
                        Declaration { label, axes: &$axes, storage: Storage::$storage, when: When::$when, dark: $dark }
                    },)*
                    Self::Map(_) => &const { of_map("", "1", "DC gain into the map's detector, placed at each point") },
                    Self::MapSnr(_) => &const { of_map("_snr_db", "dB", "Electrical signal-to-noise ratio at each point") },
                    Self::MapOutage(_) => &const { of_map("_outage", "1", "1 where the bit error rate is above outage_ber, else 0") },
                }
            }
        }
    };
}

/// The name is what follows the map's own.
const fn of_map(name: &'static str, units: &'static str, description: &'static str) -> Declaration {
    Declaration {
        label: label(name, units, description),
        axes: &[Dimension::Tx],
        storage: Storage::Single,
        when: When::Always,
        dark: NAN,
    }
}

const NAN: f64 = f64::NAN;
const INF: f64 = f64::INFINITY;

// Name, axes, storage, when it is recorded, dark value, units, description. A new one goes last, since the export
// adds its columns in this order.
quantities! {
    Cir: "cir", [Rx, Tx, Delay], Sparse, Cir, 0.0, "1", "Channel impulse response: received over emitted power in each tap";
    DcGain: "dc_gain", [Rx, Tx], Single, Required, 0.0, "1", "Received over emitted optical power, summed over all paths";
    LateGain: "late_gain", [Rx, Tx], Single, Required, 0.0, "1", "The part of dc_gain that arrives after the last tap";
    PathLossDb: "path_loss_db", [Rx, Tx], Single, Required, INF, "dB", "-10 log10 of dc_gain; +inf for a dark link";
    MeanDelay: "mean_delay", [Rx, Tx], Single, Required, NAN, "s", "Mean delay of the taps, weighted by their squares";
    RmsDelaySpread: "rms_delay_spread", [Rx, Tx], Single, Required, NAN, "s", "RMS delay spread of the taps, weighted by their squares";
    MaxBitRate: "max_bit_rate", [Rx, Tx], Single, Required, NAN, "bit/s", "1 / (10 rms_delay_spread)";
    ComponentGain: "component_gain", [Component, Rx, Tx], Single, Required, 0.0, "1", "dc_gain, split by what a path meets last";
    BounceGain: "bounce_gain", [Bounce, Rx, Tx], Single, Required, 0.0, "1", "dc_gain, split by the number of reflections";
    Position: "position", [Actor, Xyz], Double, Required, NAN, "m", "Position of the actor; NaN while it is absent";
    Heading: "heading", [Actor], Double, Required, NAN, "degrees", "Heading of the actor, anticlockwise from +x";
    Pitch: "pitch", [Actor], Double, Always, NAN, "degrees", "Pitch of the actor; nose up is positive";
    Roll: "roll", [Actor], Double, Always, NAN, "degrees", "Roll of the actor; left side up is positive";
    Speed: "speed", [Actor], Double, Required, NAN, "m/s", "Speed of the actor";
    ReceivedPower: "received_power", [Rx, Tx], Single, Receiver, 0.0, "W", "Optical power from the emitter, after the filter and any lens or concentrator";
    SnrDb: "snr_db", [Rx, Tx], Single, Receiver, -INF, "dB", "Electrical signal-to-noise ratio; NaN for a detector without a receiver";
    Ber: "ber", [Rx, Tx], Double, Receiver, 0.5, "1", "Bit error rate of on-off keying; NaN for a detector without a receiver";
    ComponentCir: "component_cir", [Component, Rx, Tx, Delay], Sparse, ComponentCir, 0.0, "1", "cir, split by what a path meets last";
    RayGain: "ray_gain", [Rx, Tx, Ray], Single, Rays, 0.0, "1", "Gain of the path over each point scatterer; 0 while unseen";
    RayDelay: "ray_delay", [Rx, Tx, Ray], Single, Rays, NAN, "s", "Delay of the path over each point scatterer";
    RayAod: "ray_aod", [Tx, Ray], Single, Rays, NAN, "degrees", "World azimuth of the scatterer from the emitter";
    RayAoa: "ray_aoa", [Rx, Ray], Single, Rays, NAN, "degrees", "World azimuth of the scatterer from the detector";
    RayPosition: "ray_position", [Ray, Xyz], Double, Rays, NAN, "m", "Position of the point scatterer";
    Distance: "distance", [Rx, Tx], Single, Always, NAN, "m", "From the emitter to the detector, in a straight line";
    PowerDelaySpread: "power_delay_spread", [Rx, Tx], Single, Always, NAN, "s", "RMS delay spread of the taps, weighted by their optical power";
    DepartureAzimuth: "departure_azimuth", [Rx, Tx], Single, Angles, NAN, "degrees", "Of the detector, left of the emitter's axis";
    DepartureElevation: "departure_elevation", [Rx, Tx], Single, Angles, NAN, "degrees", "Of the detector, above the emitter's axis";
    ArrivalAzimuth: "arrival_azimuth", [Rx, Tx], Single, Angles, NAN, "degrees", "Of the emitter, left of the detector's axis";
    ArrivalElevation: "arrival_elevation", [Rx, Tx], Single, Angles, NAN, "degrees", "Of the emitter, above the detector's axis";
    AmbientIrradiance: "ambient_irradiance", [Rx], Single, Daylight, NAN, "W/m^2", "Daylight on the detector, within its field of view";
    AmbientCurrent: "ambient_current", [Rx], Single, Receiver, NAN, "A", "Photocurrent of ambient light, after any avalanche";
    NoiseVariance: "noise_variance", [Rx], Single, Receiver, NAN, "A^2", "Variance of the receiver's shot and thermal noise";
    Saturated: "saturated", [Rx], Single, Receiver, NAN, "1", "1 while the photocurrent is above the receiver's saturation, else 0";
    ReceiverBandwidth: "receiver_bandwidth", [Rx], Double, Receiver, NAN, "Hz", "The band whose noise noise_variance holds";
    EmitterBandwidth: "emitter_bandwidth", [Tx], Double, SlowEmitter, NAN, "Hz", "The LED's 3 dB frequency; +inf if it has none";
    SinrDb: "sinr_db", [Connection], Single, Connections, NAN, "dB", "Electrical signal-to-interference-and-noise ratio";
    ConnectionBer: "connection_ber", [Connection], Double, Connections, NAN, "1", "Bit error rate with interference, of its modulation or else of on-off keying";
    PacketErrorRate: "packet_error_rate", [Connection], Double, Connections, NAN, "1", "Probability that a packet has a wrong bit";
    ConnectionOutage: "connection_outage", [Connection], Single, Connections, NAN, "1", "1 while connection_ber is above outage_ber, else 0";
    LitCount: "lit_count", [], Index, OnlyLit, NAN, "1", "How many links are lit; they take the first places along lit";
    LitTx: "lit_tx", [Lit], Index, OnlyLit, NAN, "1", "Index into tx of the link's emitter, from 0; -1 in an empty place";
    LitRx: "lit_rx", [Lit], Index, OnlyLit, NAN, "1", "Index into rx of the link's detector, from 0; -1 in an empty place";
    LitPartCount: "lit_part_count", [], Index, OnlyLit, NAN, "1", "How many of the first places along lit_part are taken";
    LitPartLink: "lit_part_link", [LitPart], Index, OnlyLit, NAN, "1", "Index into lit of the part's link, from 0; -1 in an empty place";
    LitPartComponent: "lit_part_component", [LitPart], Index, OnlyLit, NAN, "1", "Index into component, from 0; -1 in an empty place";
    GainError: "gain_error", [Rx, Tx], Single, Always, NAN, "1", "Estimated standard error of dc_gain, relative to it; NaN for a dark link";
    EmitterLit: "emitter_lit", [Tx], Single, Receiver, NAN, "1", "1 while the lamp is on and its actor is on the road, else 0";
    ConnectionActive: "connection_active", [Connection], Single, Connections, NAN, "1", "1 while a sender is lit and a detector is on the road, else 0";
    ConnectionBitRate: "connection_bit_rate", [Connection], Double, Connections, NAN, "bit/s", "The rate at which its bits are sent";
    ImageCentre: "image_centre", [Camera, Tx, Uv], Single, Cameras, NAN, "pixel", "Centroid of the lamp's image; NaN for a lamp out of sight";
    ImageSize: "image_size", [Camera, Tx, Uv], Single, Cameras, NAN, "pixel", "Width and height of the image, before the blur";
    PixelElectrons: "pixel_electrons", [Camera, Tx], Single, Cameras, 0.0, "1", "Electrons from the lamp's mean power in its brightest pixel, in one exposure";
    PixelSnrDb: "pixel_snr_db", [Camera, Tx], Single, Cameras, -INF, "dB", "Signal-to-noise ratio of on-off keying in that pixel";
    CameraBitRate: "camera_bit_rate", [Camera, Tx], Single, Cameras, 0.0, "bit/s", "The most that the shutter allows";
    ImageElectrons: "image_electrons", [Camera, Tx], Single, Cameras, 0.0, "1", "Electrons from the lamp's mean power in all of its image, in one exposure";
    PixelBackground: "pixel_background", [Camera, Tx], Single, Cameras, NAN, "1", "Electrons from daylight in one pixel of the image, in one exposure";
    ImageSaturated: "image_saturated", [Camera, Tx], Single, Cameras, 0.0, "1", "1 while the bright level overfills the brightest pixel, else 0";
    ImageTooSmall: "image_too_small", [Camera, Tx], Single, Cameras, 0.0, "1", "1 while a rolling shutter shows no stripe in the image, else 0";
    ImageShared: "image_shared", [Camera, Tx], Single, Cameras, 0.0, "1", "1 while the image shares pixels with another lamp's, else 0";
    CameraPixels: "camera_pixels", [Camera, Uv], Double, Cameras, NAN, "pixel", "Columns and rows of the sensor";
    CameraExposure: "camera_exposure", [Camera], Double, Cameras, NAN, "s", "How long each row collects light";
    CameraRowTime: "camera_row_time", [Camera], Double, Cameras, NAN, "s", "From one row to the next; 0 for a global shutter";
    CameraBlur: "camera_blur", [Camera], Double, Cameras, NAN, "pixel", "Standard deviation of the lens's blur";
    CameraReadNoise: "camera_read_noise", [Camera], Double, Cameras, NAN, "1", "Noise of a pixel in the dark, in electrons";
    CameraFullWell: "camera_full_well", [Camera], Double, Cameras, NAN, "1", "The most electrons that a pixel holds";
    SeenCount: "seen_count", [], Index, OnlySeen, NAN, "1", "How many of the first places along seen are taken";
    SeenCamera: "seen_camera", [Seen], Index, OnlySeen, NAN, "1", "Index into camera, from 0; -1 in an empty place";
    SeenTx: "seen_tx", [Seen], Index, OnlySeen, NAN, "1", "Index into tx of the lamp, from 0; -1 in an empty place";
    ConnectionDistance: "connection_distance", [Connection], Single, Connections, NAN, "m", "From the nearest lit sender to a detector; NaN while it is not active";
    PathGain: "path_gain", [Rx, Tx, Path], Single, Paths, 0.0, "1", "The part of dc_gain that the path stands for; 0 in an empty place";
    PathDelay: "path_delay", [Rx, Tx, Path], Single, Paths, NAN, "s", "Delay of the path";
    PathFirstTurn: "path_first_turn", [Rx, Tx, Path, Xyz], Double, Paths, NAN, "m", "Where the path is first reflected or scattered; NaN for the line of sight";
    PathLastTurn: "path_last_turn", [Rx, Tx, Path, Xyz], Double, Paths, NAN, "m", "Where the path is last reflected or scattered; NaN for the line of sight";
}

impl Quantity {
    /// These say which links a snapshot of lit links has, and which parts.
    pub const LIT_LINKS: [Self; 3] = [Self::LitCount, Self::LitTx, Self::LitRx];
    pub const LIT_PARTS: [Self; 3] = [Self::LitPartCount, Self::LitPartLink, Self::LitPartComponent];

    /// And these say which lamps its cameras see.
    pub const SEEN_IMAGES: [Self; 3] = [Self::SeenCount, Self::SeenCamera, Self::SeenTx];

    /// Whether it has one number or more for each camera and lamp.
    pub fn is_of_images(self) -> bool {
        self.declared().axes.starts_with(&[Dimension::Camera, Dimension::Tx])
    }

    /// Those of the map of that number. The last two go with a receiver.
    pub fn of_map(map: usize) -> [Self; 3] {
        [Self::Map(map), Self::MapSnr(map), Self::MapOutage(map)]
    }

    /// The number of the map that it is of.
    pub fn map(self) -> Option<usize> {
        if let Self::Map(map) | Self::MapSnr(map) | Self::MapOutage(map) = self { Some(map) } else { None }
    }

    /// Its name in a trace of all links. [`Header::dataset`](crate::Header::dataset) has the others.
    pub const fn name(self) -> &'static str {
        self.declared().label.name
    }

    pub const fn storage(self) -> Storage {
        self.declared().storage
    }

    pub fn needs_receiver(self) -> bool {
        self.declared().when == When::Receiver
    }

    /// Whether it has one number or more for each link.
    pub fn is_of_links(self) -> bool {
        [Dimension::Rx, Dimension::Tx].iter().all(|end| self.declared().axes.contains(end))
    }

    pub fn is_index(self) -> bool {
        self.storage() == Storage::Index
    }

    /// Its value for a link that is not stored, since it is dark.
    pub fn of_dark_link(self, has_receiver: bool) -> f64 {
        if has_receiver || !self.needs_receiver() { self.declared().dark } else { NAN }
    }
}
