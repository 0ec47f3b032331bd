//! From the plain machine's templates to terms of the program.

use super::PlainSearch;
use crate::bridge::original;
use crate::logic::{Head, Node, Program, Term};
use lollicert_verify::prover::search::{Call, Cell, Shape, Store};
use rustc_hash::FxHashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

impl PlainSearch<'_> {
    /// The terms of a template, with a parameter for each variable. New functors are made.
    pub fn terms(&self, program: &mut Program, template: &[Cell]) -> Vec<Term> {
        let heap = &self.runner.prolog.machine.heap;
        // From the right, so that a functor finds its arguments on top, the first one last.
        let mut terms = Vec::new();
        for cell in template.iter().rev() {
            let term = match cell.layer() {
                Shape::Variable(number) => program.terms.parameter(number as u32),
                Shape::Integer(value) => program.terms.make(Node::Int(value)),
                Shape::String(text) => {
                    let text = program.symbols.intern(heap.text(text));
                    program.terms.make(Node::Str(text))
                }
                Shape::Compound(name, arity) => {
                    let name = program.symbols.intern(heap.text(name));
                    let functor = program.make_functor(name, arity);
                    let arguments = Vec::from_iter(terms.drain(terms.len() - arity..).rev());
                    program.terms.root(Head::Const(functor), &arguments)
                }
            };
            terms.push(term);
        }
        terms.reverse();
        terms
    }

    /// The atom of a tabled call's predicate that has these arguments.
    pub fn atom(&self, program: &mut Program, call: &Call, arguments: &[Cell]) -> Term {
        let predicate = self.runner.prolog.predicate(call.0);
        let predicate = original(predicate.expect("a table has a predicate"));
        let arguments = self.terms(program, arguments);
        program.terms.root(Head::Const(predicate), &arguments)
    }
}

/// A hash of an answer's values that depends neither on the numbers of their variables, nor on
/// those of their functors.
pub fn fingerprint(program: &Program, values: &[Term]) -> u64 {
    let mut hasher = DefaultHasher::new();
    // A term that was met before counts as its place among those, which also numbers variables.
    let mut met = FxHashMap::default();
    let mut pending = values.to_vec();
    while let Some(term) = pending.pop() {
        let next = met.len();
        let place = *met.entry(term).or_insert(next);
        place.hash(&mut hasher);
        match program.terms.node(term) {
            _ if place < next => {}
            Node::Root(Head::Const(functor), spine) => {
                (program[functor].name, spine.len()).hash(&mut hasher);
                pending.extend(program.terms.arguments(spine));
            }
            Node::Root(..) => {}
            literal => literal.hash(&mut hasher),
        }
    }
    hasher.finish()
}
