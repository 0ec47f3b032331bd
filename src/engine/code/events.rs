//! The vocabulary of the log from which proofs are rebuilt.
//!
//! The log is a proof in prefix order, as a flat list of cells: an event's position in
//! [`Code::events`](super::Code::events), its operands, and then the entries of its premises.
//! Solving `p a` by `p X :- q X, r.` and two hypotheses logs `Focus a, Use 1, Use 2`. Operands are
//! cells of the heap, so they show whatever their variables are bound to later.

use crate::engine::residuate::Slot;
use crate::logic::Constant;
use crate::unify::Cell;

/// An entry in the log from which proofs are rebuilt. Its operands follow it, and then its
/// premises' entries.
#[derive(Clone, Debug)]
pub enum Event {
    /// A fact, by its number.
    Use,
    /// A forward step. The rule's focus follows, and then the rest of the phase.
    Let,
    /// The end of a forward phase. The proof of its goal follows.
    Return,
    /// The facts with numbers from one operand up to the other were derived without commitment.
    Derived,
    /// A table's answer, by its justification, and what stands here for its names and hypotheses.
    Answered,
    /// A row of a table that is evaluated bottom-up, by its number.
    Row,
    /// A clause, local clause or forward rule was chosen.
    Focus(Box<Focus>),
    /// The hypothesis with this number is a `#linear` or `#affine` clause.
    Initial(Constant),
    /// `ΠR`, with the new parameter. This and the events below are the
    /// [`Step`](crate::logic::Step)s of the same names.
    All,
    Lam,
    /// This many names follow.
    Bind(usize),
    Case,
    Absurd,
    Pair,
    Unit,
    Left,
    Right,
    /// `∃R`, with the variable.
    Witness,
}

// The machine logs these events by itself, so all code has them first, in this order.
pub const USE: Cell = Cell::count(0);
pub const LET: Cell = Cell::count(1);
pub const RETURN: Cell = Cell::count(2);
pub const DERIVED: Cell = Cell::count(3);
pub const ANSWERED: Cell = Cell::count(4);
pub const ROW: Cell = Cell::count(5);

/// What the compiler knows of a focus, so that the log need only hold its variables.
#[derive(Clone, Debug)]
pub struct Focus {
    pub origin: Origin,
    /// How many variables follow the event, after the hypothesis's number if there is one.
    pub variables: usize,
    /// For each premise, its position among those solved.
    pub order: Vec<usize>,
    /// How to assemble the proof term's arguments from the variables and the premises.
    pub spine: Vec<Slot>,
}

/// Where the formula in focus comes from.
#[derive(Clone, Copy, Debug)]
pub enum Origin {
    Clause(Constant),
    Hypothesis,
    /// A local forward rule, which is looked up as if it were one more premise.
    Premise,
}
