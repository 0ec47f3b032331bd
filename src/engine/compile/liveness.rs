//! Which registers are needed where, and how to shuffle them.
//!
//! A register is *live* if some later instruction reads it before any writes it. A call or a choice
//! saves only those. In `p X Y :- q X Z, r Z Y`, the call of `q` saves `Y` and `Z`, but not `X`.
//! The analysis walks the instructions backward, removing what each writes and adding what it
//! reads.

use crate::engine::code::{
    ARGUMENTS, Constraint, Expression, HYPOTHESIS, Instruction, Output, Pattern, Progress, Register,
};
use crate::limits::deep;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

type Live = BTreeSet<Register>;

/// Tells each call and each choice which registers to save. Jumps only go forward, so one pass back
/// is enough.
pub fn fill_in_saved_registers(body: &mut [Instruction]) {
    let saves = |instruction: &Instruction| match instruction {
        Instruction::Call(call) => call.saved.is_some(),
        other => matches!(other, Instruction::Try(..)),
    };
    // Most clauses are facts or end in their only call.
    if !body.iter().any(saves) {
        return;
    }
    // What is live at each target of a jump. The walk gets there before it gets to the jump.
    let mut at_target = FxHashMap::default();
    for target in body.iter_mut().filter_map(Instruction::target) {
        at_target.insert(*target, Live::new());
    }
    let mut live = Live::new();
    for (address, instruction) in body.iter_mut().enumerate().rev() {
        match instruction {
            Instruction::Jump(target) => live.clone_from(&at_target[target]),
            Instruction::Guard(target) | Instruction::Attempt(target) => {
                live.extend(&at_target[target])
            }
            Instruction::Try(target, saved) => {
                // The choice keeps what the other branch needs. This branch needs its own too.
                *saved = at_target[target].iter().copied().collect();
                live.extend(saved.iter());
            }
            Instruction::Call(call) => {
                let mut needed: Live = (0..call.arity)
                    .map(|position| position + ARGUMENTS as Register)
                    .collect();
                // The callee reads its arguments, which the moves take from elsewhere.
                for (target, source) in call.moves.iter().rev() {
                    needed.remove(target);
                    needed.insert(*source);
                }
                match &mut call.saved {
                    Some(saved) => *saved = live.iter().copied().collect(),
                    None => live.clear(),
                }
                live.extend(needed);
            }
            other => step_back(other, &mut live),
        }
        at_target
            .entry(address as u32)
            .and_modify(|at_target| at_target.clone_from(&live));
    }
}

/// From the registers that are live after an instruction that does not branch, to those live
/// before.
fn step_back(instruction: &Instruction, live: &mut Live) {
    use Instruction::*;
    match instruction {
        Proceed | Fail | Schedule | Answer | Refuse(_) | Halt => live.clear(),
        Solved(register) | Collect(register) => *live = Live::from([*register]),
        // Here and below, what happens last is undone first.
        Get(register, term) => {
            pattern(term, live);
            live.insert(*register);
        }
        Put(register, term) => {
            live.remove(register);
            pattern(term, live);
        }
        Evaluate(register, evaluated) => {
            live.remove(register);
            expression(&evaluated.0, live);
        }
        Compare(_, compared) => {
            expression(&compared.0, live);
            expression(&compared.1, live);
        }
        Constrain(constraint) => match &**constraint {
            Constraint::Operation(operation) => {
                live.extend(operation.operands.iter().chain([&operation.result]))
            }
            Constraint::AtLeast(operands) => live.extend(operands),
            Constraint::Unmodelled(..) => {}
        },
        Primitive(call) => live.extend(call.arguments.iter()),
        Mark(register)
        | Barrier(register)
        | CloseBag(register)
        | CloseCapture(register)
        | Parameter(register)
        | Open(register)
        | Restrict(register, _)
        | BeginAdditive(register)
        | Leave(register) => {
            live.remove(register);
        }
        Cut(register)
        | Disarm(register)
        | Close(register, _)
        | Release(register)
        | NextAdditive(register)
        | EndAdditive(register)
        | Output(self::Output::Term(register) | self::Output::Trace(register)) => {
            live.extend([*register])
        }
        Assume(assumption) => {
            live.remove(&assumption.name);
            for entry in assumption.entries.iter().rev() {
                pattern(&entry.term, live);
            }
        }
        Anticipate(anticipation) => live.extend([anticipation.result, anticipation.operand]),
        Take(_) => live.extend([HYPOTHESIS]),
        Derive(facts) => facts.iter().for_each(|(_, fact)| pattern(fact, live)),
        Commit(test) => progress(test, live),
        Log(_, operands) => live.extend(operands.iter()),
        GetUnary(..) | GetBinary(..) | GetTernary(..) | EvaluateSum(..) | CompareSums(..) => {
            unreachable!("they are specialised afterward")
        }
        Slack | Attempt(_) | Settle | Output(_) | OpenBag | OpenCapture | Call(_) | Jump(_)
        | Try(..) | Guard(_) => {}
    }
}

/// Steps back over a pattern, which writes its fresh variables and reads the others.
fn pattern(term: &Pattern, live: &mut Live) {
    match term {
        Pattern::Fresh(register) => {
            live.remove(register);
        }
        Pattern::Value(register) => {
            live.insert(*register);
        }
        Pattern::Known(_) => {}
        Pattern::Compound(_, parts) | Pattern::Open(_, parts) | Pattern::Apply(parts) => {
            deep(|| parts.iter().rev().for_each(|part| pattern(part, live)));
        }
    }
}

/// An expression only reads.
fn expression(evaluated: &Expression, live: &mut Live) {
    match evaluated {
        Expression::Int(_) => {}
        Expression::Value(register) => {
            live.insert(*register);
        }
        Expression::Operation(_, operands) => operands
            .iter()
            .for_each(|operand| expression(operand, live)),
        Expression::Function(applied) => applied.1.iter().for_each(|it| expression(it, live)),
    }
}

fn progress(test: &Progress, live: &mut Live) {
    match test {
        Progress::Absent(_, formula) => pattern(formula, live),
        Progress::Any(parts) | Progress::All(parts) => {
            deep(|| parts.iter().for_each(|part| progress(part, live)))
        }
    }
}

/// Orders simultaneous moves, each a target and a source, so that none overwrites a source that is
/// still needed. A swap of `a` and `b` becomes `spare ← a`, `a ← b`, `b ← spare`.
pub fn sequence(
    mut moves: Vec<(Register, Register)>,
    spare: Register,
) -> Vec<(Register, Register)> {
    moves.retain(|(target, source)| target != source);
    let mut ordered = Vec::new();
    while !moves.is_empty() {
        match moves
            .iter()
            .position(|(target, _)| moves.iter().all(|(_, source)| source != target))
        {
            Some(position) => ordered.push(moves.remove(position)),
            None => {
                // Every target is still needed, so the moves form cycles. Break one.
                let (blocked, _) = moves[0];
                ordered.push((spare, blocked));
                for (_, source) in &mut moves {
                    if *source == blocked {
                        *source = spare;
                    }
                }
            }
        }
    }
    ordered
}
