//! Reads off a clause's first instructions what a call must pass to get beyond them.
//!
//! It follows where each register's contents come from. In
//! `put K (t L X R) (t M X R) :- K < X, …`, `X` is the second part of the second argument. So the
//! comparison can be made before the clause is entered, and so can that of a rival clause.

use crate::engine::code::{
    ARGUMENTS, Expression, Instruction, Operand, Pattern, Place, Register, Test,
};
use crate::unify::Memory;
use lollicert_verify::prover::search::Primitive;
use smallvec::SmallVec;

/// A candidate has a bit for each test.
const MOST_TESTS: usize = u32::BITS as usize;

struct Reading<'a> {
    memory: &'a Memory,
    /// By register, the place whose term it holds.
    origins: SmallVec<[Option<Place>; 16]>,
    tests: Vec<Test>,
}

/// The tests that follow from a clause's instructions, up to one that could raise an error or have
/// an effect.
pub fn tests(body: &[Instruction], arity: usize, memory: &Memory) -> Vec<Test> {
    let origin = |register| (register >= ARGUMENTS).then(|| Place::argument(register as Register));
    let mut reading = Reading {
        memory,
        origins: (0..ARGUMENTS + arity).map(origin).collect(),
        tests: Vec::new(),
    };
    for instruction in body {
        if reading.tests.len() >= MOST_TESTS || reading.follow(instruction).is_none() {
            break;
        }
    }
    reading.tests.truncate(MOST_TESTS);
    reading.tests
}

impl Reading<'_> {
    fn origin(&self, register: Register) -> Option<Place> {
        *self.origins.get(usize::from(register))?
    }

    fn set_origin(&mut self, register: Register, origin: Option<Place>) {
        let register = usize::from(register);
        if self.origins.len() <= register {
            self.origins.resize(register + 1, None);
        }
        self.origins[register] = origin;
    }

    /// `None` if no test may come from beyond this instruction.
    fn follow(&mut self, instruction: &Instruction) -> Option<()> {
        match instruction {
            Instruction::Get(register, pattern) => self.matched(pattern, self.origin(*register)),
            Instruction::Put(register, pattern) => {
                self.matched(pattern, None);
                self.set_origin(*register, None);
            }
            Instruction::Log(..) => {}
            Instruction::Barrier(register) => self.set_origin(*register, None),
            Instruction::Primitive(call) => {
                use Primitive::*;
                let (Var | Nonvar | Atom | Integer | Atomic | Compound) = call.primitive else {
                    return None;
                };
                let place = self.origin(call.arguments[0]);
                self.tests
                    .extend(place.map(|place| Test::Type(call.primitive, place)));
            }
            Instruction::Compare(how, compared) => {
                let (left, right) = (self.operand(&compared.0)?, self.operand(&compared.1)?);
                self.tests.push(Test::Compare(*how, left, right));
            }
            _ => return None,
        }
        Some(())
    }

    /// Follows a pattern that meets the term at a place, or some other term.
    fn matched(&mut self, pattern: &Pattern, place: Option<Place>) {
        let key = |key| Some(Test::Key(place?, key));
        match *pattern {
            Pattern::Fresh(register) => self.set_origin(register, place),
            Pattern::Value(register) => {
                let places = place.zip(self.origin(register));
                self.tests
                    .extend(places.map(|(this, that)| Test::Same(this, that)));
            }
            Pattern::Known(term) => self.tests.extend(self.memory.index_key(term).and_then(key)),
            Pattern::Compound(header, ref parts) => {
                self.tests.extend(key(header));
                for (position, part) in parts.iter().enumerate() {
                    self.matched(part, place.and_then(|place| place.part(position)));
                }
            }
            Pattern::Open(_, ref parts) | Pattern::Apply(ref parts) => {
                parts.iter().for_each(|part| self.matched(part, None))
            }
        }
    }

    fn operand(&self, expression: &Expression) -> Option<Operand> {
        Some(match expression {
            Expression::Int(value) => Operand::Int(*value),
            Expression::Value(register) => Operand::At(self.origin(*register)?),
            Expression::Operation(operator, operands) => {
                let operands = [self.operand(&operands[0])?, self.operand(&operands[1])?];
                Operand::Operation(*operator, Box::new(operands))
            }
            Expression::Function(_) => return None,
        })
    }
}
