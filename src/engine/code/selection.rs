//! What a call looks at to select its clauses, before it enters any.

use super::{Address, Register};
use crate::logic::{Comparison, Operator};
use crate::unify::Cell;
use lollicert_verify::prover::search::Primitive;
use rustc_hash::FxHashMap;

/// An argument of the call, or a part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    /// The positions on the way down, counted from 1. It ends at the first 0.
    pub path: [u8; 2],
    pub register: Register,
}

impl Place {
    pub fn argument(register: Register) -> Self {
        Place {
            path: [0; 2],
            register,
        }
    }

    pub fn is_argument(self) -> bool {
        self.path[0] == 0
    }

    /// The place of an argument of the compound here, unless it is out of reach.
    pub fn part(mut self, position: usize) -> Option<Self> {
        *self.path.iter_mut().find(|step| **step == 0)? = u8::try_from(position + 1).ok()?;
        Some(self)
    }
}

/// A condition without which a clause fails before it has any effect.
#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    /// The term at this place has this key, if it has any.
    Key(Place, Cell),
    /// These two, and their arguments, have the same keys where both have one.
    Same(Place, Place),
    Compare(Comparison, Operand, Operand),
    /// The term at this place, if it is bound, passes this test of its type.
    Type(Primitive, Place),
}

/// A side of a comparison that can be read before the clause is entered.
#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    At(Place),
    Int(i64),
    Operation(Operator, Box<[Operand; 2]>),
}

/// A clause, in one list of those that a call may match.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub address: Address,
    /// Where its tests start in [`Code::tests`](super::Code::tests).
    pub tests: u32,
    /// A bit for each of them that can tell it from the others of the list.
    pub telling: u32,
}

/// A stretch of [`Code::candidates`](super::Code::candidates).
pub type Candidates = (u32, u32);

/// Selects clauses by the key at one place.
#[derive(Clone, Debug)]
pub struct Switch {
    pub place: Place,
    /// Searched in order if there are few, and otherwise left empty in favour of `many`.
    pub few: Box<[(Cell, Candidates)]>,
    pub many: FxHashMap<Cell, Candidates>,
    /// For a key that no clause names: the clauses that accept any.
    pub default: Candidates,
}

/// The clauses that a key leaves, and the address of the first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Case {
    pub candidates: Candidates,
    pub address: Address,
}

/// A small switch on an argument, which a call tries inline. It is empty for a family that can have
/// hypotheses, since those come first.
#[derive(Clone, Debug, Default)]
pub struct Shortcut {
    pub argument: Register,
    /// The family's clause, if it has only one.
    pub only: Option<Address>,
    /// How many of the cases are in use.
    pub count: u8,
    pub cases: [(Cell, Case); 4],
    /// For any other key, if no clause names one.
    pub default: Option<Case>,
}
