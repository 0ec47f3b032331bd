//! Logic programming that proves what it says.
#![forbid(unsafe_code)]
#![allow(dead_code, unused_imports)]

mod analysis;
mod certificate;
mod elaborate;
mod limits;
mod logic;
mod source;
mod syntax;
