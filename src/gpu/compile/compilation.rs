//! Compiling many pipelines at once, on a thread for each core.

use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use super::pipeline::{Compiler, Job, Key, Pipeline};
use crate::{Error, Result};

/// Drivers' compilers recurse deeply. This is what a main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

pub struct Compiled {
    pub key: Key,
    pub pipeline: Pipeline,
}

/// Yields each pipeline as it is finished. Dropping it waits for those that have been started, and skips the rest.
pub struct Compilation {
    left: usize,
    waiting: Arc<Queue>,
    results: Receiver<Result<Compiled>>,
    threads: Vec<JoinHandle<()>>,
}

struct Queue(Mutex<Vec<Job>>);

impl Queue {
    fn pop(&self) -> Option<Job> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop()
    }
}

impl Compilation {
    pub fn start(compiler: &Arc<Compiler>, mut jobs: Vec<Job>) -> Self {
        // The largest are taken first, so that no thread starts a long one when the others are done.
        jobs.sort_by_key(|job| job.code.iter().map(|code| code.spirv.len()).sum::<usize>());
        let (left, waiting) = (jobs.len(), Arc::new(Queue(Mutex::new(jobs))));
        let (sender, results) = mpsc::channel();
        let spawn = |_| {
            let (compiler, waiting, sender) = (compiler.clone(), waiting.clone(), sender.clone());
            let work = move || {
                while let Some(job) = waiting.pop() {
                    _ = sender
                        .send(compiler.compile(&job).map(|pipeline| Compiled { key: job.recipe.key(), pipeline }));
                }
            };
            thread::Builder::new().name("compile pipelines".into()).stack_size(STACK_BYTES).spawn(work).ok()
        };
        let threads = (0..thread::available_parallelism().map_or(1, usize::from).min(left)).filter_map(spawn).collect();
        Self { left, waiting, results, threads }
    }
}

impl Iterator for Compilation {
    type Item = Result<Compiled>;

    fn next(&mut self) -> Option<Self::Item> {
        self.left = self.left.checked_sub(1)?;
        let no_thread = |_| Err(Error::Unsupported("no thread could be started to compile pipelines".into()));
        Some(self.results.recv().unwrap_or_else(no_thread))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Compilation {}

impl Drop for Compilation {
    fn drop(&mut self) {
        while self.waiting.pop().is_some() {}
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}
