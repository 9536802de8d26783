//! Each ray by itself, with its angles, for `output.rays`.

use vvlc_optics::Transform;

use super::cloud::Cloud;
use super::legs::Legs;
use crate::{Moment, Response};

/// Fills in the rays of one cloud, which start at `first_ray`.
pub fn rays(cloud: &Cloud, host: &Transform, first_ray: usize, legs: &[Legs], now: &Moment, response: &mut Response) {
    let (ends, all_rays) = (now.ends, response.ray_position.len() / 3);
    let points = || cloud.numbered_points().map(|(ray, point)| (first_ray + ray, point));
    for (ray, point) in points() {
        host.outward(point).write_to_slice(&mut response.ray_position[3 * ray..]);
    }
    for &index in ends.present {
        let angles = match index.checked_sub(ends.emitters) {
            None => &mut response.ray_aod[index * all_rays..],
            Some(detector) => &mut response.ray_aoa[detector * all_rays..],
        };
        for (ray, point) in points() {
            let way = host.axes * (point - legs[index].end.position);
            angles[ray] = libm::atan2(way.y, way.x).to_degrees() as f32;
        }
    }
    for (link, ..) in ends.links() {
        let both = link.ends();
        for (ray, point) in points().map(|(ray, point)| (link.index * all_rays + ray, point)) {
            let (gain, length) = cloud.ray(point, both.map(|end| (&legs[end].end, &ends.devices[end].lobe)));
            if now.scene.settings.bounces > 0 && gain > 0.0 && !both.iter().any(|&end| legs[end].is_blocked(point)) {
                response.ray_gain[ray] = now.medium.attenuate(gain, length) as f32;
            }
            response.ray_delay[ray] = (length / now.medium.speed_of_light) as f32;
        }
    }
}
