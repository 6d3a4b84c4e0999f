//! The splat, shadow and queue paths that a command goes through.

use std::fmt::{self, Display};

use texel_splat::settings::{Capability, Queues, ShadowPath, SplatPath};
use texel_splat::{DeviceInfo, Settings};

use crate::table::Table;

const SPLAT_NEEDS: [(SplatPath, Option<Capability>); 3] = [
    (SplatPath::Mesh, Some(Capability::MeshShader)),
    (SplatPath::Instanced, None),
    (SplatPath::Compute, Some(Capability::Atomics64)),
];
const SHADOW_NEEDS: [(ShadowPath, Option<Capability>); 2] =
    [(ShadowPath::RayQuery, Some(Capability::RayQuery)), (ShadowPath::Software, None)];

/// One path of each kind.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct PathSet {
    pub splat: SplatPath,
    pub shadows: ShadowPath,
    pub queues: Queues,
}

/// Of each kind, the path that the settings name. For `auto`, every one that the device offers, its own choice first.
pub struct PathChoices {
    pub splat: Vec<SplatPath>,
    /// Never `off`, unless that is named.
    pub shadows: Vec<ShadowPath>,
    /// A device with one queue can run either.
    pub queues: Vec<Queues>,
    pub lacking: Vec<Skipped>,
}

/// What a command did not run.
#[derive(Clone, serde::Serialize)]
pub struct Skipped {
    pub name: String,
    pub reason: String,
}

impl Skipped {
    /// Empty if there are none.
    pub fn table(all: &[Self]) -> Table {
        let mut table = if all.is_empty() { Table::default() } else { Table::with_header(&["Skipped", "Because"]) };
        all.iter().for_each(|skipped| table.fact(&skipped.name, &skipped.reason));
        table
    }
}

impl PathSet {
    pub fn apply(self, settings: &mut Settings) {
        (settings.splat, settings.shadows, settings.queues) = (self.splat, self.shadows, self.queues);
    }
}

impl Display for PathSet {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "splat={} shadows={} queues={}", self.splat, self.shadows, self.queues)
    }
}

impl PathChoices {
    pub fn new(settings: &Settings, device: &DeviceInfo) -> Self {
        let mut choices = Self {
            splat: vec![settings.splat],
            shadows: vec![settings.shadows],
            queues: vec![settings.queues],
            lacking: Vec::new(),
        };
        if settings.splat == SplatPath::Auto {
            choices.splat = offered(device, "splat", &SPLAT_NEEDS, &mut choices.lacking);
        }
        if settings.shadows == ShadowPath::Auto {
            choices.shadows = offered(device, "shadows", &SHADOW_NEEDS, &mut choices.lacking);
        }
        if settings.queues == Queues::Auto {
            choices.queues = vec![Queues::Split, Queues::Single];
        }
        if let Some(own) = &device.paths {
            choices.splat.sort_by_key(|&path| path != own.splat);
            choices.shadows.sort_by_key(|&path| path != own.shadows);
            choices.queues.sort_by_key(|&path| path != own.queues);
        }
        choices
    }

    /// Every combination, the device's own first.
    pub fn combinations(&self) -> Vec<PathSet> {
        let mut sets = Vec::new();
        for &shadows in &self.shadows {
            for &splat in &self.splat {
                sets.extend(self.queues.iter().map(|&queues| PathSet { splat, shadows, queues }));
            }
        }
        sets
    }

    /// Every splat path with every shadow path, the device's own pair first. The queue arrangements take turns.
    pub fn pairs(&self) -> Vec<PathSet> {
        let mut sets = Vec::new();
        for (row, &shadows) in self.shadows.iter().enumerate() {
            for (column, &splat) in self.splat.iter().enumerate() {
                sets.push(PathSet { splat, shadows, queues: self.queues[(row + column) % self.queues.len()] });
            }
        }
        sets
    }
}

fn offered<T: Copy + Display>(
    device: &DeviceInfo,
    kind: &str,
    needs: &[(T, Option<Capability>)],
    lacking: &mut Vec<Skipped>,
) -> Vec<T> {
    let mut paths = Vec::new();
    for &(path, need) in needs {
        match need.filter(|need| !device.capabilities.contains(need)) {
            None => paths.push(path),
            Some(need) => {
                lacking.push(Skipped { name: format!("{kind}={path}"), reason: format!("the device lacks {need}") })
            }
        }
    }
    paths
}
