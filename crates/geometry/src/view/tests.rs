//! What a view holds, against single legs to points on the faces.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use vvlc_base::Stream;
use vvlc_optics::{Lobe, Material, Transform};

use crate::{Bodies, Cuboid, Eye, Field, Mesh, Model, Object, Scenery, Space, View, Viewer, Wanted, edges};

const NO_ACTOR: usize = usize::MAX;

/// A road with walls and tilted boxes, and one tilted triangle as the body of actor 9.
fn street(random: &mut Stream) -> (Arc<Scenery>, Bodies) {
    let (mut scenery, mut objects, mut bodies) = (Scenery::default(), Vec::new(), Bodies::default());
    let matt = Material::matt(0.5);
    scenery.add_plane(1, matt, &[(0.0, -20.0), (40.0, -20.0), (40.0, 20.0), (0.0, 20.0)].map(DVec2::from), 0.0);
    let mut place = || DVec2::new(8.0 + 30.0 * random.uniform(), 30.0 * random.uniform() - 15.0);
    for index in 0..4 {
        scenery.add_wall(2 + index, matt, [place(), place()], 0.0..1.5);
        let pose = Transform::new(place().extend(0.5), place().x, 0.2, 0.1);
        objects.push(Object::body(6 + index, matt, index, Cuboid::standing(&pose, DVec3::new(4.0, 2.0, 1.5))));
    }
    let mesh = Arc::new(Mesh::new(&[DVec3::ZERO, DVec3::new(1.0, 2.0, 0.0), DVec3::Z], vec![[0, 1, 2]], vec![0]));
    let pose = Transform::new(DVec3::new(4.0, 0.0, 2.0), 0.5, 0.0, 0.0);
    objects.push(Object::mesh(10, Some(9), Model { mesh, materials: [matt].into(), scale: 1.0, pose }));
    bodies.place(objects.into_iter(), 0);
    (Arc::new(scenery), bodies)
}

fn look(space: Space, position: DVec3, negligible: f64) -> View {
    let (pose, field) = (Transform::new(position, 0.0, 0.0, 0.0), Field::new(&Lobe::Lambertian { order: 1.0 }, 0));
    let (mut view, wanted) = (View::default(), Wanted { blockage: true, shadows: false, negligible, range: 1.0 });
    let eye = Eye { pose: &pose, field: &field, actor: NO_ACTOR };
    Viewer::default().look(space, eye, None::<std::iter::Empty<Eye>>, wanted, &mut view);
    view
}

#[test]
fn a_view_holds_just_the_points_that_a_leg_reaches_without_passing_a_hull() {
    let (mut random, eye, mut counts) = (Stream::new(0, 0, "views"), DVec3::new(-1.0, 0.0, 4.0), [0; 3]);
    for _ in 0..10 {
        let (scenery, bodies) = street(&mut random);
        let space = Space::new(&scenery, &bodies);
        let (view, hull) = (look(space, eye, 0.0), space.object(9).model().unwrap().hull());
        let shadow = crate::Shadow::of_cuboid(&hull, eye).unwrap();
        assert_eq!((&view.meshes[..], view.is_enclosed), (&[9][..], false));
        for (index, object) in space.objects().enumerate() {
            space.near_faces(object, eye, |number, face| {
                let pieces = view
                    .seen
                    .iter()
                    .filter(|seen| seen.key == (index, number))
                    .flat_map(|seen| &view.pieces[seen.pieces.clone()]);
                for _ in 0..200 {
                    let [a, b, _, d] = face.outline() else { unreachable!() };
                    let local = a + (b - a) * random.uniform() + (d - a) * random.uniform();
                    let point = face.world_from_face().outward(local.extend(0.0));
                    let holds = |corners| {
                        edges(corners).all(|(from, to): (DVec2, DVec2)| (to - from).perp_dot(local - from) >= 0.0)
                    };
                    let is_held = pieces.clone().any(|piece| holds(view.polygons.corners(piece.polygon)));
                    let (is_clear, is_shaded) = (!space.blocks(eye, point, [9; 2]), shadow.covers(point - eye));
                    assert_eq!(is_held, is_clear && !is_shaded);
                    assert!(!(is_clear && is_shaded) || view.shaded.contains(&(index, number)));
                    counts[usize::from(is_clear) + usize::from(is_held)] += 1;
                }
            });
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn an_end_within_a_hull_leaves_all_that_it_sees_to_rays() {
    let (scenery, bodies) = street(&mut Stream::new(0, 0, "views"));
    let space = Space::new(&scenery, &bodies);
    let view = look(space, space.object(9).bounds.centre(), 0.0);
    assert!(view.is_enclosed && view.seen.is_empty() && view.may_see((0, 0)));
}

#[test]
fn what_a_view_overlooks_stays_within_its_allowance() {
    let (scenery, bodies) = street(&mut Stream::new(0, 0, "views"));
    let (space, eye) = (Space::new(&scenery, &bodies), DVec3::new(-100.0, 0.0, 30.0));
    let (whole, rough) = (look(space, eye, 0.0), look(space, eye, 1e-6));
    let lost = whole.seen.iter().filter(|seen| !rough.may_see(seen.key));
    let weights = lost.map(|seen| {
        let distance = space.face(space.object(seen.key.0), seen.key.1).bounds().centre().distance(eye);
        whole.area(seen) * f64::from(seen.end.z.abs()) / distance.powi(5)
    });
    let weight: f64 = weights.sum();
    assert!(0.0 < weight && weight < rough.overlooked && rough.overlooked < 1e-6, "{weight} {}", rough.overlooked);
}
