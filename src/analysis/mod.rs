//! The mode, reduction, termination and saturation analyses.

use crate::limits::Deadline;
use crate::logic::{Claim, Constant, Program};
use crate::source::Diagnostic;

pub enum Verdict {
    Holds { notes: Vec<String> },
    Fails(Diagnostic),
    Undecided(String),
    Assumed,
    Unchecked,
}

/// What the certificate needs to re-check the claims that hold.
#[derive(Default)]
pub struct Evidence {}

pub struct Analysis {
    /// One for each claim.
    pub verdicts: Vec<Verdict>,
    pub evidence: Evidence,
}

/// Checks the claims against the program as finally loaded.
pub fn check(_program: &mut Program, claims: &[Claim], _thawed: &[Constant], _deadline: &Deadline) -> Analysis {
    Analysis { verdicts: claims.iter().map(|_| Verdict::Unchecked).collect(), evidence: Evidence::default() }
}
