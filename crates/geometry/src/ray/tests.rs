//! A bundle against the tree's own walk, which takes one vector at a time.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use vvlc_base::Stream;
use vvlc_optics::simd::*;
use vvlc_optics::{Material, Transform};

use crate::{Bodies, Bundle, Cuboid, Object, Rays, Scenery, Space, Tree};

const VECTORS: usize = 60;

/// A road with `count` each of walls, buildings on stilts and tilted bodies.
fn street(count: usize, random: &mut Stream) -> Tree {
    let (mut scenery, mut objects, mut bodies) = (Scenery::default(), Vec::new(), Bodies::default());
    let matt = |reflectivity| Material { reflectivity, ..Material::BLACK };
    let square = [DVec2::NEG_ONE, DVec2::new(1.0, -1.0), DVec2::ONE, DVec2::new(-1.0, 1.0)];
    scenery.add_plane(1, matt(0.1), &square.map(|corner| corner * 20.0), 0.0);
    for index in 0..count {
        let [from, to, corner, car] = [(); 4].map(|()| DVec2::new(random.uniform(), random.uniform()) * 30.0 - 15.0);
        scenery.add_wall(3 * index + 2, matt(0.4), [from, to], 1.0..3.0);
        let footprint = [corner, corner + DVec2::new(5.0, 1.0), corner + DVec2::new(2.0, 6.0)];
        // Where two roofs lay in one plane, rounding would choose between them.
        let floor = 1.0 + random.uniform();
        scenery.add_building(3 * index + 3, matt(0.5), &footprint, &[], floor..floor + 3.0);
        let pose = Transform::new(car.extend(0.5), 6.0 * random.uniform(), 0.2, 0.1);
        objects.push(Object::body(3 * index + 4, matt(0.8), index, Cuboid::standing(&pose, DVec3::new(6.0, 3.0, 2.0))));
    }
    bodies.place(objects.into_iter(), 0);
    let mut tree = Tree::default();
    tree.update(Space::new(&Arc::new(scenery), &bodies), DVec3::ZERO);
    tree
}

fn compare<S: Simd>(simd: S, tree: &Tree, own: Option<usize>, random: &mut Stream) {
    let mut lanes =
        |low: f32, high: f32| LaneArray([(); LANES].map(|()| low + (high - low) * random.uniform() as f32)).load(simd);
    let mut point = || Vectors { x: lanes(-20.0, 20.0), y: lanes(-20.0, 20.0), z: lanes(0.01, 6.0) };
    let mut leg = |_| {
        let origin = point();
        (Rays { origin, direction: point() - origin, on_surface: 0.0, own }, point().x.simd_gt(-10.0))
    };
    let (legs, mut bundle): (Vec<_>, Box<Bundle>) = ((0..VECTORS).map(&mut leg).collect(), Box::default());

    legs.iter().enumerate().for_each(|(vector, (rays, live))| bundle.aim(vector, rays, *live));
    bundle.find_nearest(simd, tree, VECTORS);
    let mut reflected = 0;
    for (vector, (rays, live)) in legs.iter().enumerate() {
        let (found, wanted) = (bundle.hits(simd, vector), tree.nearest(rays, *live));
        assert_eq!(found.material.to_array(), wanted.material.to_array());
        for lane in set_lanes(wanted.material.simd_gt(0.0).to_bitmask()) {
            assert_eq!(found.component[lane], wanted.component[lane]);
            assert!((found.at[lane] / wanted.at[lane] - 1.0).abs() < 1e-3);
            assert!(found.normal.dot(wanted.normal)[lane] > 0.9999);
            reflected += 1;
        }
    }

    let mut wanted = Vec::new();
    for (rays, live) in &legs {
        bundle.append(wanted.len(), rays, *live);
        let clear = tree.clear(rays, *live).to_bitmask();
        wanted.extend(set_lanes(live.to_bitmask()).map(|lane| clear >> lane & 1 == 1));
    }
    bundle.find_clear(simd, Some(tree), wanted.len(), &[]);
    wanted.resize(wanted.len().next_multiple_of(LANES), false);
    let found = (0..wanted.len()).map(|leg| bundle.clear(simd, leg / LANES).to_bitmask() >> (leg % LANES) & 1 == 1);
    assert_eq!(found.collect::<Vec<_>>(), wanted);
    assert!(reflected > 100 && wanted.contains(&true));
}

#[test]
fn a_bundle_finds_what_its_vectors_find_alone_on_every_kernel() {
    let mut random = Stream::new(0, 0, "bundle");
    // The first street is a plain list, and both hierarchies of the second have branches.
    for tree in [1, 14].map(|count| street(count, &mut random)) {
        for (kernel, own) in Kernel::available().into_iter().flat_map(|kernel| [(kernel, None), (kernel, Some(0))]) {
            with_simd!(kernel, simd => compare(simd, &tree, own, &mut random));
        }
    }
}
