//! Long use leaks nothing and does not grow.

use std::process::Command;

use texel_splat::Size;
use texel_splat::glam::{Quat, Vec3, vec3};

use super::{courtyard, stroll};
use crate::support::assert_mentions;
use crate::support::stage::facing;
use crate::support::studio::{FRAME_SECONDS, Studio};

const TINY: Size = Size::new(32, 18);

/// Runs the calling test in a process of its own, so that other tests' memory is not counted.
fn alone(test: impl FnOnce()) {
    const MARK: &str = "TEXEL_SPLAT_TEST_ALONE";
    if std::env::var_os(MARK).is_some() {
        return test();
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "--nocapture", std::thread::current().name().unwrap()]).env(MARK, "1");
    let output = command.output().unwrap();
    assert_mentions(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()), &["1 passed"]);
}

/// What the process has allocated and not freed, the driver's share included. Resident memory also counts the holes
/// that the compiler leaves in the heap.
fn allocated_kib() -> i64 {
    // SAFETY: it only reads the allocator's counts.
    let counts = unsafe { libc::mallinfo2() };
    (counts.uordblks + counts.hblkhd) as i64 >> 10
}

fn open_files_and_threads() -> [usize; 2] {
    ["/proc/self/fd", "/proc/self/task"].map(|folder| std::fs::read_dir(folder).unwrap().count())
}

#[test]
fn sixteen_renderers_leave_nothing_behind() {
    alone(|| {
        let scene = courtyard().scene;
        // A driver may leak memory each time that it is loaded, so one renderer keeps it loaded.
        let _keeper = Studio::unshared(TINY, "");
        let use_renderers = |count: usize| {
            for path in ["shadows=software", "shadows=ray-query"].into_iter().cycle().take(count) {
                Studio::unshared(TINY, &format!("probe.size=16 {path}")).shoot(&scene, &stroll()[0]);
            }
            (allocated_kib(), open_files_and_threads())
        };
        let (before, after) = (use_renderers(4), use_renderers(12));
        assert!(after.0 - before.0 < 12 * 50, "from {} to {} KiB", before.0, after.0);
        assert_eq!(before.1, after.1);
    });
}

#[test]
fn two_thousand_frames_of_walking_do_not_grow() {
    alone(|| {
        let scene = courtyard().scene;
        let mut studio = Studio::unshared(TINY, "probe.size=16 post.enabled=true sky.hour_speed=0.5");
        let renderer = studio.renderer();
        let mut walk = |frames: std::ops::Range<u32>| {
            let mut least = i64::MAX;
            for frame in frames.clone() {
                // A widening spiral keeps meeting new cells.
                let turn = Quat::from_rotation_y(0.02 * frame as f32);
                let eye = turn * vec3(2.0 + 0.003 * frame as f32, 1.7, 0.0);
                let time = f64::from(frame) * FRAME_SECONDS;
                renderer.draw(&scene, &facing(eye, turn * Vec3::new(-1.0, -0.3, -0.5)), time).unwrap();
                // lavapipe passes constants through blocks of 1 MiB, and now and then still holds the one before.
                if frames.end - frame <= 250 && frame % 10 == 0 {
                    renderer.wait().unwrap();
                    least = least.min(allocated_kib());
                }
            }
            (least, renderer.memory())
        };
        let (before, after) = (walk(0..500), walk(500..2000));
        assert_eq!(before.1, after.1);
        assert!(after.0 - before.0 < 256, "from {} to {} KiB", before.0, after.0);
    });
}
