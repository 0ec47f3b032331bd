//! What the verifier found.

use serde::Serialize;

/// A statement that was proved or assumed.
#[derive(Clone, Debug, Serialize)]
pub struct Claim {
    /// `answer`, `exhaustive`, `mode`, `reduces`, `terminates`, `saturates` or `loops`.
    pub kind: &'static str,
    /// Printed from the checked terms.
    pub statement: String,
    /// Of a directive's claim: what it says, in a canonical form by which it is matched with its source.
    #[serde(skip)]
    pub subject: Option<String>,
}

/// What one program's records establish.
#[derive(Debug, Default)]
pub struct Findings {
    pub claims: Vec<Claim>,
    pub assumptions: Vec<Claim>,
}
