//! Camera motion from keys, and its JSON file.

use std::path::Path;

use glam::{DVec3, Vec3};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use crate::{Camera, Error, Result, file, json, text};

const FORMAT_VERSION: u32 = 1;

/// A camera's motion. Its eye and target move linearly between keys, and rest before the first and after the last.
///
/// ```
/// use texel_splat::{Camera, CameraPath, glam::Vec3};
///
/// let mut path = CameraPath::new(&Camera::new(Vec3::ZERO, Vec3::NEG_Z));
/// path.push(2.0, &Camera::new(Vec3::X, Vec3::NEG_Z))?;
/// assert_eq!(path.sample(1.0).eye, Vec3::new(0.5, 0.0, 0.0));
/// # Ok::<(), texel_splat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct CameraPath {
    /// At least one, in order of time.
    keys: Vec<Key>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
struct Key<Point = Vec3> {
    time: f64,
    eye: Point,
    look_at: Point,
}

#[derive(Deserialize)]
#[serde(expecting = "an object with a list of `keys`")]
struct PathFile {
    /// Some tools write every number with a point.
    version: Option<Number>,
    keys: Vec<WrittenKey>,
}

#[derive(Deserialize)]
#[serde(expecting = "a key with `time`, `eye` and `look_at`")]
struct WrittenKey {
    time: Number,
    eye: [Number; 3],
    look_at: [Number; 3],
}

/// It may be in quotes.
struct Number(f64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let number = value.as_f64().or_else(|| value.as_str()?.trim().parse().ok());
        number.map(Self).ok_or_else(|| D::Error::custom(format_args!("{value} is not a number")))
    }
}

impl CameraPath {
    /// A path with one key, at time 0.
    pub fn new(start: &Camera) -> Self {
        Self { keys: vec![Key { time: 0.0, eye: start.eye, look_at: start.look_at }] }
    }

    /// Reads a JSON file of the form `{"keys": [{"time": 0, "eye": [0, 1, 5], "look_at": [0, 1, 0]}]}`.
    /// It may have comments, trailing commas and numbers in quotes.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_around(path, DVec3::ZERO)
    }

    /// As [`load`](Self::load), for a scene with an [origin](crate::Scene::origin), which is taken from each point.
    pub fn load_around(path: impl AsRef<Path>, origin: DVec3) -> Result<Self> {
        let path = path.as_ref();
        // A bad byte matters only outside a comment, and there it is a syntax error.
        Self::parse(&text::decode(&file::read_small(path)?).0, origin).map_err(|error| Error::file(path, error))
    }

    /// Reads the text of a file that [`load`](Self::load) would read.
    pub fn from_json(json: &str) -> Result<Self> {
        Self::parse(json, DVec3::ZERO)
    }

    fn parse(text: &str, origin: DVec3) -> Result<Self> {
        if text.trim().is_empty() {
            return Err(Error::Invalid("the file is empty".to_owned()));
        }
        let file: PathFile = json::deserialize(&text::unify_line_ends(text))
            .map_err(|cause| Error::Invalid(format!("not a camera path: {cause}")))?;
        if let Some(Number(version)) = file.version.filter(|version| version.0 != f64::from(FORMAT_VERSION)) {
            return Err(Error::Invalid(format!(
                "the camera path has format version {version}, and this program reads version {FORMAT_VERSION}"
            )));
        }
        if file.keys.is_empty() {
            return Err(Error::Invalid("the camera path has no keys".to_owned()));
        }
        let mut path = Self { keys: Vec::with_capacity(file.keys.len()) };
        let point = |numbers: [Number; 3]| (DVec3::from_array(numbers.map(|number| number.0)) - origin).as_vec3();
        for key in file.keys {
            path.push(key.time.0, &Camera::new(point(key.eye), point(key.look_at)))?;
        }
        Ok(path)
    }

    /// Writes the path as JSON, one key to a line. A failure leaves an older file as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_around(path, DVec3::ZERO)
    }

    /// As [`save`](Self::save), for a scene with an [origin](crate::Scene::origin), which is added to each point.
    pub fn save_around(&self, path: impl AsRef<Path>, origin: DVec3) -> Result<()> {
        let path = path.as_ref();
        let line = |key: &Key| {
            let [eye, look_at] = [key.eye, key.look_at].map(|point| origin + point.as_dvec3());
            // 32 bits print with fewer digits.
            if origin == DVec3::ZERO {
                serde_json::to_string(key)
            } else {
                serde_json::to_string(&Key { time: key.time, eye, look_at })
            }
        };
        let keys: Result<Vec<_>, _> = self.keys.iter().map(line).collect();
        let keys = keys.map_err(|error| Error::file(path, error))?.join(",\n  ");
        file::write(path, format!("{{\"version\": {FORMAT_VERSION}, \"keys\": [\n  {keys}\n]}}\n"))
    }

    /// Adds the camera's eye and target at `time`, in seconds. Times never go down; two keys at one time make a cut.
    pub fn push(&mut self, time: f64, camera: &Camera) -> Result<()> {
        let refuse = |cause: String| Error::Invalid(format!("keys[{}]: {cause}", self.keys.len()));
        let earliest = self.duration();
        if !(time.is_finite() && time >= earliest) {
            return Err(refuse(format!(
                "the time is {time}, but must be at least {earliest}: times start at 0 and rise"
            )));
        }
        Camera::new(camera.eye, camera.look_at).validate().map_err(|error| refuse(error.to_string()))?;
        self.keys.push(Key { time, eye: camera.eye, look_at: camera.look_at });
        Ok(())
    }

    /// The time of the last key, in seconds.
    pub fn duration(&self) -> f64 {
        self.keys.last().map_or(0.0, |key| key.time)
    }

    /// The camera at `time`, upright and with [`Camera::new`]'s field of view.
    pub fn sample(&self, time: f64) -> Camera {
        let reached = self.keys.partition_point(|key| key.time <= time);
        let from = self.keys[reached.saturating_sub(1)];
        let Some(to) = self.keys.get(reached).filter(|_| reached > 0) else {
            return Camera::new(from.eye, from.look_at);
        };
        let share = ((time - from.time) / (to.time - from.time)) as f32;
        // In this form, unlike `lerp`, a point that rests between two keys does not move by rounding.
        let eye = from.eye + (to.eye - from.eye) * share;
        let look_at = from.look_at + (to.look_at - from.look_at) * share;
        // In a half turn between two keys, the target passes through the eye.
        Camera::new(eye, if look_at == eye { eye + (from.look_at - from.eye) } else { look_at })
    }
}
