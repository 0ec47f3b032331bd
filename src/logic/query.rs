//! Goals, what a directive expects of one, and solutions.

use super::{Outline, Proof, Symbol, Term};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Goal {
    /// `∃x₁:A₁ … ∃xₙ:Aₙ. G`, closed, with one quantifier for each of `variables`. An `Aᵢ` may be `type`.
    pub formula: Term,
    /// The logic variables, outermost first. An answer shows those that have a name.
    pub variables: Vec<Option<Symbol>>,
    /// As [`super::Declaration::outside_in`].
    pub outside_in: bool,
    /// Whether predicates marked as tabled use their tables.
    pub tabling: bool,
    /// Whether `G` is `M₁ = N₁ ⊗ … ⊗ G'`, with equations that type reconstruction left to the search. It is well
    /// typed only where they hold, so no certificate can state it.
    pub conditional: bool,
    /// The outline of `formula`.
    pub outline: Outline,
}

/// `None` is no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// Look for at most `limit` solutions and find exactly `solutions`, or any number, within `attempts` runs.
    Count { solutions: Option<u64>, limit: Option<u64>, attempts: u64 },
    /// `%solve`: there is a solution, and the front end gets it with its proof.
    Solve,
    /// `%querytabled`: stop at either bound, or when the table is complete.
    Tabled { answers: Option<u64>, stages: Option<u64> },
}

#[derive(Clone, Debug)]
pub struct Query {
    pub goal: Goal,
    pub expectation: Expectation,
    /// The goal as a report shows it.
    pub subject: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Solution {
    /// One for each variable of the goal. Parameters `0..free` stand for the variables left unbound.
    pub values: Vec<Term>,
    pub free: u32,
    /// The equations left unsolved. A solution that has any has no proof.
    pub constraints: Vec<(Term, Term)>,
    pub proof: Option<Proof>,
}
