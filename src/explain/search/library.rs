//! Which clauses are the library's, and so are folded away.

use super::derivation::parts;
use crate::elaborate::is_library_module;
use crate::logic::{Constant, Node, Program, Term};
use rustc_hash::FxHashSet;

const DISPATCH: &str = "control:$apply";

#[derive(Default)]
pub struct Folding {
    clauses: FxHashSet<Constant>,
    /// What stands for their derivations.
    pub rule: &'static str,
}

fn clauses(program: &Program) -> impl Iterator<Item = Constant> {
    program
        .constants()
        .filter(|&it| program[it].modality().is_some())
}

impl Folding {
    /// For a program that was loaded from its source, or has that one's numbers.
    pub fn of_source(program: &Program) -> Self {
        let is_library = |&it: &Constant| program.is_library(program[it].outline.span);
        Folding {
            clauses: clauses(program).filter(is_library).collect(),
            rule: "library",
        }
    }

    /// A certificate does not say what is the library's. This takes the predicates that are named
    /// as its helpers are, those that they call, and those that use what only the library would.
    /// The rule claims no more than that they are folded.
    pub fn guessed(program: &Program) -> Self {
        let name = |term| Some(program.name(program.terms.as_constant(term)?.0));
        let is_helper = |atom| {
            let qualified = name(atom).and_then(|it| it.split_once(':'));
            qualified.is_some_and(|(module, _)| is_library_module(module))
        };
        let is_reserved = |term| name(term).is_some_and(|it| it.starts_with('$'));
        let is_inner = |goal| match program.terms.node(goal) {
            Node::Call(primitive) => is_reserved(primitive),
            node => matches!(node, Node::Captured(..)) || is_helper(goal),
        };
        let predicate = |clause| Some(program.terms.as_constant(parts(program, clause).1)?.0);
        let is_library = |&clause: &Constant| {
            let (_, head, body) = parts(program, clause);
            is_helper(head) || is_reserved(head) || goals(program, body).any(is_inner)
        };
        let mut folded = FxHashSet::from_iter(clauses(program).filter(is_library).map(predicate));
        // The library calls the program's own predicates only from the clauses for closures.
        for clause in clauses(program) {
            let (_, head, body) = parts(program, clause);
            if is_helper(head) && name(head) != Some(DISPATCH) {
                let callees = goals(program, body).filter_map(|it| program.terms.as_constant(it));
                folded.extend(callees.map(|(callee, _)| Some(callee)));
            }
        }
        let is_folded = |&clause: &Constant| folded.contains(&predicate(clause));
        Folding {
            clauses: clauses(program).filter(is_folded).collect(),
            rule: "folded",
        }
    }

    pub fn has(&self, clause: Constant) -> bool {
        self.clauses.contains(&clause)
    }
}

fn goals(program: &Program, body: Option<Term>) -> impl Iterator<Item = Term> {
    body.into_iter().flat_map(|it| program.terms.goals(it))
}
