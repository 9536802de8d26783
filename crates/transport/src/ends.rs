//! The two ends of each link at one instant.

use vvlc_optics::Transform;

use crate::pairs::is_in_range;
use crate::{Device, Scene};

/// A link whose ends are both present.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// Its place in the list that was asked for.
    pub index: usize,
    /// Indices into [`Ends`].
    pub emitter: usize,
    pub detector: usize,
}

impl Link {
    /// The emitter, and then the detector.
    #[inline]
    pub fn ends(self) -> [usize; 2] {
        [self.emitter, self.detector]
    }
}

/// Every device at one instant: first the emitters, then the detectors.
#[derive(Clone, Copy)]
pub struct Ends<'a> {
    pub devices: &'a [Device],
    /// The pose of each in the world; none while it is off, or its actor is absent.
    pub placed: &'a [Option<Transform>],
    /// The rising numbers of those that have one. For a batch of links, only its own are listed.
    pub present: &'a [usize],
    pub emitters: usize,
    /// Each link as the number of its emitter and that of its detector, both from 0.
    pub wanted: &'a [(usize, usize)],
    /// Metres beyond which a link is dark.
    pub range: f64,
}

impl<'a> Ends<'a> {
    pub fn new(
        scene: &'a Scene,
        placed: &'a [Option<Transform>],
        present: &'a [usize],
        wanted: &'a [(usize, usize)],
    ) -> Self {
        Self { devices: &scene.devices, placed, present, emitters: scene.emitters, wanted, range: scene.settings.range }
    }

    /// The links whose ends are both present and within range, with the poses of those.
    pub fn links(self) -> impl Iterator<Item = (Link, &'a Transform, &'a Transform)> {
        self.wanted.iter().enumerate().filter_map(move |(index, &(emitter, detector))| {
            let link = Link { index, emitter, detector: self.emitters + detector };
            let (from, to) = (self.placed[emitter].as_ref()?, self.placed[link.detector].as_ref()?);
            is_in_range(from.position, to.position, self.range).then_some((link, from, to))
        })
    }

    /// That of an end of one of its links.
    pub fn pose(self, end: usize) -> &'a Transform {
        self.placed[end].as_ref().expect("the ends of a link are present")
    }

    /// The ends that are present, with their poses.
    pub fn each(self) -> impl Iterator<Item = (usize, &'a Transform)> {
        self.present.iter().filter_map(move |&end| Some((end, self.placed[end].as_ref()?)))
    }

    /// The place of a link in the matrix [rx, tx] of all pairs.
    pub fn pair(self, (tx, rx): (usize, usize)) -> usize {
        rx * self.emitters + tx
    }
}
