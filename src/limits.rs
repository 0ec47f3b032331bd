//! What bounds a piece of work: time, interruption and the native stack, and how work is abandoned
//! at a limit.
//!
//! Stacks grow on demand, a segment at a time. `stacker` panics if the system refuses it one, so
//! each is asked for only after [`has_room`]. Work that finds no room is abandoned, like work that
//! runs out of time, and ends as undecided.

mod loading;

pub use loading::{
    LOADING_TOO_LARGE, LOADING_TOO_SLOW, apart_from_loading, growing, while_loading,
};

use lollicert_verify::prover::kernel::Stop;
use lollicert_verify::prover::stack::{self, memory_limit};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub const OUT_OF_TIME: &str = "the time limit was reached";
pub const OUT_OF_STACK: &str = "there is not enough memory for the stack";

/// With less stack than this left, [`deep`] moves to a new segment.
const RED_ZONE_BYTES: usize = 256 << 10;
const STACK_SEGMENT_BYTES: usize = 16 << 20;
const MAIN_STACK_BYTES: usize = 8 << 20;
/// A new stack must leave this much for the heap, whose exhaustion cannot be caught. The allocator
/// reserves 64 MiB at a time for a thread.
const HEAP_MARGIN_BYTES: usize = 96 << 20;
/// A search counts what its vectors hold. They may reserve twice that, and collecting copies them.
const RESERVED_PER_BYTE_IN_USE: usize = 4;

/// When to give up. Copies share one interrupt flag.
#[derive(Clone, Debug, Default)]
pub struct Deadline {
    end: Option<Instant>,
    interrupted: Arc<AtomicBool>,
}

impl Deadline {
    /// A deadline `timeout` from now, or none.
    pub fn after(timeout: Option<Duration>) -> Self {
        Deadline {
            end: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            ..Deadline::default()
        }
    }

    /// A deadline `timeout` from now, which an interrupt of this one ends too.
    pub fn renewed(&self, timeout: Option<Duration>) -> Self {
        Deadline {
            interrupted: self.interrupted.clone(),
            ..Deadline::after(timeout)
        }
    }

    pub fn was_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
    }

    /// Makes this deadline and its copies pass now.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Ordering::Relaxed);
    }

    /// Abandons the work at hand if the deadline has passed.
    pub fn enforce(&self) {
        if self.passed() {
            abandon(OUT_OF_TIME)
        }
    }

    /// Reads the clock, so hot loops should ask only now and then.
    pub fn passed(&self) -> bool {
        self.was_interrupted() || self.end.is_some_and(|end| Instant::now() >= end)
    }
}

/// Wraps one level of a recursion over a term, so that deep terms grow the stack instead of
/// overflowing it.
#[inline]
pub fn deep<T>(step: impl FnOnce() -> T) -> T {
    loading::step();
    match stacker::remaining_stack() {
        Some(left) if left >= RED_ZONE_BYTES => step(),
        _ => on_new_segment(step),
    }
}

#[cold]
fn on_new_segment<T>(step: impl FnOnce() -> T) -> T {
    if !has_room(STACK_SEGMENT_BYTES) {
        abandon(OUT_OF_STACK)
    }
    stacker::grow(STACK_SEGMENT_BYTES, step)
}

/// Does some work on the largest stack that there is room for, and tells it the size. This is for
/// the verifier's rules, which cannot call [`deep`].
pub fn on_large_stack<T>(work: impl FnOnce(usize) -> T) -> Result<T, &'static str> {
    let bytes = stack::sizes().find(|&bytes| has_room(bytes));
    let bytes = bytes.ok_or(OUT_OF_STACK)?;
    stacker::grow(bytes, || catch_abandoned(|| work(bytes)))
}

/// Whether the system would grant a stack of this size, and still have some left for the heap.
fn has_room(stack_bytes: usize) -> bool {
    if let Some(limit) = memory_limit()
        && let Some(used) = address_space_in_use()
    {
        return used + stack_bytes + margin(limit) <= limit;
    }
    // Under a limit, a trial like this could take the last of the memory from another thread.
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(stack_bytes).is_ok();
    std::hint::black_box(&trial);
    is_granted
}

fn address_space_in_use() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let size = status.lines().find_map(|it| it.strip_prefix("VmSize:"))?;
    let kibibytes: usize = size.trim().strip_suffix(" kB")?.parse().ok()?;
    Some(kibibytes << 10)
}

/// The most memory that a search can be allowed, in bytes, without the system refusing it first.
pub fn most_search_bytes() -> usize {
    memory_limit().map_or(usize::MAX, |limit| {
        (limit - margin(limit)) / RESERVED_PER_BYTE_IN_USE
    })
}

/// A small limit could never spare the whole margin.
fn margin(limit: usize) -> usize {
    HEAP_MARGIN_BYTES.min(limit / 4)
}

/// How many threads to work on: as many as are wanted, or one a core, if there is memory for them.
pub fn threads(wanted: Option<usize>) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    wanted.unwrap_or_else(cores).min(stack::most_threads())
}

/// A thread whose stack is as large as that of a main thread.
pub fn worker() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(MAIN_STACK_BYTES)
}

/// Abandons the work of the innermost [`catch_abandoned`], because a limit was reached.
///
/// Substitution and β-reduction can exhaust memory at any depth of their recursion. Unwinding from
/// there spares each of their callers a `Result`. It is the verifier's [`Stop`] that unwinds, so
/// the project has one such mechanism. No panic message is printed, and the build must keep
/// `panic = "unwind"`.
#[cold]
pub fn abandon(reason: &'static str) -> ! {
    Stop::Limit(reason).now()
}

/// Does some work, or returns the reason for which it was abandoned. A real panic passes through.
///
/// Abandoned work stops halfway, so the caller must not go on with what the work was changing,
/// unless each single change leaves that valid.
pub fn catch_abandoned<T>(work: impl FnOnce() -> T) -> Result<T, &'static str> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast_ref() {
        Some(Stop::Limit(reason)) => *reason,
        Some(Stop::IllTyped) => "a term is ill typed",
        None => resume_unwind(payload),
    })
}
