//! What a query is compiled to: plain data, which the compiler writes and the machine only reads.
//!
//! [`Code`] has one array of [instructions], and the tables that say where to enter it: for each
//! predicate, its clauses and how to select among them, and the forward rules that a new fact of it
//! may enable.

mod connectives;
mod datalog;
mod events;
mod instructions;
mod selection;
mod subordination;

pub use connectives::*;
pub use datalog::*;
pub use events::*;
pub use instructions::*;
pub use selection::*;
pub use subordination::Subordination;

use crate::logic::{Constant, Operator};
use crate::source::Span;
use rustc_hash::FxHashMap;

/// The position of a [`Family`]. The first holds formulas that have no head, or are only there to
/// be compared.
pub type FamilyId = u32;
pub const FORMULAS: FamilyId = 0;

/// What a new hypothesis of a family may enable.
#[derive(Clone, Copy, Debug)]
pub struct Trigger {
    pub rule: u32,
    /// Code that matches one premise against the new fact first. Without it, the whole rule is
    /// tried again.
    pub pinned: Option<Address>,
}

/// A predicate, as far as this query can reach it.
#[derive(Clone, Debug, Default)]
pub struct Family {
    pub shortcut: Shortcut,
    /// `None` for [`FORMULAS`], and for the family that holds a local forward rule's instances.
    pub constant: Option<Constant>,
    pub arity: usize,
    /// Whether there can be hypotheses of it.
    pub is_assumed: bool,
    /// Whether a forward rule concludes it as unrestricted, so that duplicates must be recognised.
    pub is_saturated: bool,
    /// Whether its atoms must be ground when they are added.
    pub is_synchronous: bool,
    /// All of them, for a call to which no switch applies.
    pub clauses: Candidates,
    /// The most selective first.
    pub switches: Vec<Switch>,
    pub triggers: Vec<Trigger>,
    /// If it is tabled: the families whose hypotheses a proof of it can use.
    pub relevant: Vec<FamilyId>,
    /// If it is tabled: whether it is evaluated bottom-up.
    pub is_datalog: bool,
}

/// A forward rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The code that tries the whole rule.
    pub address: Address,
    /// A premise that only a fact in the context can match, with the code that starts from such a
    /// fact.
    pub fact_premise: Option<(FamilyId, Address)>,
    /// Whether its premises prune or saturate, so that any step at all may enable it.
    pub is_volatile: bool,
}

/// A query, with all the clauses and rules that it can reach.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub events: Vec<Event>,
    pub families: Vec<Family>,
    /// The tests of all clauses, end to end.
    pub tests: Vec<Test>,
    /// Lists of clauses, end to end.
    pub candidates: Vec<Candidate>,
    pub rules: Vec<Rule>,
    pub joins: Vec<Join>,
    /// Where the query starts.
    pub entry: Address,
    /// What each constant computes.
    pub operators: Vec<Option<Operator>>,
    /// The place of each call from a user's goal into Prolog's library.
    pub sites: FxHashMap<Address, Span>,
    /// Filled in only if a family is tabled.
    pub subordination: Subordination,
    pub datalog: Datalog,
}
