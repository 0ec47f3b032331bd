//! The machine's side of tabled search. [`crate::engine::table`] explains the method, and holds the
//! tables.

mod answers;
mod calls;
mod rows;
mod tasks;

/// In place of the end of a stretch of answers: all that there will ever be.
const OPEN: u32 = u32::MAX;
