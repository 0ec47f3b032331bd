//! Replaces the commonest instructions by forms that need no pattern or expression to be walked.
//!
//! Most heads take apart a small compound of variables, such as `s N` or `X :: L`, and most
//! arithmetic only adds and subtracts.

use crate::engine::code::{Expression, Instruction, Leaf, Pattern, Register, Sum, ZERO};
use crate::logic::Operator;

/// Leaves any other instruction alone.
pub fn specialise(instruction: &mut Instruction) {
    *instruction = match std::mem::replace(instruction, Instruction::Fail) {
        Instruction::Get(register, ref pattern) if let Some(flat) = flat(register, pattern) => flat,
        Instruction::Evaluate(register, evaluated) if let Some(sum) = sum(&evaluated.0) => {
            Instruction::EvaluateSum(register, sum, evaluated)
        }
        Instruction::Compare(how, compared)
            if let Some(sums) = sum(&compared.0).zip(sum(&compared.1)) =>
        {
            Instruction::CompareSums(how, sums.into(), compared)
        }
        other => other,
    };
}

/// The `Get` of a small compound of variables.
fn flat(register: Register, pattern: &Pattern) -> Option<Instruction> {
    let &Pattern::Compound(header, ref parts) = pattern else {
        return None;
    };
    // In `f X X`, the second `X` would be read before the first is on the heap.
    let is_fresh = |part: &Pattern, wanted| matches!(*part, Pattern::Fresh(it) if it == wanted);
    let leaf = |part: &Pattern| match *part {
        Pattern::Fresh(register) => Some(Leaf {
            register,
            is_fresh: true,
        }),
        Pattern::Value(register) if !parts.iter().any(|it| is_fresh(it, register)) => Some(Leaf {
            register,
            is_fresh: false,
        }),
        _ => None,
    };
    Some(match &parts[..] {
        [a] => Instruction::GetUnary(register, header, [leaf(a)?]),
        [a, b] => Instruction::GetBinary(register, header, [leaf(a)?, leaf(b)?]),
        [a, b, c] => Instruction::GetTernary(register, header, [leaf(a)?, leaf(b)?, leaf(c)?]),
        _ => return None,
    })
}

fn sum(expression: &Expression) -> Option<Sum> {
    let mut sum = Sum {
        added: ZERO,
        other: ZERO,
        sign: 1,
        offset: 0,
    };
    add(expression, 1, &mut sum).map(|()| sum)
}

/// Adds an expression to a sum, or subtracts it, if there is room for it.
fn add(expression: &Expression, sign: i8, sum: &mut Sum) -> Option<()> {
    match *expression {
        Expression::Int(value) => {
            let value = i32::try_from(value).ok()?.checked_mul(sign.into())?;
            sum.offset = sum.offset.checked_add(value)?;
        }
        Expression::Value(register) if sign > 0 && sum.added == ZERO => sum.added = register,
        Expression::Value(register) if sum.other == ZERO => {
            (sum.other, sum.sign) = (register, sign)
        }
        Expression::Operation(operator @ (Operator::Add | Operator::Subtract), ref operands) => {
            let second = if operator == Operator::Add {
                sign
            } else {
                -sign
            };
            add(&operands[0], sign, sum)?;
            add(&operands[1], second, sum)?;
        }
        _ => return None,
    }
    Some(())
}
