//! Settings from files and from `KEY=VALUE`, and their page of the manual.

use std::collections::BTreeSet;

use texel_splat::Settings;
use texel_splat::settings::{Capability, Heading, LineColor, Look, Mode, Ramp, ShadowPath, Srgb};

use crate::support::{Folder, assert_mentions};

fn after(assignments: &[&str]) -> Settings {
    let mut settings = Settings::default();
    assignments.iter().for_each(|assignment| settings.set(assignment).unwrap());
    settings
}

#[test]
fn values_need_no_quotes_or_brackets() {
    let settings = after(&[
        "mode=direct",
        "shadows = \"ray-query\"",
        "probe.cell=2",
        "sky.hour_speed=-.5",
        "post.enabled=false",
        "animation.clip=007",
        "style.palette=my colours/a=b.gpl",
        "device.hide=mesh-shader, timestamps",
    ]);
    assert_eq!((settings.mode, settings.shadows), (Mode::Direct, ShadowPath::RayQuery));
    assert_eq!((settings.probe.cell, settings.sky.hour_speed, settings.post.enabled), (Some(2.0), -0.5, false));
    assert_eq!(settings.animation.clip, "007");
    assert_eq!(settings.style.palette.unwrap().to_str(), Some("my colours/a=b.gpl"));
    assert_eq!(settings.device.hide, [Capability::MeshShader, Capability::Timestamps]);
}

#[test]
fn optional_values_can_be_taken_back() {
    let given = ["probe.cell=2", "style.palette=a.hex", "device.hide=[\"ray-query\"]"];
    let taken_back = ["probe.cell=auto", "style.palette=", "device.hide="];
    assert_eq!(after(&[given, taken_back].concat()), Settings::default());
}

#[test]
fn a_mistake_names_the_key_and_the_nearest_right_one() {
    for (assignment, parts) in [
        ("style.bnads=8", ["`style.bnads`", "`style.bands`"]),
        ("bands=8", ["`bands`", "`style.bands`"]),
        ("probe_size=8", ["`probe_size`", "`probe.size`"]),
        ("sky.hour-speed=1", ["`sky.hour-speed`", "`sky.hour_speed`"]),
        ("shadows=rayquery", ["`shadows`", "did you mean `ray-query`"]),
        ("device.hide=mesh", ["`device.hide`", "did you mean `mesh-shader`"]),
        ("probe.size=5000", ["`probe.size`", "nearest right value is 2048"]),
        ("probe.size=-4", ["`probe.size`", "whole number"]),
        ("probe.cell=big", ["`probe.cell`", "a length or `auto`"]),
        ("sky.hour=nan", ["`sky.hour`", "from 0 to 24"]),
        ("post.enabled=yes", ["`post.enabled`", "true or false"]),
        ("look=inc", ["`look`", "did you mean `ink`"]),
        ("style.steps=1", ["`style.steps`", "from 2 to 16"]),
        ("style.outline_color=red", ["`style.outline_color`", "not a colour"]),
        ("style.ramp=#102030,#12", ["`style.ramp`", "`#12` is not a colour"]),
        ("materials.Skin.stepz=2", ["`materials.Skin.stepz`", "`materials.Skin.steps`"]),
        ("materials.Skin.crease=9", ["`materials.Skin.crease`", "nearest right value is 4"]),
        ("materials.Skin.exposure=2", ["a material cannot", "`style.exposure`"]),
        ("style.bands", ["`style.bands`", "KEY=VALUE"]),
    ] {
        let mut settings = Settings::default();
        assert_mentions(settings.set(assignment).unwrap_err(), &parts);
        assert_eq!(settings, Settings::default());
    }
}

#[test]
fn a_file_changes_only_its_keys_and_finds_its_palette_beside_it() {
    let text = "\u{FEFF}mode = 'cubemap'\r\n\r\n[style]\r\npalette = 'a.gpl'\r\n[sky]\r\nhour = 6\r\n[animation]\r\nclip = 2\r\n";
    let folder = Folder::new();
    let file = folder.write("looks/dawn.toml", text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    let mut expected = Settings::default();
    expected.mode = Mode::Cubemap;
    expected.style.palette = Some(folder.path("looks/a.gpl"));
    expected.sky.hour = 6.0;
    expected.animation.clip = "2".to_owned();
    assert_eq!(Settings::load(file).unwrap(), expected);
}

#[test]
fn numbers_in_quotes_and_words_in_capitals_read_as_a_clean_file() {
    let text = "version = '1'\nlook = 'INK'\nprobe.cell = '2'\npost.enabled = 'false'\nsky.hour = '6.5'\nmaterials.Skin.steps = '2'";
    let clean = after(&["look=ink", "probe.cell=2", "post.enabled=false", "sky.hour=6.5", "materials.Skin.steps=2"]);
    assert_eq!(Settings::load(Folder::new().write("a.toml", text)).unwrap(), clean);
}

#[test]
fn a_bad_file_is_named_with_its_fault() {
    let folder = Folder::new();
    for (text, fault) in [
        ("[stile]\nbands = 4", "`style.bands`"),
        ("[style]\nbands = 1", "nearest right value is 2"),
        ("[style]\nbands = 4\nmode = 'direct'", "did you mean `mode`"),
        ("\nmode = direct", "line 2"),
        ("version = 2", "version 2"),
    ] {
        assert_mentions(Settings::load(folder.write("bad.toml", text)).unwrap_err(), &["bad.toml", fault]);
    }
}

#[test]
fn saved_settings_come_back() {
    let folder = Folder::new();
    let mut settings = after(&["splat=mesh", "device.select=0", "device.hide=atomics-64", "style.dither=0.3"]);
    for palette in ["looks/a.hex", "elsewhere/a.hex"] {
        settings.style.palette = Some(folder.path(palette));
        settings.save(folder.path("looks/mine.toml")).unwrap();
        assert_eq!(Settings::load(folder.path("looks/mine.toml")).unwrap(), settings);
    }
    let text = String::from_utf8(folder.read("looks/mine.toml")).unwrap();
    assert_mentions(text, &["version = 1\n", "cell = \"auto\"\n", "dither = 0.3\n"]);
    assert_eq!(folder.list("looks"), ["mine.toml"]);
}

#[test]
fn a_file_styles_materials_by_name_over_its_look_and_comes_back_when_saved() {
    let folder = Folder::new();
    let text = "look = 'ink'\nstyle.steps = 5\n\
        [materials.'Metal.001']\nramp = 'ramps/steel.png'\noutline_color = '#f80'\n\
        [materials.Skin]\nramp = ['#102030', 'FFEEDD']\n[materials.'Süß glass']\nenabled = false";
    let settings = Settings::load(folder.write("a.toml", text)).unwrap();
    assert_eq!(settings.style, after(&["look=ink", "style.steps=5"]).style);
    let metal = &settings.materials["Metal.001"];
    assert_eq!(metal.ramp, Some(Ramp::Strip(folder.path("ramps/steel.png"))));
    assert_eq!((metal.outline_color, metal.steps), (Some(LineColor::Ink(Srgb([255, 136, 0]))), None));
    assert_eq!(settings.materials["Skin"].ramp, Some(Ramp::Colors(vec![Srgb([16, 32, 48]), Srgb([255, 238, 221])])));
    assert_eq!(settings.materials["Süß glass"].enabled, Some(false));
    settings.save(folder.path("b.toml")).unwrap();
    assert_eq!(Settings::load(folder.path("b.toml")).unwrap(), settings);
    assert_eq!(
        after(&["materials.Metal.001.outline_color=#f80"]).materials["Metal.001"].outline_color,
        metal.outline_color
    );
}

#[test]
fn each_look_is_valid_and_knows_its_name() {
    assert_eq!(Settings::default().style.look(), Some(Look::Pixel));
    for &look in Look::ALL {
        let settings = after(&["style.bands=5", "style.exposure=2", &format!("look={look}")]);
        settings.validate().unwrap();
        assert_eq!((settings.style.look(), settings.style.exposure), (Some(look), 2.0));
    }
    assert_eq!(after(&["style.bands=5"]).style.look(), None);
}

/// A row of a table in `docs/settings.md`.
struct Documented {
    key: &'static str,
    default: &'static str,
    values: &'static str,
}

fn documented() -> Vec<Documented> {
    let rows = include_str!("../../docs/settings.md").lines().filter(|line| line.starts_with("| `"));
    rows.map(|row| {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        Documented { key: cells[1].trim_matches('`'), default: cells[2].trim_matches('`'), values: cells[3] }
    })
    .collect()
}

#[test]
fn the_manual_lists_every_key_once_with_its_default() {
    let mut existing = BTreeSet::new();
    for (name, value) in serde_json::json!(Settings::default()).as_object().unwrap() {
        match value.as_object() {
            Some(table) => existing.extend(table.keys().map(|key| format!("{name}.{key}"))),
            None => existing.extend([name.clone()]),
        }
    }
    let mut listed: Vec<_> = documented().iter().map(|row| row.key).collect();
    listed.sort();
    assert_eq!(listed, Vec::from_iter(&existing), "docs/settings.md needs one row per key");
    for Documented { key, default, .. } in documented() {
        assert_eq!(after(&[&format!("{key}={default}")]), Settings::default(), "the default of {key}");
    }
}

#[test]
fn the_manual_gives_the_ranges_and_words_that_are_checked() {
    for Documented { key, default, values } in documented() {
        let refusal =
            |value: &str| Settings::default().set(&format!("{key}={value}")).map_err(|error| error.to_string());
        if default.parse::<f64>().is_ok() {
            let range = values.trim_start_matches("0, or ").trim_start_matches("a length from ");
            assert_mentions(refusal("4000000000").expect_err(key), &[&format!("from {range};")]);
        } else if let Some(message) = refusal("?").err().filter(|message| message.contains("is not one of")) {
            assert_mentions(message, &[&format!("one of {};", values.replace('`', ""))]);
        }
    }
}

#[test]
fn a_heading_is_a_word_or_angles() {
    let toward = Heading::Toward { yaw: 45.0, pitch: -35.5, roll: 0.0 };
    for (text, heading) in [("none", Heading::None), ("45,-35.5", toward), ("[45, -35.5]", toward)] {
        assert_eq!(after(&[&format!("probe.heading={text}")]).probe.heading, heading);
    }
    for text in ["north", "45", "45,nan", "45,inf"] {
        assert_mentions(Settings::default().set(&format!("probe.heading={text}")).unwrap_err(), &["probe.heading"]);
    }
}

#[test]
fn effects_come_back_when_saved_and_a_wrong_one_names_its_key() {
    let settings = after(&["nodes.chimney.emit=smoke", "nodes.chimney.color=#808080", "materials.lawn.grass=6"]);
    let folder = Folder::new();
    settings.save(folder.path("living.toml")).unwrap();
    assert_eq!(Settings::load(folder.path("living.toml")).unwrap(), settings);
    for (key, value) in [
        ("nodes.a.emit", "lava"),
        ("nodes.a.opacity", "2"),
        ("nodes.a.count", "-1"),
        ("nodes.a.cuont", "1"),
        ("materials.a.sway", "nan"),
        ("materials.a.flipbook_rows", "0"),
        ("materials.a.casts_shadows", "never"),
        ("style.translucency", "fog"),
    ] {
        assert_mentions(Settings::default().set(&format!("{key}={value}")).unwrap_err(), &[key]);
    }
}
