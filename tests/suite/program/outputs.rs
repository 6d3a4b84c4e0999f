//! What every command refuses to write, and what it clears away.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use texel_splat::Settings;

use super::{OLD_FRAME, QUICK_WALL, Workspace};
use crate::support::gltf::png;

const SPRITES: &str = "sprites wall.gltf --size 16x16 --directions 1 --set light.indirect=0";

impl Workspace {
    /// What its top folder holds.
    fn contents(&self) -> BTreeMap<String, Option<Vec<u8>>> {
        self.folder
            .list("")
            .into_iter()
            .map(|name| (name.clone(), std::fs::read(self.folder.path(&name)).ok()))
            .collect()
    }

    /// With no driver, a command that began to draw would fail for that reason.
    #[track_caller]
    fn refuses(&self, arguments: &str, code: i32, parts: &[&str]) {
        let before = self.contents();
        self.run_with_missing(&["VK_DRIVER_FILES"], arguments).fails(code, parts);
        assert!(self.contents() == before, "`{arguments}` changed a file");
    }
}

#[test]
fn no_command_writes_over_a_file_that_it_reads() {
    let workspace = Workspace::new();
    let mut wall: Value = serde_json::from_slice(&workspace.folder.read("wall.gltf")).unwrap();
    wall["images"] = json!([{"uri": "wall.png"}, {"uri": "occlusion.png"}]);
    workspace.folder.write("wall.gltf", wall.to_string());
    workspace.folder.write("model.json", wall.to_string());
    for name in ["occlusion.png", "colors.png", "ramp.png", "1.png"] {
        workspace.folder.write(name, png([9, 9, 9, 255]));
    }
    workspace.folder.write("look.toml", "style.ramp = \"ramp.png\"");
    workspace.folder.write("walk.json", include_bytes!("../../fixtures/0.1.0/camera-path.json"));
    workspace.folder.write("old.json", include_bytes!("../../fixtures/0.1.0/bench.json"));
    std::fs::hard_link(workspace.folder.path("wall.png"), workspace.folder.path("twin.png")).unwrap();
    for (arguments, file) in [
        ("render wall.gltf -o wall.png", "wall.png"),
        ("render wall.gltf -o new/../wall.png", "wall.png"),
        ("render wall.gltf -o twin.png", "twin.png"),
        ("render wall.gltf -o occlusion.png", "occlusion.png"),
        ("render wall.gltf -o colors.png --palette colors.png", "colors.png"),
        ("render wall.gltf -o ramp.png --config look.toml", "ramp.png"),
        ("render wall.gltf -o %d.png --frames 2 --palette 1.png", "1.png"),
        ("render wall.gltf -o a.png --colors 4 --save-palette wall.png", "wall.png"),
        ("sprites wall.gltf -o wall.png", "wall.png"),
        ("sprites model.json -o model.png", "model.json"),
        ("stability wall.gltf --heat-map wall.png", "wall.png"),
        ("bench wall.gltf --path walk.json --trace walk.json", "walk.json"),
        ("bench wall.gltf --compare old.json --trace old.json", "old.json"),
    ] {
        workspace.refuses(arguments, 1, &[file, "this run reads it"]);
    }
}

#[test]
fn a_model_that_is_given_as_an_output_by_mistake_is_not_overwritten() {
    let workspace = Workspace::new();
    for (arguments, extension) in [
        ("bench --trace", ".json"),
        ("bench --sweep --save", ".toml"),
        ("stability --heat-map", ".png"),
        ("render -o a.png --colors 4 --save-palette", ".gpl"),
        ("render -o a.png --capture-file", ".rdc"),
        ("bench --capture-file", ".rdc"),
        ("stability --capture-file", ".rdc"),
        ("smoke --capture-file", ".rdc"),
        ("view --capture-file", ".rdc"),
    ] {
        workspace.refuses(&format!("{arguments} wall.gltf"), 2, &["wall.gltf", "must end in", extension]);
    }
    workspace.folder.write("Cargo.toml", "[package]\nname = \"game\"");
    workspace.refuses("bench wall.gltf --sweep --save Cargo.toml", 1, &["Cargo.toml", "not a settings file"]);
}

#[test]
fn two_outputs_of_one_name_and_a_place_that_cannot_be_written_are_refused() {
    let workspace = Workspace::new();
    for (picture, palette) in [("a.png", "a.png"), ("a.png", "./A.PNG"), ("%d.png", "1.png"), ("a.png", "a.png/b.gpl")]
    {
        let arguments = format!("render wall.gltf --frames 2 --colors 4 -o {picture} --save-palette {palette}");
        workspace.refuses(&arguments, 1, &["has the same name"]);
    }
    let locked = workspace.folder.write("locked.png", "old");
    let mut permissions = locked.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(locked, permissions).unwrap();
    workspace.refuses("render wall.gltf -o locked.png", 1, &["locked.png", "read-only"]);
    workspace.refuses("render wall.gltf -o wall.bin/%d.png", 1, &["cannot write wall.bin"]);
    workspace.refuses("render wall.gltf -o new/a.png --colors 4 --save-palette wall.bin/a.gpl", 1, &["wall.bin/a.gpl"]);
}

#[cfg(unix)]
#[test]
fn a_link_counts_as_the_file_that_it_leads_to() {
    let workspace = Workspace::new();
    for (link, target) in [
        ("link.png", "wall.png"),
        ("here", "."),
        ("model.png", "wall.gltf"),
        ("ahead.png", "a.png"),
        ("loop.png", "loop.png"),
    ] {
        std::os::unix::fs::symlink(target, workspace.folder.path(link)).unwrap();
    }
    workspace.refuses("render wall.gltf -o link.png", 1, &["link.png", "this run reads it"]);
    workspace.refuses("render wall.gltf -o here/wall.png", 1, &["this run reads it"]);
    workspace.refuses("render -o model.png", 1, &["wall.gltf", "another kind"]);
    workspace.refuses("render wall.gltf -o a.png --colors 4 --save-palette ahead.png", 1, &["has the same name"]);
    workspace.refuses("render wall.gltf -o loop.png", 1, &["cannot write loop.png"]);
}

#[test]
fn an_output_with_a_derived_name_replaces_only_a_file_that_the_program_wrote() {
    let workspace = Workspace::new();
    for (name, arguments) in [
        ("a.json", "sprites wall.gltf -o a.png"),
        ("b.normal.png", "sprites wall.gltf -o b.png --normals"),
        ("c_Rest.png", "sprites wall.gltf -o c.png --split clip"),
        ("d_Rest_E_000.png", "sprites wall.gltf -o d.png --split frame"),
        ("e1.png", "render wall.gltf -o e%d.png --frames 2"),
        ("texel-splat.rdc", "render wall.gltf -o f.png --capture-frame 0"),
    ] {
        workspace.folder.write(name, if name == "a.json" { b"{\"frames\": []}".to_vec() } else { png([1, 2, 3, 255]) });
        workspace.refuses(arguments, 1, &[name, "did not write"]);
    }
    workspace.refuses("render wall.gltf -o e%d.png --frames 1", 1, &["e1.png", "next frame"]);
}

#[test]
fn a_sheet_replaces_its_own_files_and_deletes_a_stale_normal_map() {
    let workspace = Workspace::new();
    workspace.folder.write("out/sheet.json", include_bytes!("../../fixtures/0.1.0/sheet.json"));
    workspace.folder.write("out/sheet.normal.png", include_bytes!("../../fixtures/0.1.0/sheet.normal.png"));
    let with_normals = format!("{SPRITES} -o out/sheet.png --normals");
    workspace.run(&with_normals).exits(0);
    assert_eq!(workspace.picture("out/sheet.normal.png").dimensions(), (16, 16));

    // Other pixels under the same text chunk, as a paint program would leave them.
    let (own, path) = (workspace.folder.read("out/sheet.normal.png"), workspace.folder.path("out/sheet.normal.png"));
    let reader = ::png::Decoder::new(std::io::Cursor::new(&own)).read_info().unwrap();
    let encoder = ::png::Encoder::with_info(std::fs::File::create(&path).unwrap(), reader.info().clone()).unwrap();
    encoder.write_header().unwrap().write_image_data(&[7; 16 * 16 * 4]).unwrap();
    workspace.refuses(&with_normals, 1, &["sheet.normal.png", "edited"]);

    std::fs::write(path, &own).unwrap();
    workspace.run(&format!("{SPRITES} -o out/sheet.png")).exits(0);
    assert_eq!(workspace.folder.list("out"), ["sheet.json", "sheet.png"]);

    // One that the program did not write stays, and the JSON does not name it.
    workspace.folder.write("out/sheet.normal.png", png([128, 128, 255, 255]));
    workspace.run(&format!("{SPRITES} -o out/sheet.png")).exits(0);
    assert_eq!(workspace.folder.read("out/sheet.normal.png"), png([128, 128, 255, 255]));
    assert!(!String::from_utf8(workspace.folder.read("out/sheet.json")).unwrap().contains("normal"));
}

#[test]
fn a_sheets_json_that_has_been_edited_is_not_replaced() {
    let (workspace, export) = (Workspace::new(), format!("{SPRITES} -o sheet.png"));
    workspace.run(&export).exits(0);
    let own = String::from_utf8(workspace.folder.read("sheet.json")).unwrap();
    workspace.folder.write("sheet.json", own.replace("\"layers\": []", "\"layers\": [\"hit boxes\"]"));
    workspace.refuses(&export, 1, &["sheet.json", "edited"]);
    // As git leaves it on Windows.
    workspace.folder.write("sheet.json", own.replace('\n', "\r\n"));
    workspace.run(&export).exits(0);
}

#[test]
fn a_shorter_sequence_deletes_the_extra_frames_of_a_longer_one() {
    let workspace = Workspace::new();
    // A still of the program's own, which only has such a name.
    workspace.folder.write("out/7.png", OLD_FRAME);
    workspace.folder.write("out/2024.png", "a photograph");
    for (frames, expected) in
        [(3, ["0.png", "1.png", "2.png", "2024.png", "7.png"].as_slice()), (1, &["0.png", "2024.png", "7.png"])]
    {
        workspace.run(&format!("render {QUICK_WALL} -o out/%d.png --frames {frames}")).exits(0);
        assert_eq!(workspace.folder.list("out"), expected);
    }
}

#[test]
fn a_failed_render_does_not_save_its_palette() {
    let workspace = Workspace::new();
    workspace.folder.write("a.gpl", "old");
    let before = workspace.contents();
    // This fails only after its frames are drawn.
    let fault = "--validate --set debug.fault=missing-barriers";
    workspace.run(&format!("render {QUICK_WALL} {fault} -o a.png --colors 6 --save-palette a.gpl")).exits(1);
    assert!(workspace.contents() == before);
}

#[test]
fn a_sweep_changes_only_its_own_keys_of_a_settings_file() {
    const SWEEP: &str = "--frames 1 --warmup 0 --laps 1 --splat instanced --shadows off --queues single --sweep --save";
    let workspace = Workspace::new();
    let text = |splat: &str, added: &str, size: u32| {
        format!(
            "# Mine.\r\nlook = \"ink\"\r\nsplat  = \"{splat}\" # a guess\r\n{added}\r\n[probe]\r\nsize = {size} # fine\r\nfade = 0.25\r\n"
        )
    };
    let file = workspace.folder.write("kept/mine.toml", text("mesh", "", 96));
    #[cfg(unix)]
    std::os::unix::fs::symlink(&file, workspace.folder.path("link.toml")).unwrap();
    let name = if cfg!(unix) { "link.toml" } else { "kept/mine.toml" };
    workspace.run(&format!("bench {QUICK_WALL} {SWEEP} {name}")).exits(0);
    let expected = text("instanced", "shadows = \"off\"\r\nqueues = \"single\"\r\n", 48);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), expected);

    workspace.run(&format!("bench {QUICK_WALL} {SWEEP} new.toml")).exits(0);
    let mut expected = Settings::default();
    ["splat=instanced", "shadows=off", "queues=single", "probe.size=48"]
        .iter()
        .for_each(|it| expected.set(it).unwrap());
    assert_eq!(Settings::load(workspace.folder.path("new.toml")).unwrap(), expected);
}
