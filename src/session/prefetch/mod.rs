//! Prefetching: searches for a program's later queries on other cores, while an earlier one is
//! slow.
//!
//! A search changes its program's arena of terms, so threads cannot share a program. Each *worker*
//! loads the same text again in a session of its own, and takes each query that nobody has. The
//! *main session* collects the results in source order, and it alone reports and certifies them. So
//! no byte depends on who searched.
//!
//! Say a file has three queries, and the first is slow. While the main session runs the first, a
//! worker starts, skips it and runs the other two. The main session then only copies their
//! solutions and output. If the worker gives up on one, the main session searches for it after all.

mod pool;
#[cfg(test)]
mod tests;

use super::queries::{Outcome, Wanted};
use super::{Purpose, Session};
use crate::limits::Deadline;
use crate::logic::{Control, Program, Query, Terms};
use crate::source::Texts;
use pool::{Pool, Prefetched, Promise};
use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Searching must take this much longer than loading did, before loading again can pay.
const START_DELAY: Duration = Duration::from_millis(20);
/// How many proof steps or bytes of output may wait for the main session. A search that needs more
/// is left to it.
const BUFFER_LIMIT: usize = 4 << 20;

/// One session's access to a pool: the main session's, or a worker's.
pub struct PoolHandle {
    pool: Arc<Pool>,
    /// The number of the next query that this session will come to.
    next: usize,
    /// Interrupted when the main session has finished, or a worker has passed [`BUFFER_LIMIT`].
    cancellation: Deadline,
    /// What a worker's program has written. The main session has none.
    written: Option<Rc<RefCell<Vec<u8>>>>,
    has_searched: bool,
}

/// Where a worker's program writes. Too much output cancels all workers.
struct BufferedOutput {
    written: Rc<RefCell<Vec<u8>>>,
    cancellation: Deadline,
}

impl Write for BufferedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut written = self.written.borrow_mut();
        if written.len() > BUFFER_LIMIT {
            self.cancellation.interrupt();
        } else {
            written.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Loads the program. Loading calls [`Session::prefetch`] at each query.
fn run_worker(pool: Arc<Pool>, cancellation: Deadline) {
    let written = Rc::default();
    let output = BufferedOutput {
        written: Rc::clone(&written),
        cancellation: cancellation.clone(),
    };
    let mut session = Session::new(pool.options.clone(), Purpose::Load, output);
    session.full_proofs = pool.full_proofs;
    session.sources.share(&pool.texts);
    session.interrupt = cancellation.clone();
    let path = pool.path.clone();
    session.pool = Some(PoolHandle {
        pool,
        next: 0,
        cancellation,
        written: Some(written),
        has_searched: false,
    });
    session.load(&path);
}

impl PoolHandle {
    fn is_worker(&self) -> bool {
        self.written.is_some()
    }

    /// Whether this is a worker that should stop.
    pub fn is_cancelled(&self) -> bool {
        self.is_worker() && self.cancellation.was_interrupted()
    }

    /// Starts another worker, once a search is running after `delay`. Each session starts only one,
    /// at its first search, so that a program with one slow query is loaded only twice.
    fn spawn_worker(&mut self, delay: Duration) {
        if self.has_searched {
            return;
        }
        self.has_searched = true;
        let pool = self.pool.clone();
        let is_wanted = pool.update(|state| {
            state.workers += 1;
            state.workers <= pool.threads
        });
        if !is_wanted {
            return;
        }
        let cancellation = self.cancellation.clone();
        let work = move || {
            std::thread::sleep(delay);
            drop(pool.wait_until(|state| state.searching > 0 || cancellation.was_interrupted()));
            if !cancellation.was_interrupted() {
                run_worker(pool, cancellation);
            }
        };
        // Without the thread, the sessions that exist do all the work.
        crate::limits::worker().spawn(work).ok();
    }

    /// Moves past the next query, and returns its number.
    fn next_query(&mut self) -> usize {
        self.next += 1;
        self.next - 1
    }

    /// Takes a query and says so, unless another session has it. A worker first waits for a free
    /// core, and for room in the buffer.
    fn take(&self, query: usize) -> bool {
        let pool = &self.pool;
        let mut state = pool.wait_until(|state| {
            let has_capacity = state.searching < pool.threads && state.buffered < BUFFER_LIMIT;
            state.taken > query || !self.is_worker() || has_capacity || self.is_cancelled()
        });
        if state.taken > query || self.is_cancelled() {
            return false;
        }
        state.taken = query + 1;
        state.searching += 1;
        pool.changed.notify_all();
        true
    }
}

impl Drop for PoolHandle {
    fn drop(&mut self) {
        if !self.is_worker() {
            // Under the lock, so that a worker that is about to wait cannot miss it.
            self.pool.update(|_| self.cancellation.interrupt());
        }
    }
}

impl Session<'_> {
    /// As [`Session::check`], with up to `threads` queries at a time. It must be the session's
    /// first file.
    pub fn check_on(&mut self, path: &Path, threads: usize) {
        if threads > 1 {
            self.open_pool(path, threads);
        }
        self.check(path);
        self.pool = None;
    }

    /// Makes this the main session of a pool that has no workers yet.
    fn open_pool(&mut self, path: &Path, threads: usize) {
        let texts = Texts::default();
        self.sources.share(&texts);
        let pool = Pool {
            path: path.to_owned(),
            options: self.options.clone(),
            certifies: self.certificate.is_some(),
            full_proofs: self.full_proofs,
            threads,
            texts,
            began: Instant::now(),
            state: Default::default(),
            changed: Default::default(),
        };
        self.pool = Some(PoolHandle {
            pool: Arc::new(pool),
            next: 0,
            cancellation: Deadline::default(),
            written: None,
            has_searched: false,
        });
    }

    /// The outcome of the next query: a worker's if one has it, and otherwise that of a search.
    pub(super) fn search_or_collect(
        &mut self,
        program: &mut Program,
        query: &Query,
        certify: bool,
    ) -> Outcome {
        let wanted = Wanted {
            certify,
            ..Wanted::default()
        };
        // The same goes for the atoms and functors that Prolog's primitives make.
        let makes_names = query.goal.control != Control::Logical;
        if makes_names || program.has_domains() && program.strings.is_some() {
            // Search makes new strings, which each session would number in its own way.
            self.pool = None;
        }
        let handle = match &mut self.pool {
            Some(handle) if !query.is_solve() => handle,
            _ => {
                let outcome = self.search(program, query, wanted);
                if outcome.stop.is_some() {
                    // This `%solve` may have ended in time for another session, whose program then
                    // has more constants.
                    self.pool = None;
                }
                return outcome;
            }
        };
        let pool = handle.pool.clone();
        let number = handle.next_query();
        if handle.take(number) {
            handle.spawn_worker(pool.began.elapsed() + START_DELAY);
        } else if let Some(mut result) = pool.collect(number) {
            program.terms.adopt(&result.terms, &mut result.outcome.kept);
            self.output.write_all(&result.output).ok();
            return result.outcome;
        } else {
            // Its worker gave up, so it is searched for here.
            pool.update(|state| state.searching += 1);
        }
        let outcome = self.search(program, query, wanted);
        pool.update(|state| state.searching -= 1);
        outcome
    }

    /// If this session is a worker and nobody has the next query, searches for it.
    pub(super) fn prefetch(&mut self, program: &mut Program, query: &Query) {
        // After an error, the main session runs no more queries.
        // The main session gives up the pool at such a goal.
        if query.goal.control != Control::Logical {
            self.pool = None;
        }
        if self.errors > 0 {
            return;
        }
        let Some(handle) = &mut self.pool else {
            return;
        };
        let Some(written) = handle.written.clone() else {
            return;
        };
        let number = handle.next_query();
        if !handle.take(number) {
            return;
        }
        let pool = handle.pool.clone();
        let mut promise = Promise {
            pool: &pool,
            query: number,
            result: None,
        };
        handle.spawn_worker(Duration::ZERO);
        let cancellation = handle.cancellation.clone();
        let wanted = Wanted {
            keep: pool.certifies && !query.goal.conditional,
            room: Some(BUFFER_LIMIT),
            ..Wanted::default()
        };
        // What an earlier `%solve` wrote is not this query's output.
        written.take();
        let mut outcome = self.search(program, query, wanted);
        if !cancellation.was_interrupted() && !outcome.is_left {
            let mut terms = Terms::default();
            terms.adopt(&program.terms, &mut outcome.kept);
            promise.result = Some(Prefetched {
                outcome,
                terms,
                output: written.take(),
            });
        }
    }
}
