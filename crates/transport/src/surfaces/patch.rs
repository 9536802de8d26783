//! One quadrilateral of a surface: its gain, the error of that, and where to halve it.

use glam::{DVec2, DVec3, Mat3};

use vvlc_geometry::Space;
use vvlc_optics::simd::*;
use vvlc_optics::{Material, Medium, Transform};

use super::highlight::Highlight;

/// How many times its distance from an end a patch may be long. On a longer one, the peak under that end could lie
/// between the nodes.
const LONGEST: f64 = 4.0;
/// Metres below which a patch is not halved.
const SHORTEST: f64 = 1e-6;

/// A face as both ends of one link see it.
pub struct LitFace {
    pub component: usize,
    /// Its number in the scenery, unless it is a body's.
    pub fixed: Option<usize>,
    /// That of its view.
    pub key: (usize, usize),
    /// No path by way of its plane arrives earlier than that from the emitter's mirror image.
    pub first_tap: usize,
    /// Of the emitter and the detector, in the frame of the face.
    pub positions: [DVec3; 2],
    pub axes: [Mat3; 2],
    /// The integrand is this times both lobes' shares of their peaks, over the cubes of both distances: the
    /// cosine at the face is an end's height over its distance.
    pub scale: f64,
    /// The same with about the largest BRDF.
    ceiling: f64,
    /// Only if it has a lobe that is not matt. The scale then leaves out the BRDF.
    pub glossy: Option<(Material, Highlight)>,
}

impl LitFace {
    /// `key` is that of a view's face.
    pub fn new(space: Space, key: (usize, usize), ends: [&Transform; 2], peaks: f64, medium: &Medium) -> Self {
        let object = space.object(key.0);
        let world_from_face = space.face(object, key.1).world_from_face();
        let (emitter, detector) = (ends[0].relative_to(&world_from_face), ends[1].relative_to(&world_from_face));
        let (from, to) = (emitter.position, detector.position);
        let (material, geometry) = (&object.material, peaks * from.z * to.z);
        let glossy = Highlight::of(material, [from, to]).map(|highlight| (*material, highlight));
        Self {
            component: object.component,
            fixed: object.has_fixed_faces().then_some(key.1),
            key,
            first_tap: medium.tap(from.distance(to.with_z(-to.z))),
            positions: [from, to],
            axes: [emitter.axes.as_mat3(), detector.axes.as_mat3()],
            scale: if glossy.is_some() { geometry } else { peaks * material.brdf() * from.z * to.z },
            ceiling: geometry * material.greatest_intensity().min(1e9),
            glossy,
        }
    }
}

/// Anticlockwise corners, at (u, v) = (0, 0), (1, 0), (1, 1) and (0, 1). Two may coincide.
#[derive(Clone, Copy)]
pub struct Quad(pub [DVec2; 4]);

impl Quad {
    /// The x and the y from its first corner at some u and v, and the area per unit of both.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, [u, v]: [&LaneArray; 2]) -> (Lanes<S>, Lanes<S>, Lanes<S>) {
        // It is the map (u, v) → u·along + v·across + uv·twist.
        let ([a, b, c, d], u, v) = (self.0, u.load(simd), v.load(simd));
        let (along, across, twist) = ((b - a).as_vec2(), (d - a).as_vec2(), (c - d - (b - a)).as_vec2());
        let x = u.mul_add(v.mul_add(twist.x, along.x), v * across.x);
        let y = u.mul_add(v.mul_add(twist.y, along.y), v * across.y);
        (x, y, u.mul_add(along.perp_dot(twist), v.mul_add(twist.perp_dot(across), along.perp_dot(across))))
    }

    /// From an `end` to those points.
    #[inline(always)]
    pub fn ways<S: Simd>(&self, end: DVec3, x: Lanes<S>, y: Lanes<S>) -> Vectors<S> {
        let corner = (self.0[0].extend(0.0) - end).as_vec3();
        Vectors { x: x + corner.x, y: y + corner.y, z: splat(x.simd, corner.z) }
    }

    #[inline(always)]
    fn halves(&self, halve_u: bool) -> [Self; 2] {
        let [a, b, c, d] = self.0;
        if halve_u {
            let (near, far) = (a.midpoint(b), d.midpoint(c));
            [Self([a, near, far, d]), Self([near, b, c, far])]
        } else {
            let (near, far) = (a.midpoint(d), b.midpoint(c));
            [Self([a, b, far, near]), Self([near, far, c, d])]
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum State {
    /// Its error is about the most gain that it can have.
    TooLong,
    Unsampled,
    /// Unsampled, and at the edge of a polygon with many corners, so that it most likely has next to no gain.
    Sliver,
    /// Unsampled, and half of a patch that was nearly exact enough. Its error follows from that one's.
    Trusted,
    /// One of those two, sampled at its nodes alone.
    Unprobed,
    Probed,
    /// Probed, and with a hot spot that may lie between its samples.
    HidesSpot,
}

impl State {
    #[inline(always)]
    pub fn needs_no_probes(self) -> bool {
        matches!(self, Self::Sliver | Self::Trusted)
    }
}

pub struct Patch {
    /// At each node, with the node's weight.
    pub gains: LaneArray,
    /// At each node, in taps.
    pub delays: LaneArray,
    pub gain: f32,
    pub error: f32,
    /// How many times more than usual its error matters.
    pub importance: f32,
    pub face: usize,
    pub quad: Quad,
    pub state: State,
    /// The share of its error that halving u, not v, would mend.
    pub along_u: f32,
    pub divisible: bool,
    /// Whether it is, or is part of, a tile that has only roughly the right shape.
    pub is_stand_in: bool,
}

impl Patch {
    #[inline(always)]
    pub fn new(index: usize, face: &LitFace, quad: Quad, importance: f32) -> Self {
        let [a, b, c, d] = quad.0;
        let (low, high) = (a.min(b).min(c.min(d)), a.max(b).max(c.max(d)));
        let squared_distance = |end: DVec3| {
            (low - end.truncate()).max(end.truncate() - high).max(DVec2::ZERO).length_squared() + end.z * end.z
        };
        let (first, second) = (squared_distance(face.positions[0]), squared_distance(face.positions[1]));
        let along = a.distance_squared(b).max(d.distance_squared(c));
        let across = a.distance_squared(d).max(b.distance_squared(c));
        let divisible = along.max(across) > SHORTEST * SHORTEST;
        let (state, error) = if divisible && along.max(across) > LONGEST * LONGEST * first.min(second) {
            let area = (c - a).perp_dot(d - b) / 2.0;
            (State::TooLong, (face.ceiling * area / (first * second * (first * second).sqrt())).min(1e30) as f32)
        } else {
            (State::Unsampled, 0.0)
        };
        let (gains, delays) = Default::default();
        Self {
            gains,
            delays,
            gain: 0.0,
            error,
            importance,
            face: index,
            quad,
            state,
            along_u: f32::from(along > across),
            divisible,
            is_stand_in: false,
        }
    }

    #[inline(always)]
    pub fn halves(&self) -> [Quad; 2] {
        self.quad.halves(self.along_u > 0.5)
    }

    /// For a patch whose halves would surely be halved again, which saves sampling those.
    #[inline(always)]
    pub fn quarters(&self) -> Option<[[Quad; 2]; 2]> {
        let halve_u = if (0.2..0.8).contains(&self.along_u) { self.along_u <= 0.5 } else { self.along_u > 0.5 };
        let [first, second] = self.halves();
        (self.state != State::TooLong).then(|| [first.halves(halve_u), second.halves(halve_u)])
    }

    #[inline(always)]
    pub fn set_nodes<S: Simd>(&mut self, gains: Lanes<S>, delays: Lanes<S>) {
        (self.gains, self.delays, self.gain) = (LaneArray::of(gains), LaneArray::of(delays), gains.reduce_sum());
    }
}
