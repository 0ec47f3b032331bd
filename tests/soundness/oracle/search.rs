//! Runs one bounded search.

use crate::engine::{Search, Settings, Stop};
use crate::limits::Deadline;
use crate::logic::{Class, Goal, Outline, Program, Solution, Term};
use std::time::Duration;

/// For a search that may go on for ever. Running out proves nothing, so a slow machine fails no
/// test.
pub const GLANCE: Duration = Duration::from_millis(15);

const MEMORY: usize = 64 << 20;

const SOLUTIONS: usize = 24;

#[derive(Default)]
pub struct Outcome {
    pub solutions: Vec<Solution>,
    pub is_complete: bool,
    pub error: Option<String>,
}

/// How to run a search.
#[derive(Clone, Copy)]
pub struct Plan {
    pub time: Duration,
    /// Whether to go on once `SOLUTIONS` are found.
    pub to_the_end: bool,
    pub seed: Option<u64>,
    pub stages: Option<u64>,
}

pub const SAMPLING: Plan = Plan {
    time: GLANCE,
    to_the_end: false,
    seed: None,
    stages: None,
};

/// For the many searches in which a counterexample comes early or not at all.
pub const BLINKING: Plan = Plan {
    time: Duration::from_millis(2),
    ..SAMPLING
};

pub fn run(program: &mut Program, formula: Term, variables: usize, plan: Plan) -> Outcome {
    let (tabling, outline, variables) = (
        plan.stages.is_some(),
        Outline::default(),
        vec![None; variables],
    );
    let goal = Goal {
        formula,
        variables,
        outside_in: false,
        tabling,
        conditional: false,
        control: Default::default(),
        outline,
    };
    for declaration in program
        .declarations
        .iter_mut()
        .filter(|it| it.class == Class::Predicate)
    {
        declaration.tabled = tabling;
    }
    let (deadline, Plan { seed, stages, .. }) = (Deadline::after(Some(plan.time)), plan);
    let settings = Settings {
        deadline,
        memory: MEMORY,
        seed,
        stages,
        ..Settings::default()
    };
    let (mut outcome, mut sink) = (Outcome::default(), std::io::sink());
    let ended = Search::new(program, &mut Default::default(), &goal, settings, &mut sink).and_then(
        |mut search| {
            while search.advance()? {
                if outcome.solutions.len() < SOLUTIONS {
                    outcome.solutions.extend(
                        (!search.is_constrained())
                            .then(|| search.solution(true))
                            .transpose()?,
                    );
                } else if !plan.to_the_end {
                    return Ok(false);
                }
            }
            Ok(!search.was_cut_short())
        },
    );
    match ended {
        Err(Stop::Error(error) | Stop::Arithmetic(error)) => Outcome {
            error: Some(error.message),
            ..outcome
        },
        Err(Stop::Limit(limit)) if is_arithmetic(&limit.message) => Outcome {
            error: Some(limit.message),
            ..outcome
        },
        ended => Outcome {
            is_complete: ended.unwrap_or(false),
            ..outcome
        },
    }
}

/// Whether an error is one that ground operands can cause.
pub fn is_arithmetic(error: &str) -> bool {
    [
        "zero",
        "overflow",
        "64 bits",
        "not a number",
        "not an integer",
    ]
    .iter()
    .any(|word| error.contains(word))
}
