//! The image of each lamp in each camera, by its line of sight.

use glam::{DVec2, DVec3};
use vvlc_geometry::{Face, Unhidden, doubled_area, edges};
use vvlc_optics::{Camera, Spectrum, Transform};

use crate::ambient::Gatherer;
use crate::{Device, Image, Moment, Response, pairs_within};

/// Two images share their pixels if the gap between them is less than so many standard deviations of the blur.
const APART: f64 = 2.0;

/// One thread's buffers.
#[derive(Default)]
pub struct Imager {
    pairs: Vec<(usize, usize)>,
    unhidden: Unhidden,
    daylight: Gatherer,
}

impl Imager {
    /// Lists the lamps in sight, by camera and then by lamp.
    pub fn fill(&mut self, now: &Moment, Response { images, cameras, .. }: &mut Response) {
        images.clear();
        cameras.clear();
        cameras.extend(now.scene.cameras.iter().map(|&(_, camera)| camera));
        if cameras.is_empty() {
            return;
        }
        let poses: Vec<_> = now.scene.cameras.iter().map(|(device, _)| device.pose(now.poses)).collect();
        let lamps: Vec<_> =
            now.ends.placed[..now.ends.emitters].iter().map(|pose| pose.map(|pose| pose.position)).collect();
        pairs_within(now.ends.range, &lamps, poses.iter().map(|pose| pose.map(|pose| pose.position)), &mut self.pairs);
        let mut sights = Vec::new();
        for &(tx, camera) in &self.pairs {
            let Some(pose) = &poses[camera] else { continue };
            if let Some((image, point)) = image(now, (tx, camera), pose, &mut self.unhidden) {
                sights.push((images.len(), pose.position, point));
                images.push(image);
            }
        }
        if now.scene.settings.daylight.is_some() {
            // Those of one origin come together, since they share a tree.
            sights.sort_by_key(|&(index, ..)| now.origins[images[index].tx].to_array().map(f64::to_bits));
            let (photons, mut known) = (Spectrum::daylight().photons_per_joule(Some(Camera::BAND)), DVec3::INFINITY);
            for (index, eye, point) in sights {
                let Image { camera, tx, background, .. } = &mut images[index];
                let (device, origin) = (&now.scene.cameras[*camera].0, now.origins[*tx]);
                if std::mem::replace(&mut known, origin) != origin {
                    self.daylight.move_to(now, origin);
                }
                let radiance = self.daylight.radiance_along(now, origin, (eye, device), (point - eye).normalize());
                *background = cameras[*camera].background(radiance * photons);
            }
        }
        for own in images.chunk_by_mut(|one, other| one.camera == other.camera) {
            judge(&cameras[own[0].camera], own);
        }
    }
}

/// The place, the size and the light of a lamp's image in a camera at a `pose`, and the middle of what is seen of the lamp.
fn image(
    now: &Moment,
    (tx, number): (usize, usize),
    pose: &Transform,
    unhidden: &mut Unhidden,
) -> Option<(Image, DVec3)> {
    let ((mount, camera), lamp @ &Device { size, .. }, from) =
        (&now.scene.cameras[number], &now.ends.devices[tx], now.ends.pose(tx));
    let (local, half, actors) = (pose.inward(from.position), camera.half_view(), [lamp.actor, mount.actor]);
    let walls = [
        DVec3::new(half.x, 1.0, 0.0),
        DVec3::new(half.x, -1.0, 0.0),
        DVec3::new(half.y, 0.0, 1.0),
        DVec3::new(half.y, 0.0, -1.0),
    ];
    let walls = walls.map(DVec3::normalize);
    if local.x <= 0.0 || walls.iter().any(|wall| wall.dot(local) < -size.length() / 2.0) {
        return None;
    }
    let (intensity, distance) = lamp.lobe.towards(from, pose.position);
    let irradiance = Some(now.medium.attenuate(lamp.power * intensity / (distance * distance), distance))
        .filter(|&watts| watts > 0.0)?;
    let (mut share, mut middle, mut extent, mut sides) = (1.0, from.position, DVec2::ZERO, DVec2::ZERO);
    if size != DVec2::ZERO {
        let corner = from.outward(DVec3::new(0.0, -size.x, -size.y) / 2.0);
        let face = Face::rectangle(corner, from.axes.y_axis, from.axes.z_axis, size);
        unhidden.within(&face, pose.position, walls.map(|wall| pose.axes * wall));
        if now.blockage {
            unhidden.shade(now.space, &face, pose.position, actors);
        }
        let outward = |at: DVec2| face.world_from_face().outward(at.extend(0.0));
        let area = Some(unhidden.pieces().map(doubled_area).sum::<f64>() / 2.0).filter(|&area| area > 0.0)?;
        let moment: DVec2 = unhidden.pieces().flat_map(edges).map(|(from, to)| (from + to) * from.perp_dot(to)).sum();
        let projected = |at: DVec2| camera.project(pose.inward(outward(at)));
        let outline: Vec<_> = unhidden.pieces().flat_map(edges).map(|(from, to)| [from, to].map(projected)).collect();
        let (low, high) = vvlc_geometry::extent(outline.as_flattened());
        (share, middle) = (area / size.element_product(), outward(moment / (6.0 * area)));
        (extent, sides) = (high - low, equivalent_rectangle(&outline));
    } else if now.blockage && now.space.blocks(pose.position, from.position, actors) {
        return None;
    }
    let electrons = camera.electrons(share * irradiance * local.x / distance * lamp.photons_per_joule);
    let centre = camera.project(pose.inward(middle));
    let pixel_electrons = electrons * camera.brightest_share(sides);
    Some((Image { camera: number, tx, centre, size: extent, electrons, pixel_electrons, ..Image::default() }, middle))
}

/// The sides of the rectangle that has the area of a shape, and the ratio of its principal moments.
///
/// The box around a tilted image is larger than the image, and would make its pixels too dim.
fn equivalent_rectangle(outline: &[[DVec2; 2]]) -> DVec2 {
    let (mut area, mut first, mut second) = (0.0, DVec2::ZERO, DVec3::ZERO);
    let products = |point: DVec2| DVec3::new(point.x * point.x, point.y * point.y, point.x * point.y);
    for edge in outline {
        // Each edge makes a triangle with the first corner.
        let [from, to] = edge.map(|corner| corner - outline[0][0]);
        let part = from.perp_dot(to) / 2.0;
        area += part;
        first += part * (from + to) / 3.0;
        second += part * (products(from) + products(to) + products(from + to)) / 12.0;
    }
    let DVec3 { x: across, y: down, z: both } = second / area - products(first / area);
    let (mean, half_gap) = (across.midpoint(down), libm::hypot((across - down) / 2.0, both));
    let aspect = ((mean + half_gap) / (mean - half_gap)).sqrt();
    // Rounding may leave a sliver without an area. It counts as a point.
    if aspect.is_finite() { DVec2::new(area.abs() * aspect, area.abs() / aspect).map(f64::sqrt) } else { DVec2::ZERO }
}

/// Works out how well one `camera` receives each of its `images`.
fn judge(camera: &Camera, images: &mut [Image]) {
    for index in 0..images.len() {
        let Image { centre, size, pixel_electrons: signal, background, .. } = images[index];
        let is_near = |other: &Image| {
            ((other.centre - centre).abs() - (other.size + size) / 2.0).max_element() < APART * camera.spread()
        };

        images[index] = Image {
            snr_db: 10.0 * libm::log10(camera.snr(signal, background)),
            bit_rate: camera.bit_rate(size.y),
            is_saturated: camera.is_saturated(signal, background),
            is_too_small: camera.row_time > 0.0 && camera.stripes(size.y) == 0.0,
            is_shared: images.iter().filter(|other| is_near(other)).count() > 1,
            ..images[index]
        };
    }
}
