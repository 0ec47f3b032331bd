//! Moves into a negation, a condition or a `findall` the variables that occur nowhere else.
//!
//! A clause binds all its variables at its start, but `p :- \+ q(X)` does not say `∃X. ¬q(X)`.
//! Search looks for any `X`, so it says `¬(∃X. q(X))`.

use super::goal::{Disjunct, Instruction};
use crate::logic::{Head, Node, Program, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// How often each variable occurs.
pub type Occurrences = FxHashMap<u32, usize>;

pub fn occurrences<'a>(
    program: &Program,
    instructions: impl IntoIterator<Item = &'a Instruction>,
    terms: &[Term],
) -> Occurrences {
    let mut pending = terms.to_vec();
    for instruction in instructions {
        instruction.visit(&mut |it| pending.extend(it.terms()));
    }
    let mut counts = Occurrences::default();
    while let Some(term) = pending.pop() {
        if let Node::Root(Head::Param(variable), _) = program.terms.node(term) {
            *counts.entry(variable).or_default() += 1;
        }
        if program.terms.has_parameters(term) {
            program.terms.for_each_part(term, |it, _| pending.push(it));
        }
    }
    counts
}

struct Scopes<'a> {
    program: &'a Program,
    /// In the whole disjunct, and in the call that it is for.
    total: Occurrences,
    moved: FxHashSet<u32>,
}

impl Disjunct {
    pub fn localise(&mut self, program: &Program, call: Term) {
        let mut scopes = Scopes {
            program,
            total: occurrences(program, &self.instructions, &[call]),
            moved: FxHashSet::default(),
        };
        scopes.find(&mut self.instructions);
        scopes.remove_quantifiers(&mut self.instructions);
    }
}

impl Scopes<'_> {
    /// The innermost goal that has all occurrences of a variable gets it.
    fn find(&mut self, instructions: &mut [Instruction]) {
        for instruction in instructions {
            instruction.parts_mut().for_each(|part| self.find(part));
            let (inner, later, item) = match instruction {
                Instruction::Not(inner) => (inner, &[][..], None),
                Instruction::If {
                    condition, then, ..
                } => (condition, &then[..], None),
                Instruction::Findall(item, inner, _) => (inner, &[][..], Some(*item)),
                _ => continue,
            };
            let later = occurrences(self.program, later, &[]);
            for (variable, count) in occurrences(self.program, &inner.goal, item.as_slice()) {
                let count = count + later.get(&variable).unwrap_or(&0);
                if count == self.total[&variable] && self.moved.insert(variable) {
                    inner.locals.push(variable);
                }
            }
            inner.locals.sort_unstable();
        }
    }

    fn remove_quantifiers(&self, instructions: &mut Vec<Instruction>) {
        instructions.retain(|it| !matches!(it, Instruction::Exists(it) if self.moved.contains(it)));
        for part in instructions.iter_mut().flat_map(Instruction::parts_mut) {
            self.remove_quantifiers(part);
        }
    }
}
