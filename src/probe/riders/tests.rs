use glam::{IVec2, UVec2};

use super::atlas::pack;
use super::windows::Window;

#[test]
fn windows_lie_apart_on_their_sheets_and_keep_the_phase_of_the_dither() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut window = |index: u32| {
        let first = IVec2::new(random.i32(-50..400), random.i32(-50..400));
        let end = first + IVec2::new(random.i32(1..150), random.i32(1..150));
        Window {
            side: 0,
            face: (index < 2).then_some(UVec2::ZERO),
            tiles: Default::default(),
            first,
            end,
            is_clipped: index < 2,
        }
    };
    let windows = Vec::from_iter((0..900).map(&mut window));
    let (sheets, spots) = pack(&windows);
    // The first two are cut, and have a sheet each. The rest cover 5 million texels, which is more than one holds.
    assert_eq!(sheets.len(), 4);
    let placed = Vec::from_iter(
        windows.iter().zip(&spots).map(|(it, spot)| (spot.sheet, it.first + spot.to_image, it.end + spot.to_image)),
    );
    for (index, &(sheet, first, end)) in placed.iter().enumerate() {
        assert!(first.min_element() >= 0 && end.cmple(sheets[sheet as usize].size.as_ivec2()).all());
        assert_eq!(spots[index].to_image.rem_euclid(IVec2::splat(4)), IVec2::ONE);
        let meets =
            |&(other, low, high): &(u32, IVec2, IVec2)| other == sheet && first.max(low).cmplt(end.min(high)).all();
        assert!(!placed[..index].iter().any(meets), "window {index}");
    }
}
