//! Writes programs, proofs and derivations as the records of `certs/FORMAT.md`.

mod nodes;
mod output;
mod writer;

pub use writer::Writer;
