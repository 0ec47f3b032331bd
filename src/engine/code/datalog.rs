//! Function-free rules, in the form in which they are evaluated bottom-up.
//!
//! Ground terms are numbered, so a fact is a row of small integers. A rule works on a *frame* of
//! such values: its variables, and then the constants that it mentions. So every argument is a
//! slot of the frame, and a constant is only a slot that is filled from the start.

use super::{FamilyId, Focus};
use crate::logic::{Comparison, Constant};
use crate::unify::Cell;
use rustc_hash::FxHashMap;

/// The position of a ground term in [`Datalog::terms`].
pub type Value = u32;
/// A position in a rule's frame.
pub type FrameSlot = usize;

/// A family, applied to slots.
#[derive(Clone, Debug)]
pub struct Atom {
    pub family: FamilyId,
    pub arguments: Box<[FrameSlot]>,
}

/// A test of two slots that earlier premises have filled.
#[derive(Clone, Copy, Debug)]
pub enum Filter {
    /// They hold the same term, or else different ones.
    Same(bool, [FrameSlot; 2]),
    /// Both are known to hold integers.
    Compare(Comparison, [FrameSlot; 2]),
}

#[derive(Clone, Debug)]
pub enum Premise {
    /// With its position among the rule's atoms, in the order of the clause's proof term.
    Atom(Atom, usize),
    Filter(Filter),
}

/// A clause with premises. Each of its variables occurs in one of its atoms.
#[derive(Clone, Debug)]
pub struct Inference {
    pub clause: Constant,
    pub head: Atom,
    /// In the order in which search would solve them.
    pub premises: Vec<Premise>,
    /// The frame to start from. Its first `focus.variables` slots are the variables.
    pub frame: Vec<Value>,
    pub focus: Focus,
}

/// The clauses of one family.
#[derive(Clone, Debug, Default)]
pub struct Procedure {
    pub facts: Vec<Constant>,
    /// The arguments of the facts, end to end.
    pub values: Vec<Value>,
    /// Positions in [`Datalog::rules`].
    pub rules: Vec<usize>,
}

/// An argument of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Given {
    Value(Value),
    /// Variables are numbered by their first occurrences.
    Variable(u32),
}

/// All that the function-free tables of a query can reach.
#[derive(Default)]
pub struct Datalog {
    pub terms: Vec<Cell>,
    /// The inverse of `terms`.
    pub values: FxHashMap<Cell, Value>,
    /// By family. It is empty if no family is evaluated bottom-up.
    pub procedures: Vec<Procedure>,
    pub rules: Vec<Inference>,
    /// The query, if it is one call of such a table, and a certificate could hold its rows.
    pub query: Option<(FamilyId, Vec<Given>)>,
}

impl Filter {
    pub fn slots(self) -> [FrameSlot; 2] {
        let (Filter::Same(_, slots) | Filter::Compare(_, slots)) = self;
        slots
    }

    /// Whether it holds of the values of its two slots.
    #[inline]
    pub fn holds(self, [left, right]: [Value; 2], terms: &[Cell]) -> bool {
        match self {
            Filter::Same(wanted, _) => (left == right) == wanted,
            Filter::Compare(how, _) => {
                how.holds(terms[left as usize].int(), terms[right as usize].int())
            }
        }
    }
}

impl Inference {
    /// Each with its position in the proof term.
    pub fn atoms(&self) -> impl Iterator<Item = (&Atom, usize)> {
        self.premises.iter().filter_map(|premise| match premise {
            Premise::Atom(atom, place) => Some((atom, *place)),
            Premise::Filter(_) => None,
        })
    }

    pub fn filters(&self) -> impl Iterator<Item = Filter> {
        self.premises.iter().filter_map(|premise| match premise {
            Premise::Atom(..) => None,
            Premise::Filter(filter) => Some(*filter),
        })
    }

    /// For each slot, whether it is filled from the start.
    pub fn constants(&self) -> Vec<bool> {
        (0..self.frame.len())
            .map(|slot| slot >= self.focus.variables)
            .collect()
    }
}
