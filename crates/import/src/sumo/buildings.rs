//! Makes buildings of polygons, and stands them where the traffic is.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use glam::DVec2;
use indexmap::IndexSet;

use super::polygons::{self, Polygon, STOREY};
use super::site::{Location, Site};
use crate::geographic::{LonLat, Projection};
use crate::{about, listed, median, polygon, quoted, refusal};
use vvlc_base::Result;

/// Metres. Buildings within the first distance of the traffic are where they belong. Beyond the second, they can hardly
/// be meant for it; in between, the traffic may only keep to another part of the town.
const NEAR: f64 = 1000.0;
const FAR: f64 = 5000.0;
/// In metres. A z up to this over level traffic may be meant to lift a polygon.
const HIGHEST_BRIDGE: f64 = 20.0;
/// In metres. Under a building that floats by less, no vehicle's lamp shines through.
const LOWEST_LAMP: f64 = 0.3;
/// In metres. A building this near to a road stands at its height, to within a storey.
const ROADSIDE: f64 = 30.0;

/// A building, as a polygon gives it.
#[derive(Debug)]
pub struct Outline {
    /// SUMO's id.
    pub name: String,
    /// A simple polygon of either winding, whose first corner is not repeated.
    pub footprint: Vec<DVec2>,
    /// The holes in the footprint.
    pub courtyards: Vec<Vec<DVec2>>,
    /// The height of its underside.
    pub z: f64,
    /// The height of the ground that `z` assumes, if the file gives none.
    pub ground_z: Option<f64>,
    /// How far its underside is above the lowest ground, from which OpenStreetMap measures.
    underside: f64,
    height: Option<f64>,
    /// The rise from the lowest ground around it to the highest.
    site_rise: f64,
}

impl Outline {
    /// From its underside to its top. A building that has none in the file reaches `usual` above the ground.
    pub fn height(&self, usual: f64) -> f64 {
        let height = self.height.unwrap_or(if usual > self.underside { usual - self.underside } else { STOREY });
        if self.underside == 0.0 { height_on_slope(height, self.site_rise) } else { height }
    }
}

/// The height of a building whose site rises by `rise`. A storey must still show at the upper end.
pub fn height_on_slope(height: f64, rise: f64) -> f64 {
    height.max(rise + height.min(STOREY))
}

#[derive(Debug)]
pub struct Buildings {
    pub outlines: Vec<Outline>,
    /// What they were projected about, if they were.
    pub origin: Option<LonLat>,
    /// Whether the file ties its metres to a place on Earth.
    pub is_located: bool,
    pub sha256: String,
    /// Whole messages, with the file's name.
    pub warnings: Vec<String>,
}

/// Takes the polygons of the given `types` and their subtypes: `building` takes `building.yes`. With no `types`, it
/// takes those marked as buildings, or in a file that marks none, those without a type.
pub fn read_buildings(path: &Path, types: &[String], site: &Site) -> Result<Buildings> {
    let (mut polygons, location, sha256) = polygons::read(path)?;
    let kinds: IndexSet<String> = polygons.iter().map(|polygon| polygon.kind.clone()).collect();
    let marks_any = polygons.iter().any(Polygon::is_marked_as_building);
    polygons.retain(|polygon| match types {
        [] if marks_any => polygon.is_marked_as_building(),
        [] => polygon.kind.is_empty() || polygon.is_of("unknown"),
        _ => types.iter().any(|kind| polygon.is_of(kind)),
    });
    let mut remarks = Vec::new();
    if kinds.is_empty() {
        remarks.push("the file holds no <poly>, so it gives no buildings".to_owned());
    } else if polygons.is_empty() {
        remarks.push(format!("no polygon is a building; their types are {}", listed(&kinds)));
    }
    polygons.retain(|polygon| !polygon.is_unseen());
    take_degrees(&mut polygons, site, &mut remarks);
    let location = location.or(site.location);
    let is_located = location.is_some_and(|location| location.projection.is_some());
    let origin = match polygons.iter().filter(|polygon| polygon.is_geographic).find_map(|one| one.corners.first()) {
        _ if !site.has_no_traffic => site.origin,
        Some(&first) => site.origin.or(Some(first)),
        None => site.origin.filter(|_| is_located),
    };
    place(&mut polygons, location, origin, site, &mut remarks).map_err(|cause| refusal(path, cause))?;
    remarks.extend(match_heights(&mut polygons, site));

    let (mut buildings, mut unusable, mut shapes) = (Vec::new(), Vec::new(), HashSet::new());
    for polygon in &polygons {
        let Some((footprint, courtyards)) = rings(&polygon.corners) else {
            unusable.push(&polygon.name);
            continue;
        };
        let (underside, height) = polygon.extent();
        // One outline with several tags may be written once for each, and would reflect twice.
        let shape: Vec<_> = footprint.iter().map(|corner| corner.to_array().map(f64::to_bits)).collect();
        if shapes.insert((shape, underside.to_bits())) {
            let road = |&corner: &DVec2| site.road_near(corner).map_or(DVec2::ZERO, |road| DVec2::splat(road.z));
            let around = || polygon::bounds(footprint.iter().map(road)).map(|bound| bound.x);
            let [low, high] = polygon.ground.unwrap_or_else(around);
            let (name, z, site_rise) = (polygon.name.clone(), low + underside, high - low);
            let ground_z = polygon.ground.is_none().then_some(low);
            let outline = Outline { name, footprint, courtyards, z, ground_z, underside, height, site_rise };
            buildings.push((polygon, outline));
        }
    }
    if !unusable.is_empty() {
        remarks.push(format!("left out, since they are no simple polygons: {}", listed(&unusable)));
    }
    Ok(Buildings { outlines: with_courtyards(buildings), origin, is_located, sha256, warnings: about(path, remarks) })
}

/// Finds the polygons that are in longitude and latitude without saying so. They are read as such if the whole file is, and
/// the traffic allows it.
fn take_degrees(polygons: &mut Vec<Polygon>, site: &Site, remarks: &mut Vec<String>) {
    let is_unmarked = |polygon: &Polygon| !polygon.is_geographic && polygon.seems_in_degrees();
    let names = listed(polygons.iter().filter(|polygon| is_unmarked(polygon)).map(|polygon| &polygon.name));
    if names.is_empty() {
        return;
    }
    let cause = "so small that they seem to be in longitude and latitude";
    let has_metres = polygons.iter().any(|one| !one.is_geographic && !is_unmarked(one) && breadth(&one.corners) > 0.0);
    if !has_metres && (site.has_no_traffic || site.origin.is_some()) {
        polygons.iter_mut().for_each(|polygon| polygon.is_geographic = true);
        remarks.push(format!("the polygons are {cause}, and are read so; mark them with `geo=\"1\"`"));
    } else {
        polygons.retain(|polygon| !is_unmarked(polygon));
        let remedy = "run polyconvert with `--net-file` to get metres";
        remarks.push(format!("left out, since they are {cause}: {names}; {remedy}"));
    }
}

/// Holds the z of the polygons against that of the traffic, since the two files may have different zeros. Gives a warning.
fn match_heights(polygons: &mut [Polygon], site: &Site) -> Option<String> {
    let base = |polygon: &Polygon| Some(polygon.ground?[0]);
    let altitude = median(polygons.iter().filter_map(base)).filter(|_| !site.has_no_traffic)?;
    if !site.ground.is_empty() {
        // For each polygon beside a road, how far it lies wholly above or below that.
        let gaps = polygons.iter().filter_map(|polygon| {
            let ([low, high], corner) = (polygon.ground?, *polygon.corners.first()?);
            let road = site.road_near(corner).filter(|road| road.truncate().distance(corner) < ROADSIDE)?;
            Some(road.z.clamp(low, high) - road.z)
        });
        let gap = median(gaps).filter(|gap| gap.abs() > STOREY)?;
        let side = if gap > 0.0 { "above" } else { "below" };
        let remedy = "give both files the same zero of height";
        return Some(format!("most polygons beside the roads lie about {:.0} m {side} them; {remedy}", gap.abs()));
    }
    // A network without heights is level at 0, whatever the altitude of the town that its polygons came from.
    let is_off = |polygon: &&Polygon| base(polygon).is_some_and(|z| z.abs() > LOWEST_LAMP);
    let off = listed(polygons.iter().filter(is_off).map(|polygon| &polygon.name));
    let is_altitude = polygons.iter().all(|polygon| polygon.ground.is_some()) || altitude.abs() > HIGHEST_BRIDGE;
    let typical = median(polygons.iter().filter(is_off).filter_map(base));
    polygons.iter_mut().filter(|polygon| is_altitude || !is_off(&&**polygon)).for_each(|polygon| polygon.ground = None);
    let cause = format!("at a height of about {} m, but all traffic is at 0", (typical? * 10.0).round() / 10.0);
    Some(match is_altitude {
        true => format!("the polygons are {cause}, so they are put on its level; a `min_height` lifts one"),
        false => format!("these polygons stay {cause}: {off}; to stand them on the ground, remove their z"),
    })
}

/// Brings the corners into the traffic's coordinates, or else into the scenario's.
fn place(
    polygons: &mut [Polygon],
    location: Option<Location>,
    origin: Option<LonLat>,
    site: &Site,
    remarks: &mut Vec<String>,
) -> Result<(), String> {
    let projection = origin.map(Projection::about);
    for polygon in polygons.iter_mut() {
        let name = quoted(&polygon.name);
        for corner in &mut polygon.corners {
            *corner = match (projection, polygon.is_geographic, location) {
                (None, false, _) => *corner,
                (Some(world), true, _) => world.project(*corner)?,
                (Some(world), false, Some(Location { offset, projection: Some(network) })) => {
                    world.project(network.unproject(*corner - offset))?
                }
                (None, true, _) => {
                    let remedy = "run polyconvert with `--net-file`, or SUMO with `--fcd-output.geo`";
                    return Err(format!("{name} is in longitude and latitude, but the traffic is in metres; {remedy}"));
                }
                (Some(_), false, _) if site.has_no_traffic => {
                    return Err(format!("{name} is in metres, but other polygons are in longitude and latitude"));
                }
                (Some(_), false, _) => {
                    return Err(format!(
                        "{name} is in metres, but the traffic is in longitude and latitude, and no <location> in UTM \
                         links the two; run polyconvert with `--proj.plain-geo`, or SUMO without `--fcd-output.geo`"
                    ));
                }
            };
        }
    }
    let Some(traffic) = site.bounds.filter(|_| !polygons.is_empty()) else { return Ok(()) };
    let bounds = polygon::bounds(polygons.iter().flat_map(|polygon| polygon.corners.iter().copied()));
    let gap = |shift: DVec2| polygon::gap(bounds.map(|corner| corner + shift), traffic);
    // Either file may lack the network's offset.
    let offset = location.filter(|_| projection.is_none()).map_or(DVec2::ZERO, |location| location.offset);
    let shifts = if site.says_utm { [-offset, DVec2::ZERO, offset] } else { [DVec2::ZERO, -offset, offset] };
    match shifts.into_iter().find(|&shift| gap(shift) <= NEAR) {
        Some(shift) => polygons.iter_mut().flat_map(|polygon| &mut polygon.corners).for_each(|corner| *corner += shift),
        None if gap(DVec2::ZERO) <= FAR => {}
        None => remarks.push(format!(
            "the buildings lie {:.0} km from the traffic, so they block and reflect nothing; make both files from one \
             network, with polyconvert's `--net-file` and without SUMO's `--fcd-output.utm`",
            gap(DVec2::ZERO) / 1e3
        )),
    }
    Ok(())
}

/// A footprint and its courtyards. An outline may run in to a courtyard, round it, and out again the same way.
fn rings(corners: &[DVec2]) -> Option<(Vec<DVec2>, Vec<Vec<DVec2>>)> {
    if let Ok(footprint) = polygon::simple(corners.iter().copied()) {
        return Some((footprint, Vec::new()));
    }
    // Each return to an earlier corner closes a ring.
    let key = |corner: &DVec2| corner.to_array().map(f64::to_bits);
    let (mut rings, mut open, mut places) = (Vec::new(), Vec::new(), HashMap::new());
    for corner in corners.iter().chain(corners.first()) {
        if let Some(&place) = places.get(&key(corner)) {
            let ring = open.split_off(place);
            ring.iter().for_each(|corner| _ = places.remove(&key(corner)));
            if ring.len() > 2 {
                rings.push(polygon::simple(ring).ok()?);
            }
        }
        places.insert(key(corner), open.len());
        open.push(*corner);
    }
    rings.sort_by(|a, b| breadth(b).total_cmp(&breadth(a)));
    let (mut rings, mut courtyards) = (rings.into_iter(), Vec::new());
    let footprint = rings.next()?;
    for ring in rings {
        polygon::is_courtyard(&ring, &footprint, &courtyards).then(|| courtyards.push(ring))?;
    }
    Some((footprint, courtyards))
}

/// Along x. An outline is broader than any inside it.
fn breadth(outline: &[DVec2]) -> f64 {
    let [low, high] = polygon::bounds(outline.iter().copied());
    high.x - low.x
}

/// Turns each building that is an inner ring of another into its courtyard.
fn with_courtyards(mut buildings: Vec<(&Polygon, Outline)>) -> Vec<Outline> {
    // In order of their left ends, a ring comes after the building around it, and before that one's right end.
    let bounds: Vec<_> =
        buildings.iter().map(|(_, outline)| polygon::bounds(outline.footprint.iter().copied())).collect();
    let mut order: Vec<usize> = (0..buildings.len()).collect();
    order.sort_by(|&a, &b| bounds[a][0].x.total_cmp(&bounds[b][0].x));
    let (mut open, mut is_ring) = (Vec::<usize>::new(), vec![false; buildings.len()]);
    for inner in order {
        open.retain(|&outer| bounds[outer][1].x > bounds[inner][0].x);
        let (ring, hole) = &buildings[inner];
        let surrounds = |&&outer: &&usize| {
            let (polygon, outline) = &buildings[outer];
            bounds[inner][0].y > bounds[outer][0].y
                && bounds[inner][1].cmplt(bounds[outer][1]).all()
                && hole.courtyards.is_empty()
                && ring.could_be_ring_of(polygon)
                && ring.ground.zip(polygon.ground).is_none_or(|(ring, around)| ring[0] <= around[1])
                && polygon::is_courtyard(&hole.footprint, &outline.footprint, &outline.courtyards)
        };
        match open.iter().find(surrounds) {
            Some(&outer) => {
                let courtyard = std::mem::take(&mut buildings[inner].1.footprint);
                buildings[outer].1.courtyards.push(courtyard);
                is_ring[inner] = true;
            }
            None => open.push(inner),
        }
    }
    buildings.into_iter().zip(is_ring).filter(|(_, is_ring)| !is_ring).map(|((_, outline), _)| outline).collect()
}
