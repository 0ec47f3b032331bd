//! Prolog's arithmetic, as far as its results are integers of 64 bits.
//!
//! A function is known by its name. Each is computed in 128 bits, where it cannot overflow. Where
//! SWI-Prolog would give a float or a larger integer, the search is undecided: `6 / 3` is 2, and
//! `7 / 2` is neither 3 nor a failure.

use super::store::{Shape, Step, Store, error, functor_text, undecided};

const NOT_AN_INTEGER: &str = "the result is a float, and floats are not supported";
const OVERFLOW: &str = "integer overflow: the result does not fit in 64 bits";
const NOT_AN_EXPRESSION: &str = "an operand is not an integer expression";

/// The functions of SWI-Prolog that are not modelled, by arity.
const UNMODELLED: [&str; 4] = [
    "cputime e epsilon inf infinite max_integer max_tagged_integer min_integer \
     min_tagged_integer nan pi random_float realtime",
    "acos acosh acot asin asinh atan atanh cos cosh cot erf erfc exp float float_fractional_part \
     float_integer_part lgamma log log10 log2 random rationalize sin sinh sqrt tan tanh",
    "atan atan2 cmpr copysign log maxr minr nexttoward rdiv roundtoward",
    "powm",
];

/// A function of one operand ignores the second.
type Computation = fn(i128, i128) -> Step<i128>;

const FUNCTIONS: [(&str, usize, Computation); 38] = [
    ("+", 2, |a, b| Ok(a + b)),
    ("-", 2, |a, b| Ok(a - b)),
    ("*", 2, |a, b| Ok(a * b)),
    ("//", 2, |a, b| Ok(a / divisor(b)?)),
    ("rem", 2, |a, b| Ok(a % divisor(b)?)),
    ("mod", 2, modulo),
    ("div", 2, |a, b| Ok((a - modulo(a, b)?) / b)),
    ("/", 2, exact_quotient),
    ("min", 2, |a, b| Ok(a.min(b))),
    ("max", 2, |a, b| Ok(a.max(b))),
    ("**", 2, power),
    ("^", 2, power),
    ("gcd", 2, |a, b| Ok(gcd(a, b))),
    ("lcm", 2, |a, b| Ok((a * b).abs() / gcd(a, b).max(1))),
    ("<<", 2, shift),
    (">>", 2, |a, b| shift(a, -b)),
    ("/\\", 2, |a, b| Ok(a & b)),
    ("\\/", 2, |a, b| Ok(a | b)),
    ("xor", 2, |a, b| Ok(a ^ b)),
    ("getbit", 2, |a, b| {
        Ok(shift(at_least(0, a)?, -at_least(0, b)?)? & 1)
    }),
    ("\\", 1, |a, _| Ok(!a)),
    ("-", 1, |a, _| Ok(-a)),
    ("abs", 1, |a, _| Ok(a.abs())),
    ("sign", 1, |a, _| Ok(a.signum())),
    ("msb", 1, |a, _| Ok(at_least(1, a)?.ilog2().into())),
    ("lsb", 1, |a, _| Ok(at_least(1, a)?.trailing_zeros().into())),
    ("popcount", 1, |a, _| {
        Ok(at_least(0, a)?.count_ones().into())
    }),
    ("denominator", 1, |_, _| Ok(1)),
    ("+", 1, same),
    ("ceil", 1, same),
    ("ceiling", 1, same),
    ("eval", 1, same),
    ("floor", 1, same),
    ("integer", 1, same),
    ("numerator", 1, same),
    ("rational", 1, same),
    ("round", 1, same),
    ("truncate", 1, same),
];

fn same(operand: i128, _: i128) -> Step<i128> {
    Ok(operand)
}

fn divisor(operand: i128) -> Step<i128> {
    match operand {
        0 => error("division by zero"),
        _ => Ok(operand),
    }
}

fn at_least(least: i128, operand: i128) -> Step<i128> {
    match operand >= least {
        true => Ok(operand),
        false => error("an operand is too small for its function"),
    }
}

/// The remainder that has the sign of the divisor.
fn modulo(dividend: i128, by: i128) -> Step<i128> {
    Ok((dividend % divisor(by)? + by) % by)
}

fn exact_quotient(dividend: i128, by: i128) -> Step<i128> {
    match dividend % divisor(by)? {
        0 => Ok(dividend / by),
        _ => undecided(NOT_AN_INTEGER),
    }
}

fn power(base: i128, exponent: i128) -> Step<i128> {
    match (base, exponent) {
        (_, 0) => Ok(1),
        (1 | -1, _) => Ok(if exponent % 2 == 0 { 1 } else { base }),
        (0, 1..) => Ok(0),
        (_, ..0) => divisor(base).and(undecided(NOT_AN_INTEGER)),
        _ => {
            let result = u32::try_from(exponent)
                .ok()
                .and_then(|it| base.checked_pow(it));
            result.map_or_else(|| undecided(OVERFLOW), Ok)
        }
    }
}

fn gcd(mut left: i128, mut right: i128) -> i128 {
    while right != 0 {
        (left, right) = (right, left % right);
    }
    left.abs()
}

/// To the left, or to the right if `places` is negative.
fn shift(value: i128, places: i128) -> Step<i128> {
    /// Shifting further changes neither a result nor whether it overflows.
    const WIDTH: i128 = i64::BITS as i128;
    Ok(match places {
        ..0 => value >> (-places).min(WIDTH),
        _ => value << places.min(WIDTH),
    })
}

/// One of the functions whose results are modelled.
#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub arity: usize,
    computation: Computation,
}

impl Function {
    pub fn named(name: &str, arity: usize) -> Option<Self> {
        let &(.., computation) = FUNCTIONS.iter().find(|it| (it.0, it.1) == (name, arity))?;
        Some(Function { arity, computation })
    }

    /// A function of one operand ignores `right`.
    pub fn apply(self, left: i64, right: i64) -> Step<i64> {
        let result = (self.computation)(left.into(), right.into())?;
        result.try_into().or_else(|_| undecided(OVERFLOW))
    }

    /// Replaces its operands, which are the last of the values, by its result.
    pub fn reduce(self, values: &mut Vec<i64>) -> Step<()> {
        let start = values.len() - self.arity;
        values[start] = self.apply(values[start], values[values.len() - 1])?;
        values.truncate(start + 1);
        Ok(())
    }
}

/// Whether SWI-Prolog evaluates `name/arity`, and its result is not modelled.
pub fn is_unmodelled(name: &str, arity: usize) -> bool {
    let names = UNMODELLED.get(arity);
    names.is_some_and(|names| names.split(' ').any(|it| it == name))
}

/// The value of a term.
#[inline]
pub fn evaluate<S: Store>(store: &S, expression: S::Term) -> Step<i64> {
    match store.shape(expression) {
        Shape::Integer(value) => Ok(value),
        _ => walk(store, expression),
    }
}

fn walk<S: Store>(store: &S, expression: S::Term) -> Step<i64> {
    /// A replay may meet a cyclic term.
    const MOST_TASKS: usize = 1 << 24;
    enum Task<Term> {
        Evaluate(Term),
        Apply(Function),
    }
    let mut values = Vec::new();
    let mut tasks = vec![Task::Evaluate(expression)];
    while let Some(task) = tasks.pop() {
        store.spend();
        match task {
            _ if tasks.len() > MOST_TASKS => {
                return undecided("an expression is nested too deeply");
            }
            Task::Apply(function) => function.reduce(&mut values)?,
            Task::Evaluate(term) => match store.shape(term) {
                Shape::Compound(name, arity)
                    if let Some(function) = Function::named(store.text(name), arity) =>
                {
                    tasks.push(Task::Apply(function));
                    let operands = (0..arity).rev().map(|it| store.argument(term, it));
                    tasks.extend(operands.map(Task::Evaluate));
                }
                _ => values.push(operand(store, term)?),
            },
        }
    }
    Ok(values[0])
}

/// The value of a term that applies no function. `"a"`, `[a]` and `[97]` stand for 97.
fn operand<S: Store>(store: &S, term: S::Term) -> Step<i64> {
    let only = store.cell(term).filter(|&(_, rest)| store.is_nil(rest));
    match (store.shape(term), only.map(|(item, _)| store.shape(item))) {
        (Shape::Integer(value), _) => Ok(value),
        (Shape::Variable(_), _) => error("an operand is unbound"),
        (Shape::String(text), _) => only_character(store.text(text)),
        (_, Some(Shape::Compound(name, 0))) => only_character(functor_text(store.text(name), 0)),
        (_, Some(Shape::Integer(code))) if (0..=char::MAX as i64).contains(&code) => Ok(code),
        (Shape::Compound(name, arity), _) if is_unmodelled(store.text(name), arity) => {
            undecided(&format!("`{}/{arity}` is not supported", store.text(name)))
        }
        _ => error(NOT_AN_EXPRESSION),
    }
}

fn only_character(text: &str) -> Step<i64> {
    let mut characters = text.chars();
    match (characters.next(), characters.next()) {
        (Some(only), None) => Ok(u32::from(only).into()),
        _ => error(NOT_AN_EXPRESSION),
    }
}
