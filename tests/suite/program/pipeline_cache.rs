//! The pipeline cache on disk.

use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;
use std::{env, fs};

use super::{Finished, QUICK_WALL, Workspace};

/// Mesa's own cache stays where it is, or every run would compile from nothing.
fn mesa_cache() -> PathBuf {
    let usual = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cache")));
    env::var_os("MESA_SHADER_CACHE_DIR").map(PathBuf::from).or(usual).unwrap()
}

#[test]
fn a_damaged_cache_is_survived_and_replaced() {
    let workspace = Workspace::new();
    let render = || {
        let mut command = workspace.command(&format!("render {QUICK_WALL} -o a.png --validate"));
        command.env("XDG_CACHE_HOME", workspace.folder.path("cache")).env("MESA_SHADER_CACHE_DIR", mesa_cache());
        Finished::from(command.output().unwrap()).exits(0);
        workspace.folder.read("a.png")
    };
    let picture = render();
    let [name] = &workspace.folder.list("cache/texel-splat")[..] else { panic!("there should be one cache file") };
    let file = workspace.folder.path("cache/texel-splat").join(name);
    let intact = fs::read(&file).unwrap();

    let scrambled: Vec<_> = intact.iter().enumerate().map(|(at, byte)| byte ^ u8::from(at > 20)).collect();
    for damaged in [&intact[..intact.len() / 2], &scrambled, &[]] {
        fs::write(&file, damaged).unwrap();
        assert_eq!(render(), picture);
        assert_ne!(fs::read(&file).unwrap(), damaged);
    }
}

#[test]
fn the_cache_is_saved_before_the_first_frame_so_that_a_kill_loses_nothing() {
    let workspace = Workspace::new();
    let mut command = workspace.command(&format!("render {QUICK_WALL} -o frames/%d.png --frames 1000000"));
    command.env("XDG_CACHE_HOME", workspace.folder.path("cache")).env("MESA_SHADER_CACHE_DIR", mesa_cache());
    let mut process = command.stderr(Stdio::null()).spawn().unwrap();
    while !workspace.folder.path("frames/0.png").exists() {
        assert!(process.try_wait().unwrap().is_none(), "it ended before its first frame");
        std::thread::sleep(Duration::from_millis(20));
    }
    process.kill().unwrap();
    process.wait().unwrap();
    assert_eq!(workspace.folder.list("cache/texel-splat").len(), 1);
}
