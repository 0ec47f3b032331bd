//! Tests that run the two programs as a user does. They are one binary, since linking is slow.

mod audit;
mod backward;
mod directories;
mod elf;
mod exhaustive;
mod forward;
mod goals;
mod linear;
#[allow(dead_code)]
mod support;
mod tabling;
