//! What a query is compiled to: plain data, which the compiler writes and the machine only reads.
//!
//! [`Code`] has one array of [instructions], and the tables that say where to enter it: for each
//! predicate, its clauses and how to select among them, and the forward rules that a new fact of it
//! may enable.

mod connectives;
mod events;
mod instructions;
mod subordination;

pub use connectives::*;
pub use events::*;
pub use instructions::*;
pub use subordination::Subordination;

use crate::logic::{Comparison, Constant, Operator};
use crate::source::Span;
use crate::unify::Cell;
use rustc_hash::FxHashMap;

/// The position of a [`Family`]. The first holds formulas that have no head, or are only there to
/// be compared.
pub type FamilyId = u32;
pub const FORMULAS: FamilyId = 0;

/// A condition without which a clause fails before it has any effect.
#[derive(Clone, Copy, Debug)]
pub enum Test {
    /// The argument in this register has this key, if it has any.
    Key(Register, Cell),
    /// These two have the same key, if both have one.
    Same(Register, Register),
    Compare(Comparison, Operand, Operand),
}

/// A side of a comparison that can be read before the clause is entered.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Argument(Register),
    Known(Cell),
}

/// One head of a backward clause.
#[derive(Clone, Debug)]
pub struct Clause {
    pub address: Address,
    pub tests: Box<[Test]>,
}

/// A stretch of [`Code::candidates`].
pub type Candidates = (u32, u32);

/// Selects clauses by the key of one argument.
#[derive(Clone, Debug)]
pub struct Switch {
    pub argument: Register,
    /// Searched in order if there are few, and otherwise left empty in favour of `many`.
    pub few: Box<[(Cell, Candidates)]>,
    pub many: FxHashMap<Cell, Candidates>,
    /// For a key that no clause names: the clauses that accept any.
    pub default: Candidates,
}

/// What a new hypothesis of a family may enable.
#[derive(Clone, Copy, Debug)]
pub struct Trigger {
    pub rule: u32,
    /// Code that matches one premise against the new fact first. Without it, the whole rule is
    /// tried again.
    pub pinned: Option<Address>,
}

/// The first few keys of one argument that leave a single clause, which a call then enters
/// directly. It is empty for a family that can have hypotheses, since those come first.
#[derive(Clone, Debug, Default)]
pub struct Shortcut {
    pub argument: Register,
    /// How many of the cases are in use.
    pub count: u8,
    pub cases: [(Cell, Address); 4],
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
    pub clauses: Vec<Clause>,
    /// Lists of positions in `clauses`, each with that clause's address.
    pub candidates: Vec<(u32, Address)>,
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
}
