//! Finds what one end sees.
//!
//! Objects are taken from near to far. One that is wholly hidden casts no shadow of its own, and a whole branch of a
//! hierarchy is dropped once its box is hidden. So the work follows what can be seen.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::bearings::{Bearings, Compass};
use super::casts::Cast;
use super::horizon::Horizon;
use super::shading::Shading;
use super::visible::Extent;
use crate::{Bounds, Cuboid, Eye, Face, Form, Object, Polygon, Seen, Shadow, Space, View};

/// A box is held against so many of the nearest shadows. Those further off seldom hide all of it.
const MOST_HIDERS: usize = 128;

/// One object may use up this share of what is left to overlook. It is tuned on the large town.
const OVERLOOKED_AT_ONCE: f64 = 0.2;

/// A reflecting face, with what nearer shadows have left of it.
struct Glimpse {
    key: (usize, usize),
    face: Face,
    bearings: Bearings,
    /// Of [`Viewer::rough`].
    pieces: Range<usize>,
    /// How many shadows had been cast once its own object's were.
    earlier_shadows: usize,
}

/// What waits to be looked at. At one distance nodes come first, so the order of objects is the same in any hierarchy.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Waiting {
    Node { is_of_bodies: bool, index: u32 },
    Object(u32),
}

/// What a look must find.
#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    /// Whether objects cast shadows.
    pub blockage: bool,
    /// Whether the shadows of flat faces are kept in the view.
    pub shadows: bool,
    /// Far, small objects may be overlooked, up to this sum of their solid angles, each over the square of its least
    /// distance from a partner. That bounds the light which they reflect or hide.
    pub negligible: f64,
    /// The metres within which the partners lie.
    pub range: f64,
}

/// One thread's buffers.
#[derive(Default)]
pub struct Viewer {
    /// Half-spaces, each as a normal and the least that a way from the end must have along it.
    useful: Vec<(DVec3, f64)>,
    /// Each with the bits of its squared distance, which rise as that does.
    queue: BinaryHeap<Reverse<(u64, Waiting)>>,
    horizon: Horizon,
    shading: Shading,
    glimpses: Vec<Glimpse>,
    rough: Vec<Polygon>,
    /// Whether the hulls of meshes cast shadows in the look at hand. If not, those in sight are listed.
    hulls_hide: bool,
    meshes: Vec<usize>,
    /// What is left of [`Wanted::negligible`].
    allowance: f64,
}

impl Viewer {
    /// Looks from one end, as far as its links can use. `partners` are their other ends; without them, it
    /// looks everywhere.
    pub fn look<'a>(
        &mut self,
        space: Space,
        eye: Eye,
        partners: Option<impl Iterator<Item = Eye<'a>>>,
        wanted: Wanted,
        view: &mut View,
    ) {
        // A link needs only what is ahead of its other end, and what stands between here and there.
        self.useful.clear();
        self.useful.extend(partners.is_none().then_some((DVec3::ZERO, 0.0)));
        self.useful.extend(partners.into_iter().flatten().map(|other| {
            let ahead = if other.field.all_around { DVec3::ZERO } else { other.pose.axes.x_axis };
            (ahead, ahead.dot(other.pose.position - eye.pose.position).min(0.0) - 1e-3)
        }));
        self.meshes.clear();
        self.hulls_hide = false;
        self.find_faces(space, eye, wanted, view);
        view.overlooked = wanted.negligible - self.allowance;
        view.shadows.clear();
        if wanted.shadows {
            view.shadows.extend(self.shading.casts.all.iter().map(|cast| (cast.component, cast.shadow)));
        }
        self.meshes.sort_unstable();
        view.meshes.clone_from(&self.meshes);
        view.is_enclosed = self.meshes.iter().any(|&mesh| encloses(space.object(mesh), eye));
        view.shaded.clear();
        if self.meshes.is_empty() {
            return;
        }
        let open: Vec<_> = view.seen.iter().map(|seen| (seen.key, view.area(seen))).collect();
        self.hulls_hide = true;
        if view.is_enclosed {
            view.clear_faces()
        } else {
            self.find_faces(space, eye, wanted, view)
        }
        for (key, whole) in open {
            let left =
                view.seen.binary_search_by_key(&key, |seen| seen.key).map_or(0.0, |at| view.area(&view.seen[at]));
            view.shaded.extend((left < whole * (1.0 - 1e-12)).then_some(key));
        }
    }

    fn find_faces(&mut self, space: Space, eye: Eye, wanted: Wanted, view: &mut View) {
        self.allowance = wanted.negligible;
        self.glimpses.clear();
        self.rough.clear();
        self.horizon.clear();
        self.shading.clear();
        self.visit_from_near_to_far(space, eye, wanted);

        view.clear_faces();
        for index in 0..self.glimpses.len() {
            let Glimpse { key, ref face, bearings, ref pieces, earlier_shadows } = self.glimpses[index];
            self.shading.pieces.clear();
            self.shading.pieces.extend_from_slice(&self.rough[pieces.clone()]);
            self.shading.shade(space, face, bearings, eye.pose, earlier_shadows..self.shading.casts.all.len());
            let first = view.pieces.len();
            self.shading.keep_within_field(eye, face, view);
            if let Some(extent) = view.pieces[first..].iter().map(|piece| piece.extent).reduce(Extent::union) {
                let end = face.world_from_face().inward(eye.pose.position).as_vec3();
                let material = &space.object(key.0).material;
                view.seen.push(Seen {
                    key,
                    end,
                    greatest_brdf: material.greatest_brdf() as f32,
                    grain: material.grain as f32,
                    ceiling: 1.0,
                    pieces: first..view.pieces.len(),
                    extent,
                });
            }
        }
        view.seen.sort_unstable_by_key(|seen| seen.key);
        view.codes.extend(view.seen.iter().map(|seen| (seen.key.0 as u64) << 32 | seen.key.1 as u64));
    }

    fn visit_from_near_to_far(&mut self, space: Space, eye: Eye, Wanted { blockage, range, .. }: Wanted) {
        let hierarchies = space.hierarchies();
        for (is_of_bodies, (hierarchy, _)) in [false, true].into_iter().zip(hierarchies) {
            self.queue.extend(hierarchy.nodes.first().map(|_| Reverse((0, Waiting::Node { is_of_bodies, index: 0 }))));
        }
        while let Some(Reverse((squared, waiting))) = self.queue.pop() {
            match waiting {
                Waiting::Object(index) => {
                    let (index, nearest) = (index as usize, f64::from_bits(squared).sqrt());
                    let object = space.object(index);
                    if self.overlooks(object, eye, nearest, range) || self.is_hidden(&object.bounds, eye) {
                        continue;
                    }
                    match object.model() {
                        Some(model) => self.add_hull(space, (index, &model.hull()), nearest, eye),
                        None => self.add(space, index, nearest, eye, blockage),
                    }
                }
                Waiting::Node { is_of_bodies, index } => {
                    let (hierarchy, first) = hierarchies[usize::from(is_of_bodies)];
                    let node = &hierarchy.nodes[index as usize];
                    if self.is_hidden(&node.bounds, eye) {
                        continue;
                    }
                    for child in hierarchy.children(index as usize) {
                        self.offer(
                            &hierarchy.nodes[child].bounds,
                            Waiting::Node { is_of_bodies, index: child as u32 },
                            eye,
                        );
                    }
                    for (item, bounds) in &hierarchy.items[node.items.clone()] {
                        let object = space.object(first + item);
                        let counts = blockage || object.material.reflects() || object.model().is_some();
                        if counts && !object.is_body_of(eye.actor) {
                            self.offer(bounds, Waiting::Object((first + item) as u32), eye);
                        }
                    }
                }
            }
        }
    }

    /// Queues what lies within `bounds`, unless it is of no use to any link.
    #[inline]
    fn offer(&mut self, bounds: &Bounds, waiting: Waiting, eye: Eye) {
        let (centre, size) = (bounds.centre() - eye.pose.position, bounds.half_size());
        let is_wanted = |(ahead, least): &(DVec3, f64)| ahead.dot(centre) + ahead.abs().dot(size) >= *least;
        if self.useful.iter().any(is_wanted) && eye.field.may_meet(eye.pose, bounds) {
            self.queue.push(Reverse((bounds.nearest_squared(eye.pose.position).to_bits(), waiting)));
        }
    }

    /// Whether an object that is `nearest` metres away is negligible. If so, it is taken from the allowance.
    fn overlooks(&mut self, object: &Object, eye: Eye, nearest: f64, range: f64) -> bool {
        if self.allowance == 0.0 || nearest <= range || object.model().is_some() {
            return false;
        }
        // Each side of its box takes at most its area, times the eye's height over it, over the cube of the distance.
        let (size, way) = (2.0 * object.bounds.half_size(), (object.bounds.centre() - eye.pose.position).abs());
        let solid_angle = (size.yzx() * size.zxy()).dot((way - size / 2.0).max(DVec3::ZERO)) / nearest.powi(3);
        let weight = solid_angle / (nearest - range).powi(2);
        let is_negligible = weight <= OVERLOOKED_AT_ONCE * self.allowance;
        self.allowance -= if is_negligible { weight } else { 0.0 };
        is_negligible
    }

    /// True only if the shadows so far cover all of a box.
    fn is_hidden(&self, bounds: &Bounds, Eye { pose, .. }: Eye) -> bool {
        let (centre, size) = (bounds.centre() - pose.position, bounds.half_size());
        let mut hiders = self.shading.casts.all.iter().take(MOST_HIDERS);
        // A few shadows are tested sooner than the bearings are found.
        if hiders.len() <= 4 {
            return hiders.any(|cast| cast.shadow.covers_all(centre, size));
        }
        let corners = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(DVec2::from);
        let bearings = Bearings::of(corners.map(|sign| centre.truncate() + sign * size.truncate()), Compass::of(pose));
        self.horizon.hides(bounds, bearings, pose.position)
            || hiders.any(|cast| cast.bearings.holds(bearings) && cast.shadow.covers_all(centre, size))
    }

    /// Lists the mesh of an `index` if its `hull` is in sight, or casts the shadow of that.
    fn add_hull(&mut self, space: Space, (index, hull): (usize, &Cuboid), nearest: f64, eye: Eye) {
        let (object, from, mut silhouette) = (space.object(index), eye.pose.position, Bearings::NONE);
        let mut is_visible = encloses(object, eye);
        for face in hull.faces_facing(from).map(|number| hull.face(number)) {
            let bearings = Bearings::of(face.corners_from(from).map(DVec3::truncate), Compass::of(eye.pose));
            silhouette = silhouette.union(bearings);
            is_visible = is_visible || self.shading.start(space, &face, bearings, eye, usize::MAX);
        }
        if is_visible && !self.hulls_hide {
            self.meshes.push(index);
        } else if let Some(shadow) = Shadow::of_cuboid(hull, from).filter(|_| is_visible) {
            let component = object.component;
            self.shading.casts.push(Cast { shadow, component, fixed: None, nearest, bearings: silhouette });
        }
    }

    /// Adds what is left of an object's faces by the shadows so far, and then its own shadows.
    fn add(&mut self, space: Space, index: usize, nearest: f64, looker @ Eye { pose: end, .. }: Eye, blockage: bool) {
        let (Self { shading, horizon, glimpses, rough, .. }, object) = (self, space.object(index));
        let (eye, component, compass) = (end.position, object.component, Compass::of(end));
        let is_body = !object.has_fixed_faces();
        let outside_body = matches!(&object.form, Form::Body { cuboid, .. } if cuboid.sides_facing(eye) != [0.0; 3]);
        let (first_glimpse, mut any_visible, mut silhouette) = (glimpses.len(), false, Bearings::NONE);
        // The faces of a wall or a plane cannot hide each other.
        let others = if object.is_two_sided() { shading.casts.all.len() } else { usize::MAX };
        space.near_faces(object, eye, |number, face| {
            let bearings = Bearings::of(face.corners_from(eye).map(DVec3::truncate), compass);
            silhouette = silhouette.union(bearings);
            if blockage && !is_body {
                horizon.add(face, bearings, eye);
            }
            if !shading.start(space, face, bearings, looker, others) {
                return;
            }
            any_visible = true;
            if blockage && !outside_body {
                let fixed = (!is_body).then_some(number);
                shading.casts.push(Cast { shadow: Shadow::of_face(face, eye), component, fixed, nearest, bearings });
            }
            if object.material.reflects() && (object.is_two_sided() || face.height(eye) > 0.0) {
                let (pieces, earlier_shadows) =
                    (rough.len()..rough.len() + shading.pieces.len(), shading.casts.all.len());
                rough.append(&mut shading.pieces);
                glimpses.push(Glimpse { key: (index, number), face: *face, bearings, pieces, earlier_shadows });
            }
        });
        if let (true, Form::Body { cuboid, .. }) = (blockage && any_visible && outside_body, &object.form)
            && let Some(shadow) = Shadow::of_cuboid(cuboid, eye)
        {
            shading.casts.push(Cast { shadow, component, fixed: None, nearest, bearings: silhouette });
        }
        if outside_body || object.is_two_sided() {
            glimpses[first_glimpse..].iter_mut().for_each(|glimpse| glimpse.earlier_shadows = shading.casts.all.len());
        }
    }
}

/// Whether an end is within the hull of a mesh, or so near it that rays in f32 could start inside.
fn encloses(object: &Object, eye: Eye) -> bool {
    object.model().is_some_and(|model| model.hull().grown(model.margin()).sides_facing(eye.pose.position) == [0.0; 3])
}
