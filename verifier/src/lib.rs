//! The independent checker of lollicert's certificates.
#![forbid(unsafe_code)]
#![allow(dead_code)]

mod analysis;
mod conversion;
mod fault;
mod node;
mod print;
mod record;
mod report;
mod signature;
mod substitution;
mod term;
mod typing;

pub use record::{Encoding, Field, Record};
