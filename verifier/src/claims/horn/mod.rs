//! First-order Horn rules, as `certs/HORN.md` reads them from a program. The families `exhaustive`,
//! `measure` and `loops` are all about these.
//!
//! `rules` turns clauses into the form `head ← body`, and `bindings` unifies their terms. `walk`
//! follows one call through its rules. `conditions` notes what a claim about them takes for
//! granted. `primitives` names those of Prolog, for the families that follow its control.

pub mod bindings;
mod calls;
pub mod conditions;
mod effects;
pub mod primitives;
pub mod rules;
pub mod walk;
