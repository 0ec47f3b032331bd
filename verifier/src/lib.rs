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
//! To read the checker, start at `file` and `program`, which hand each record to its rule. Then:
//!
//! | folder | job |
//! |---|---|
//! | `format` | records, their two encodings, and digests |
//! | `kernel` | terms, typing, proofs and resources: all that an `answer` needs |
//! | `claims` | a folder and a Cargo feature for each other family of claims |
//! | `report` | the statements in the source's notation, the program's listing, and manifests |
//!
//! With `--no-default-features` this is a checker of answers alone. A certificate that holds a claim
//! of a family that is not built is undecided.
#![forbid(unsafe_code)]
// A build that lacks a family leaves unused what that family shares with the others.
#![cfg_attr(
    not(all(
        feature = "analysis",
        feature = "bounded",
        feature = "endless",
        feature = "exhaustive",
        feature = "loops",
        feature = "measure",
        feature = "search",
        feature = "totality"
    )),
    allow(dead_code)
)]

mod claims;
mod fault;
mod file;
mod format;
mod kernel;
mod program;
#[cfg(feature = "prover")]
pub mod prover;
mod report;
mod run;
mod stack;

pub use format::digest::{Digests, Identity, Section, seal};
pub use format::record::{Encoding, Field, Record, records};
pub use report::{Certificate, Claim, Gap, Report, Status, Unproved};
pub use run::{Demands, Options, verify_bytes, verify_files};
