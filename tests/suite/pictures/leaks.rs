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
    // With one arena and a fixed threshold, glibc's footprint follows what is allocated.
    let output = command.env("MALLOC_ARENA_MAX", "1").env("MALLOC_MMAP_THRESHOLD_", "131072").output().unwrap();
    assert_mentions(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()), &["1 passed"]);
}

/// Freed pages in the middle of the heap would count too, and come and go by megabytes.
fn release_freed_memory() {
    #[cfg(target_env = "gnu")]
    {
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

fn resident_kib() -> i64 {
    release_freed_memory();
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    line.trim_end_matches("kB").trim().parse().unwrap()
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
            (resident_kib(), open_files_and_threads())
        };
        let (before, after) = (use_renderers(4), use_renderers(12));
        assert!(after.0 - before.0 < 12 * 200, "from {} to {} KiB", before.0, after.0);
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
            for frame in frames {
                // A widening spiral keeps meeting new cells.
                let turn = Quat::from_rotation_y(0.02 * frame as f32);
                let eye = turn * vec3(2.0 + 0.003 * frame as f32, 1.7, 0.0);
                let time = f64::from(frame) * FRAME_SECONDS;
                renderer.draw(&scene, &facing(eye, turn * Vec3::new(-1.0, -0.3, -0.5)), time).unwrap();
            }
            renderer.wait().unwrap();
            (resident_kib(), renderer.memory())
        };
        let (before, after) = (walk(0..500), walk(500..2000));
        assert_eq!(before.1, after.1);
        assert!(after.0 - before.0 < 1 << 10, "from {} to {} KiB", before.0, after.0);
    });
}
