//! The one logic into which all three languages elaborate: CLF's formulas over LF terms.
//!
//! Terms, types, kinds and formulas are all [`Term`]s, in one arena. A [`Program`] is a list of
//! constants, and a clause is a constant whose type is its formula. So Prolog's `p(X) :- q(X).`
//! declares a constant of type `ΠX. q X ⊸ p X`, and a [`Proof`] of `p a` applies that constant to
//! `a` and to a proof of `q a`.

mod claim;
mod clause;
mod domain;
mod program;
mod prolog;
mod proof;
mod proof_term;
mod query;
mod rows;
mod substitution;
mod symbol;
mod term;
mod view;

pub use crate::source::Language;
pub use claim::{Claim, Mode, Order, Relation, Statement};
pub use domain::{Literal, NoValue};
pub use program::{
    Block, Class, Constant, Declaration, Fixity, Meaning, Modality, Operator, Outline, Program,
};
pub use proof::{Argument, Proof, ProofId, Source, Step};
pub use query::{Control, Expectation, Goal, Query, Solution};
pub use rows::Rows;
pub use symbol::{Symbol, Symbols};
pub use term::{Comparison, Head, Node, Term, Terms, spread};
