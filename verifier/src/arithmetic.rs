//! Recomputes arithmetic, in 64 bits and without overflow.

use crate::fault::{Checked, ensure, reject};
use crate::signature::{Role, Signature};
use crate::term::{Comparison, Node, Term};
use rustc_hash::FxHashMap;

/// The result of an operation, if it has one.
pub fn compute(operator: Role, operands: &[i64]) -> Option<i64> {
    let wide = i128::from;
    let result = match (operator, operands) {
        (Role::Add, &[a, b]) => wide(a) + wide(b),
        (Role::Subtract, &[a, b]) => wide(a) - wide(b),
        (Role::Multiply, &[a, b]) => wide(a) * wide(b),
        (Role::Divide, &[a, b]) => wide(a).checked_div(wide(b))?,
        (Role::Remainder, &[a, b]) => wide(a).checked_rem(wide(b))?,
        (Role::Modulo, &[a, b]) => (wide(a).checked_rem(wide(b))? + wide(b)) % wide(b),
        (Role::Minimum, &[a, b]) => wide(a.min(b)),
        (Role::Maximum, &[a, b]) => wide(a.max(b)),
        (Role::Absolute, &[a]) => wide(a).abs(),
        (Role::Negate, &[a]) => -wide(a),
        _ => return None,
    };
    result.try_into().ok()
}

impl Comparison {
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Comparison::Less => left < right,
            Comparison::LessOrEqual => left <= right,
            Comparison::Greater => left > right,
            Comparison::GreaterOrEqual => left >= right,
            Comparison::Equal => left == right,
            Comparison::Unequal => left != right,
        }
    }
}

impl Signature {
    /// `E ⇓ n`
    pub fn evaluate(&mut self, expression: Term) -> Checked<i64> {
        self.evaluate_shared(expression, &mut FxHashMap::default())
    }

    fn evaluate_shared(&mut self, expression: Term, known: &mut FxHashMap<Term, i64>) -> Checked<i64> {
        self.terms.fuel.spend(1);
        let unfolded = self.unfold(expression);
        if let Node::Int(value) = self.terms.node(unfolded) {
            return Ok(value);
        }
        if let Some(&value) = known.get(&unfolded) {
            return Ok(value);
        }
        let operation = self.terms.as_constant(unfolded);
        let Some((operator, operands)) =
            operation.and_then(|(head, rest)| Some((self[head].operator()?, rest.to_vec())))
        else {
            reject!("{} is not an arithmetic expression", self.show(expression))
        };
        let operands = operands.into_iter().map(|operand| self.evaluate_shared(operand, known));
        let Some(value) = compute(operator, &operands.collect::<Checked<Vec<_>>>()?) else {
            reject!("{} overflows or divides by zero", self.show(expression))
        };
        known.insert(unfolded, value);
        Ok(value)
    }

    /// The built-in goals: `M = N`, `M is E` and comparisons.
    pub fn built_in(&mut self, goal: Term) -> Checked {
        let holds = match self.terms.node(goal) {
            Node::Equal(_, left, right) => self.convertible(left, right),
            Node::Is(result, expression) => {
                let (result, value) = (self.unfold(result), self.evaluate(expression)?);
                self.terms.node(result) == Node::Int(value)
            }
            Node::Compare(how, left, right) => how.holds(self.evaluate(left)?, self.evaluate(right)?),
            _ => false,
        };
        ensure!(holds, "{} is false", self.show(goal));
        Ok(())
    }
}
