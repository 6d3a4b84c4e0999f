//! A handle is a key into a table, not a pointer, so a stale or made-up one is found out.

use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use slotmap::{DefaultKey, Key, KeyData, SlotMap};

use crate::status::{Failure, Result, TsStatus, invalid};

type Table<T> = SlotMap<DefaultKey, Arc<Mutex<T>>>;

pub struct Registry<T> {
    noun: &'static str,
    table: LazyLock<Mutex<Table<T>>>,
}

/// No key is 0.
pub fn id_of(key: impl Key) -> u64 {
    key.data().as_ffi()
}

pub fn key_of<K: Key>(id: u64) -> K {
    if id == 0 { K::null() } else { KeyData::from_ffi(id).into() }
}

impl<T> Registry<T> {
    pub const fn new(noun: &'static str) -> Self {
        Self { noun, table: LazyLock::new(Mutex::default) }
    }

    pub fn add(&self, object: T) -> u64 {
        id_of(self.table().insert(Arc::new(Mutex::new(object))))
    }

    /// As with `free`, a handle of zeros is let pass. A call that has the object on another thread finishes first.
    pub fn remove(&self, id: u64) -> Result {
        let removed = self.table().remove(key_of(id));
        if removed.is_some() || id == 0 { Ok(()) } else { Err(self.stale()) }
    }

    /// To rule out a deadlock, calls nest in the order renderer, host, settings, scene, and scenes by rising ID.
    pub fn with<R>(&self, id: u64, work: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        let object = self.table().get(key_of(id)).cloned().ok_or_else(|| self.stale())?;
        let mut object = object.lock().map_err(|_| Failure {
            status: TsStatus::Panic,
            message: format!("an earlier call with this {} panicked, so it can only be destroyed", self.noun),
        })?;
        work(&mut object)
    }

    fn table(&self) -> MutexGuard<'_, Table<T>> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stale(&self) -> Failure {
        invalid(format!("the {} has been destroyed, or was never made", self.noun))
    }
}
