//! Tests that run the two programs as a user does. They are one binary, since linking is slow.

mod directories;
mod elf;
#[allow(dead_code)]
mod support;
