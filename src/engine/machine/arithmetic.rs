//! Integer arithmetic in 64 bits. An overflow stops the search.
//!
//! The expression of `K is J + 1` is compiled, so the usual case is one addition on a register that
//! holds an integer. A variable may also be bound to a term such as `2 * 3`, which is then
//! evaluated by walking it. An operand that has no value is an error and not a failure, since the
//! goal might be true.

use super::{Machine, Surroundings};
use crate::engine::Stop;
use crate::engine::code::{Address, Anticipation, Code, Expression, FAIL, Register, Sum};
use crate::limits::deep;
use crate::logic::{Comparison, Language, Operator};
use crate::source::Span;
use crate::unify::{Cell, Tag};
use lollicert_verify::prover::search::{self, Halt};
use rustc_hash::FxHashMap;

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    Unbound,
    NotANumber,
    DivisionByZero,
    Overflow,
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Halt {
        let error = |message: &str| Halt::Error(message.to_owned());
        match fault {
            Fault::Unbound => error("an operand is unbound"),
            Fault::NotANumber => error("an operand is not an integer expression"),
            Fault::DivisionByZero => error("division by zero"),
            Fault::Overflow => {
                Halt::Undecided("integer overflow: the result does not fit in 64 bits".to_owned())
            }
        }
    }
}

/// An operator of one operand ignores `right`.
#[inline(always)]
pub fn operate(operator: Operator, left: i64, right: i64) -> Result<i64, Fault> {
    let value = match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide | Operator::Modulo | Operator::Remainder if right == 0 => {
            return Err(Fault::DivisionByZero);
        }
        Operator::Divide => left.checked_div(right),
        // Only `i64::MIN` by -1 wraps, and its remainder of 0 is right.
        Operator::Remainder => Some(left.wrapping_rem(right)),
        Operator::Modulo => {
            let remainder = left.wrapping_rem(right);
            Some(if remainder != 0 && (remainder < 0) != (right < 0) {
                remainder + right
            } else {
                remainder
            })
        }
        Operator::Minimum => Some(left.min(right)),
        Operator::Maximum => Some(left.max(right)),
        Operator::Absolute => left.checked_abs(),
        Operator::Negate => left.checked_neg(),
        Operator::Concatenate => return Err(Fault::NotANumber),
    };
    value.ok_or(Fault::Overflow)
}

impl Machine {
    #[inline(always)]
    fn evaluate(&mut self, expression: &Expression, code: &Code) -> Result<i64, Fault> {
        match expression {
            Expression::Operation(operator, operands) => operate(
                *operator,
                self.operand(&operands[0], code)?,
                self.operand(&operands[1], code)?,
            ),
            _ => self.operand(expression, code),
        }
    }

    #[inline(always)]
    fn operand(&mut self, expression: &Expression, code: &Code) -> Result<i64, Fault> {
        match *expression {
            Expression::Int(value) => Ok(value),
            Expression::Value(register) => match self.memory.deref(self.registers[register]) {
                term if term.tag() == Tag::Int => Ok(term.int()),
                term => self.evaluate_term(term, code, &mut FxHashMap::default()),
            },
            _ => self.evaluate_nested(expression, code),
        }
    }

    /// Breaks the recursion, so that the first level of an expression can be inlined.
    #[inline(never)]
    fn evaluate_nested(&mut self, expression: &Expression, code: &Code) -> Result<i64, Fault> {
        let Expression::Function(applied) = expression else {
            return self.evaluate(expression, code);
        };
        let (function, [left, right]) = &**applied;
        let value = function.apply(self.operand(left, code)?, self.operand(right, code)?);
        // The slow evaluation that follows finds the precise reason.
        value.map_err(|_| Fault::NotANumber)
    }

    /// Evaluates an expression that [`Machine::evaluate`] could not. Prolog has more functions, and
    /// a term may bring any of them.
    #[cold]
    fn evaluate_slowly(
        &mut self,
        expression: &Expression,
        surroundings: &mut Surroundings,
    ) -> Result<i64, Halt> {
        match self.evaluate(expression, surroundings.code) {
            Err(Fault::NotANumber) if surroundings.program.language == Language::Prolog => {}
            settled => return Ok(settled?),
        }
        self.has_left_logic = true;
        let mut values = |[left, right]: &[Expression; 2]| {
            let left = self.evaluate_slowly(left, surroundings)?;
            Ok::<_, Halt>((left, self.evaluate_slowly(right, surroundings)?))
        };
        match *expression {
            Expression::Int(value) => Ok(value),
            Expression::Value(register) => {
                let term = self.registers[register];
                search::evaluate(&self.terms(surroundings), term)
            }
            Expression::Operation(operator, ref operands) => {
                let (left, right) = values(operands)?;
                Ok(operate(operator, left, right)?)
            }
            Expression::Function(ref applied) => {
                let (left, right) = values(&applied.1)?;
                applied.0.apply(left, right)
            }
        }
    }

    /// `known` has the values of subterms, which may be shared.
    #[inline(never)]
    fn evaluate_term(
        &mut self,
        term: Cell,
        code: &Code,
        known: &mut FxHashMap<Cell, i64>,
    ) -> Result<i64, Fault> {
        let term = self.memory.resolve(term);
        if let Some(value) = self
            .memory
            .as_integer(term)
            .or_else(|| known.get(&term).copied())
        {
            return Ok(value);
        }
        let operands = self.memory.arguments(term);
        if term.is_variable()
            || operands.first().is_some_and(|head| {
                head.is_variable() && self.memory.header(term).is_higher_order()
            })
        {
            return Err(Fault::Unbound);
        }
        let &left = operands.first().ok_or(Fault::NotANumber)?;
        let right = operands.get(1).copied();
        let operator = self
            .memory
            .header(term)
            .functor()
            .constant()
            .and_then(|constant| *code.operators.get(constant.0 as usize)?);
        let operator = operator.ok_or(Fault::NotANumber)?;
        let mut evaluate = |operand| deep(|| self.evaluate_term(operand, code, known));
        let value = operate(operator, evaluate(left)?, right.map_or(Ok(0), evaluate)?)?;
        // Sharing multiplies the work only where a term has two compound operands.
        if !left.is_literal() && right.is_some_and(|right| !right.is_literal()) {
            known.insert(term, value);
        }
        Ok(value)
    }

    /// The value of a sum, if its registers hold small integers and no equation waits. No part of it
    /// can then overflow.
    #[inline(always)]
    pub fn sum(&self, sum: Sum) -> Option<i64> {
        let added = self.memory.deref(self.registers[sum.added]);
        let other = self.memory.deref(self.registers[sum.other]);
        (added.tag() == Tag::Int && other.tag() == Tag::Int && !self.memory.is_constrained())
            .then(|| added.int() + i64::from(sum.sign) * other.int() + i64::from(sum.offset))
    }

    /// Whether a comparison holds, if both sides have a [`Machine::sum`].
    #[inline(always)]
    pub fn compare_sums(&self, how: Comparison, [left, right]: &[Sum; 2]) -> Option<bool> {
        Some(how.holds(self.sum(*left)?, self.sum(*right)?))
    }

    /// Puts the value of an expression in a register. Returns the address to go on from.
    #[inline(never)]
    pub fn evaluate_into(
        &mut self,
        register: Register,
        (expression, span): &(Expression, Span),
        address: Address,
        surroundings: &mut Surroundings,
    ) -> Address {
        if !self.memory.wake() {
            return FAIL;
        }
        let value = match self.evaluate(expression, surroundings.code) {
            Ok(value) => value,
            Err(_) => match self.evaluate_slowly(expression, surroundings) {
                Ok(value) => value,
                Err(halt) => return self.stop_at(halt, *span, Stop::Arithmetic, surroundings),
            },
        };
        self.registers[register] = self.memory.integer(value);
        address + 1
    }

    /// Tests a comparison. Returns the address to go on from.
    #[inline(never)]
    pub fn compare(
        &mut self,
        how: Comparison,
        (left, right, span): &(Expression, Expression, Span),
        address: Address,
        surroundings: &mut Surroundings,
    ) -> Address {
        if !self.memory.wake() {
            return FAIL;
        }
        match (
            self.evaluate(left, surroundings.code),
            self.evaluate(right, surroundings.code),
        ) {
            (Ok(left), Ok(right)) if how.holds(left, right) => address + 1,
            (Ok(_), Ok(_)) => FAIL,
            _ => match [left, right].map(|side| self.evaluate_slowly(side, surroundings)) {
                [Ok(left), Ok(right)] if how.holds(left, right) => address + 1,
                [Ok(_), Ok(_)] => FAIL,
                [Err(halt), _] | [_, Err(halt)] => {
                    self.stop_at(halt, *span, Stop::Arithmetic, surroundings)
                }
            },
        }
    }

    /// Binds the operand ahead of its lookup, unless some fact might hold it as an expression or a
    /// variable.
    pub fn anticipate(&mut self, anticipation: &Anticipation) -> bool {
        let Anticipation {
            result,
            operand,
            offset,
            family,
            position,
        } = *anticipation;
        let result = self.memory.deref(self.registers[result]);
        if result.tag() != Tag::Int || !self.context.is_atomic_at(family, position) {
            return true;
        }
        let value = result.int().checked_sub(offset).and_then(Cell::small_int);
        value.is_none_or(|value| self.memory.unify(self.registers[operand], value))
    }
}
