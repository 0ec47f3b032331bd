//! What a search is told before it starts, and why it may end early.

use crate::limits::{Deadline, most_search_bytes};
use crate::logic::{Constant, Program};
use crate::source::{Diagnostic, Span};

/// Cells have 32-bit addresses and take 8 bytes, which makes 32 GB. The rest is a margin for what
/// is allocated between two checks.
const ADDRESSABLE_BYTES: u64 = 24 << 30;

/// The options of one search.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// Whether to keep the log from which proofs are rebuilt.
    pub proofs: bool,
    /// If that log grows longer than this, search starts again and logs only its `choices`. The
    /// program must be untabled Prolog that has no effects.
    pub longest_log: Option<usize>,
    /// Whether to log the clause or the branch that each step takes, where there are several.
    pub choices: bool,
    /// With a seed, each forward step chooses at random among the rules that apply.
    pub seed: Option<u64>,
    pub deadline: Deadline,
    /// In bytes.
    pub memory: usize,
    /// If set, the whole query runs in the stages of tabled search, and in no more than this many.
    pub stages: Option<u64>,
    /// Whether to write a line for each call and each forward conclusion.
    pub trace: bool,
}

impl Settings {
    /// The limit on memory, as far as the system grants it and 32-bit addresses can reach it.
    pub(super) fn bytes(&self) -> usize {
        (self.memory.min(most_search_bytes()) as u64).min(ADDRESSABLE_BYTES) as usize
    }

    /// Why the search for the goal at `span` stops, once it is known to be out of time or memory.
    pub(super) fn exhausted(&self, span: Span) -> Stop {
        let reason = if self.deadline.passed() {
            "the search ran out of time".to_owned()
        } else {
            self.out_of_memory()
        };
        Stop::Limit(Diagnostic::warning(span, reason))
    }

    pub(super) fn out_of_memory(&self) -> String {
        format!(
            "the search needs more than {} MB of memory",
            self.bytes() >> 20
        )
    }
}

/// Why a search ended before its time.
#[derive(Clone, Debug)]
pub enum Stop {
    /// Time, memory or a number ran out. The goal may still have solutions.
    Limit(Diagnostic),
    /// The program did something that has no meaning.
    Error(Diagnostic),
    /// An error in evaluating the goal that its span marks.
    Arithmetic(Diagnostic),
    /// The search was long, and a [`Watchdog`] found this reason to think that it has no end.
    Suspect(Diagnostic),
}

/// Is asked once, when a search has become long, for a reason to stop it. It gets the predicates
/// that the search can call.
pub type Watchdog<'a> = Box<dyn FnOnce(&mut Program, &[Constant]) -> Option<Diagnostic> + 'a>;
