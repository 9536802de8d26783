//! Builds walls, planes and buildings.

use super::materials::material;
use super::*;
use vvlc_import::polygon;

/// An edge of fewer metres has no direction to speak of at UTM-sized coordinates.
const SHORTEST: f64 = 1e-6;
/// A listed scatterer may lie so many metres off its wall, as rounded coordinates do.
const SLACK: f64 = 0.1;

pub fn wall(
    name: &str,
    keys: &Placed<WallKeys>,
    actors: &[Actor],
    inputs: Inputs,
    warnings: &mut Warnings,
) -> Result<Wall> {
    let mut wall = Wall {
        name: name.to_owned(),
        from: keys.from.truncate(),
        to: keys.to.truncate(),
        z: keys.z.unwrap_or(0.0),
        height: keys.height,
        material: material(&keys.surface.0, inputs, warnings)?,
        scatterers: None,
    };
    if wall.from.distance(wall.to) < SHORTEST {
        return Err(keys.to.error("the wall has no length: `from` and `to` are the same point"));
    }
    if let Some(cloud) = &keys.scatterers {
        if !wall.material.is_matt() {
            let cause = "a wall with point scatterers reflects only through them, so it can only be matt";
            return Err(cloud.error(format!("{cause}\nset `scatterers: null`, or give only a `reflectivity`")));
        }
        let placement = match (&cloud.points, &cloud.von_mises) {
            (Some(points), _) => {
                warn_if_off_wall(&wall, points, warnings);
                Placement::Points(points.iter().map(|point| point.value).collect())
            }
            (_, Some(law)) => von_mises(&wall, cloud.count, law, actors, warnings)?,
            _ => Placement::OnWall { count: cloud.count },
        };
        wall.scatterers = Some(Scatterers {
            placement,
            area: cloud.area,
            order: cloud.order,
            reflectivity: wall.material.reflectivity,
        });
    }
    Ok(wall)
}

fn warn_if_off_wall(wall: &Wall, points: &[Placed<DVec3>], warnings: &mut Warnings) {
    let along = wall.to - wall.from;
    let gap = |point: DVec3| {
        let share = ((point.truncate() - wall.from).dot(along) / along.length_squared()).clamp(0.0, 1.0);
        point.distance((wall.from + share * along).extend(point.z.clamp(wall.z, wall.z + wall.height)))
    };
    if let Some((node, gap)) = points.iter().map(|point| (&point.node, gap(point.value))).find(|&(_, gap)| gap > SLACK)
    {
        warnings.add(node, format!("this point is {gap:.2} m off its wall; a wall's points are in world coordinates"));
    }
}

fn von_mises(
    wall: &Wall,
    count: usize,
    law: &VonMisesKeys,
    actors: &[Actor],
    warnings: &mut Warnings,
) -> Result<Placement> {
    let Placed { value: name, node } = &law.seen_from;
    let seen_from = actors.iter().position(|actor| actor.name == *name).ok_or_else(|| {
        let advice = advice(name, actors.iter().map(|actor| &*actor.name), "actors");
        node.error(format!("there is no actor `{name}`{advice}"))
    })?;
    let actor = &actors[seen_from];
    let position = actor.start_position();
    if (wall.to - wall.from).normalize().perp_dot(position.truncate() - wall.from).abs() < SHORTEST {
        return Err(
            node.error(format!("at t = 0 `{name}` stands in the wall's line, so no direction from it meets the wall"))
        );
    }
    let height = actor.emitters.iter().fold(0.0, |sum, e| sum + e.mount.offset.z) / actor.emitters.len().max(1) as f64;
    if !(-SLACK..=wall.height + SLACK).contains(&(position.z + height - wall.z)) {
        warnings
            .add(node, format!("the scatterers lie at the height of the emitters of `{name}`, which is off the wall"));
    }
    Ok(Placement::VonMises { count, seen_from, height, mean: law.mean.to_radians(), concentration: law.concentration })
}

pub fn plane(name: &str, keys: &Placed<PlaneKeys>, inputs: Inputs, warnings: &mut Warnings) -> Result<Plane> {
    let footprint = match (&keys.footprint, &keys.to) {
        (Some(corners), _) => footprint(corners)?,
        (_, Some(to)) => rectangle(keys.from, to)?,
        _ => return Err(keys.error("it needs `to` or `footprint`")),
    };
    Ok(Plane { name: name.to_owned(), footprint, z: keys.z, material: material(&keys.surface.0, inputs, warnings)? })
}

fn rectangle(from: DVec3, to: &Placed<DVec3>) -> Result<Vec<DVec2>> {
    let (low, high) = (from.min(to.value).truncate(), from.max(to.value).truncate());
    if (high - low).min_element() < SHORTEST {
        return Err(to.error("the plane has no area: `from` and `to` must differ in both x and y"));
    }
    Ok(vec![low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)])
}

pub fn building(name: &str, keys: &Placed<BuildingKeys>, inputs: Inputs, warnings: &mut Warnings) -> Result<Building> {
    let (outline, mut courtyards) = (footprint(&keys.footprint)?, Vec::new());
    for corners in &keys.courtyards {
        let courtyard = footprint(corners)?;
        if !polygon::is_courtyard(&courtyard, &outline, &courtyards) {
            return Err(
                corners.error("a courtyard must lie inside the footprint, and touch neither it nor another courtyard")
            );
        }
        courtyards.push(courtyard);
    }
    Ok(Building {
        name: name.to_owned(),
        footprint: outline,
        courtyards,
        z: keys.z.unwrap_or(0.0),
        height: keys.height,
        material: material(&keys.surface.0, inputs, warnings)?,
    })
}

fn footprint(corners: &Placed<Vec<DVec3>>) -> Result<Vec<DVec2>> {
    polygon::simple(corners.iter().map(|corner| corner.truncate())).map_err(|cause| corners.error(cause))
}
