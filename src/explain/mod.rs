//! A certificate's derivations, as a person reads them.
//!
//! A certificate holds only the choices that a proof made. [`explain`] makes them again, and writes
//! down the judgment at each step. From the proof term `len.2 a [] 1 0 (len.1, unit)` it makes:
//!
//! ```text
//! [answer] len([a], 1)   ⟸ len.2
//! ├ len([], 0)   ⟸ len.1
//! └ 1 is 0+1   ⟸ arithmetic
//! ```
//!
//! Only a certificate that the verifier has accepted comes here. Nothing is checked again, and
//! nothing here is trusted: the statements that count are the verifier's.
//!
//! | step | modules |
//! |---|---|
//! | read the records | `records`, with `source` for what a source file adds |
//! | put evidence into words | `proof`, `search`, `exhaustive`, `analysis`, `horn` and `theorems`, through `notation` |
//! | hold the result | `model`, of which `select` keeps a part |
//! | show it | `text` and `page`, with `layout` and `legend` |

mod analysis;
mod exhaustive;
mod horn;
mod layout;
mod legend;
mod model;
mod notation;
mod page;
mod proof;
mod records;
mod search;
mod select;
mod source;
mod text;
mod theorems;

pub use model::Explanation;
pub use page::html;
pub use search::Derivations;
pub use select::Unknown;
pub use source::Source;
pub use text::{text, verdict};

use crate::limits::Deadline;
use lollicert_verify::Certificate;

/// What to explain, and with what help.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// The verifier's verdict on `bytes`, which must be that it accepts them.
    pub verdict: &'a Certificate,
    pub bytes: &'a [u8],
    /// The file that the certificate has been matched with.
    pub source: Option<&'a Source<'a>>,
    /// Asks for only the claims about the predicate with this name.
    pub predicate: Option<&'a str>,
    /// Whether to show the inside of Prolog's library predicates.
    pub shows_library: bool,
    pub deadline: &'a Deadline,
}

/// Explains a certificate. It fails only if no claim is about the predicate that is asked for.
pub fn explain(request: Request) -> Result<Explanation, Unknown> {
    let mut explanation = records::narrate(request);
    explanation.match_with(request.verdict);
    if let Some(source) = request.source {
        source.locate_directives(&mut explanation, request.verdict);
    }
    match request.predicate {
        Some(name) => select::about(explanation, name),
        None => Ok(explanation),
    }
}
