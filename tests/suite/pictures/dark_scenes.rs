//! The lift of a dark scene's colours, and a flat background.

use texel_splat::glam::{Vec3, vec3};

use crate::support::color::{GREY, Rgb, lightness};
use crate::support::stage::{Stage, block, facing, floor};
use crate::support::studio::Studio;

const COAL: Rgb = [45; 3];

/// A block of coal on a floor.
fn yard(ground: Rgb) -> Stage {
    let mut stage = Stage::default();
    stage.add_plain(floor(Vec3::ZERO, 4.0), ground);
    stage.add_plain(block(vec3(0.0, 0.5, 0.0), Vec3::splat(0.5)), COAL);
    stage
}

#[test]
fn a_dark_scene_is_lifted_and_a_light_one_is_not_even_from_where_all_in_view_is_dark() {
    let (mut studio, top) = (Studio::new("look=pixel"), Vec3::Y);
    let close = facing(top + vec3(0.0, 0.3, 0.01), Vec3::NEG_Y);
    let [dark, light] = [COAL, GREY].map(|ground| {
        let stage = yard(ground);
        [false, true].map(|it| studio.with(&format!("style.auto_lightness={it}")).shoot(&stage.scene, &close))
    });
    light[0].assert_agrees(&light[1], 1.0);
    // The curve has a slope of 2 at black, and keeps white. A band is 1/32.
    let [before, after] = dark.map(|shot| lightness(shot.color_at(top)));
    assert!((after - 2.0 * before / (1.0 + before)).abs() < 1.5 / 32.0, "from {before} to {after}");
}

#[test]
fn a_background_takes_the_place_of_the_sky_and_changes_nothing_else() {
    let (mut studio, stage) = (Studio::new("look=pixel"), yard(GREY));
    let camera = facing(vec3(0.3, 2.0, 7.0), vec3(0.0, -0.1, -1.0));
    let [sky, flat] = ["", "sky.background=#2b1d3a"].map(|changes| studio.with(changes).shoot(&stage.scene, &camera));
    for pixel in flat.colors.pixels() {
        let expected = if flat.depths[pixel].is_finite() { sky.colors[pixel] } else { [0x2b, 0x1d, 0x3a] };
        assert_eq!(flat.colors[pixel], expected, "at {pixel} in {flat}");
    }
    assert!((0.3..0.9).contains(&flat.share_of([0x2b, 0x1d, 0x3a])));
}
