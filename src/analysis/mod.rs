//! The mode, reduction, termination and saturation analyses.
//!
//! The verifier's rules (`lollicert_verify::analysis`) list what each lemma owes and check each step. This module runs
//! them on the program with a prover that searches for the choices, and writes those down as evidence.

mod claims;
mod evidence;
mod explain;
mod mode;
mod order;
mod prover;
mod saturation;
mod solver;
mod table;
mod termination;
mod view;

pub use claims::subject;
pub use evidence::Evidence;

use crate::limits::Deadline;
use crate::logic::{Claim, Constant, Program, Term};
use crate::source::Diagnostic;
use lollicert_verify::analysis::{Clause, Survey};
use solver::Solver;
use view::View;

pub enum Verdict {
    Holds { notes: Vec<String> },
    Fails(Diagnostic),
    Undecided(String),
    Assumed,
    Unchecked,
}

pub struct Analysis {
    /// One for each claim.
    pub verdicts: Vec<Verdict>,
    pub evidence: Evidence,
}

/// Checks the claims against the program as finally loaded. `goals` are the closed goals of its queries.
pub fn check(
    program: &mut Program,
    claims: &[Claim],
    thawed: &[Constant],
    goals: &[Term],
    deadline: &Deadline,
) -> Analysis {
    let unanswered = |reason: String| {
        let verdict = |claim: &Claim| match subject(&claim.statement) {
            Some(_) => Verdict::Undecided(reason.clone()),
            None => Verdict::Unchecked,
        };
        Analysis { verdicts: claims.iter().map(verdict).collect(), evidence: Evidence::default() }
    };
    if claims.iter().all(|claim| subject(&claim.statement).is_none()) {
        return unanswered(String::new());
    }
    let analysis = view::limited(program, deadline, |view| {
        let survey = survey(view, goals);
        let mut solver = Solver::new(view, &survey);
        solver.thawed = thawed.iter().map(|family| family.0).collect();
        claims::decide(&mut solver, claims)
    });
    analysis.unwrap_or_else(unanswered)
}

fn survey(view: &mut View, goals: &[Term]) -> Survey {
    let banged: Vec<_> = goals.iter().flat_map(|goal| Clause::banged_in(view, goal.0)).collect();
    Survey::of(view, &banged)
}
