//! The warnings that arise while a scenario runs, in words, and each only once.

use vvlc_trace::Header;
use vvlc_transport::Finding;

/// How many different warnings of the drives are passed on.
const MOST_WARNINGS: usize = 20;
/// The share of a link's gain that may arrive after the last tap without a warning.
const LATE_SHARE: f32 = 1e-3;

const LEFT_OUT_IN_FOG: &str = "is too weak by more than 1 dB, since light that the fog scatters is left out; set \
                               `channel.scatterings` to `auto`, or to 0 if attenuation alone is meant";

/// A `run` counts from the first of the trace, and a `time` is an index into its time axis.
#[derive(Default)]
pub struct Warnings {
    of_drives: Vec<String>,
    findings: Vec<Finding>,
    /// Those that the caller has yet to hear.
    pub unheard: Vec<String>,
}

impl Warnings {
    pub fn of_drive(&mut self, header: &Header, run: usize, warning: String) {
        if self.of_drives.len() > MOST_WARNINGS || self.of_drives.contains(&warning) {
            return;
        }
        self.unheard.push(match self.of_drives.len() {
            MOST_WARNINGS => format!("only the first {MOST_WARNINGS} warnings of the drives are shown"),
            _ => format!("{warning}{}", which_run(header, run)),
        });
        self.of_drives.push(warning);
    }

    /// Only the first finding of each kind is passed on.
    pub fn of_channel(&mut self, header: &Header, run: usize, time: usize, finding: Finding) {
        if self.findings.iter().any(|known| known.is_like(&finding)) {
            return;
        }
        self.findings.push(finding);
        let text = match finding {
            Finding::Floored(component) => format!(
                "a point scatterer of `{}` is so near an emitter or detector that its distance was floored; \
                 the gain stays finite there, but is not physical",
                header.components[component]
            ),
            Finding::Noisy(link) => {
                let (tx, rx) = header.pair_ends(link);
                format!(
                    "the light of {tx} -> {rx} is hard to find, so its gain or taps are noisier than stated; \
                     `gain_error` shows every such link. Choose a higher `channel.accuracy` or a longer \
                     `channel.delay_step`, or a `channel.floor` if so faint a link does not matter"
                )
            }
            Finding::Capped(link) => {
                let (tx, rx) = header.pair_ends(link);
                format!(
                    "{tx} -> {rx} would get more light than is sent, so its gain is cut to 1; the model does not hold \
                     where a lamp or a lit surface is nearer to a detector than that is wide"
                )
            }
            Finding::CappedMap(map) => format!(
                "a point of the map `{}` would get more light than is sent, so its gain is cut to 1; the model does not \
                 hold where a lamp or a lit surface is nearer to a detector than that is wide",
                header.maps[map].name
            ),
            Finding::Scattering(link) => format!("{} {LEFT_OUT_IN_FOG}", {
                let (tx, rx) = header.pair_ends(link);
                format!("{tx} -> {rx}")
            }),
            Finding::ScatteringInMap(map) => {
                format!("a point of the map `{}` {LEFT_OUT_IN_FOG}", header.maps[map].name)
            }
            Finding::LargeAperture(link) => {
                let (tx, rx) = header.pair_ends(link);
                format!(
                    "the aperture of {rx}, with any concentrator, takes in more than a quarter of the light of {tx}; \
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
                header.maps[map].name
            ),
            Finding::CutByRange(link) => {
                let (tx, rx) = header.pair_ends(link);
                format!(
                    "{tx} -> {rx} still works near the end of `channel.range`, so that range cuts off links that would \
                     work or interfere; raise it, unless that is meant"
                )
            }
            Finding::Overlap([one, other]) => format!(
                "light falls where `{}` and `{}` overlap in one plane, so the gain is wrong there; \
                 make them abut, or set one a millimetre apart so that it hides the other",
                header.components[one], header.components[other]
            ),
        };
        self.unheard.push(format!("at {} s {text}{}", header.time.text(time), which_run(header, run)));
    }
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

/// Of a `link`, by its pair, of whose gain a `share` arrives after the last tap.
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
