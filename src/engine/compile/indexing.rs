//! Finds the clauses that a call can match without trying the others.
//!
//! A term's *key* is its outermost functor, or the term itself if it is atomic. Three devices use
//! keys, from the cheapest:
//!
//! - a *shortcut* jumps straight to the only clause for a key, as for `nil` and `::` in `append`;
//! - a *switch* maps the key of one argument to the clauses that accept it;
//! - each clause's *tests* rule it out before it is entered. Of `max X Y X :- X > Y` and
//!   `max X Y Y :- Y > X`, at most one passes for two integers, so the call leaves no choice.
//!
//! All three only skip clauses that would fail without an effect.

use crate::engine::code::{
    ARGUMENTS, Candidates, Clause, Code, Expression, FamilyId, Instruction, Operand, Pattern,
    Register, Switch, Test,
};
use crate::engine::residuate::Equation;
use crate::unify::{Cell, Memory};
use rustc_hash::FxHashMap;

/// Up to this many keys are searched in order, not hashed.
const FEW: usize = 8;

/// A switch may repeat clauses until its lists are this many times as long as the family.
const MOST_GROWTH: usize = 16;

/// The tests that follow from a clause's first instructions, up to one that could raise an error or
/// have an effect.
pub fn tests(body: &[Instruction], equations: &[Equation], memory: &Memory) -> Box<[Test]> {
    let equation =
        |register: Register| equations.get(usize::from(register).checked_sub(ARGUMENTS)?);
    // The register of an argument that is matched may hold something else afterward.
    let is_argument = |register| matches!(equation(register), Some(Equation::Eliminated(_)));
    let matched = equations
        .iter()
        .filter(|equation| matches!(equation, Equation::Match(_)))
        .count();
    let operand = |expression: &Expression| match *expression {
        Expression::Int(value) => Cell::small_int(value).map(Operand::Known),
        Expression::Value(register) if is_argument(register) => Some(Operand::Argument(register)),
        _ => None,
    };
    // `unmatched` counts the head's `Get`s that are still to come.
    let mut tests = Vec::new();
    let mut unmatched = matched;
    for instruction in body {
        // The first `Get`s are those of the head, whose registers still hold the arguments.
        let is_matching = unmatched > 0
            && matches!(*instruction, Instruction::Get(register, _) if equation(register).is_some());
        unmatched -= usize::from(is_matching);
        match instruction {
            &Instruction::Get(register, ref pattern) if is_argument(register) || is_matching => {
                tests.extend(match *pattern {
                    Pattern::Known(term) => {
                        memory.index_key(term).map(|key| Test::Key(register, key))
                    }
                    Pattern::Compound(header, _) => Some(Test::Key(register, header)),
                    Pattern::Value(other) if is_argument(other) => {
                        Some(Test::Same(register, other))
                    }
                    _ => None,
                })
            }
            Instruction::Get(..) | Instruction::Put(..) | Instruction::Log(..) => {}
            Instruction::Barrier(_) => {}
            Instruction::Compare(how, compared) => {
                match (operand(&compared.0), operand(&compared.1)) {
                    (Some(left), Some(right)) => tests.push(Test::Compare(*how, left, right)),
                    _ => break,
                }
            }
            _ => break,
        }
    }
    tests.into()
}

/// Files a family's clauses, with a switch on each argument that tells some of them apart.
pub fn index(code: &mut Code, family: FamilyId, clauses: Vec<Clause>) {
    let all: Vec<u32> = (code.clauses.len() as u32..).take(clauses.len()).collect();
    code.clauses.extend(clauses);
    let arguments = (0..code.families[family as usize].arity)
        .map(|position| (ARGUMENTS + position) as Register);
    let mut switches: Vec<_> = arguments
        .filter_map(|argument| switch(code, &all, argument))
        .collect();
    switches.sort_by_key(|&(expected, _)| expected);
    let indexed = &mut code.families[family as usize];
    if let Some((_, switch)) = switches.first()
        && !indexed.is_assumed
    {
        let shortcut = &mut indexed.shortcut;
        let single = switch
            .few
            .iter()
            .filter(|(_, (start, end))| end - start == 1);
        shortcut.argument = switch.argument;
        for (case, &(key, (start, _))) in shortcut.cases.iter_mut().zip(single) {
            *case = (key, code.candidates[start as usize].1);
            shortcut.count += 1;
        }
    }
    code.families[family as usize].switches =
        switches.into_iter().map(|(_, switch)| switch).collect();
    code.families[family as usize].clauses = candidates(code, &all);
}

/// Adds a list of clauses to the code.
fn candidates(code: &mut Code, clauses: &[u32]) -> Candidates {
    let start = code.candidates.len() as u32;
    code.candidates.extend(
        clauses
            .iter()
            .map(|&clause| (clause, code.clauses[clause as usize].address)),
    );
    (start, code.candidates.len() as u32)
}

/// A switch on one argument, unless it is useless or too large. With the number of clauses that it
/// leaves on average, rounded up.
fn switch(code: &mut Code, all: &[u32], argument: Register) -> Option<(usize, Switch)> {
    let (mut keyed, mut unkeyed) = (FxHashMap::<Cell, Vec<u32>>::default(), Vec::new());
    for &clause in all {
        let key = code.clauses[clause as usize]
            .tests
            .iter()
            .find_map(|test| match *test {
                Test::Key(register, key) if register == argument => Some(key),
                _ => None,
            });
        match key {
            Some(key) => keyed.entry(key).or_default().push(clause),
            None => unkeyed.push(clause),
        }
    }
    // Each list repeats the clauses without a key, which must not take quadratic space.
    if all.len() < 2 || keyed.is_empty() || keyed.len() * unkeyed.len() > MOST_GROWTH * all.len() {
        return None;
    }
    let expected = (all.len() - unkeyed.len()).div_ceil(keyed.len()) + unkeyed.len();
    let mut lists: Vec<_> = keyed.into_iter().collect();
    // In source order, whatever the order of the hash table.
    lists.sort_unstable_by_key(|(_, clauses)| clauses[0]);
    let lists = lists.into_iter().map(|(key, mut clauses)| {
        clauses.extend(&unkeyed);
        clauses.sort_unstable();
        (key, candidates(code, &clauses))
    });
    let (few, many) = if lists.len() <= FEW {
        (lists.collect(), FxHashMap::default())
    } else {
        (Box::default(), lists.collect())
    };
    Some((
        expected,
        Switch {
            argument,
            few,
            many,
            default: candidates(code, &unkeyed),
        },
    ))
}
