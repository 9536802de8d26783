use std::fs;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use super::*;

/// An L of area 3 that starts beside its inner corner, where a fan would cover the notch. Then a square of area 1.
pub const OBJ: &str = "# two parts
mtllib none.mtl
o house
v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0 1.0
g floor
f 1/1/1 2/1/1 3//1 \\
  4 5 6
v 0 0 1 0.5 0.5 0.5\nv 1 0 1\nv 1 0 2\nv 0 0 2 # the last
g front door
usemtl Material#2
f -4 -3 -2 -1
";

/// The same L, with a normal that is missing, and an element that is no shape.
pub const PLY: &str = "ply\nformat ascii 1.0\nCreated by hand\nelement vertex 6\nproperty float x\nproperty float y
property float z\nproperty float n_(x)\nelement face 1\nproperty list uchar int vertex_indices\nelement edge 1
property int vertex1\nend_header\n2 1 0 nan\n1 1 0 .5\n1 2 0 1.\n0 2 0 1\n\n0 0 0 1\n2 0 0 1\n6 0 1 2 3 4 5\n3\n";

/// The unit square, with its face before its vertices.
pub fn binary_ply(order: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement face 1\nproperty list uchar uint8 vertex_index\nelement vertex 4
         property float x\nproperty float y\nproperty float z\nend_header\n"
    );
    let mut vertices = square()[..48].to_vec();
    vertices.chunks_mut(4).filter(|_| order == "big").for_each(<[u8]>::reverse);
    [header.as_bytes(), &[4, 0, 1, 3, 2], &vertices].concat()
}

/// Two copies of the unit square in the file `square.ply`.
pub const SCENE: &str = r#"<scene version="2.1.0"><default name="gap" value="10"/><integrator type="path"/>
<bsdf type="twosided" id="mat-itu_brick"><bsdf type="diffuse"/></bsdf>
<shape type="ply" id="mesh-wall"><string name="filename" value="square.ply"/><ref id="mat-itu_brick" name="bsdf"/>
  <transform name="to_world"><scale x="2" y="3"/><rotate x="1" angle="90"/><translate value="$gap, 0, 0"/></transform></shape>
<shape type="ply" name="pane"><string name="filename" value="square.ply"/><boolean name="face_normals" value="true"/>
  <transform name="to_world"><matrix value="1 0 0 0  0 1 0 5  0 0 1 0  0 0 0 1"/></transform>
  <bsdf type="itu-radio-material" id="m"><string name="type" value="glass"/></bsdf></shape>
</scene>"#;

/// A unit square as four f32 vertices in the order of a strip, and then six u16 indices.
fn square() -> Vec<u8> {
    let vertices = [0.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0].map(f32::to_le_bytes);
    [vertices.as_flattened(), [0_u16, 1, 3, 2, 0, 3].map(u16::to_le_bytes).as_flattened()].concat()
}

pub fn gltf() -> Value {
    let half = 0.5_f64.sqrt();
    json!({
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [
            {"name": "car", "children": [1], "translation": [10, 0, 0], "rotation": [0, half, 0, half], "scale": [2, 3, 1]},
            {"name": "door", "mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 5, 1]},
            {"name": "unused", "mesh": 0},
        ],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1, "material": 0}]}],
        "materials": [{"name": "paint"}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
            {"bufferView": 1, "componentType": 5123, "count": 6, "type": "SCALAR"},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 48, "byteStride": 12}, {"buffer": 0, "byteOffset": 48, "byteLength": 12}],
        "buffers": [{"byteLength": 60, "uri": format!("data:application/octet-stream;base64,{}", STANDARD.encode(square()))}],
    })
}

/// Each vertex has the joints 0 and 1, with weights that are equal but do not add up to 1.
pub fn skinned() -> Value {
    let (mut file, uri) = (
        gltf(),
        format!("data:;base64,{}", STANDARD.encode([[0, 1, 0, 0].repeat(4), [9, 9, 0, 0].repeat(4)].concat())),
    );
    let accessor =
        |offset| json!({"bufferView": 2, "byteOffset": offset, "componentType": 5121, "count": 4, "type": "VEC4"});
    let mut add = |list: &str, item| file[list].as_array_mut().unwrap().push(item);
    add("buffers", json!({"uri": uri}));
    add("bufferViews", json!({"buffer": 1, "byteLength": 32}));
    [0, 16].into_iter().for_each(|offset| add("accessors", accessor(offset)));
    add("nodes", json!({"mesh": 0, "skin": 0, "translation": [99, 0, 0]}));
    file["meshes"][0]["primitives"][0]["attributes"] = json!({"POSITION": 0, "JOINTS_0": 2, "WEIGHTS_0": 3});
    (file["skins"], file["scenes"][0]["nodes"]) = (json!([{"joints": [1, 2]}]), json!([3]));
    file
}

pub fn glb() -> Vec<u8> {
    let mut document = gltf();
    document["buffers"][0] = json!({"byteLength": 60});
    let text = format!("{:1000}", document.to_string());
    let word = |number: u32| number.to_le_bytes();
    [b"glTF", &word(2)[..], &word(1088), &word(1000), b"JSON", text.as_bytes(), &word(60), b"BIN\0", &square()].concat()
}

fn load(bytes: impl AsRef<[u8]>, up: Option<Up>) -> Result<MeshFile> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model"), bytes).unwrap();
    fs::write(folder.path().join("my data.bin"), square()).unwrap();
    fs::write(folder.path().join("square.ply"), binary_ply("little")).unwrap();
    read(&folder.path().join("model"), up, &Path::to_owned)
}

fn names(file: &MeshFile, group: usize) -> Vec<&str> {
    file.triangles.names[group].all().collect()
}

fn edited(edit: impl FnOnce(&mut Value)) -> Result<MeshFile> {
    let mut document = gltf();
    edit(&mut document);
    load(document.to_string(), None)
}

/// Its area, and the lowest and highest corner of its box.
#[track_caller]
fn assert_measures(file: &MeshFile, area: f64, [low, high]: [[f64; 3]; 2]) {
    let all = || file.triangles.corners.iter().map(|corners| corners.map(|at| file.triangles.vertices[at as usize]));
    let found: f64 = all().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
    let corners = [DVec3::min, DVec3::max].map(|pick| all().flatten().reduce(pick).unwrap());
    assert!((found - area).abs() < 1e-9, "{found}");
    assert!(corners[0].abs_diff_eq(low.into(), 1e-9) && corners[1].abs_diff_eq(high.into(), 1e-9), "{corners:?}");
}

#[track_caller]
fn assert_refused(outcome: Result<MeshFile>, expected: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains("model") && message.contains(expected), "{message}");
}

#[test]
fn obj_polygons_keep_their_area_and_their_names() {
    let file = load(OBJ, None).unwrap();
    assert_measures(&file, 4.0, [[0.0; 3], [2.0; 3]]);
    assert_eq!(names(&file, 0), ["floor", "house"]);
    assert_eq!(names(&file, 1), ["Material#2", "front door", "front", "door", "house"]);
    assert_eq!((file.triangles.groups, file.warnings), (vec![0, 0, 0, 0, 1, 1], vec![]));
    assert_measures(&load(OBJ, Some(Up::Y)).unwrap(), 4.0, [[0.0, -2.0, 0.0], [2.0, 0.0, 2.0]]);
    assert_measures(&load("f 1 2 3\nv 0 0 0\nv 2 0 0\nv 0 1 0", None).unwrap(), 1.0, [[0.0; 3], [2.0, 1.0, 0.0]]);
}

#[test]
fn faces_without_an_area_are_counted() {
    let file = load("v 0 0 0\nv .1 .2 .3\nv .3 .6 .9\nv 0 1 0\nf 1 2 4\nf 1 2 3\nf 1 1 4\n", None).unwrap();
    assert!(file.triangles.corners.len() == 1 && file.warnings[0].contains("model:6: 2 degenerate"), "{file:?}");
}

#[test]
fn a_malformed_obj_gets_its_line() {
    for (last, expected) in [
        ("f 1 2 4", ":4: the face names vertex 4"),
        ("f 1 2 -4", ":4: the face names vertex -4"),
        ("f 0 1 2", ":4: `0` is not"),
        ("f 1 2", ":4: a face needs"),
        ("v 1 2", ":4: a vertex needs"),
        ("v 1 2 nan", ":4: `nan`"),
        ("solid x", ":4: `solid` is no statement"),
        ("l 1 2", "no face"),
    ] {
        assert_refused(load(format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{last}\n"), None), expected);
    }
}

#[test]
fn every_form_of_gltf_gives_the_same_placed_square() {
    // The turn takes x to −z and z to x. So the square lies at x = 15, and spans 3 upward and 2 along glTF's −z.
    let forms = [
        edited(|_| {}),
        load(glb(), None),
        edited(|file| file["buffers"][0]["uri"] = json!("sub/../my%20data.bin")),
        edited(|file| {
            file["meshes"][0]["primitives"][0] = json!({"attributes": {"POSITION": 0}, "mode": 5, "material": 0})
        }),
        edited(|file| {
            (file["meshes"][0]["primitives"][0]["mode"], file["accessors"][1]["count"]) = (json!(6), json!(4))
        }),
    ];
    for (index, file) in forms.map(Result::unwrap).iter().enumerate() {
        assert_measures(file, 6.0, [[15.0, 0.0, 0.0], [15.0, 2.0, 3.0]]);
        assert_eq!(names(file, 0), ["paint", "door", "car"]);
        assert_eq!((file.files.len(), file.warnings.len()), (1 + usize::from(index == 2), 0));
    }
}

#[test]
fn gltf_instances_and_sparse_accessors() {
    let twice = edited(|file| file["scenes"][0]["nodes"] = json!([0, 2]));
    assert_measures(&twice.unwrap(), 7.0, [[0.0; 3], [15.0, 2.0, 3.0]]);
    let tiled = edited(|file| {
        file["nodes"][0] =
            json!({"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 0}}}});
    });
    assert_measures(&tiled.unwrap(), 4.0, [[0.0; 3], [2.0, 0.0, 2.0]]);
    // The vertices 0 and 1 become (1, 0, 0) and (0, 1, 0), and the others stay at the origin.
    let sparse = edited(|file| {
        let (indices, values) =
            (json!({"bufferView": 1, "componentType": 5123}), json!({"bufferView": 0, "byteOffset": 12}));
        file["accessors"][0]["bufferView"].take();
        file["accessors"][0]["sparse"] = json!({"count": 2, "indices": indices, "values": values});
        file["scenes"][0]["nodes"] = json!([2]);
    });
    assert_measures(&sparse.unwrap(), 0.5, [[0.0; 3], [1.0, 0.0, 1.0]]);
}

#[test]
fn a_gltf_mesh_takes_its_default_pose() {
    // The target is the square itself, so a weight of 2 makes it three times as large.
    let morphed = edited(|file| {
        file["meshes"][0]["primitives"][0]["targets"] = json!([{"POSITION": 0}]);
        (file["meshes"][0]["weights"], file["nodes"][2]["weights"]) = (json!([5]), json!([2]));
        file["scenes"][0]["nodes"] = json!([2]);
    });
    assert_measures(&morphed.unwrap(), 9.0, [[0.0; 3], [3.0, 0.0, 3.0]]);
    // The square is halfway between the door and the origin, and its own node does not count.
    assert_measures(
        &load(skinned().to_string(), None).unwrap(),
        2.0 * 1.25_f64.sqrt(),
        [[7.5, 0.0, 0.0], [8.0, 1.0, 2.0]],
    );
}

#[test]
fn every_form_of_ply_is_read() {
    for text in [PLY.to_owned(), format!("\u{feff}{}", PLY.replace('\n', "\r"))] {
        assert_measures(&load(text, None).unwrap(), 3.0, [[0.0; 3], [2.0, 2.0, 0.0]]);
    }
    for order in ["little", "big"] {
        assert_measures(&load(binary_ply(order), None).unwrap(), 1.0, [[0.0; 3], [1.0, 1.0, 0.0]]);
    }
    assert_eq!(load(PLY.replace("2 1 0 nan", "5330684.74 1 0 0"), None).unwrap().triangles.vertices[0].x, 5_330_684.74);
}

#[test]
fn a_malformed_ply_gets_its_place() {
    for (old, new, expected) in [
        ("vertex 6", "vertex 7", ":21: `6 0 1 2 3 4 5` does not fit"),
        ("edge 1", "edge 0", "more than its header counts"),
        ("edge 1", "edge 99999999999", "cut short"),
        ("face 1", "face 99999999999", "limit"),
        ("edge 1", "tristrips 1", "`tristrips` is not read"),
        ("edge 1", "face 1", "twice"),
        ("float z", "float w", "`x`, `y` and `z`"),
        ("float z", "real z", ":7: `property real z`"),
        ("vertex_indices", "corners", "needs one list"),
        ("3 4 5", "3 4 6", ":21: the face names vertex 6"),
        ("3 4 5", "3 4 -1", ":21: the numbers of vertices"),
        ("0 2 0 1", "0 nan 0 1", ":17: each coordinate"),
    ] {
        assert_refused(load(PLY.replace(old, new), None), expected);
    }
    assert_refused(load(binary_ply("big").split_last().unwrap().1, None), "vertex 3: the file is cut short");
}

#[test]
fn a_mitsuba_scene_places_and_names_its_files() {
    let file = load(SCENE, None).unwrap();
    assert_measures(&file, 7.0, [[0.0; 3], [12.0, 6.0, 3.0]]);
    assert_eq!(names(&file, 0), ["mat-itu_brick", "itu_brick", "brick", "mesh-wall", "wall"]);
    assert_eq!(names(&file, 1), ["m", "glass", "pane"]);
    assert!(file.files[1].0.ends_with("square.ply") && file.warnings.is_empty());
}

#[test]
fn what_may_change_a_shape_of_a_mitsuba_scene_is_named() {
    for (old, new, expected) in [
        ("\"ply\" name", "\"sphere\" name", ":5: <shape type=\"sphere\" name=\"pane\"> is not read"),
        ("integrator type", "include filename", ":1: <include> is not read"),
        ("<bsdf type=\"diffuse", "<shape type=\"cube", ":2: <shape type=\"cube\"> is not read"),
        ("face_normals", "shape_index", "shape_index"),
        ("twosided", "null", ":2: <bsdf type=\"null\""),
        ("to_world", "toWorld", "toWorld"),
        ("<scale", "<lookat", ":4: <lookat>"),
        ("y=\"3\"", "w=\"3\"", "the attribute `w`"),
        ("x=\"1\"", "x=\"2\"", "length 1"),
        ("0 0 0 1\"", "0 5 0 1\"", "row by row"),
        ("$gap", "$other", "`$other, 0, 0`"),
        ("<ref id=\"mat-", "<ref id=\"", "nothing has the id `itu_brick`"),
        ("<boolean name=\"face_normals", "<string name=\"filename", "a second <string>"),
        ("square.ply", "lost.ply", "lost.ply: there is no such file"),
        ("scene", "COLLADA", "starts with `COLLADA`"),
    ] {
        assert_refused(load(SCENE.replace(old, new), None), expected);
    }
}

#[test]
fn a_malformed_gltf_gets_its_place() {
    for (pointer, value, expected) in [
        ("/asset/version", json!("1.0"), "only version 2"),
        ("/accessors/0/count", json!(5), "meshes[0].primitives[0]: accessors[0]: its 5 elements run past"),
        ("/accessors/0/count", json!(3), "the index 3 is beyond"),
        ("/accessors/0/count", json!(4.5), "accessors[0].count: this is no valid glTF"),
        ("/nodes/0/children", json!([0]), "nodes[0]: nodes must form a tree"),
        ("/nodes/1/mesh", json!(7), "nodes[1]: there is no meshes[7]"),
        ("/buffers/0/uri", json!("lost.bin"), "lost.bin: there is no such file"),
        ("/buffers/0/uri", json!("file:///data.bin"), "must be a relative path"),
    ] {
        assert_refused(edited(|file| *file.pointer_mut(pointer).unwrap() = value), expected);
    }
    let draco = edited(|file| file["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]));
    assert_refused(draco, "without compression");
    assert_refused(load(&glb()[..1050], None), "cut short at byte 1050");
}
