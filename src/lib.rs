//! Logic programming that proves what it says.
#![forbid(unsafe_code)]
#![allow(dead_code, unused_imports)]

mod analysis;
mod certificate;
mod cli;
mod elaborate;
mod engine;
mod limits;
mod logic;
mod report;
mod session;
mod source;
mod staged;
mod syntax;
mod unify;

pub use cli::run;
