//! Builds the panels of an actor.

use vvlc_geometry::Model;

use super::materials::material;
use super::*;

/// Metres. A panel nearer than this to a face of its body lies in it, and is lifted this far out.
const CLEARANCE: f64 = 1e-3;
/// The cosine between two normals from which they are parallel.
const PARALLEL: f64 = 0.9999;

/// It is not steered yet. `carrier` is its actor's body, and the mesh of that.
pub fn panel(
    name: String,
    keys: &Placed<PanelKeys>,
    carrier: (Option<Body>, Option<&Model>),
    inputs: Inputs,
    warnings: &mut Warnings,
) -> Result<Panel> {
    let (mut mount, size) =
        (mount(keys.offset, keys.azimuth, keys.elevation, keys.roll), DVec2::new(keys.width, keys.height));
    if let (Some(body), model) = carrier {
        let (axes, half) = (mount.actor_from_device().axes, DVec3::new(body.length, body.width, body.height) / 2.0);
        let (from_centre, normal) = (mount.offset - body.base - DVec3::Z * half.z, axes.x_axis);
        let (outward, reach) = (
            normal * normal.dot(from_centre).signum(),
            (axes.y_axis.abs() * size.x + axes.z_axis.abs() * size.y) / 2.0,
        );
        let (beyond, along) = (from_centre.abs() - half, normal.abs().max_position());
        let is_in_face = match model {
            Some(model) => (model.crossing(mount.offset + outward * CLEARANCE, mount.offset - outward * CLEARANCE))
                .is_some_and(|(at, own)| (at - 0.5).abs() < 0.25 && own.dot(normal).abs() > PARALLEL),
            None => {
                normal[along].abs() > PARALLEL
                    && beyond[along].abs() < CLEARANCE / 2.0
                    && (beyond - reach).max_element() < CLEARANCE / 2.0
            }
        };
        if is_in_face {
            mount.offset += outward * CLEARANCE;
            let cause = "the panel lies in a face of its own body, and both would reflect the same light";
            warnings
                .add(&keys.node, format!("{cause}, so it is moved out by 1 mm; give it an `offset` clear of the body"));
        } else if model.is_none() && (beyond + reach).max_element() < 0.0 {
            warnings.add(&keys.node, "the panel lies inside its own body, which hides it; give it an `offset` outside");
        }
    }
    Ok(Panel { name, mount, size, material: material(&keys.surface.0, inputs, warnings)?, steer: None })
}

/// Finds the two ends of each steered panel, among all devices, whether those take part or not.
pub fn steer(root: &Placed<ScenarioKeys>, actors: &mut [Actor]) -> Result<()> {
    for (owner, (_, keys)) in root.actors.iter().enumerate() {
        for (index, (_, keys)) in keys.panels.iter().enumerate() {
            let Some(SteerKeys { from, to }) = &keys.steer else { continue };
            let emitters =
                |actor: &Actor| actor.emitters.iter().map(|one| (one.name.clone(), one.mount.offset)).collect();
            let detectors =
                |actor: &Actor| actor.detectors.iter().map(|one| (one.name.clone(), one.mount.offset)).collect();
            let ends = [end(from, "emitter", actors, owner, emitters)?, end(to, "detector", actors, owner, detectors)?];
            actors[owner].panels[index].steer = Some(ends);
        }
    }
    Ok(())
}

/// The one device that is `wanted`, by its full name or by that of an actor which has no other of its `kind`.
fn end(
    wanted: &Placed<String>,
    kind: &str,
    actors: &[Actor],
    owner: usize,
    devices: fn(&Actor) -> Vec<(String, DVec3)>,
) -> Result<(usize, DVec3)> {
    let of_actor = |(index, actor): (usize, &Actor)| {
        Vec::from_iter(
            devices(actor).into_iter().map(|(name, offset)| (format!("{}/{name}", actor.name), index, offset)),
        )
    };
    let near = actors.iter().enumerate().filter(|(_, actor)| wanted.starts_with(&actor.name)).flat_map(of_actor);
    let found: Vec<_> = near.filter(|(name, actor, _)| [name, &actors[*actor].name].contains(&&wanted.value)).collect();
    match &found[..] {
        &[(_, actor, offset)] if actor != owner => Ok((actor, offset)),
        [_] => {
            Err(wanted.error(format!("a panel reflects no light of its own actor's {kind}s; put it on another actor")))
        }
        [(first, ..), _, ..] => Err(wanted.error(format!("a panel is steered by one {kind}, such as `{first}`"))),
        [] => {
            let all: Vec<_> = actors.iter().enumerate().flat_map(of_actor).collect();
            let advice = advice(wanted, all.iter().map(|(name, ..)| name.as_str()), &format!("{kind}s"));
            Err(wanted.error(format!("there is no {kind} `{}`{advice}", shorten(wanted))))
        }
    }
}
