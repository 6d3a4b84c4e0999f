//! What it costs to edit a scene of 10,000 objects in every frame. `docs/performance.md` has the results.
//!
//! `cargo run --release --example edit_benchmark [-- time | memory] [SETTING=VALUE]...`

use std::alloc::{GlobalAlloc, Layout, System};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use texel_splat::glam::{Affine3A, Quat, Vec3, vec3};
use texel_splat::{Camera, FrameStats, Material, Mesh, MeshId, NodeId, Renderer, Scene, Settings, Size};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const OBJECTS: usize = 10_000;
const EDITS: usize = 10;
const FIELD: f32 = 200.0;
/// The scene starts to be rebaked in these, half a second after the movers have left it.
const WARM_UP_FRAMES: u32 = 40;
const TIMED_FRAMES: u32 = 150;
const SOAK_FRAMES: u32 = 5000;

fn main() -> Result<()> {
    let (changes, parts): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.contains('='));
    if let Some(unknown) = parts.iter().find(|part| !["time", "memory"].contains(&part.as_str())) {
        return Err(format!("\"{unknown}\" is neither time, memory nor SETTING=VALUE").into());
    }
    let mut settings = Settings::default();
    changes.iter().try_for_each(|change| settings.set(change))?;
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|named| named == part);
    if is_wanted("time") {
        compare_times(&settings)?;
    }
    if is_wanted("memory") {
        settings.probe.size = 64;
        soak(&settings)?;
    }
    Ok(())
}

/// The two kinds of frame take turns, so both meet the same machine.
fn compare_times(settings: &Settings) -> Result<()> {
    let mut runs = [Run::new(settings, Size::new(640, 360))?, Run::new(settings, Size::new(640, 360))?];
    let mut costs = [Vec::new(), Vec::new()];
    for _ in 0..WARM_UP_FRAMES + TIMED_FRAMES {
        costs[0].push(runs[0].frame(Field::move_some)?);
        costs[1].push(runs[1].frame(Field::replace_some)?);
    }
    println!("{}, {TIMED_FRAMES} frames of each kind, in ms", runs[0].renderer.device().name);
    let summarize = |name: &str, costs: &[Cost]| {
        let timed = &costs[WARM_UP_FRAMES as usize..];
        let [frame, cpu] =
            [Spread::of(timed.iter().map(|it| it.frame_ms)), Spread::of(timed.iter().map(|it| it.cpu_ms))];
        println!("{name:>20}: frame {frame}; CPU {cpu}");
        let mut passes = BTreeMap::<_, f64>::new();
        for pass in timed.iter().flat_map(|cost| &cost.stats.passes) {
            *passes.entry(pass.name).or_default() += pass.duration_ms / f64::from(TIMED_FRAMES);
        }
        let passes =
            Vec::from_iter(passes.iter().filter(|(_, ms)| **ms > 0.5).map(|(name, ms)| format!("{name} {ms:.1}")));
        println!("{:>22}{}", "", passes.join(", "));
        frame.mean
    };
    let (moving, replacing) = (summarize("move 10", &costs[0]), summarize("add 10 and remove 10", &costs[1]));
    println!("ratio of mean frames: {:.2}", replacing / moving);
    Ok(())
}

fn soak(settings: &Settings) -> Result<()> {
    const REPORTS: u32 = 5;
    let size = Size::new(160, 90);
    let mut run = Run::new(settings, size)?;
    for report in 1..=REPORTS {
        let (mut device, mut heap, mut cpu_ms) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..SOAK_FRAMES / REPORTS {
            cpu_ms.push(run.frame(Field::replace_some)?.cpu_ms);
            device.push(run.renderer.memory().total as f64 / f64::from(1 << 20));
            heap.push(HEAP_BYTES.load(Relaxed) as f64 / f64::from(1 << 20));
        }
        let [device, heap, cpu_ms] = [device, heap, cpu_ms].map(Spread::of);
        println!("to frame {}: device MiB {device}; heap MiB {heap}; CPU ms {cpu_ms}", report * SOAK_FRAMES / REPORTS);
    }

    run.renderer.settle();
    run.renderer.draw(&run.field.scene, &camera(), run.time)?;
    run.field.objects.sort_by_key(|object| object.serial);
    let mut fresh = Field::of(run.field.objects.iter().map(|object| object.kind))?.scene;
    fresh.set_calibration(Some(run.field.scene.calibration()));
    let mut renderer = Renderer::new(settings, size)?;
    renderer.draw(&fresh, &camera(), run.time)?;
    let [edited, fresh] = [run.renderer.read_picture()?, renderer.read_picture()?];
    let differing = edited.rgba.chunks(4).zip(fresh.rgba.chunks(4)).filter(|(one, other)| one != other).count();
    println!("pixels that differ from the scene built afresh: {differing}");
    Ok(())
}

fn camera() -> Camera {
    Camera::new(vec3(0.3, 6.2, 0.3 * FIELD), Vec3::ZERO)
}

#[derive(Clone, Copy)]
struct Kind {
    color: usize,
    transform: Affine3A,
}

impl Kind {
    fn any(random: &mut fastrand::Rng) -> Self {
        let place = vec3(FIELD * (random.f32() - 0.5), 0.5, FIELD * (random.f32() - 0.5));
        let turn = Quat::from_rotation_y(random.f32() * std::f32::consts::TAU);
        Self { color: random.usize(..8), transform: Affine3A::from_rotation_translation(turn, place) }
    }
}

struct Object {
    node: NodeId,
    kind: Kind,
    /// How many were added before it.
    serial: usize,
}

/// Cubes, strewn over a floor.
struct Field {
    scene: Scene,
    cubes: Vec<MeshId>,
    objects: Vec<Object>,
    added: usize,
}

impl Field {
    fn of(kinds: impl IntoIterator<Item = Kind>) -> Result<Self> {
        let corner = |bits: usize| Vec3::from_array([1, 2, 4].map(|bit| if bits & bit > 0 { 0.5 } else { -0.5 }));
        let sides = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        let cube = Mesh::new(
            (0..8).map(corner).collect(),
            sides.into_iter().flat_map(|[a, b, c, d]| [a, b, c, a, c, d]).collect(),
        );
        let mut field = Self { scene: Scene::new(), cubes: Vec::new(), objects: Vec::new(), added: 0 };
        for color in 0..8 {
            let material = field.scene.add_material(Material::matte(0.4 + 0.5 * corner(color)))?;
            field.cubes.push(field.scene.add_mesh(cube.clone(), material)?);
        }
        let slab = Affine3A::from_scale_rotation_translation(vec3(FIELD, 1.0, FIELD), Quat::IDENTITY, -0.5 * Vec3::Y);
        let floor = field.scene.add_node("floor", None, slab)?;
        field.scene.attach_mesh(floor, field.cubes[2])?;
        kinds.into_iter().try_for_each(|kind| field.add(kind))?;
        Ok(field)
    }

    fn add(&mut self, kind: Kind) -> Result<()> {
        let node = self.scene.add_node("cube", None, kind.transform)?;
        self.objects.push(Object { node, kind, serial: self.added });
        self.added += 1;
        Ok(self.scene.attach_mesh(node, self.cubes[kind.color])?)
    }

    /// Always the same ones, which is the cheapest frame that moves any.
    fn move_some(&mut self, _: &mut fastrand::Rng) -> Result<()> {
        for Object { node, kind, .. } in &mut self.objects[..EDITS] {
            kind.transform *= Affine3A::from_rotation_translation(Quat::from_rotation_y(0.05), 0.05 * Vec3::X);
            self.scene.set_transform(*node, kind.transform)?;
        }
        Ok(())
    }

    fn replace_some(&mut self, random: &mut fastrand::Rng) -> Result<()> {
        for _ in 0..EDITS {
            self.scene.remove_node(self.objects.swap_remove(random.usize(..OBJECTS - EDITS)).node)?;
        }
        (0..EDITS).try_for_each(|_| self.add(Kind::any(random)))
    }
}

struct Run {
    field: Field,
    renderer: Renderer,
    random: fastrand::Rng,
    time: f64,
}

struct Cost {
    frame_ms: f64,
    /// The edits, and planning and recording the frame.
    cpu_ms: f64,
    stats: FrameStats,
}

impl Run {
    fn new(settings: &Settings, size: Size) -> Result<Self> {
        let mut random = fastrand::Rng::with_seed(1);
        let field = Field::of((0..OBJECTS).map(|_| Kind::any(&mut random)))?;
        let mut renderer = Renderer::new(settings, size)?;
        renderer.draw(&field.scene, &camera(), 0.0)?;
        Ok(Self { field, renderer, random, time: 0.0 })
    }

    fn frame(&mut self, edit: fn(&mut Field, &mut fastrand::Rng) -> Result<()>) -> Result<Cost> {
        let (started, ms) = (Instant::now(), |since: Instant| since.elapsed().as_secs_f64() * 1e3);
        edit(&mut self.field, &mut self.random)?;
        let edit_ms = ms(started);
        self.time += 1.0 / 60.0;
        self.renderer.draw(&self.field.scene, &camera(), self.time)?;
        self.renderer.wait()?;
        let stats = self.renderer.take_stats().pop().ok_or("the frame has no statistics")?;
        Ok(Cost { frame_ms: ms(started), cpu_ms: edit_ms + stats.cpu_ms, stats })
    }
}

struct Spread {
    mean: f64,
    median: f64,
    most: f64,
}

impl Spread {
    fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values = Vec::from_iter(values);
        values.sort_by(f64::total_cmp);
        let count = values.len();
        Self { mean: values.iter().sum::<f64>() / count as f64, median: values[count / 2], most: values[count - 1] }
    }
}

impl std::fmt::Display for Spread {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "mean {:.2}, median {:.2}, most {:.2}", self.mean, self.median, self.most)
    }
}

static HEAP_BYTES: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static COUNTING: Counting = Counting;

struct Counting;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_BYTES.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HEAP_BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(pointer, layout) }
    }
}
