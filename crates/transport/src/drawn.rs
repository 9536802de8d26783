//! A few paths of each link, drawn by their gain from all that the kernels find. They change no other result.

use glam::DVec3;

/// A kernel's paths are thinned once there are so many for each that is wanted, and then a quarter is kept.
const SPARE: usize = 64;

/// One way of the light, with the gain that it stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    /// A share of the link's.
    pub gain: f64,
    /// In metres.
    pub length: f64,
    /// Where it turns first and last. They are the same for one turn, and NaN for the line of sight.
    pub turns: [DVec3; 2],
}

impl Path {
    /// What an empty place holds.
    pub const NONE: Self = Self { gain: 0.0, length: f64::NAN, turns: [DVec3::NAN; 2] };
}

/// The paths of one link that turn, in memory that does not grow with their number.
#[derive(Clone, Default)]
pub struct Drawn {
    /// How many are stored in the end. With 0, the kernels offer none.
    pub wanted: usize,
    pub all: Vec<Path>,
}

impl Drawn {
    pub fn new(wanted: usize) -> Self {
        Self { wanted, all: Vec::new() }
    }

    pub fn offer(&mut self, paths: impl IntoIterator<Item = Path>) {
        let is_wanted = self.wanted > 0;
        for path in paths.into_iter().take_while(|_| is_wanted).filter(|path| path.gain > 0.0) {
            self.all.push(path);
            if self.all.len() >= SPARE * self.wanted {
                self.all = thinned(&self.all, SPARE / 4 * self.wanted);
            }
        }
    }

    /// Exactly `wanted` places: the line of sight, if there is any, and then the others by falling gain. Together they
    /// have the link's `gain`, and `direct` is the line of sight.
    pub fn finished(&self, gain: f64, direct: Option<Path>) -> impl Iterator<Item = Path> {
        let mut turned = thinned(&self.all, self.wanted - usize::from(direct.is_some()));
        let scale = (gain - direct.map_or(0.0, |path| path.gain)) / turned.iter().map(|path| path.gain).sum::<f64>();
        turned.iter_mut().for_each(|path| path.gain *= scale);
        turned.retain(|path| path.gain > 0.0);
        turned.sort_by(|one, other| other.gain.total_cmp(&one.gain));
        direct.into_iter().chain(turned).chain(std::iter::repeat(Path::NONE)).take(self.wanted)
    }
}

/// At most `count` of the paths, by systematic resampling: the sum of the gains is cut into equal parts, and the path
/// in the middle of each stands for it.
fn thinned(paths: &[Path], count: usize) -> Vec<Path> {
    if paths.len() <= count {
        return paths.to_vec();
    }
    let (part, mut sum) = (paths.iter().map(|path| path.gain).sum::<f64>() / count as f64, 0.0);
    let with_parts = |path: &Path| {
        let before = (sum / part).round();
        sum += path.gain;
        let parts = (sum / part).round() - before;
        (parts > 0.0).then_some(Path { gain: parts * part, ..*path })
    };
    paths.iter().filter_map(with_parts).collect()
}
