//! What goes wrong in an import: faults, which end it, and warnings, which do not.

use std::fmt::Display;

pub(super) type Outcome<T> = Result<T, Fault>;

/// A message that gains its place in the file as it is passed up: `mesh 2: accessor 7: …`.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(super) struct Fault(String);

impl Fault {
    pub fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }
}

impl From<crate::Error> for Fault {
    fn from(error: crate::Error) -> Self {
        Self::new(error)
    }
}

/// Returns a [`Fault`] with a formatted message.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err($crate::scene::import::fault::Fault::new(format_args!($($message)*)))
    };
}
pub(super) use fail;

pub(super) trait Within<T> {
    /// Says in which object an error arose.
    fn within(self, kind: &str, name: impl Display) -> Outcome<T>;
}

impl<T, E: Display> Within<T> for Result<T, E> {
    fn within(self, kind: &str, name: impl Display) -> Outcome<T> {
        self.map_err(|cause| Fault(format!("{kind} {name}: {cause}")))
    }
}

/// Distinct warnings, in order. A damaged file cannot flood the log with them.
#[derive(Default)]
pub(super) struct Warnings {
    list: Vec<String>,
    overflowed: bool,
}

impl Warnings {
    const MOST: usize = 100;

    pub fn add(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.list.contains(&warning) {
            return;
        }
        if self.list.len() < Self::MOST { self.list.push(warning) } else { self.overflowed = true }
    }

    pub fn into_list(mut self) -> Vec<String> {
        self.list.extend(self.overflowed.then(|| format!("only the first {} warnings are listed", Self::MOST)));
        self.list
    }
}
