//! The example game, played from its script with no window.

#[path = "../../examples/game"]
#[allow(dead_code, clippy::module_inception, reason = "the example uses the rest of it")]
mod example {
    pub mod blocks;
    pub mod game;
    pub mod hero;
    pub mod level;
    pub mod screen;
    pub mod script;
}

use texel_splat::glam::Vec3;
use texel_splat::{Queries, Renderer, Size};

use self::example::game::Game;
use self::example::level::{GEMS, HALF_WIDTH};
use self::example::screen::{CYAN, RED, Screen};
use self::example::script::Script;

const SIZE: Size = Size::new(320, 180);
const FPS: u32 = 60;
const DRAWN_EVERY: u32 = 12;

#[test]
fn the_script_wins_the_game_and_no_frame_after_the_warm_up_compiles() {
    let (mut game, mut script, screen) = (Game::new().unwrap(), Script::default(), Screen::new());
    game.settings.set("device.validation=on").unwrap();
    let mut renderer = Renderer::new(&game.settings, SIZE).unwrap();
    renderer.warm_up(&game.scene, &screen.views(&game, SIZE), game.time).unwrap();
    renderer.take_stats();

    let (mut queries, mut highest, mut nearest, mut stopped) = (Queries::new(), 0.0_f32, f32::MAX, 0);
    for frame in 0..36 * FPS {
        let before = game.time;
        script.play(&mut game, 1.0 / f64::from(FPS)).unwrap();
        let (hero, camera) = (game.place_of(game.hero), game.camera);
        let world = queries.at(&game.scene, &game.settings, game.time).unwrap();
        assert_eq!(world.cast_ray(camera.eye, camera.look_at, &[game.level.actors]), None, "in frame {frame}");
        assert!(hero.abs().max_element() < HALF_WIDTH && hero.y > -1e-4, "{hero}");
        (highest, nearest) = (highest.max(hero.y), nearest.min(camera.eye.distance(camera.look_at)));
        stopped += u32::from(game.time == before);
        if frame % DRAWN_EVERY == 0 {
            screen.draw(&mut renderer, &game, SIZE).unwrap();
        }
    }
    let picture = renderer.read_picture().unwrap();
    assert!(renderer.take_stats().iter().all(|stats| stats.pipelines_compiled == 0));
    assert_eq!((renderer.validation_log().errors(), renderer.validation_log().warnings()), (0, 0));

    assert_eq!((game.gathered.len(), game.level.slimes.len()), (GEMS.len(), 0));
    assert!(game.level.crates.len() < 3 && stopped > FPS / 2);
    // He has stood on the terrace, and the roof has brought the camera in.
    assert!((highest - 0.9).abs() < 1e-3 && nearest < 4.0, "{highest} {nearest}");
    let world = queries.at(&game.scene, &game.settings, game.time).unwrap();
    let [torch, hand] =
        [game.level.torch, game.bone("hand.L")].map(|node| Vec3::from(world.transform(node).unwrap().translation));
    assert!((torch.distance(hand) - 0.3).abs() < 1e-3);
    let middle_of_icon =
        |place: u32, y: u32| picture.rgba.as_chunks::<4>().0[((y + 10) * SIZE.width + 19 + 24 * place) as usize];
    assert_eq!((0..5).filter(|&place| middle_of_icon(place, 9) == RED).count() as u32, game.hearts);
    assert!((0..5).all(|place| middle_of_icon(place, 36) == CYAN));
}
