//! Other people's models, drawn.

use std::collections::HashSet;
use std::path::PathBuf;

use serde_json::Value;
use texel_splat::glam::{Affine3A, Vec3, vec3};
use texel_splat::{Playback, ProbeName, Scene, Size};

use crate::support::Folder;
use crate::support::color::{GREEN, RED, lightness};
use crate::support::shot::share;
use crate::support::stage::facing;
use crate::support::studio::{FRAME_SECONDS, Studio};

fn corpus() -> PathBuf {
    std::env::var_os("TEXEL_SPLAT_CORPUS").expect("TEXEL_SPLAT_CORPUS names the corpus").into()
}

#[test]
#[ignore = "needs TEXEL_SPLAT_CORPUS"]
fn every_model_shows_in_its_default_view() {
    let corpus = corpus();
    let entries: Vec<Value> = serde_json::from_slice(&std::fs::read(corpus.join("manifest.json")).unwrap()).unwrap();
    let models: Vec<_> = entries.iter().filter(|entry| entry["triangles"].is_u64()).collect();
    assert!(models.len() >= 50);

    let size = Size::new(256, 144);
    let mut studio = Studio::sized(size, "probe.size=128 probe.cell=auto post.enabled=true");
    // Ray queries take long to bake the light on a CPU.
    for (model, path) in
        models.into_iter().zip(["splat=compute", "splat=mesh shadows=ray-query light.indirect=0"].into_iter().cycle())
    {
        let name = model["path"].as_str().unwrap();
        let scene = Scene::load(corpus.join(name)).unwrap();
        let camera = scene.default_camera(size, 60.0);
        let mut shoot = |changes: &str| studio.with(&format!("{path} {changes}")).shoot_at(&scene, &camera, 0.3);
        let (shot, source, direct) = (shoot(""), shoot("show=source"), shoot("show=source mode=direct"));

        // Some models have parts that are only a few texels wide.
        let (covered, truly) = (source.share_of(GREEN), direct.share_of(RED));
        // `direct` mode draws no lines or points.
        let most = if name.contains("PrimitiveModes") { 2.0 } else { 1.25 };
        assert!(
            covered > 0.005 && (0.8..most).contains(&(covered / truly)),
            "{name} covers {covered} for {truly} in {shot}"
        );
        let surface = shot.colors.pixels().filter(|&pixel| source.colors[pixel] == GREEN);
        let readable = share(surface.map(|pixel| (0.1..0.98).contains(&lightness(shot.colors[pixel]))));
        assert!(readable > 0.25, "{name} is black or burnt out in {shot}");
    }
}

#[test]
#[ignore = "needs TEXEL_SPLAT_CORPUS"]
fn a_knight_and_what_he_holds_are_one_mover_whose_pixels_hold_while_he_is_followed() {
    let (mut scene, knight) = (Scene::new(), Scene::load(corpus().join("game/kaykit/Knight.glb")).unwrap());
    let root = scene.place(&knight, None, Affine3A::IDENTITY).unwrap();
    scene.play(root, "Walking_A", Playback::held(0.3)).unwrap();
    let mut studio = Studio::new("show=albedo probe.pixel_size=3");
    let shots = Vec::from_iter((0..20).map(|frame| {
        let time = f64::from(frame) * FRAME_SECONDS;
        let place = vec3(1.8, 0.0, 2.4) * time as f32;
        scene.set_transform(root, Affine3A::from_translation(place)).unwrap();
        studio.shoot_at(&scene, &facing(place + vec3(0.0, 1.2, 4.0), Vec3::NEG_Z), time)
    }));
    let (first, last) = (&shots[2], &shots[19]);
    let on_knight = Vec::from_iter(last.depths.pixels().filter(|&pixel| last.depths[pixel].is_finite()));
    assert!(
        share(on_knight.iter().map(|&pixel| first.colors[pixel] == last.colors[pixel])) > 0.99,
        "{first} and {last}"
    );

    let mut nodes = HashSet::new();
    for pixel in on_knight.iter().step_by(23).map(|pixel| pixel.as_uvec2()) {
        let explained = studio.renderer().explain(&scene, pixel.x, pixel.y).unwrap();
        assert_eq!(explained.texel.unwrap().probe, ProbeName::Mover(root));
        nodes.extend(
            explained
                .surface
                .and_then(|surface| surface.object)
                .map(|object| scene.node_name(object.node).unwrap().to_owned()),
        );
    }
    assert!(["Knight_Head", "2H_Sword", "Spike_Shield"].iter().all(|&name| nodes.contains(name)), "{nodes:?}");
}

#[test]
#[ignore = "needs TEXEL_SPLAT_CORPUS"]
fn ktx2_images_stay_compressed_and_look_as_they_do_decoded() {
    let folder = Folder::new();
    for file in corpus().join("khronos/AnisotropyBarnLamp-KTX2-Basisu").read_dir().unwrap().map(Result::unwrap) {
        folder.write(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap());
    }
    // Its images have one level, so its sampler must ask for no more.
    let mut document: Value = serde_json::from_slice(&folder.read("AnisotropyBarnLamp.gltf")).unwrap();
    document["samplers"][0]["minFilter"] = 9729.into();
    let lamp = Scene::load(folder.write("lamp.gltf", document.to_string())).unwrap();
    let size = Size::new(128, 128);
    let [(blocks, less), (decoded, more)] = ["", "device.hide=block-compression"].map(|hidden| {
        let mut studio = Studio::unshared(size, &format!("mode=direct show=albedo {hidden}"));
        let shot = [(); 4].map(|()| studio.shoot(&lamp, &lamp.default_camera(size, 60.0))).into_iter().last().unwrap();
        (shot, studio.renderer().memory().total)
    });
    let is_alike = |pixel| (0..3).all(|at| blocks.colors[pixel][at].abs_diff(decoded.colors[pixel][at]) <= 4);
    assert!(share(blocks.colors.pixels().map(is_alike)) > 0.99 && blocks.color_count() > 20, "{blocks} {decoded}");
    // A byte a pixel in place of four saves 12 MiB of each of its three textures.
    assert!(more - less >= 35 << 20, "{less} {more}");
}
