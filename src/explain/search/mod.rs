//! Derivations of what Prolog's search gives, which have no proof terms.
//!
//! ```text
//! allowed(ann)   ⟸ allowed.1
//! ├ user(ann)   ⟸ user.1
//! └ \+ banned(ann)   ⟸ negation: the search fails
//! ```
//!
//! | step | modules |
//! |---|---|
//! | run the verifier's machine | `claims` for a certificate, `answers` for a goal |
//! | note its path | `trace`, and `values` for the terms along it |
//! | put that into words | `derivation`, with `library` for what it leaves out |

mod answers;
mod claims;
mod derivation;
mod library;
mod trace;
mod values;

pub use answers::Derivations;
pub use claims::{Followed, Gathered, Searches};
pub use derivation::Narrator;
pub use library::Folding;
