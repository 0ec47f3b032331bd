//! Rebuilds a solution, and its proof term, from the state and the log of the machine that found
//! it.
//!
//! `reader` turns cells into core terms, and `replay` turns the log into a proof. A solution that
//! leaves variables unbound takes two passes. For `eq X X`, the first finds that one variable is
//! free, and `typing` recovers its type from the draft proof. The second reads everything again,
//! with that variable as parameter 0.

mod reader;
mod replay;
mod typing;

pub use reader::{FREE, Reader};

use super::code::Code;
use super::datalog::Database;
use super::forward::Derivation;
use super::table::Tabling;
use crate::logic::{Goal, Node, Program, Solution, Term, Terms};
use crate::unify::{Cell, Memory};

/// The parts of a machine that a solution is read from, borrowed while it stands at that solution.
pub struct FinalState<'a> {
    /// The tuple of the query's variables.
    pub variables: Cell,
    pub memory: &'a mut Memory,
    pub reader: &'a mut Reader,
    pub is_recording: bool,
    pub log: &'a mut Vec<Cell>,
    /// The logs of the facts that were derived without commitment, by ascending number.
    pub derivations: &'a [(u32, Derivation)],
    /// Has the logs of tabled answers.
    pub tabling: &'a Tabling,
    pub database: &'a Database,
}

impl FinalState<'_> {
    fn reborrow(&mut self) -> FinalState<'_> {
        FinalState {
            memory: self.memory,
            reader: self.reader,
            log: self.log,
            ..*self
        }
    }

    fn read(&mut self, term: Cell, terms: &mut Terms) -> Term {
        self.reader.read(term, self.memory, terms)
    }

    /// The values of the goal's variables, with a proof if there is a log and no equation is left.
    pub fn solution(&mut self, code: &Code, program: &mut Program, goal: &Goal) -> Solution {
        let has_proof = self.is_recording && !self.memory.is_constrained() && !goal.conditional;
        let draft = self.read_solution(code, &mut program.terms, has_proof, Vec::new());
        let free = self.reader.variables.len() as u32;
        if free == 0 {
            return draft;
        }
        // Only now is it known which variables are free, and they must be numbered before the
        // parameters.
        let typed = draft
            .proof
            .and_then(|proof| typing::quantify(program, goal, &draft.values, &proof, free));
        let Some((types, values)) = typed else {
            // Without types for its variables, the solution can be shown but not certified.
            let values = (0..free)
                .map(|number| program.terms.parameter(number))
                .collect();
            return self.read_solution(code, &mut program.terms, false, values);
        };
        let mut solution = self.read_solution(code, &mut program.terms, true, values);
        if let Some(proof) = &mut solution.proof {
            proof.free_types = types;
        }
        solution
    }

    /// One pass. `free` has the readings of the unbound variables, if they are known.
    fn read_solution(
        &mut self,
        code: &Code,
        terms: &mut Terms,
        has_proof: bool,
        free: Vec<Term>,
    ) -> Solution {
        // Reading builds terms, which must be gone when search goes on.
        let heap = self.memory.heap.len();
        let trail = self.memory.trail.len();
        let parameters = self.memory.parameters;
        let count = free.len() as u32;
        // The free variables take the first parameter numbers.
        self.reader.restart(free);
        let values = self.memory.arguments(self.variables).to_vec();
        let values = values
            .into_iter()
            .map(|value| self.read(value, terms))
            .collect();
        let equations = self.memory.constraints();
        if !equations.is_empty() {
            self.reader
                .parameters
                .extend((0..parameters).map(|parameter| (parameter, parameter + count)));
        }
        let equation = |(left, right)| {
            let sides = [left, right].map(|side| self.read(side, terms));
            // An equation that was postponed under λs gets them back.
            let binders = terms.loose(sides[0]).max(terms.loose(sides[1]));
            sides
                .map(|side| (0..binders).fold(side, |body, _| terms.make(Node::Lam(body))))
                .into()
        };
        let constraints = equations.into_iter().rev().map(equation).collect();
        let proof = has_proof.then(|| replay::proof(self.reborrow(), code, terms, count));
        self.memory.undo(heap, trail);
        self.memory.parameters = parameters;
        Solution {
            values,
            free: count,
            constraints,
            proof,
        }
    }
}
