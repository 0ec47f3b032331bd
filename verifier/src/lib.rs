//! The independent checker of lollicert's certificates. `certs/FORMAT.md` specifies what it accepts.
//!
//! This certificate declares `p` and the fact `fact : p`, and answers the query `p`:
//!
//! ```
//! use lollicert_verify::{Options, Status, seal, verify_bytes};
//!
//! let certificate = seal(
//!     r#"(lollicert 1)
//!        (program)
//!        (type)
//!        (predicate "p" 0)
//!        (const 0)
//!        (constant "fact" 1)
//!        (query-begin)
//!        (query 0 1)
//!        (by 1)
//!        (answer 0 2)
//!        (query-end)
//!        (digest)
//!        (end)"#,
//! );
//! let verdict = verify_bytes("example", certificate.as_bytes(), &Options::default());
//! assert_eq!(verdict.status, Status::Ok);
//! assert_eq!(verdict.claims[0].statement, "p");
//! ```
//!
//! To read the checker, start at `file` and `program`, which hand each record to its rule. `typing` checks terms and
//! formulas, `proof` and `resources` check proofs, and `analysis` and `horn` check the other claims.
#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod analysis;
mod arithmetic;
mod conversion;
mod declaration;
mod digest;
mod fault;
mod file;
#[doc(hidden)]
pub mod horn;
mod node;
mod print;
mod program;
mod proof;
mod query;
mod record;
mod report;
mod resources;
mod run;
mod signature;
mod substitution;
mod term;
mod typing;

pub use digest::{Digests, Identity, seal};
pub use record::{Encoding, Field, Record, records};
pub use report::{Certificate, Claim, Report, Status};
pub use run::{Options, verify_bytes, verify_files};
