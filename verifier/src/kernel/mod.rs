//! Terms, typing, proofs and resources: all that an `answer` needs. It uses nothing from `claims`.
//!
//! Read it from the bottom up. `term` and `substitution` hold canonical forms. `signature`,
//! `conversion` and `typing` are LF, `domains` adds computed terms, and `declaration` admits a
//! constant. `proof` and `resources` check a spine-form proof of CLF, and `query` ties one to a
//! goal. `cuts` says where Prolog's cut rules a proof out. `rows` checks the proofs of a table,
//! whose terms are left out.

mod arguments;
pub mod arithmetic;
mod conversion;
mod cuts;
mod declaration;
mod domains;
pub mod node;
pub mod print;
mod proof;
pub mod query;
mod resources;
pub mod rows;
pub mod signature;
mod substitution;
pub mod term;
pub mod typing;
