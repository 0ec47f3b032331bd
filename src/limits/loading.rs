//! Bounds the time and the memory that loading a program takes.
//!
//! Parsing and type reconstruction have no loop of their own at which to stop. So the bound belongs
//! to the thread, each arena reports its size as it grows, and each deep recursion reports a step.
//! Work that passes the bound is [abandoned](abandon).

use super::abandon;
use std::cell::Cell;
use std::time::{Duration, Instant};

pub const LOADING_TOO_SLOW: &str = "loading ran out of time";
pub const LOADING_TOO_LARGE: &str = "loading needs more memory than the limit allows";

/// How many steps pass between looks at the clock. A small program never gets to the first.
const STEPS_BETWEEN_CLOCKS: u32 = 1 << 16;
/// No limit is too low for a small program.
const LEAST_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
struct Bound {
    end: Option<Instant>,
    bytes: usize,
}

const UNBOUNDED: Bound = Bound {
    end: None,
    bytes: usize::MAX,
};

thread_local! {
    static BOUND: Cell<Bound> = const { Cell::new(UNBOUNDED) };
    static STEPS: Cell<u32> = const { Cell::new(0) };
}

/// Puts the earlier bound back when it is dropped, with its clock stopped meanwhile.
struct Replaced {
    outer: Bound,
    since: Instant,
}

impl Replaced {
    fn by(bound: Bound) -> Self {
        Replaced {
            outer: BOUND.replace(bound),
            since: Instant::now(),
        }
    }
}

impl Drop for Replaced {
    fn drop(&mut self) {
        let end = (self.outer.end).and_then(|end| end.checked_add(self.since.elapsed()));
        BOUND.set(Bound { end, ..self.outer });
    }
}

/// Does the work of loading, for at most so long and with at most so many bytes in any one arena.
pub fn while_loading<T>(timeout: Option<Duration>, bytes: usize, work: impl FnOnce() -> T) -> T {
    STEPS.set(0);
    let _outer = Replaced::by(Bound {
        end: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
        bytes: bytes.max(LEAST_BYTES),
    });
    work()
}

/// Does a search or an analysis that a program asks for while it is loaded. That has its own bounds.
pub fn apart_from_loading<T>(work: impl FnOnce() -> T) -> T {
    let _outer = Replaced::by(UNBOUNDED);
    work()
}

/// Notes a step of whatever work is being done.
#[inline]
pub(super) fn step() {
    let steps = STEPS.get().wrapping_add(1);
    STEPS.set(steps);
    if steps.is_multiple_of(STEPS_BETWEEN_CLOCKS) {
        look_at_clock();
    }
}

#[cold]
fn look_at_clock() {
    if BOUND.get().end.is_some_and(|end| Instant::now() >= end) {
        abandon(LOADING_TOO_SLOW)
    }
}

/// Notes that an arena of this size is about to grow.
#[inline]
pub fn growing(bytes: usize) {
    if bytes > BOUND.get().bytes {
        abandon(LOADING_TOO_LARGE)
    }
    step();
}
