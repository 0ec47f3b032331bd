//! Makes a clause's tests on the arguments in the registers. What is unbound passes any test.

use super::Machine;
use super::arithmetic::operate;
use crate::engine::code::{Candidate, Code, Operand, Place, Test};
use crate::unify::{Cell, Tag};

impl Machine {
    /// The term at a place, if a first-order compound is there at each step on the way to it.
    #[inline(always)]
    pub fn at(&self, place: Place) -> Option<Cell> {
        let argument = self.memory.deref(self.registers[place.register]);
        match place.path {
            [0, _] => Some(argument),
            [outer, 0] => self.part(argument, outer),
            [outer, inner] => self.part(self.part(argument, outer)?, inner),
        }
    }

    /// If the functor is not the clause's, the clause fails whatever its tests say.
    #[inline(always)]
    fn part(&self, term: Cell, position: u8) -> Option<Cell> {
        if !term.has_arguments() {
            return None;
        }
        let cells = self.memory.region(term);
        let header = cells[term.address()];
        if header.is_higher_order() || header.arity() < usize::from(position) {
            return None;
        }
        Some(
            self.memory
                .deref(cells[term.address() + usize::from(position)]),
        )
    }

    /// Whether a clause may get beyond its first instructions.
    #[inline(always)]
    pub fn passes(&self, candidate: Candidate, code: &Code) -> bool {
        let mut telling = candidate.telling;
        while telling != 0 {
            let test = &code.tests[(candidate.tests + telling.trailing_zeros()) as usize];
            telling &= telling - 1;
            let has_failed = match *test {
                Test::Key(place, wanted) => {
                    let key = self.at(place).and_then(|term| self.memory.index_key(term));
                    key.is_some_and(|key| key != wanted)
                }
                Test::Same(left, right) => match (self.at(left), self.at(right)) {
                    (Some(left), Some(right)) => self.memory.clash(left, right),
                    _ => false,
                },
                Test::Type(primitive, place) => self.at(place).is_some_and(|term| {
                    !term.is_variable() && self.has_type(primitive, term) == Some(false)
                }),
                Test::Compare(how, ref left, ref right) => {
                    match (self.integer_at(left), self.integer_at(right)) {
                        (Some(left), Some(right)) => !how.holds(left, right),
                        // It may raise an error, which a later test must not hide.
                        _ => return true,
                    }
                }
            };
            if has_failed {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn integer_at(&self, operand: &Operand) -> Option<i64> {
        match *operand {
            Operand::At(place) => self
                .at(place)
                .filter(|term| term.tag() == Tag::Int)
                .map(Cell::int),
            Operand::Int(value) => Some(value),
            Operand::Operation(..) => self.computed(operand),
        }
    }

    /// Breaks the recursion, so that a simple operand can be inlined.
    #[inline(never)]
    fn computed(&self, operand: &Operand) -> Option<i64> {
        let Operand::Operation(operator, operands) = operand else {
            return self.integer_at(operand);
        };
        let [left, right] = &**operands;
        operate(*operator, self.integer_at(left)?, self.integer_at(right)?).ok()
    }
}
