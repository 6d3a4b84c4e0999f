//! `bench`: what its results hold. No test depends on how long anything takes.

use std::collections::HashSet;

use serde_json::{Value, json};
use texel_splat::Settings;
use texel_splat::glam::Vec3;

use super::{Finished, QUICK_WALL, WALL, Workspace, number};
use crate::support::assert_mentions;
use crate::support::gltf::Gltf;
use crate::support::stage::wall;

const TINY: &str = "--size 48x28 --probe-size 48 --frames 2 --warmup 1";

fn runs(series: &Value) -> &[Value] {
    series["runs"].as_array().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * expected.abs().max(1.0), "{found} is not {expected}");
}

#[test]
fn a_result_names_its_work_and_counts_what_the_geometry_calls_for() {
    // 4 wide at a distance of 8, the card covers 16 × 16 of a face's 64 × 64 texels. The sun shines straight at it.
    let (workspace, mut card) = (Workspace::new(), Gltf::of_mesh(&wall(-8.0 * Vec3::Z, 2.0)));
    card.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "directional"}]}});
    card.root(json!({"extensions": {"KHR_lights_punctual": {"light": 0}}}));
    workspace.folder.write("card.glb", card.glb());
    let view = "--size 128x128 --probe-size 64 --cell 1 --eye 0,0,0 --look-at 0,0,-8 --fov 60 --set probe.shells=false";
    let options = "--frames 4 --fps 25 --warmup 0 --laps 1 --splat instanced --shadows software --queues single --json";
    let result = workspace.run(&format!("bench card.glb {view} {options}")).exits(0).json();

    let checksum = |bytes: &[u8]| format!("{:08x}", crc32fast::hash(bytes));
    let eye_target_up_and_lens = [0.0, 0.0, 0.0, 0.0, 0.0, -8.0, 0.0, 1.0, 0.0, 60.0, 0.0, 0.0_f32];
    let devices = workspace.run("devices --json").json();
    let expected = json!({
        "scene": "card.glb", "scene_checksum": checksum(&card.glb()), "size": "128x128",
        "camera_checksum": checksum(&eye_target_up_and_lens.map(f32::to_le_bytes).as_flattened().repeat(4)),
        "frames": 4, "fps": 25.0, "warmup": 0, "transition_frames": 0,
        "splat": "instanced", "shadows": "software", "queues": "single", "os": std::env::consts::OS,
        "device": devices["devices"][0]["name"], "driver": devices["devices"][0]["driver"],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&result[key], value, "{key}");
    }
    // Counters are means over the frames. Only the first captures the 3 × 3 tiles that the card touches, and traces.
    for (counter, mean, last) in
        [("texels_captured", 24.0 * 24.0 / 4.0, 0), ("shadow_rays", 256.0 / 4.0, 0), ("quads", 4.0, 4)]
    {
        assert_eq!(
            json!([result["counters"][counter], result["last_frame_counters"][counter]]),
            json!([mean, last]),
            "{counter}"
        );
    }
    // On one queue, the passes' times add up to the device's.
    let passes = result["passes"].as_object().unwrap().values();
    assert!((passes.map(|pass| number(pass, "/mean_ms")).sum::<f64>() - number(&result, "/gpu_ms/mean")).abs() < 1e-3);
    // Beside the probes, the device holds at least the picture.
    assert!(number(&result, "/gpu_memory_bytes") >= number(&result, "/probe_memory_bytes") + 128.0 * 128.0 * 4.0);
}

#[test]
fn a_result_has_times_passes_counters_and_a_timeline_per_queue() {
    let workspace = Workspace::new();
    let options = "--path walk --frames 8 --fps 10 --queues split --pipelined --trace trace.json --json";
    let result = workspace.run(&format!("bench {WALL} {options}")).exits(0).json();
    assert_eq!(json!([result["version"], result["frames"], result["queues"]]), json!([1, 8, "split"]));
    for name in ["device", "driver", "splat", "shadows"] {
        assert!(!["", "auto"].contains(&result[name].as_str().unwrap()), "{name}");
    }
    for time in ["frame_ms", "gpu_ms", "cpu_ms", "plan_ms", "record_ms", "submit_ms", "wait_ms"] {
        let [mean, median, p99, max] =
            ["mean", "median", "p99", "max"].map(|key| number(&result[time], &format!("/{key}")));
        assert!(0.0 < median && median <= p99 && p99 <= max && mean <= max);
    }
    for counter in
        ["texels_captured", "texels_shaded", "shadow_rays", "quads", "triangles", "barriers", "passes", "commands"]
    {
        assert!(number(&result, &format!("/counters/{counter}")) > 0.0, "{counter}");
    }
    for positive in ["/gpu_memory_bytes", "/transition_frames", "/pipelined_frame_ms", "/first_frame_ms"] {
        assert!(number(&result, positive) > 0.0, "{positive}");
    }
    let [low, mean, high] = ["low", "mean", "high"].map(|key| number(&result["throughput_ms"], &format!("/{key}")));
    assert!(0.0 < low && low <= mean && mean <= high && result["throughput_ms"]["laps"] == 2, "{result:#}");
    assert_eq!(result["pipelined_frame_ms"], mean);
    let parts = ["plan", "record", "submit", "wait"].map(|part| number(&result, &format!("/{part}_ms/mean")));
    assert!(parts.iter().sum::<f64>() <= mean, "{parts:?} of {mean}");
    assert!(["cpu", "gpu"].contains(&result["bound"].as_str().unwrap()) && result["commit"].is_string());

    let trace: Value = serde_json::from_slice(&workspace.folder.read("trace.json")).unwrap();
    let events = trace["traceEvents"].as_array().unwrap();
    let slices =
        |name: &str| events.iter().filter(|event| event["ph"] == "X" && event["name"] == name).collect::<Vec<_>>();
    assert_eq!(slices("frame").len(), 8);
    // On one clock, the parts of a frame lie within it.
    assert_eq!(trace["otherData"]["calibrated"], true);
    for pass in events.iter().filter(|event| event["ph"] == "X") {
        let frame = slices("frame")[number(pass, "/args/frame") as usize];
        let span = |slice| (number(slice, "/ts"), number(slice, "/ts") + number(slice, "/dur"));
        let slack = number(frame, "/dur") / 2.0 + 20_000.0;
        assert!(span(frame).0 - slack <= span(pass).0 && span(pass).1 <= span(frame).1 + slack, "{pass} in {frame}");
    }
    let passes = result["passes"].as_object().unwrap();
    assert_mentions(format!("{:?}", passes.keys().collect::<Vec<_>>()), &["capture", "shade", "splat"]);
    for (name, pass) in passes {
        let mut times = [0.0; 8];
        slices(name)
            .iter()
            .for_each(|slice| times[number(slice, "/args/frame") as usize] += number(slice, "/dur") / 1e3);
        times.sort_by(f64::total_cmp);
        assert_close(number(pass, "/mean_ms"), times.iter().sum::<f64>() / 8.0);
        assert_close(number(pass, "/median_ms"), times[3].midpoint(times[4]));
        assert_close(number(pass, "/max_ms"), times[7]);
        let frames = HashSet::<_>::from_iter(slices(name).into_iter().map(|slice| &slice["args"]["frame"]));
        assert_eq!(pass["frames"], frames.len(), "{name}");
    }
    assert_close(8.0 * number(&result, "/counters/passes"), passes.keys().map(|name| slices(name).len() as f64).sum());
    // The warm-up has compiled all, and the path's first frame is still in the first cell.
    assert_eq!(result["pipelines_compiled"], 0);
    assert!(number(&result, "/transition_frames") < 8.0);
    assert_eq!(["wait", "plan", "record", "submit"].map(|zone| slices(zone).len()), [8; 4]);
    let end = |slice| number(slice, "/ts") + number(slice, "/dur");
    let within = |inner, outer| number(outer, "/ts") <= number(inner, "/ts") && end(inner) <= end(outer) + 0.01;
    for pass in slices("compose") {
        assert!(slices("post passes").iter().any(|&group| within(pass, group)), "{pass}");
    }
    let tracks = Vec::from_iter(events.iter().filter(|event| event["name"] == "thread_name"));
    let names = format!("{:?}", Vec::from_iter(tracks.iter().map(|track| &track["args"]["name"])));
    assert_mentions(names, &["frames", "CPU", "graphics groups", "graphics queue", "compute groups", "compute queue"]);
    // Perfetto drops a slice that overlaps another of its track.
    for track in tracks {
        let own = Vec::from_iter(events.iter().filter(|event| event["ph"] == "X" && event["tid"] == track["tid"]));
        assert!(own.windows(2).all(|pair| end(pair[0]) <= number(pair[1], "/ts") + 0.01), "{track}");
    }
}

#[test]
fn every_lap_has_the_same_work_however_long_the_warm_up() {
    let workspace = Workspace::new();
    let run = |options: &str| {
        let bench = format!("bench {WALL} --path walk --frames 5 --fps 8 --hour-speed 0.02 --json {options}");
        Finished::from(workspace.command(&bench).env("RUST_LOG", "texel_splat::bench=debug").output().unwrap()).exits(0)
    };
    let (short, long) = (run("--laps 1"), run("--seconds 0 --warmup-seconds 0.001"));
    assert_eq!(short.json()["counters"], long.json()["counters"]);
    assert!(short.json()["throughput_ms"]["low"].is_null() && long.json()["throughput_ms"]["laps"] == 3);
    let laps =
        Vec::from_iter([&short, &long].iter().flat_map(|run| run.stderr.lines()).filter(|it| it.contains("lap's")));
    assert_eq!(laps, [laps[0]; 4]);
    let rays = number(&short.json(), "/counters/shadow_rays") * 5.0;
    assert!(rays > 0.0 && laps[0].contains(&format!("\"shadow_rays\": {rays:.0},")), "{rays}: {laps:?}");
}

#[test]
fn idle_frames_are_counted_apart_and_reported_as_bound_by_the_cpu() {
    let workspace = Workspace::new();
    let bench = |options: &str| {
        workspace.run(&format!("bench {WALL} --frames 5 --laps 1 --set light.indirect=0 {options}")).exits(0)
    };
    let table = bench("").stdout;
    assert_mentions(&table, &["5 of 5 frames ran no pass", "the CPU"]);
    assert!(!table.contains("no timestamps"), "{table}");

    // A cold start has work until both frames in flight have their uniforms.
    let cold = bench("--warmup 0 --json").json();
    assert_eq!(json!([cold["frames"], cold["idle_frames"], cold["passes"]["upload"]["frames"]]), json!([5, 3, 2]));
    assert!(2.0 * number(&cold, "/busy_frame_ms/mean") < 5.0 * number(&cold, "/frame_ms/mean"));
    let untimed = bench("--warmup 0 --set device.hide=timestamps").stdout;
    assert_mentions(untimed, &["3 of 5 frames", "no timestamps", "frame, if not idle"]);
}

#[test]
fn pipeline_statistics_count_each_pass_on_request() {
    let workspace = Workspace::new();
    let bench = format!(
        "bench {WALL} --frames 2 --warmup 0 --laps 1 --validate --queues split --set probe.cache=false --set light.indirect=0"
    );
    for (path, pass) in [("mesh", "splat mesh"), ("instanced", "splat instanced")] {
        let result = workspace.run(&format!("{bench} --splat {path} --pipeline-statistics --json")).exits(0).json();
        let counted = |pass: &str, name: &str| number(&result["passes"][pass]["statistics"], &format!("/{name}"));
        // Two triangles for each wall; and a thread for every eight pixels of the blocks of 64 by 8 that cover the picture.
        assert_eq!(counted("visibility buffer", "input_primitives"), 4.0);
        assert_eq!(counted("compose", "compute_invocations"), 128.0 * 56.0 / 8.0);
        assert!(counted(pass, "fragment_invocations") > 0.0);
        assert!(counted("shade texels", "compute_invocations") >= number(&result, "/counters/quads"));
    }
    assert!(workspace.run(&format!("{bench} --json")).exits(0).json()["passes"]["compose"]["statistics"].is_null());
    assert_mentions(workspace.run(&format!("{bench} --pipeline-statistics")).exits(0).stdout, &["compute_invocations"]);
}

#[test]
fn shaders_compiles_every_pipeline_and_says_when_the_driver_has_no_statistics() {
    let finished =
        Workspace::new().run("shaders --json --set device.validation=on --set device.hide=ray-query").exits(0);
    let report = finished.json();
    let shaders = report["shaders"].as_array().unwrap();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap().map(Result::unwrap) {
        let name = file.file_name().into_string().unwrap();
        let Some((_, ending)) = name.split_once('.') else { continue };
        let shader = shaders.iter().find(|shader| shader["name"] == name).expect(&name);
        assert!(shader["stage"].as_str().unwrap().starts_with(ending), "{shader}");
    }
    assert!(!report.to_string().contains("RAY_QUERY"));
    let has_none = shaders.iter().all(|shader| shader["statistics"] == json!({}));
    assert_eq!(finished.stderr.contains("reports no statistics"), has_none);
    assert_mentions(&report["specialization"], &["cutouts"]);
}

#[test]
fn shaders_takes_a_scene_and_writes_no_assembly_that_the_driver_lacks() {
    let workspace = Workspace::new();
    let fewest = "--set device.hide=ray-query,mesh-shader,atomics-64";
    let report = workspace.run(&format!("shaders wall.gltf --json {fewest}")).exits(0).json();
    assert_eq!(report["specialization"], json!(["drum"]));
    workspace.run("shaders missing.glb").fails(1, &["missing.glb"]);
    workspace.run("shaders wall.gltf --assembly wall.gltf").fails(2, &[".txt"]);
    workspace.run("shaders wall.gltf --assembly isa.txt").fails(1, &["VK_KHR_pipeline_executable_properties"]);
    assert_eq!(workspace.folder.list(""), ["wall.bin", "wall.gltf", "wall.png"]);
}

#[test]
fn the_warm_up_is_left_out_and_fills_no_cache_beyond_the_first_pose() {
    let workspace = Workspace::new();
    let bench = |options: &str| {
        workspace
            .run(&format!("bench {WALL} --json --frames 4 --laps 1 --set light.indirect=0 {options}"))
            .exits(0)
            .json()
    };
    assert!(number(&bench("--warmup 0"), "/counters/texels_captured") > 0.0);
    let warm = bench("");
    assert_eq!(number(&warm, "/counters/texels_captured") + number(&warm, "/transition_frames"), 0.0);
    assert!(
        number(&bench("--path spin --fps 1"), "/counters/texels_shaded") > number(&warm, "/counters/texels_shaded")
    );
}

#[test]
fn compare_divides_new_times_by_old_ones() {
    let workspace = Workspace::new();
    let bench = format!("bench {QUICK_WALL} --frames 2 --warmup 0 --laps 1");
    let mut old = workspace.run(&format!("{bench} --json")).exits(0).json();
    old["frame_ms"]["mean"] = json!(4.0);
    old["passes"]["retired"] = json!({"mean_ms": 1.0});
    // As Windows PowerShell redirects output.
    let utf16: Vec<u8> = format!("\u{FEFF}{old}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    workspace.folder.write("old.json", utf16);

    let new = workspace.run(&format!("{bench} --json --compare old.json")).exits(0).json();
    let close = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-9;
    assert!(close(number(&new, "/comparison/frame/ratio"), number(&new, "/frame_ms/mean") / 4.0));
    let pass = new["passes"].as_object().unwrap().keys().find(|name| name.contains("shade")).unwrap();
    let [old_ms, new_ms] = [&old, &new].map(|result| number(&result["passes"][pass], "/mean_ms"));
    assert!(close(number(&new["comparison"]["passes"][pass], "/ratio"), new_ms / old_ms));
    assert_eq!(new["comparison"]["passes"]["retired"], json!({"old_ms": 1.0, "new_ms": null, "ratio": null}));
    let table = workspace.run(&format!("{bench} --compare old.json")).exits(0).stdout;
    assert_mentions(table, &["Ratio", "retired", "texels_shaded", "Driver"]);
}

/// Makes a stored run take exactly so long, so that no real time decides a test.
fn retime(run: &mut Value, mean: f64, factor: f64) {
    run["throughput_ms"] = json!({"mean": mean, "low": mean / factor, "high": mean * factor, "laps": 10});
}

#[test]
fn compare_names_each_difference_in_the_work_and_each_changed_counter() {
    let workspace = Workspace::new();
    let bench = |options: &str| workspace.run(&format!("bench {options} --warmup 0 --laps 1 --json")).exits(0);
    let differences = |result: &Value| {
        let all = result["comparison"]["differences"].as_array().unwrap();
        json!(Vec::from_iter(all.iter().map(|difference| &difference["name"])))
    };
    let old = bench(&format!("{QUICK_WALL} --path orbit --frames 2"));
    workspace.folder.write("old.json", &old.stdout);

    let same = bench(&format!("./{QUICK_WALL} --path orbit --frames 2 --compare old.json"));
    assert_eq!(json!([differences(&same.json()), same.json()["comparison"]["counters"]]), json!([[], {}]));
    assert!(!same.stderr.contains("warning"), "{}", same.stderr);

    workspace.folder.write("wall.gltf", [workspace.folder.read("wall.gltf"), b" ".to_vec()].concat());
    let smaller = QUICK_WALL.replace("--probe-size 48", "--probe-size 32");
    let other = bench(&format!("{smaller} --path spin --frames 2 --validate --compare old.json"));
    let names = ["camera_checksum", "device.validation", "path", "probe.size", "scene_checksum"];
    assert_eq!(differences(&other.json()), json!(names));
    assert_mentions(&other.stderr, &names);
    let quads = |result: &Finished| result.json()["counters"]["quads"].clone();
    assert_eq!(other.json()["comparison"]["counters"]["quads"], json!({"old": quads(&old), "new": quads(&other)}));
}

#[test]
fn fail_above_fails_only_if_the_whole_interval_is_over_the_limit() {
    let workspace = Workspace::new();
    let bench = format!("bench {QUICK_WALL} --frames 1 --warmup 0 --json");
    let mut old = workspace.run(&format!("{bench} --laps 1")).exits(0).json();
    let gate = |old: &Value| {
        workspace.folder.write("old.json", old.to_string());
        workspace.run(&format!("{bench} --laps 3 --compare old.json --fail-above 1.1"))
    };
    gate(&old).fails(1, &["old.json", "no interval"]);
    retime(&mut old, 1e-9, 1.01);
    let slower = gate(&old).exits(1);
    assert_mentions(&slower.stderr, &["--fail-above 1.1"]);
    assert_eq!(slower.json()["comparison"]["throughput"]["verdict"], "slower");
    retime(&mut old, 1e-9, 1e20);
    assert!(number(&gate(&old).exits(0).json(), "/comparison/throughput/ratio") > 1.1);
    assert_mentions(workspace.run("bench --fail-above 1.1").exits(2).stderr, &["--compare"]);
    workspace.run("bench --compare old.json --fail-above 1.1 --laps 1").fails(2, &["2 laps"]);
}

#[test]
fn compare_reads_every_time_of_a_released_result() {
    let (workspace, text) = (Workspace::new(), include_str!("../../fixtures/0.1.0/bench.json"));
    workspace.folder.write("old.json", text);
    let old: Value = serde_json::from_str(text).unwrap();
    let options = "--path walk --frames 8 --fps 10 --laps 1 --pipelined --json --compare old.json";
    let new = workspace.run(&format!("bench {WALL} {options}")).exits(0).json();

    let compared = &new["comparison"];
    let assert_read = |change: &Value, written: f64| {
        assert!((number(change, "/old_ms") - written).abs() <= 1e-12 * written, "{written} was read as {change}");
    };
    assert_read(&compared["frame"], number(&old, "/frame_ms/mean"));
    assert_read(&compared["cpu"], number(&old, "/cpu_ms/mean"));
    let throughput = number(&new, "/throughput_ms/mean") / number(&old, "/pipelined_frame_ms");
    assert!((number(compared, "/throughput/ratio") / throughput - 1.0).abs() < 1e-9);
    assert_mentions(&compared["differences"], &["ring.glb"]);
    let passes = old["passes"].as_object().unwrap();
    assert!(passes.len() > 10);
    for (name, pass) in passes {
        assert_read(&compared["passes"][name], number(pass, "/mean_ms"));
        assert_eq!(compared["passes"][name]["new_ms"].is_number(), new["passes"][name].is_object(), "{name}");
    }
    // The fields that scripts read.
    for table in ["", "/frame_ms", "/cpu_ms", "/counters", "/last_frame_counters"] {
        for key in old.pointer(table).unwrap().as_object().unwrap().keys() {
            assert!(new.pointer(&format!("{table}/{key}")).is_some(), "{table}/{key} is gone from {new:#}");
        }
    }
}

#[test]
fn compare_refuses_other_files() {
    let workspace = Workspace::new();
    workspace.folder.write("later.json", r#"{"version": 2}"#);
    workspace.run(&format!("bench {WALL} --compare later.json")).fails(1, &["later.json", "version 2"]);
    workspace.run(&format!("bench {WALL} --compare wall.gltf")).fails(1, &["wall.gltf", "bench --json"]);
    workspace.folder.write("one.json", include_str!("../../fixtures/0.1.0/bench.json"));
    workspace.run("bench --suite --compare one.json").fails(1, &["one.json", "bench --suite --json"]);
}

#[test]
fn a_sweep_tries_each_path_that_no_option_fixes_and_ranks_the_runs() {
    let options = "--sweep --json --frames 1 --warmup 0 --laps 1 --shadows off --set device.hide=atomics-64 --set workgroups.mesh=tile";
    let sweep = Workspace::new().run(&format!("bench {QUICK_WALL} {options}")).exits(0).json();
    let distinct = |pointer| runs(&sweep).iter().map(|run| run.pointer(pointer).unwrap()).collect::<HashSet<_>>();
    assert_eq!(distinct("/settings/probe/size"), HashSet::from([&json!(24), &json!(48), &json!(96)]));
    assert_eq!(distinct("/shadows"), HashSet::from([&json!("off")]));
    assert_eq!(distinct("/splat"), HashSet::from([&json!("mesh"), &json!("instanced")]));
    assert_eq!(distinct("/queues"), HashSet::from([&json!("single"), &json!("split")]));
    assert_eq!(runs(&sweep).len(), 12);
    let time = |run: &Value| number(run, "/throughput_ms/mean");
    for of_one_size in runs(&sweep).chunks(4) {
        assert!(of_one_size.is_sorted_by_key(time), "{sweep:#}");
        of_one_size.iter().for_each(|run| assert_close(number(run, "/ratio"), time(run) / time(&of_one_size[0])));
    }
    // One lap cannot tell runs apart, so the device's own choice stands.
    let advice =
        ["too close to call between 4 runs", "--probe-size 24 --splat instanced --shadows off --queues single"];
    assert_mentions(&sweep["notes"][0], &advice);
}

#[test]
fn a_sweep_with_a_pixel_size_keeps_that_look_and_tries_each_workgroup() {
    let (workspace, wall) = (Workspace::new(), QUICK_WALL.replace("--probe-size 48", "--pixel-size 3"));
    let options = "--sweep --json --frames 1 --warmup 0 --laps 1 --splat compute --shadows off --queues single";
    let sweep = workspace.run(&format!("bench {wall} {options} --save fast.toml")).exits(0).json();
    let mut shapes = Vec::from_iter(runs(&sweep).iter().map(|run| run["compute_workgroup"].as_str().unwrap()));
    shapes.sort();
    assert_eq!(shapes, ["half-tile", "tile", "two-tiles"]);
    assert_mentions(&sweep["notes"], &["--pixel-size 3 --splat compute", "--set workgroups.compute=tile"]);
    assert!(!sweep["notes"].to_string().contains("--probe-size"));

    let mut expected = Settings::default();
    for change in ["probe.pixel_size=3", "splat=compute", "shadows=off", "queues=single", "workgroups.compute=tile"] {
        expected.set(change).unwrap();
    }
    assert_eq!(Settings::load(workspace.folder.path("fast.toml")).unwrap(), expected);
}

#[test]
fn a_sweep_saves_the_fastest_paths_of_the_given_probe_size_over_its_config() {
    let workspace = Workspace::new();
    let file = workspace.folder.write("look.toml", "style.bands = 9");
    let options =
        "--json --frames 1 --warmup 0 --laps 1 --splat instanced --shadows off --hour-speed 1 --config look.toml";
    let sweep = workspace.run(&format!("bench {QUICK_WALL} {options} --sweep --save look.toml")).exits(0).json();
    assert_mentions(&sweep["notes"][1], &["--probe-size 48 --splat instanced --shadows off --queues single"]);

    let mut expected = Settings::default();
    for change in ["style.bands=9", "probe.size=48", "splat=instanced", "shadows=off", "queues=single"] {
        expected.set(change).unwrap();
    }
    assert_eq!(Settings::load(file).unwrap(), expected);
    assert_eq!(workspace.folder.list(""), ["look.toml", "wall.bin", "wall.gltf", "wall.png"]);
}

#[test]
fn a_sweep_that_cannot_be_saved_does_not_start() {
    let workspace = Workspace::new();
    // With no driver, a sweep that started would fail for that reason.
    let sweep = |file| workspace.run_with_missing(&["VK_DRIVER_FILES"], &format!("bench {WALL} --sweep --save {file}"));
    sweep("wall.png/fast.toml").fails(1, &["cannot write wall.png/fast.toml"]);
    sweep(".").fails(1, &["cannot write .", "folder"]);
    sweep("fast.toml").fails(1, &["no Vulkan device"]);
    assert_eq!(workspace.folder.list(""), ["wall.bin", "wall.gltf", "wall.png"]);
    for other in ["", "--suite", "--scaling"] {
        assert_mentions(workspace.run(&format!("bench --save fast.toml {other}")).exits(2).stderr, &["--save"]);
    }
}

#[test]
fn the_suite_runs_from_any_folder_and_lists_the_runs_that_it_skips() {
    let workspace = Workspace::new();
    let stored = |name: &str, mean: f64| {
        let mut run: Value = serde_json::from_str(include_str!("../../fixtures/0.1.0/bench.json")).unwrap();
        run["name"] = name.into();
        retime(&mut run, mean, 1.01);
        run
    };
    let old = [stored("still, lights moving", 1e30), stored("spin, lights moving", 1e-30), stored("retired", 1.0)];
    workspace.folder.write("old.json", json!({"runs": old}).to_string());
    let options = "--laps 2 --set device.hide=ray-query --compare old.json --fail-above 1.1";
    let finished = workspace.run(&format!("bench --suite --json {TINY} {options}")).exits(1);
    let suite = finished.json();
    let [still, .., second_turn, tour, followed, crowd] = runs(&suite) else { panic!("{suite:#}") };
    let paths = Vec::from_iter(runs(&suite).iter().map(|run| run["path"].as_str().unwrap()));
    assert_eq!(paths, ["still.json", "spin.json", "walk.json", "spin.json", "spin.json", "walk", "follow", "still"]);
    assert!(runs(&suite).iter().all(|run| run["size"] == "48x28" && run["frames"] == 2));
    assert_eq!(tour["scene"], "built-in");
    assert_eq!([&followed["name"], &crowd["name"]], ["followed figure", "crowd of 1,000"]);
    // The figure has 3,584 triangles, and each of the crowd 336.
    assert!(number(followed, "/counters/triangles") > 3584.0 && number(crowd, "/counters/triangles") > 336_000.0);
    assert_eq!(json!([still["scene"], still["settings"]["sky"]["hour"]]), json!(["ring.glb", 16.5]));
    assert_eq!(number(second_turn, "/counters/texels_captured"), 0.0);
    assert_mentions(&suite["notes"], &["Left out", "mesh and ray query"]);

    assert_eq!(still["comparison"]["throughput"]["verdict"], "faster");
    assert_mentions(finished.stderr.lines().last().unwrap(), &["--fail-above 1.1 for spin, lights moving: "]);
    assert_mentions(&suite["notes"], &["retired", "lacks", "differs in size", "another count of quads: 3098.5 then"]);
}

#[test]
fn scaling_reports_each_step_against_the_base() {
    let table = Workspace::new()
        .run("bench --scaling --size 32x18 --probe-size 48 --frames 1 --warmup 0 --laps 1 --set light.indirect=0")
        .exits(0)
        .stdout;
    let steps = ["10x triangles", "10x objects", "10x lights", "1,000,000", "256 lights", "96x54", "faces of 128"];
    assert_mentions(&table, &steps);
    assert_mentions(&table, &["5,000,000", "times as long as its tenth", "1,000 figures take", "Streaming a street"]);
    assert_mentions(table.lines().find(|line| line.starts_with("base")).unwrap(), &[" 1.00 ", "32x18"]);
    // The ratios follow from the times, to the places that both are printed to.
    let column = |title: &str| {
        table.lines().find_map(|line| Some(line[..line.find(title)?].chars().count() + title.len())).unwrap()
    };
    let rows = Vec::from_iter(table.lines().skip_while(|line| !line.starts_with("base")).take(15));
    let cell = |row: &str, title| -> f64 {
        String::from_iter(row.chars().take(column(title))).split_whitespace().last().unwrap().parse().expect(&table)
    };
    for row in &rows {
        let ratio = cell(row, "Throughput ms") / cell(rows[0], "Throughput ms");
        assert!((cell(row, "Ratio") - ratio).abs() <= 0.005 + 0.02 * ratio, "{ratio} in {table}");
    }
    // The header has only what holds for every row.
    let header = table.split("\n\n").next().unwrap();
    assert!(header.contains("stone field") && !header.contains("32x18"), "{header}");
}
