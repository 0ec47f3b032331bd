//! Checks the derivations of `certs/ANALYSES.md`.
//!
//! [`derive`] works out a lemma's obligations and asks an [`Advisor`] for each choice. Here the advisor reads a
//! certificate. A prover may run the same rules with an advisor that searches.

mod checker;
mod clause;
mod cycle;
mod lemma;
mod logic;
mod occurrences;
mod order;
mod projection;
mod records;
mod saturation;
mod statement;
mod survey;
mod view;
mod walk;

pub(crate) use checker::Analyses;
pub use checker::Users;
pub use clause::{Atom, Clause, EQUATION, PHASE, Place, Quantifier, Rule, Step, Variable};
pub use cycle::{Cycle, Held, Move, instance, plain_premises};
pub use lemma::{Lemma, LemmaId, Lemmas, Mode, Order, Property, Relation};
pub use logic::{Constant, Declared, Form, Head, Logic, Term};
pub use order::{Comparer, Fact, Fresh, step};
pub use saturation::{Layer, Level, Measure, Polynomial, Saturation, UNBOUNDED};
pub use statement::{UNPOSTPONED, describe, subject};
pub use survey::{Graph, Survey, arity, reachable, target, type_arguments};
pub use walk::{Advisor, Fault, Findings, Firing, Question, Site, State, derive, positions};
