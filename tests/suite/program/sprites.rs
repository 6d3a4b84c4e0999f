//! `sprites`: the files, as a game's loader reads them.

use std::collections::HashSet;

use aseprite::SpritesheetData;
use image::{GenericImageView, RgbaImage};
use serde_json::{Value, json};

use super::{Workspace, number};

fn workspace_with(change: impl FnOnce(&mut Value)) -> Workspace {
    let mut figure = serde_json::from_slice(include_bytes!("../../../assets/showcase/lamplighter.gltf")).unwrap();
    change(&mut figure);
    let workspace = Workspace::new();
    workspace.folder.write("figure.gltf", figure.to_string());
    workspace
}

fn frames_of(sheet: &SpritesheetData, picture: &RgbaImage) -> Vec<RgbaImage> {
    sheet.frames.iter().map(|it| picture.view(it.frame.x, it.frame.y, it.frame.w, it.frame.h).to_image()).collect()
}

#[test]
fn a_sheet_has_every_clip_in_every_direction_whole_and_in_one_palette() {
    let workspace = workspace_with(|figure| figure["animations"][1]["name"] = json!("../\"Wave\""));
    let options =
        "--size 32x40 --directions 4 --fps 6 --animation all --in-place --outline --shadow --padding 2 --colors 12";
    workspace.run(&format!("sprites figure.gltf -o out/hero.png --normals --validate {options}")).exits(0);
    assert_eq!(std::fs::read_dir(workspace.folder.path("out")).unwrap().count(), 3);

    let text = workspace.folder.read("out/hero.json");
    let sheet: SpritesheetData = serde_json::from_slice(&text).unwrap();
    let tags: Vec<_> = sheet.meta.frame_tags.iter().flatten().map(|tag| (tag.name.clone(), tag.from, tag.to)).collect();
    let names =
        ["Walk", "../\"Wave\""].into_iter().flat_map(|clip| ["S", "E", "N", "W"].map(|way| format!("{clip}_{way}")));
    // Each clip takes two thirds of a second.
    assert_eq!(tags, Vec::from_iter((0..).zip(names).map(|(run, name)| (name, 4 * run, 4 * run + 3))));
    assert!(
        (0..).zip(&sheet.frames).all(|(index, frame)| frame.filename == format!("{index}") && frame.duration == 167)
    );
    let json: Value = serde_json::from_slice(&text).unwrap();
    assert_eq!(
        (&json["animations"]["Walk_E"], &json["meta"]["image"]),
        (&json!(["4", "5", "6", "7"]), &json!("hero.png"))
    );
    assert!(number(&json, "/frames/0/anchor/x") == 0.5 && json["frames"][0]["anchor"] == json["frames"][31]["anchor"]);

    let (picture, normals) = (workspace.picture("out/hero.png"), workspace.picture("out/hero.normal.png"));
    assert_eq!([picture.dimensions(), (sheet.meta.size.w, sheet.meta.size.h)], [(4 * 34 - 2, 8 * 42 - 2); 2]);
    assert!(picture.pixels().zip(normals.pixels()).all(|(color, normal)| color[3] == normal[3] && color[3] % 255 == 0));
    assert_eq!(picture.pixels().filter(|color| color[3] > 0).collect::<HashSet<_>>().len(), 12);
    let frames = frames_of(&sheet, &picture);
    for frame in &frames {
        let drawn: Vec<_> = frame.enumerate_pixels().filter(|(.., color)| color[3] > 0).collect();
        assert!(drawn.len() > 150 && drawn.iter().all(|(x, y, _)| (1..31).contains(x) && (1..39).contains(y)));
    }
    // From some sides the waving arm is hidden.
    assert!(
        frames.chunks(4).take(5).all(|run| run[0] != run[3] && run[0] != run[1]),
        "a run does not move, or repeats its start"
    );
}

#[test]
fn what_cannot_be_drawn_is_refused_and_leaves_old_files_alone() {
    let workspace = workspace_with(|_| {});
    workspace.folder.write("hero.png", "old");
    let run = |options: &str| workspace.run(&format!("sprites figure.gltf -o hero.png {options}"));
    run("--size 1024x1024 --fps 600").fails(1, &["3200 frames", "58368x58368", "16384", "fewer clips"]);
    run("--scale 400").fails(1, &["cut the figure off", "frames of at least", "scale of at most"]);
    run("--animation Dance").fails(1, &["Dance", "Walk"]);
    run("--directions 0").fails(2, &["directions"]);
    std::fs::create_dir(workspace.folder.path("hero.normal.png")).unwrap();
    run("--normals").fails(1, &["hero.normal.png"]);
    assert_eq!(workspace.folder.read("hero.png"), b"old");
    // The two of the wall, its picture, the figure, the old sheet and the folder.
    assert_eq!(std::fs::read_dir(workspace.folder.path("")).unwrap().count(), 6);
}

#[test]
fn split_files_hold_the_frames_of_the_one_sheet() {
    let workspace = workspace_with(|figure| figure["animations"][1]["name"] = json!("../walk"));
    let run = |options: &str| {
        workspace
            .run(&format!("sprites figure.gltf --size 16x20 --directions 2 --animation all --normals {options}"))
            .exits(0)
    };
    let frames_in = |json: &str, picture: &str| {
        frames_of(&serde_json::from_slice(&workspace.folder.read(json)).unwrap(), &workspace.picture(picture))
    };
    run("--fps 3 -o whole.png");
    let [whole, normals] = ["whole.png", "whole.normal.png"].map(|picture| frames_in("whole.json", picture));
    assert_eq!(whole.len(), 8);

    run("--fps 3 -o out/a.png --split clip");
    let clips = ["Walk", "___walk"];
    assert!(clips.map(|clip| frames_in(&format!("out/a_{clip}.json"), &format!("out/a_{clip}.png"))).concat() == whole);
    assert_eq!(workspace.folder.list("out").len(), 6);

    // Each export takes the pictures of the one before with it.
    run("--fps 6 -o out/a.png --split frame");
    run("--fps 3 -o out/a.png --split frame");
    assert_eq!(workspace.folder.list("out").len(), 2 + 2 * 8);
    let jsons = clips
        .map(|clip| serde_json::from_slice::<Value>(&workspace.folder.read(&format!("out/a_{clip}.json"))).unwrap());
    assert_eq!(jsons[0]["animations"]["Walk_N"], json!(["a_Walk_N_000.png", "a_Walk_N_001.png"]));
    for (key, expected) in [("filename", whole), ("normalMap", normals)] {
        let names =
            jsons.iter().flat_map(|json| json["frames"].as_array().unwrap()).map(|frame| frame[key].as_str().unwrap());
        assert!(names.map(|name| workspace.picture(&format!("out/{name}"))).eq(expected), "{key}");
    }
}

#[test]
fn an_indexed_sheet_has_the_same_pixels_and_its_palette_in_order() {
    let workspace = workspace_with(|_| {});
    let mut colors = Vec::from_iter((0..=255_u8).map(|index| [index & 0xE0, index << 3 & 0xE0, index << 6]));
    workspace
        .folder
        .write("full.hex", String::from_iter(colors.iter().map(|[r, g, b]| format!("{r:02x}{g:02x}{b:02x}\n"))));
    let options = "--size 24x24 --directions 2 --animation none --palette full.hex --facing -x --anchor -0.1,0,0";
    workspace.run(&format!("sprites figure.gltf {options} -o plain.png")).exits(0);
    workspace.run(&format!("sprites figure.gltf {options} -o indexed.png --indexed")).exits(0);
    assert!(workspace.picture("indexed.png") == workspace.picture("plain.png"));

    let reader = png::Decoder::new(std::io::Cursor::new(workspace.folder.read("indexed.png"))).read_info().unwrap();
    let info = reader.info();
    assert_eq!((info.color_type, info.trns.as_deref()), (png::ColorType::Indexed, Some(&[0][..])));
    // The last colour that nothing shows makes room for the clear one.
    let shown = HashSet::<_>::from_iter(workspace.picture("plain.png").pixels().map(|it| [it[0], it[1], it[2]]));
    colors.remove(colors.iter().rposition(|color| !shown.contains(color)).unwrap());
    assert!(info.palette.as_deref().unwrap()[3..] == *colors.as_flattened());
}
