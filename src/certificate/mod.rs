//! Writes programs, proofs and derivations as the records of `certs/FORMAT.md`.

mod analysis;
mod nodes;
mod output;
mod writer;

pub use writer::Writer;
