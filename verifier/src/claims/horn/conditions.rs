//! What a claim about Horn rules takes for granted, worked out from the rules that its evidence
//! walks.

use super::rules::Procedure;
use crate::kernel::signature::{Constant, Signature};
use crate::kernel::term::Term;
use rustc_hash::FxHashSet;

/// Every claim about Horn rules has this condition.
pub const OCCURS_CHECK: &str = "unification has the occurs check";
/// The condition of a claim whose rules evaluate expressions.
pub const INTEGER_ARITHMETIC: &str = "arithmetic is on unbounded integers only";
/// The condition of a claim that is proved by the sizes of terms.
pub const FIRST_ORDER: &str =
    "the arguments of the call are finite first-order terms, whose numbers are integers";
/// The condition of a loop.
pub const NO_ERROR: &str = "no error stops the search, in another branch or after an answer";

/// Gathers the conditions of one claim.
#[derive(Default)]
pub struct Conditions {
    noted: FxHashSet<Constant>,
    has_arithmetic: bool,
    /// The predicates that are called and have no rules.
    undefined: Vec<Constant>,
}

impl Conditions {
    /// Notes a call that is walked. A query's has no predicate.
    pub fn note(&mut self, signature: &Signature, call: Term, procedure: &Procedure) {
        if let Some((family, _)) = signature.terms.as_constant(call) {
            if !self.noted.insert(family) {
                return;
            }
            if procedure.rules.is_empty() {
                self.undefined.push(family);
            }
        }
        self.has_arithmetic |= procedure.has_arithmetic;
    }

    /// The conditions, as the report prints them.
    pub fn sentences(&self, signature: &Signature) -> Vec<String> {
        let mut sentences = vec![OCCURS_CHECK.to_owned()];
        if self.has_arithmetic {
            sentences.push(INTEGER_ARITHMETIC.to_owned());
        }
        let fails =
            |&family: &Constant| format!("{} has no clauses, so it fails", signature.name(family));
        sentences.extend(self.undefined.iter().map(fails));
        sentences
    }
}
