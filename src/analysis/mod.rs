//! The mode, reduction, termination and saturation analyses, and Twelf's theorems.
//!
//! The verifier's rules (`lollicert_verify::prover::analysis`) list what each lemma owes and
//! check each step. This module runs them on the program with a prover that searches for the
//! choices, and writes those down as evidence. [`check`] decides the claims that a program makes,
//! and [`audit`] decides termination where it makes none.

mod claims;
mod contexts;
mod evidence;
mod exhaustive;
mod explain;
#[cfg(test)]
#[path = "../../tests/soundness/forger/mod.rs"]
pub mod forger;
mod loops;
mod measure;
mod mode;
mod order;
mod prover;
mod saturation;
pub mod search;
mod solver;
mod table;
mod termination;
mod totality;

pub use claims::subject;
pub use evidence::{Derived, Evidence, ForwardLoop};
pub use exhaustive::Tabulator;
pub use explain::variable_name;
pub use loops::endless::meaning;
pub use measure::{norm_name, norms_used};
pub use termination::audit;
pub use termination::draft::Draft;
pub use termination::ends::audit_claims;
pub use termination::inference::{self, Root};
pub use termination::survey::survey;
pub use totality::block_records;

use crate::bridge::limited;
use crate::limits::{Deadline, catch_abandoned};
use crate::logic::{Claim, Goal, Program};
use crate::source::Diagnostic;
use solver::Solver;

pub enum Verdict {
    Holds {
        /// What it takes for granted, besides the program.
        conditions: Vec<String>,
        /// Which modes it covers, if there are several.
        modes: Vec<String>,
    },
    Fails(Diagnostic),
    Undecided(String),
    Assumed,
    Unchecked,
}

#[derive(Default)]
pub struct Analysis {
    /// One for each claim.
    pub verdicts: Vec<Verdict>,
    pub evidence: Evidence,
    /// The proofs by linear measures, and those of Twelf's theorems.
    proofs: Vec<Draft>,
    /// Where a query or a clause leaves the contexts that the claims cover.
    pub warnings: Vec<Diagnostic>,
}

impl Analysis {
    /// What a certificate says about the claims that hold.
    pub fn records(&self) -> Vec<Draft> {
        let lemmas = self.evidence.records().into_iter().map(Draft::from);
        lemmas.chain(self.proofs.iter().cloned()).collect()
    }
}

/// Checks the claims against the program as finally loaded, which has these queries.
pub fn check(
    program: &mut Program,
    claims: &[Claim],
    queries: &[Goal],
    deadline: &Deadline,
) -> Analysis {
    if let Some(analysis) = termination::ends::check(program, claims, queries, deadline) {
        return analysis;
    }
    if claims.is_empty() {
        return Analysis::default();
    }
    let unanswered = |reason: String| Analysis {
        verdicts: claims
            .iter()
            .map(|_| Verdict::Undecided(reason.clone()))
            .collect(),
        ..Analysis::default()
    };
    let analysis = limited(program, deadline, |workspace| {
        let summary = workspace.summary_with(queries);
        let mut solver = Solver::new(workspace, &summary);
        let (mut analysis, holding) = claims::decide(&mut solver, claims);
        // The verdicts are final, so a limit from here on costs only the warnings.
        let warnings = catch_abandoned(|| contexts::warnings(&mut solver, &holding, queries));
        analysis.warnings = warnings.unwrap_or_else(|_| {
            let message =
                "a limit was reached before every hypothesis was compared with the claims";
            vec![Diagnostic::warning(claims[0].span, message)]
        });
        analysis
    });
    analysis.unwrap_or_else(unanswered)
}
