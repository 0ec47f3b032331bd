//! The commonest cases of Prolog's commonest primitives, decided on cells.
//!
//! Each gives `None` for any other case, which `primitives.rs` then runs by the one definition.

use super::Machine;
use crate::engine::code::PrimitiveCall;
use crate::unify::{Cell, Tag};
use lollicert_verify::prover::search::Primitive;

impl Machine {
    /// Whether a term that is not a bound variable passes a test of its type.
    #[inline(always)]
    pub fn has_type(&self, test: Primitive, term: Cell) -> Option<bool> {
        use Primitive::*;
        let is_compound = || self.memory.header(term).functor().constant().is_some();
        Some(match (test, term.tag()) {
            (Var, tag) => tag == Tag::Variable,
            (Nonvar, tag) => tag != Tag::Variable,
            (Atom | Integer | Atomic | Compound, Tag::Variable) => false,
            (Integer | Atomic, Tag::Int) | (Atomic, Tag::Atom) => true,
            (Atom | Compound, Tag::Int) | (Integer | Compound, Tag::Atom) => false,
            // A wide integer has arguments too.
            (Atom | Integer | Atomic | Compound, Tag::Compound | Tag::Stored) if is_compound() => {
                test == Compound
            }
            _ => return None,
        })
    }

    /// Runs a primitive, and says whether it holds.
    #[inline(always)]
    pub fn decide(&mut self, call: &PrimitiveCall) -> Option<bool> {
        let argument = |at: usize| self.memory.deref(self.registers[call.arguments[at]]);
        let first = argument(0);
        match call.primitive {
            Primitive::Identical => {
                let second = argument(1);
                let is_plain = |term: Cell| term.is_literal() || term.is_variable();
                let are_compounds = !is_plain(first) && !is_plain(second);
                Some(first == second || are_compounds && self.memory.identical(first, second))
            }
            Primitive::Compare | Primitive::Argument => self.decide_ternary(call),
            test => self.has_type(test, first),
        }
    }

    #[inline(never)]
    fn decide_ternary(&mut self, call: &PrimitiveCall) -> Option<bool> {
        let argument = |at: usize| self.memory.deref(self.registers[call.arguments[at]]);
        let (first, second, third) = (argument(0), argument(1), argument(2));
        if call.primitive == Primitive::Compare {
            let signs = self.signs?;
            let are_integers = second.tag() == Tag::Int && third.tag() == Tag::Int;
            if !are_integers || !first.is_variable() && !signs.contains(&first) {
                return None;
            }
            let sign = signs[(second.int().cmp(&third.int()) as isize + 1) as usize];
            return Some(self.memory.unify(first, sign));
        }
        if first.tag() != Tag::Int || self.has_type(Primitive::Compound, second) != Some(true) {
            return None;
        }
        let position = usize::try_from(first.int() - 1).ok()?;
        let found = *self.memory.arguments(second).get(position)?;
        Some(self.memory.unify(third, found))
    }
}
