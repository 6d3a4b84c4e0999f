//! `render`: its formats, and what it leaves behind when it fails.

use std::collections::HashSet;
use std::io::Cursor;

use image::RgbaImage;

use super::{OLD_FRAME, QUICK_WALL, WALL, Workspace};

const PALETTE: &str = "101020\n4060c0\n90c0f0\nc04040\n40a040\nf0e0b0\n";

fn apng_frames(bytes: &[u8]) -> Vec<RgbaImage> {
    let mut reader = png::Decoder::new(Cursor::new(bytes)).read_info().unwrap();
    let control = reader.info().animation_control.unwrap();
    assert_eq!(control.num_plays, 0, "it loops for ever");
    let read = |_| {
        let mut picture = RgbaImage::new(reader.info().width, reader.info().height);
        reader.next_frame(&mut picture).unwrap();
        let timing = reader.info().frame_control.unwrap();
        assert_eq!(timing.delay_den, 25 * timing.delay_num);
        picture
    };
    (0..control.num_frames).map(read).collect()
}

fn gif_frames(bytes: &[u8]) -> Vec<RgbaImage> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options.read_info(bytes).unwrap();
    assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
    let read = |frame: gif::Frame| {
        assert_eq!((frame.delay, frame.dispose), (4, gif::DisposalMethod::Background));
        RgbaImage::from_raw(frame.width.into(), frame.height.into(), frame.buffer.into_owned()).unwrap()
    };
    decoder.into_iter().map(|frame| read(frame.unwrap())).collect()
}

#[test]
fn every_format_holds_the_same_frames_in_palette_colors_only() {
    let workspace = Workspace::new();
    workspace.folder.write("six.hex", PALETTE);
    for output in ["new/folder/%04d.png", "a.gif", "a.apng", "last.png"] {
        let options = "--path orbit --frames 3 --fps 25 --palette six.hex --no-post --set style.dither=1";
        assert_eq!(workspace.run(&format!("render {QUICK_WALL} {options} -o {output}")).exits(0).stdout, "");
    }
    let names = workspace.folder.list("new/folder");
    assert_eq!(names, ["0000.png", "0001.png", "0002.png"]);
    let frames: Vec<_> = names.iter().map(|name| workspace.picture(&format!("new/folder/{name}"))).collect();
    assert!(frames[0] != frames[1] && frames[1] != frames[2]);
    assert!(apng_frames(&workspace.folder.read("a.apng")) == frames);
    assert!(gif_frames(&workspace.folder.read("a.gif")) == frames);
    assert!(workspace.picture("last.png") == frames[2]);

    let pixels = frames.iter().flat_map(RgbaImage::pixels);
    let colors: HashSet<_> = pixels.map(|pixel| format!("{:08x}", u32::from_be_bytes(pixel.0))).collect();
    let allowed: HashSet<_> = PALETTE.lines().map(|color| format!("{color}ff")).collect();
    assert!(colors.len() > 3 && colors.is_subset(&allowed), "{colors:?}");
}

#[test]
fn a_transparent_sky_is_clear_in_png_and_gif() {
    let workspace = Workspace::new();
    for output in ["a.png", "a.gif"] {
        workspace.run(&format!("render {WALL} --transparent --fps 25 -o {output}")).exits(0);
    }
    for picture in [workspace.picture("a.png"), gif_frames(&workspace.folder.read("a.gif")).remove(0)] {
        assert_eq!((picture[(2, 2)][3], picture[(40, 27)][3]), (0, 255));
    }
}

#[test]
fn a_gif_plays_at_its_true_pace_by_default() {
    let workspace = Workspace::new();
    workspace.folder.write("step.json", r#"{"keys": [{"time": 0, "eye": [0, 1, 4], "look_at": [0, 1, 0]},
        {"time": 0.1, "eye": [0, 1, 3], "look_at": [0, 1, 0]}, {"time": 0.2, "eye": [0, 1, 4], "look_at": [0, 1, 0]}]}"#);
    workspace.run("render wall.gltf --size 32x18 --probe-size 16 --preset paper --path step.json -o a.gif").exits(0);
    let frames = gif::Decoder::new(Cursor::new(workspace.folder.read("a.gif"))).unwrap().into_iter();
    assert_eq!(frames.map(|frame| frame.unwrap().delay).sum::<u16>(), 20);
}

#[test]
fn a_crossfade_carries_on_across_the_seam_of_a_loop() {
    let workspace = Workspace::new();
    // It is too slow to stride, and stays in one cell for eight frames, so a fade among them began before the first.
    let orbit = "--eye -0.3,1,4 --look-at -0.3,1,0 --path orbit --frames 240 --fps 15 --cell 1 --show source";
    workspace.run(&format!("render wall.gltf --size 32x18 --probe-size 16 {orbit} -o %d.png")).exits(0);
    let fades = |frame| workspace.picture(&format!("{frame}.png")).pixels().any(|pixel| pixel.0 == [255, 255, 0, 255]);
    assert!((0..8).any(fades));
}

#[test]
fn a_failed_export_leaves_old_files_and_no_litter() {
    let workspace = Workspace::new();
    let names = ["0.png", "a.apng", "a.gif", "a.png"];
    for name in names {
        workspace.folder.write(&format!("out/{name}"), OLD_FRAME);
    }
    for output in ["%d.png", "a.apng", "a.gif", "a.png"] {
        let arguments = format!("render {QUICK_WALL} --frames 2 --set debug.fault=device-lost -o out/{output}");
        workspace.run(&arguments).fails(1, &["device was lost"]);
    }
    // This one fails only after all its frames are drawn.
    workspace.run(&format!("render {QUICK_WALL} --validate --set debug.fault=missing-barriers -o out/%d.png")).exits(1);
    assert_eq!(workspace.folder.list("out"), names);
    assert!(names.iter().all(|name| workspace.folder.read(&format!("out/{name}")) == OLD_FRAME));
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let workspace = Workspace::new();
    workspace.folder.write("taken.png/inside", "");
    workspace.run(&format!("render {WALL} -o taken.png")).fails(1, &["taken.png", "folder"]);
    workspace.run(&format!("render {WALL} -o wall.bin/a.gif")).fails(1, &["wall.bin/a.gif"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_export_leaves_the_old_file_and_no_litter() {
    use std::process::{Command, Stdio};

    for (signal, output, old) in [("INT", "a.gif", "a.gif"), ("TERM", "%d.png", "0.png")] {
        let workspace = Workspace::new();
        workspace.folder.write(&format!("out/{old}"), OLD_FRAME);
        let mut command = workspace.command(&format!("render {QUICK_WALL} --frames 1000000 -o out/{output}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        while workspace.folder.list("out").len() < 2 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        super::Finished::from(child.wait_with_output().unwrap()).fails(1, &["interrupted"]);
        assert_eq!(workspace.folder.list("out"), [old]);
        assert_eq!(workspace.folder.read(&format!("out/{old}")), OLD_FRAME);
    }
}

#[cfg(unix)]
#[test]
fn an_output_gets_the_usual_permissions_and_is_written_through_a_link() {
    let workspace = Workspace::new();
    let permissions = |name: &str| std::fs::metadata(workspace.folder.path(name)).unwrap().permissions();
    workspace.run(&format!("render {QUICK_WALL} -o a.png")).exits(0);
    assert_eq!(permissions("a.png"), permissions("wall.gltf"));

    std::os::unix::fs::symlink(workspace.folder.write("target", "old"), workspace.folder.path("link.png")).unwrap();
    workspace.run(&format!("render {QUICK_WALL} -o link.png")).exits(0);
    assert!(workspace.folder.read("target") == workspace.folder.read("a.png"), "the same command gives the same bytes");
}

#[test]
fn a_followed_node_keeps_its_place_in_the_picture_and_an_unknown_one_is_an_error() {
    let workspace = Workspace::new();
    workspace.folder.write("box.gltf", include_bytes!("../../../assets/stability/box.gltf"));
    let shot = "render box.gltf --size 96x54 --hide floor --transparent --animation travel --fps 2 --frames 4";
    workspace.run(&format!("{shot} --follow box -o %d.png")).exits(0);
    let [first, last] = ["0.png", "3.png"].map(|name| workspace.picture(name));
    assert!(first[(48, 27)][3] == 255 && first[(20, 27)][3] == 0, "the box is framed");
    assert!(first.pixels().zip(last.pixels()).all(|(first, last)| first[3] == last[3]));
    workspace.run(&format!("{shot} --follow bx -o a.png")).fails(1, &["--follow", "bx"]);
}
