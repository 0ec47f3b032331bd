//! Writes programs, proofs and derivations as the records of `certs/FORMAT.md`, and reads them back.

mod analysis;
mod nodes;
mod output;
mod reader;
mod rows;
mod search;
mod writer;

pub use output::Part;
pub use reader::{Answer, Fields, Query, Read, Reader, comparison};
pub use writer::Writer;
