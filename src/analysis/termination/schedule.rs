//! The attempts of an audit, in the order in which they are made.
//!
//! Budgets count the verifier's steps and not seconds, so that a verdict does not depend on the
//! machine. The rules for Horn clauses come first wherever they apply, since they are the simpler.

use super::clauses::Dialect;
use crate::analysis::measure::Precision;
use crate::analysis::measure::control::Plan;

#[derive(Clone, Copy)]
pub enum Attempt {
    Measure(Precision),
    /// Goes on from where the last unfolding stopped.
    Unfold,
    /// A measure that follows Prolog's control.
    Bound(Plan),
    /// Runs so many Prolog calls, in search of one that never ends.
    Try(usize),
}

/// An attempt, with its budget.
pub type Turn = (Attempt, u64);

// Most loops are shallow, so the first search for one is too short to delay a proof.
const SHORT_UNFOLDING_STEPS: u64 = 300_000;
const MEDIUM_UNFOLDING_STEPS: u64 = 3_000_000;
const LONG_UNFOLDING_STEPS: u64 = 30_000_000;
/// The coarse measures find most proofs, so they get enough for a large program.
const COARSE_MEASURE_STEPS: u64 = 30_000_000;
/// The fine ones multiply the call patterns, and seldom succeed late.
const FINE_MEASURE_STEPS: u64 = 10_000_000;
/// Unrolling multiplies the paths, and helps only small programs.
const UNROLLING_STEPS: u64 = 2_000_000;
const FEW_TRIALS: Turn = (Attempt::Try(100), 3_000_000);
const MANY_TRIALS: Turn = (Attempt::Try(640), 10_000_000);

const COARSEST: Precision = Precision {
    depth: 0,
    by_literal: false,
    by_rule: false,
};
const BY_LITERAL: Precision = Precision {
    by_literal: true,
    ..COARSEST
};
const BY_LITERAL_AND_RULE: Precision = Precision {
    by_rule: true,
    ..BY_LITERAL
};
const SHALLOW_TERMS: Precision = Precision {
    depth: 1,
    ..BY_LITERAL_AND_RULE
};
const DEEPER_TERMS: Precision = Precision {
    depth: 2,
    ..COARSEST
};
const DEEPEST_TERMS: Precision = Precision {
    depth: 4,
    by_rule: true,
    ..COARSEST
};

const QUICK_HORN: [Turn; 3] = [
    (Attempt::Unfold, SHORT_UNFOLDING_STEPS),
    (Attempt::Measure(COARSEST), COARSE_MEASURE_STEPS),
    (Attempt::Measure(BY_LITERAL), COARSE_MEASURE_STEPS),
];
const SLOW_HORN: [Turn; 6] = [
    (Attempt::Unfold, MEDIUM_UNFOLDING_STEPS),
    (Attempt::Measure(BY_LITERAL_AND_RULE), FINE_MEASURE_STEPS),
    (Attempt::Measure(SHALLOW_TERMS), FINE_MEASURE_STEPS),
    (Attempt::Measure(DEEPER_TERMS), FINE_MEASURE_STEPS),
    (Attempt::Measure(DEEPEST_TERMS), FINE_MEASURE_STEPS),
    (Attempt::Unfold, LONG_UNFOLDING_STEPS),
];

const PLAINEST: Plan = Plan {
    precision: COARSEST,
    unrolling: None,
    by_operators: false,
    is_nested: false,
};
const NESTED: Turn = (
    Attempt::Bound(Plan {
        is_nested: true,
        ..PLAINEST
    }),
    FINE_MEASURE_STEPS,
);

const fn bound(precision: Precision, unrolling: Option<usize>) -> Attempt {
    Attempt::Bound(Plan {
        precision,
        unrolling,
        by_operators: true,
        is_nested: false,
    })
}

const QUICK_CONTROL: [Turn; 3] = [
    (Attempt::Bound(PLAINEST), COARSE_MEASURE_STEPS),
    (bound(BY_LITERAL_AND_RULE, Some(0)), FINE_MEASURE_STEPS),
    FEW_TRIALS,
];
const SLOW_CONTROL: [Turn; 7] = [
    (bound(BY_LITERAL, None), FINE_MEASURE_STEPS),
    (bound(SHALLOW_TERMS, Some(0)), FINE_MEASURE_STEPS),
    (bound(BY_LITERAL_AND_RULE, Some(2)), UNROLLING_STEPS),
    (bound(DEEPER_TERMS, None), FINE_MEASURE_STEPS),
    (bound(DEEPEST_TERMS, Some(6)), UNROLLING_STEPS),
    NESTED,
    MANY_TRIALS,
];

/// The dialect is none for a language other than Prolog.
pub fn schedule(dialect: Option<Dialect>) -> Vec<Turn> {
    match dialect {
        None => [&QUICK_HORN[..], &SLOW_HORN].concat(),
        Some(Dialect::Pure) => [&QUICK_HORN[..], &SLOW_HORN, &[NESTED]].concat(),
        Some(Dialect::Horn) => {
            [&QUICK_HORN[..], &QUICK_CONTROL, &SLOW_CONTROL, &SLOW_HORN].concat()
        }
        Some(Dialect::Control) => [&QUICK_CONTROL[..], &SLOW_CONTROL].concat(),
    }
}

/// The first attempts only, for when there are many patterns to try.
pub fn quick_schedule(dialect: Option<Dialect>) -> Vec<Turn> {
    match dialect {
        None | Some(Dialect::Pure) => QUICK_HORN.to_vec(),
        Some(Dialect::Horn) => [QUICK_HORN, QUICK_CONTROL].concat(),
        Some(Dialect::Control) => QUICK_CONTROL.to_vec(),
    }
}
