//! Which polygons become buildings, and where they stand.

use glam::DVec2;

use super::super::buildings::Buildings;
use super::*;

fn buildings(polygons: &str, types: &[String], data: &str) -> Result<Buildings> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, polygons).unwrap();
    read_buildings(file.path(), types, &traffic(data, &[], within(0.0, 0.0)).unwrap().site)
}

fn standing(x: f64, y: f64, more: &str) -> String {
    fcd([at("vehicle", "a", x, y, 90.0, more)])
}

fn square(id: &str, x: f64, y: f64, side: f64, tags: &str) -> String {
    let parameter =
        |tag: &str| tag.split_once('=').map(|(key, value)| format!("<param key=\"{key}\" value=\"{value}\"/>"));
    let (right, top, tags) = (x + side, y + side, tags.split(' ').filter_map(parameter).collect::<String>());
    format!(
        "<poly id=\"{id}\" type=\"building\" shape=\"{x},{y} {right},{y} {right},{top} {x},{top} {x},{y}\">{tags}</poly>"
    )
}

fn town(polygons: &[String], data: &str) -> Buildings {
    buildings(&format!("<additional>{}</additional>", polygons.concat()), &[], data).unwrap()
}

#[test]
fn outlines_of_buildings_are_picked_and_cleaned() {
    let data = standing(200.0, 0.0, "");
    let found = buildings(POLYGONS, &[], &data).unwrap();
    let summary: Vec<_> = found
        .outlines
        .iter()
        .map(|o| (o.name.as_str(), o.footprint.len(), o.courtyards.len(), o.z, o.height(10.0)))
        .collect();
    assert_eq!(
        summary,
        [("a", 3, 0, 0.0, 12.5), ("b", 3, 0, 1.0, 12.0), ("c", 5, 0, 0.0, 10.0), ("yard", 4, 1, 4.0, 6.0)]
    );
    assert!(
        found.warnings.len() == 2 && found.warnings[0].contains("at 0: `b`;") && found.warnings[1].ends_with("`bow`")
    );
    assert_eq!(buildings(POLYGONS, &["natural".into()], &data).unwrap().outlines[0].name, "pond");
    let drawn = r#"<additional><poly id="po_0" shape="0,0 1,0 1,1"/></additional>"#;
    assert_eq!(buildings(drawn, &[], &data).unwrap().outlines.len(), 1);
    let message = buildings(&POLYGONS.replace("id=\"c\"", "id=\"c\" geo=\"1\""), &[], &data).unwrap_err().to_string();
    assert!(message.contains("`c` is in longitude and latitude"), "{message}");
}

#[test]
fn tags_say_what_is_overhead_and_what_is_not_there() {
    for (tags, wanted) in [
        ("building=yes layer=1", Some([0.0, 10.0])),
        ("min_height=5 height=6", Some([5.0, 6.0])),
        ("building:min_level=2 building:levels=5", Some([6.0, 15.0])),
        ("building=roof", Some([4.5, 5.0])),
        ("building=roof building:levels=1", Some([4.5, 5.0])),
        ("building=roof height=7m", Some([6.5, 7.0])),
        ("building=bridge layer=2", Some([9.0, 12.0])),
        ("building=bridge height=9", Some([4.5, 9.0])),
        ("building=yes layer=-1 building:levels=2", Some([0.0, 6.0])),
        ("building=no", None),
        ("building=yes location=underground building:levels=2", None),
        ("building=parking layer=-1", None),
        ("building=yes building:levels=0", None),
    ] {
        let found = town(&[square("a", 0.0, 0.0, 9.0, tags)], &standing(200.0, 0.0, ""));
        assert_eq!(found.outlines.first().map(|one| [one.z, one.z + one.height(10.0)]), wanted, "{tags}");
    }
}

#[test]
fn an_inner_ring_is_a_courtyard_and_a_tower_is_not() {
    let summary = |outer: &str, inner: &str| {
        let rings = [
            square("in", 10.0, 10.0, 20.0, inner),
            square("out", 0.0, 0.0, 40.0, outer),
            square("shed", 15.0, 15.0, 5.0, inner),
        ];
        let found = town(&rings, &standing(200.0, 0.0, ""));
        found.outlines.iter().map(|one| format!("{}:{} ", one.name, one.courtyards.len())).collect::<String>()
    };
    // As polyconvert writes them, with and without `--all-attributes`.
    assert_eq!(summary("building=yes type=multipolygon", "building=yes type=multipolygon"), "out:1 shed:0 ");
    assert_eq!(summary("", ""), "out:1 shed:0 ");
    assert_eq!(summary("building=yes height=9", "building=yes height=30"), "in:0 out:0 shed:0 ");
}

#[test]
fn a_polygon_without_z_stands_at_the_height_of_the_traffic_near_it() {
    // A car climbs 5% from x = 200, long after the window, and another crosses on a bridge.
    let step = |t: i32| {
        let (x, z) = (200.0 + 10.0 * f64::from(t), 60.0 + f64::from(t) / 2.0);
        at("vehicle", "high", 500.0, 1.0, 0.0, "z=\"82\"") + &at("vehicle", "a", x, 0.0, 90.0, &format!("z=\"{z}\""))
    };
    let found = town(
        &[
            square("low", 200.0, 9.0, 10.0, ""),
            square("up", 500.0, 9.0, 10.0, "building=roof"),
            square("long", 300.0, 30.0, 200.0, ""),
        ],
        &fcd((0..40).map(step)),
    );
    let extents: Vec<_> = found.outlines.iter().map(|one| [one.z, one.z + one.height(10.0)]).collect();
    assert_eq!(extents, [[60.0, 70.0], [79.5, 80.0], [65.0, 78.0]]);
}

#[test]
fn polygons_and_traffic_with_different_zeros_of_height_are_warned_of() {
    let house = [r#"<poly id="a" shape="200,9,65 209,9,66 209,19,66"/>"#.to_owned()];
    let warnings = |z: f64| town(&house, &standing(200.0, 0.0, &format!("z=\"{z}\""))).warnings.concat();
    assert!(
        warnings(50.0).contains("15 m above") && warnings(80.0).contains("14 m below") && warnings(64.0).is_empty()
    );
}

#[test]
fn polygons_are_brought_into_the_coordinates_of_the_traffic() {
    let location =
        |offset: &str| format!("<location netOffset=\"{offset}\" projParameter=\"+proj=utm +zone=32 +ellps=WGS84\"/>");
    let (network, utm) = (location("-693566.09,-5330684.90"), DVec2::new(693_566.09, 5_330_684.90));
    let corner = |polygons: &[String], data: &str| {
        let found = town(polygons, data);
        assert_eq!(found.warnings, [""; 0]);
        found.outlines[0].footprint[0]
    };
    let at_corner = |corner: DVec2| square("a", corner.x, corner.y, 9.0, "");
    // polyconvert gave this for longitude 11.6005° and latitude 48.1002°.
    let local = DVec2::new(36.468393, 23.481953);
    assert!(corner(&[network.clone(), at_corner(local)], &standing(utm.x, utm.y, "")).distance(utm + local) < 1e-6);
    assert!(corner(&[network.clone(), at_corner(utm + local)], &standing(200.0, 0.0, "")).distance(local) < 1e-6);
    let in_degrees = square("a", 11.6005, 48.1002, 0.0002, "").replace("shape", "geo=\"1\" shape");
    let unmarked = town(&[in_degrees.replace("geo=\"1\"", "")], &geographic());
    assert!(unmarked.warnings[0].contains("are read so"));
    assert_eq!(unmarked.outlines[0].footprint[0], corner(std::slice::from_ref(&in_degrees), &geographic()));
    assert!(corner(&[network, at_corner(local)], &geographic()).distance(corner(&[in_degrees], &geographic())) < 0.01);
    assert!(town(&[at_corner(utm)], &standing(200.0, 0.0, "")).warnings[0].contains("5376 km from the traffic"));
}
