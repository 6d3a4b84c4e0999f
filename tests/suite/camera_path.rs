//! Camera paths and their files.

use texel_splat::glam::{DVec3, Vec3, vec3};
use texel_splat::{Camera, CameraPath};

use crate::support::{Folder, assert_mentions};

const SIDESTEP: &str = r#"{"keys": [{"time": 1, "eye": [0, 1.6, 5], "look_at": [0, 1.6, 0]},
    {"time": 3, "eye": [3, 1.6, 5], "look_at": [1, 1.6, 0]}]}"#;

#[test]
fn points_move_linearly_between_keys_and_rest_outside_them() {
    let path = CameraPath::from_json(SIDESTEP).unwrap();
    assert_eq!(path.duration(), 3.0);
    for (time, share) in [(0.0, 0.0), (1.0, 0.0), (1.5, 0.25), (3.0, 1.0), (99.0, 1.0)] {
        assert_eq!(path.sample(time), Camera::new(vec3(3.0 * share, 1.6, 5.0), vec3(share, 1.6, 0.0)));
    }
}

#[test]
fn two_keys_at_one_time_make_a_cut() {
    let (here, there) = (Camera::new(Vec3::ZERO, Vec3::Z), Camera::new(Vec3::X * 9.0, Vec3::Z));
    let mut path = CameraPath::new(&here);
    path.push(1.0, &here).unwrap();
    path.push(1.0, &there).unwrap();
    assert_eq!((path.sample(0.999), path.sample(1.0)), (here, there));
}

#[test]
fn a_half_turn_between_two_keys_never_looks_at_its_own_eye() {
    let mut path = CameraPath::new(&Camera::new(Vec3::ZERO, Vec3::Z));
    path.push(2.0, &Camera::new(Vec3::ZERO, Vec3::NEG_Z)).unwrap();
    assert_eq!(path.sample(1.0).look_at, Vec3::Z);
}

#[test]
fn a_recorded_path_comes_back_from_its_file() {
    let folder = Folder::new();
    let mut path = CameraPath::new(&Camera::new(vec3(0.1, -2e-7, 1e6), Vec3::ONE));
    path.push(0.125, &Camera::new(Vec3::splat(1.0 / 3.0), Vec3::ONE)).unwrap();
    path.save(folder.path("tour.json")).unwrap();
    assert_eq!(CameraPath::load(folder.path("tour.json")).unwrap(), path);
    assert_eq!(folder.list(""), ["tour.json"]);
}

#[test]
fn a_path_around_an_origin_keeps_its_millimetres_in_map_coordinates() {
    let (folder, origin) = (Folder::new(), DVec3::new(452_000.0, 0.0, -5_411_000.0));
    let path = CameraPath::new(&Camera::new(vec3(0.125, 1.0, 0.001), Vec3::ONE));
    path.save_around(folder.path("far.json"), origin).unwrap();
    assert_mentions(String::from_utf8(folder.read("far.json")).unwrap(), &["452000.125"]);
    let eye = CameraPath::load_around(folder.path("far.json"), origin).unwrap().sample(0.0).eye;
    assert!(eye.abs_diff_eq(path.sample(0.0).eye, 1e-6), "{eye}");
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let text =
        format!("\u{FEFF}\n{SIDESTEP}\n\n").replace("{\"keys", "{\"version\": 1.0, \"keys").replace('\n', "\r\n");
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = Folder::new();
    assert_eq!(CameraPath::load(folder.write("a.json", bytes)).unwrap(), CameraPath::from_json(SIDESTEP).unwrap());
}

#[test]
fn comments_trailing_commas_and_quoted_numbers_read_as_a_clean_file() {
    let text = b"// caf\xE9\r{\"version\": \"1\", \"keys\": [ /* start */
        {\"time\": \"1\", \"eye\": [0, \" 1.6\", 5,], \"look_at\": [0, 1.6, 0],},
        {\"time\": 3, \"eye\": [3, 1.6, 5], \"look_at\": [1, 1.6, 0]}, // the last
    ]}\x1A";
    assert_eq!(
        CameraPath::load(Folder::new().write("a.json", text)).unwrap(),
        CameraPath::from_json(SIDESTEP).unwrap()
    );
}

#[test]
fn a_bad_file_is_named_with_its_fault() {
    let folder = Folder::new();
    for (json, fault) in [
        (String::new(), "is empty"),
        (r#"{"keys": []}"#.to_owned(), "no keys"),
        (SIDESTEP.replace("\"time\": 3", "\"time\": 0.5"), "keys[1]: the time is 0.5"),
        (SIDESTEP.replace("look_at", "lookAt"), "look_at"),
        (SIDESTEP.replace("[3, 1.6, 5]", "[1, 1.6, 0]"), "its own position"),
        (SIDESTEP.replace("[3, 1.6, 5]", "[1e60, 1.6, 0]"), "finite"),
        (SIDESTEP.replace("{\"keys\"", "{\"version\": 2, \"keys\""), "version 2"),
        (SIDESTEP.replace("\"time\": 3", "\"time\": \"3,5\""), "\"3,5\" is not a number on line 2"),
        (SIDESTEP[..90].to_owned(), "line 2"),
    ] {
        assert_mentions(CameraPath::load(folder.write("bad.json", json)).unwrap_err(), &["bad.json", fault]);
    }
}
