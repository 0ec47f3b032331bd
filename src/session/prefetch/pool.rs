//! What the main session and its workers share: who has which query, and the results that wait.

use crate::logic::Terms;
use crate::session::Options;
use crate::session::queries::Outcome;
use crate::source::Texts;
use rustc_hash::FxHashMap;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// The result of a worker's search.
pub struct Prefetched {
    pub outcome: Outcome,
    /// Holds the terms of the solutions, since the worker's own arena stays with the worker.
    pub terms: Terms,
    pub output: Vec<u8>,
}

impl Prefetched {
    /// Bytes of output and proof steps, added together as a rough measure of memory.
    pub fn size(&self) -> usize {
        let solutions = self.outcome.kept.iter().map(|solution| solution.size());
        self.output.len() + solutions.sum::<usize>()
    }
}

/// Queries are numbered in source order, without `%solve`, which every session must run itself.
#[derive(Default)]
pub struct State {
    /// The queries below this number each belong to some session.
    pub taken: usize,
    /// By query. `None` if its worker gave up.
    pub results: FxHashMap<usize, Option<Prefetched>>,
    /// The total size of `results`.
    pub buffered: usize,
    /// How many searches are running.
    pub searching: usize,
    /// How many workers have been asked for, whether or not they were started.
    pub workers: usize,
}

/// All that a worker needs to load the program as the main session does, and their shared state.
pub struct Pool {
    pub path: PathBuf,
    pub options: Options,
    /// Whether the main session writes a certificate, and so needs proofs.
    pub certifies: bool,
    pub full_proofs: bool,
    /// How many searches may run at once.
    pub threads: usize,
    /// The files as first read, so that an edit during the run cannot make the sessions disagree.
    pub texts: Texts,
    /// When the main session started to load.
    pub began: Instant,
    pub state: Mutex<State>,
    pub changed: Condvar,
}

impl Pool {
    /// Locks the state, once it is ready.
    pub fn wait_until(&self, is_ready: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        self.changed
            .wait_while(state, |state| !is_ready(state))
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the state, and wakes every thread that waits on it.
    pub fn update<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut self.wait_until(|_| true));
        self.changed.notify_all();
        result
    }

    /// Waits for the worker that took a query. `None` if it gave up.
    pub fn collect(&self, query: usize) -> Option<Prefetched> {
        drop(self.wait_until(|state| state.results.contains_key(&query)));
        self.update(|state| {
            let result = state.results.remove(&query).flatten()?;
            state.buffered -= result.size();
            Some(result)
        })
    }
}

/// A query that a worker has taken. Dropping it publishes the result, so the main session is not
/// left waiting even if the search panics.
pub struct Promise<'a> {
    pub pool: &'a Pool,
    pub query: usize,
    pub result: Option<Prefetched>,
}

impl Drop for Promise<'_> {
    fn drop(&mut self) {
        let result = self.result.take();
        self.pool.update(|state| {
            state.searching -= 1;
            state.buffered += result.as_ref().map_or(0, Prefetched::size);
            state.results.insert(self.query, result);
        });
    }
}
