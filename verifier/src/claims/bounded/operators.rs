//! Linear facts about the operators that are not linear, by cases on their operands.
//!
//! The value of `A mod B` is an unknown of its own. Where `B ≥ 1` it lies between 0 and `B - 1`,
//! which is all that Euclid's algorithm needs. The cases of each operator cover all integers.

use super::situation::Cases;
use crate::claims::measure::sizes::{Linear, Norms};
use crate::kernel::signature::{Role, Signature};
use crate::kernel::term::{Node, Term};

/// A longer shift gets no facts.
const LONGEST_SHIFT: i64 = 32;

/// `constant + Σ factor · form`
fn sum(constant: i64, parts: &[(i64, &Linear)]) -> Linear {
    let add = |sum: Linear, &(factor, form): &(i64, &Linear)| sum.plus(factor, form);
    parts.iter().fold(Linear::constant(constant), add)
}

/// The forms that say `left = right`.
fn equal(left: &Linear, right: &Linear) -> Vec<Linear> {
    let difference = sum(0, &[(1, left), (-1, right)]);
    vec![sum(0, &[(-1, &difference)]), difference]
}

/// The forms that say `low ≤ form ≤ high`.
fn between(low: &Linear, form: &Linear, high: &Linear) -> Vec<Linear> {
    let above = |high, low| sum(0, &[(1, high), (-1, low)]);
    vec![above(form, low), above(high, form)]
}

/// `q` is `a / k` rounded down, where `k > 0`.
fn floor(q: &Linear, a: &Linear, k: i64) -> Vec<Linear> {
    between(&sum(0, &[(k, q)]), a, &sum(k - 1, &[(k, q)]))
}

/// The cases for a term's value, if its operator has any.
pub(super) fn operator_cases(signature: &Signature, norms: &Norms, term: Term) -> Option<Cases> {
    let terms = &signature.terms;
    let (constant, operands) = terms.as_constant(term)?;
    let literal = |operand: &Term| match terms.node(*operand) {
        Node::Int(value) => Some(value),
        _ => None,
    };
    let operator = signature[constant].operator();
    let name = signature[constant].name.as_str();
    if operator.is_none() && (signature.is_provable(term) || !matches!(name, "div" | ">>")) {
        return None;
    }
    let values = Vec::from_iter(operands.iter().map(|&it| norms.value(terms, it)));
    let r = &norms.value(terms, term);
    let zero = &Linear::default();
    let times = |sign, form| sum(0, &[(sign, form)]);
    let case = |condition: &[Linear], facts: Vec<Linear>| [condition, &facts].concat();
    let by = operands.last().and_then(literal);
    Some(match (operator, &values[..], by) {
        (Some(Role::Absolute), [a], _) => {
            Vec::from([1, -1].map(|sign| case(&[times(sign, a)], equal(r, &times(sign, a)))))
        }
        (Some(role @ (Role::Minimum | Role::Maximum)), [a, b], _) => {
            let sign = if role == Role::Maximum { 1 } else { -1 };
            let wins = |a, b| case(&[sum(0, &[(sign, a), (-sign, b)])], equal(r, a));
            vec![wins(a, b), wins(b, a)]
        }
        (Some(Role::Multiply), [a, b], None) if literal(&operands[0]).is_none() => {
            let mut cases = Vec::from([a, b].map(|it| case(&equal(it, zero), equal(r, zero))));
            // With `x, y ≥ 1`, the product `(x - 1)(y - 1)` is not negative.
            for (s, t) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
                let bound = sum(1, &[(s * t, r), (-s, a), (-t, b)]);
                cases.push(vec![sum(-1, &[(s, a)]), sum(-1, &[(t, b)]), bound]);
            }
            cases
        }
        // The quotient is rounded towards 0.
        (Some(Role::Divide), [a, _], Some(k @ 1..)) => Vec::from([1, -1].map(|sign| {
            let (q, a) = (times(sign, r), times(sign, a));
            case(&[a.clone(), q.clone()], floor(&q, &a, k))
        })),
        (Some(Role::Divide), [a, b], _) => {
            let halved = |sign| {
                let (twice, a) = (times(2 * sign, r), times(sign, a));
                case(&[sum(-2, &[(1, b)])], between(zero, &twice, &a))
            };
            let by_one = case(&equal(b, &Linear::constant(1)), equal(r, a));
            vec![halved(1), halved(-1), by_one, vec![times(-1, b)]]
        }
        // `mod` has the sign of the divisor, and `rem` that of the dividend.
        (Some(Role::Modulo), [a, b], _) => {
            let below = between(zero, r, &sum(-1, &[(1, b)]));
            vec![
                case(&[sum(0, &[(1, a), (-1, r)])], below.clone()),
                case(&[a.negated()], below),
                between(&sum(1, &[(1, b)]), r, zero),
                equal(b, zero),
            ]
        }
        (Some(Role::Remainder), [a, b], _) => {
            let below = |sign| {
                let within = sum(0, &[(sign, a), (-sign, r)]);
                case(
                    &[within],
                    between(zero, &times(sign, r), &sum(-1, &[(1, b)])),
                )
            };
            vec![below(1), below(-1), vec![times(-1, b)]]
        }
        (None, [a, _], Some(k @ 1..)) if name == "div" => vec![floor(r, a, k)],
        (None, [a, _], Some(k @ 0..LONGEST_SHIFT)) if name == ">>" => vec![floor(r, a, 1 << k)],
        _ => return None,
    })
}
