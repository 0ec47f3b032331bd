//! Stops the machine, for an error or at a limit of time or memory.
//!
//! A step returns an address, not a `Result`. To stop, it leaves the reason in the machine and
//! returns [`HALT`], so the main loop has no test of its own.

use super::{Choice, Machine, Surroundings};
use crate::engine::code::{Address, HALT};
use crate::engine::settings::{Settings, Stop};
use crate::source::{Diagnostic, Span};
use crate::unify::Cell;

/// How many calls pass between looks at the clock and the memory.
pub const POLL: u32 = 1 << 6;

/// A cell of the log counts this often, for the proof that will be built from it.
const LOG_WEIGHT: usize = 3;

/// A search is long after this many calls, or with this much memory. Either takes a fraction of a
/// second.
const LONG_CALLS: u32 = 1 << 22;
const LONG_BYTES: usize = 64 << 20;

impl Machine {
    pub fn halt(&mut self, stop: Stop) -> Address {
        self.stop = Some(stop);
        HALT
    }

    #[cold]
    pub fn error(&mut self, span: Span, message: &str) -> Address {
        self.halt(Stop::Error(Diagnostic::error(span, message)))
    }

    #[cold]
    pub fn limit(&mut self, span: Span, message: &str) -> Address {
        self.halt(Stop::Limit(Diagnostic::warning(span, message)))
    }

    /// Whether the search must stop now. Every loop of the machine that makes no call passes
    /// through here.
    #[inline(always)]
    pub fn is_exhausted(&mut self, surroundings: &Surroundings) -> bool {
        self.steps = self.steps.wrapping_add(1);
        self.steps.is_multiple_of(POLL) && self.poll(surroundings)
    }

    /// An estimate of the memory in use. It depends on the search alone, so a limit is hit at the
    /// same step in every run.
    pub fn bytes(&self) -> usize {
        let cells = self.frames.len() + self.saved.len() + LOG_WEIGHT * self.log.len();
        let own = size_of::<Cell>() * cells + size_of::<Choice>() * self.choices.len();
        own + self.memory.bytes()
            + self.string_bytes
            + self.bags.bytes
            + self.written.bytes()
            + self.context.bytes()
            + self.forward.bytes()
            + self.tabling.bytes()
            + self.database.bytes
    }

    /// Asks the watchdog, if the search has just become long. If that gives a reason to stop, it
    /// notes the reason and says so.
    #[cold]
    pub fn is_suspect(&mut self, surroundings: &mut Surroundings) -> bool {
        let is_long = |_: &mut _| self.calls >= LONG_CALLS || self.bytes() >= LONG_BYTES;
        let Some(watchdog) = surroundings.watchdog.take_if(is_long) else {
            return false;
        };
        let families = surroundings.code.families.iter();
        let reachable = Vec::from_iter(families.filter_map(|family| family.constant));
        self.stop = watchdog(surroundings.program, &reachable).map(Stop::Suspect);
        self.stop.is_some()
    }

    pub fn has_long_log(&self, settings: &Settings) -> bool {
        settings
            .longest_log
            .is_some_and(|longest| self.log.len() > longest)
    }

    /// Checks each limit. If one is passed, it notes the reason and says so.
    #[cold]
    pub fn poll(&mut self, surroundings: &Surroundings) -> bool {
        let Surroundings { settings, span, .. } = *surroundings;
        if settings.deadline.passed() || self.bytes() > settings.bytes() {
            self.halt(settings.exhausted(span));
        } else if self.has_long_log(settings) {
            self.limit(span, "the proof is too long");
        } else if self.memory.parameters > Cell::LEVELS / 2 {
            // Half the range is left for those that are made before the next poll.
            self.limit(span, "the search made too many parameters");
        } else {
            return false;
        }
        true
    }
}
