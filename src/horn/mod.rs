//! The first-order Horn part of a program, as the verifier reads it.

mod mirror;
mod table;

pub use mirror::{Mirror, too_large};
pub use table::Tabulator;
