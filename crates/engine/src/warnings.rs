//! The warnings that arise while a scenario runs, in words, and each only once.

use serde::{Deserialize, Serialize};
use vvlc_trace::Header;
use vvlc_transport::Finding;

/// How many different warnings of the drives are passed on.
const MOST_WARNINGS: usize = 20;
/// The share of a link's gain that may arrive after the last tap without a warning.
const LATE_SHARE: f32 = 1e-3;

const CAPPED: &str = "would get more light than is sent, so its gain is cut to 1; the model does not hold where a lamp \
                      or a lit surface is nearer to a detector than that is wide";
const LEFT_OUT_IN_FOG: &str = "is too weak by more than 1 dB, since light that the fog scatters is left out; set \
                               `channel.scatterings` to `auto`, or to 0 if attenuation alone is meant";

/// A warning that was given. The partial trace keeps them, so that a job that resumes it warns of the whole.
#[derive(Clone, Serialize, Deserialize)]
pub enum Given {
    Drive { run: usize, warning: String },
    Channel { kind: String, text: String },
}

/// A `run` counts from the first of the trace, and a `time` is an index into its time axis.
#[derive(Default)]
pub struct Warnings {
    pub given: Vec<Given>,
    /// The caller has yet to hear these.
    pub unheard: Vec<String>,
}

impl Warnings {
    /// Passes a warning on. One of a drive is dropped if it was given before, or if there are too many.
    pub fn give(&mut self, header: &Header, new: Given) {
        let drives = self.given.iter().filter_map(|given| match given {
            Given::Drive { warning, .. } => Some(warning),
            Given::Channel { .. } => None,
        });
        self.unheard.push(match (&new, drives.clone().count()) {
            (Given::Channel { text, .. }, _) => text.clone(),
            (Given::Drive { warning, .. }, _) if drives.clone().any(|known| known == warning) => return,
            (Given::Drive { run, warning }, ..MOST_WARNINGS) => format!("{warning}{}", which_run(header, *run)),
            (_, MOST_WARNINGS) => format!("only the first {MOST_WARNINGS} warnings of the drives are shown"),
            _ => return,
        });
        self.given.push(new);
    }

    /// Only the first finding of each kind is passed on.
    pub fn of_channel(&mut self, header: &Header, run: usize, time: usize, finding: Finding) {
        let kind = format!("{:?}", std::mem::discriminant(&finding));
        if self.given.iter().any(|given| matches!(given, Given::Channel { kind: known, .. } if *known == kind)) {
            return;
        }
        let (name, map_name) = (|link| link_name(header, link), |map: usize| &header.maps[map].name);
        let text = match finding {
            Finding::Floored(component) => format!(
                "a point scatterer of `{}` is so near an emitter or detector that its distance was floored; \
                 the gain stays finite there, but is not physical",
                header.components[component]
            ),
            Finding::Noisy(link) => format!(
                "the light of {} is hard to find, so its gain or taps are noisier than stated; `gain_error` shows \
                 every such link. Choose a higher `channel.accuracy` or a longer `channel.delay_step`, or a \
                 `channel.floor` if so faint a link does not matter",
                name(link)
            ),
            Finding::Capped(link) => format!("{} {CAPPED}", name(link)),
            Finding::CappedMap(map) => format!("a point of the map `{}` {CAPPED}", map_name(map)),
            Finding::Scattering(link) => format!("{} {LEFT_OUT_IN_FOG}", name(link)),
            Finding::ScatteringInMap(map) => format!("a point of the map `{}` {LEFT_OUT_IN_FOG}", map_name(map)),
            Finding::LargeAperture(link) => {
                let (tx, rx) = header.pair_ends(link);
                format!(
                    "the aperture of {rx}, with any lens or concentrator, takes in more than a quarter of the light of {tx}; \
                     so large an aperture is no point, and its received power is overstated, though never above what \
                     is sent"
                )
            }
            Finding::NoisyDaylight(rx) => format!(
                "little daylight reaches {}, so its `ambient_irradiance` is noisier than stated; choose a higher \
                 `channel.accuracy`",
                header.rx[rx]
            ),
            Finding::ManyMirrors(depth) => format!(
                "there are too many mirror faces to follow light from one to the next, so paths over more than {depth} \
                 of them and nothing else are left out; lower `channel.bounces`, or give the faces a small `roughness`"
            ),
            Finding::NoisyMap(map) => format!(
                "the light is hard to find at some points of the map `{}`, so their gains are noisier than stated; \
                 choose a higher `channel.accuracy`",
                map_name(map)
            ),
            Finding::CutByRange(link) => format!(
                "{} still works near the end of `channel.range`, so that range cuts off links that would work or \
                 interfere; raise it, unless that is meant",
                name(link)
            ),
            Finding::Overlap([one, other]) => format!(
                "light falls where `{}` and `{}` overlap in one plane, so the gain is wrong there; \
                 make them abut, or set one a millimetre apart so that it hides the other",
                header.components[one], header.components[other]
            ),
        };
        let text = format!("at {} s {text}{}", header.time.text(time), which_run(header, run));
        self.give(header, Given::Channel { kind, text });
    }
}

fn link_name(header: &Header, pair: usize) -> String {
    let (tx, rx) = header.pair_ends(pair);
    format!("{tx} -> {rx}")
}

/// Such as " (with actors.tx.speed = 5)", or nothing if no key is swept or drawn.
fn which_run(header: &Header, run: usize) -> String {
    let combination = header.combination_and_draw(run).0;
    let swept = (0..header.sweep.len()).map(|key| (&header.sweep[key].key, header.swept_text(key, combination)));
    let drawn = header.random.iter().map(|drawn| (&drawn.key, drawn.values.text(run)));
    let settings = swept.chain(drawn).map(|(key, value)| format!("{key} = {value}")).collect::<Vec<_>>().join(", ");
    match (settings.is_empty(), header.random.is_empty()) {
        (true, _) => String::new(),
        (_, true) => format!(" (with {settings})"),
        _ => format!(" (in run {}, with {settings})", header.study_runs().start + run),
    }
}

/// Warns of a `link`, given as its pair, if the `share` of its gain that arrives after the last tap matters.
pub fn late_light(header: &Header, share: f32, link: usize, time: usize) -> Option<String> {
    let last_tap = (header.taps - 1) as f64 * header.delay_step;
    (share > LATE_SHARE).then(|| {
        let (tx, rx) = header.pair_ends(link);
        format!(
            "up to {:.2}% of the gain of {tx} -> {rx} (at {} s) arrives after the last tap, at {} ns, and is missing \
             from the taps and the delay statistics; raise `channel.max_delay`",
            100.0 * share,
            header.time.text(time),
            (last_tap * 1e9) as f32
        )
    })
}
