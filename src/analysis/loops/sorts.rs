//! Guesses the types of a Prolog program's arguments, so that a witness gets values that fit.
//!
//! Two argument places are of one *sort* if some clause has the same variable in both. A sort has
//! the constants that are written in its places, and is numeric if arithmetic reads one of them.

use crate::analysis::termination::clauses::{Procedures, subgoals};
use lollicert_verify::prover::kernel::{Constant, Head, Node, Term, Terms};
use rustc_hash::FxHashMap;

/// The sort of the operands of arithmetic.
const NUMBERS: usize = 0;
/// A larger integer of the program is not worth trying as an input, since counting to it is slow.
const LARGEST_LITERAL: u64 = 1000;

/// An argument of a predicate or a constructor.
pub type Place = (Constant, usize);

#[derive(Default)]
pub struct Sorts {
    places: FxHashMap<Place, usize>,
    /// A forest, in which each tree is one sort.
    parents: Vec<usize>,
    /// In the order of the program.
    constants: Vec<(usize, Term)>,
    /// The integers that are written in expressions.
    pub literals: Vec<i64>,
}

/// The place of each variable's first occurrence in a term.
pub fn places(terms: &Terms, term: Term) -> FxHashMap<u32, Place> {
    let mut found = FxHashMap::default();
    let mut pending = vec![(term, None)];
    while let Some((term, place)) = pending.pop() {
        terms.fuel.spend(1);
        if let (Node::Root(Head::Param(name), _), Some(place)) = (terms.node(term), place) {
            found.entry(name).or_insert(place);
        } else if let Some((head, parts)) = terms.as_constant(term)
            && terms.parameters(term) > 0
        {
            let parts = parts.iter().enumerate().rev();
            pending.extend(parts.map(|(at, &part)| (part, Some((head, at)))));
        }
    }
    found
}

impl Sorts {
    pub fn new(terms: &Terms, procedures: &Procedures) -> Self {
        let mut sorts = Sorts::default();
        sorts.fresh();
        for rule in procedures.values().flat_map(|it| &it.rules) {
            let variables = Vec::from_iter((0..rule.variables).map(|_| sorts.fresh()));
            for goal in [vec![rule.head], subgoals(terms, rule.body[0])].concat() {
                let (sort, parts) = match terms.node(goal) {
                    Node::Root(..) => (sorts.fresh(), vec![goal]),
                    Node::Equal(_, left, right) => (sorts.fresh(), vec![left, right]),
                    Node::Is(left, right) | Node::Compare(_, left, right) => {
                        (NUMBERS, vec![left, right])
                    }
                    _ => continue,
                };
                for part in parts {
                    sorts.note(terms, part, sort, &variables);
                }
            }
        }
        sorts
    }

    fn fresh(&mut self) -> usize {
        self.parents.push(self.parents.len());
        self.parents.len() - 1
    }

    fn root(&self, mut sort: usize) -> usize {
        while self.parents[sort] != sort {
            sort = self.parents[sort];
        }
        sort
    }

    fn note(&mut self, terms: &Terms, term: Term, sort: usize, variables: &[usize]) {
        terms.fuel.spend(1);
        match (terms.node(term), terms.as_constant(term)) {
            (Node::Root(Head::Param(name), _), _) => {
                let (this, that) = (self.root(sort), self.root(variables[name as usize]));
                self.parents[this.max(that)] = this.min(that);
            }
            (_, Some((head, parts @ [_, ..]))) => {
                for (at, &part) in parts.iter().enumerate() {
                    let inner = match self.places.get(&(head, at)) {
                        _ if sort == NUMBERS => NUMBERS,
                        Some(&known) => known,
                        None => {
                            let inner = self.fresh();
                            *self.places.entry((head, at)).or_insert(inner)
                        }
                    };
                    self.note(terms, part, inner, variables);
                }
            }
            (Node::Int(value), _) if sort == NUMBERS && value.unsigned_abs() <= LARGEST_LITERAL => {
                self.literals.push(value)
            }
            _ if sort == NUMBERS => {}
            _ => self.constants.push((sort, term)),
        }
    }

    pub fn is_numeric(&self, place: Place) -> bool {
        let sort = self.places.get(&place);
        sort.is_some_and(|&sort| self.root(sort) == NUMBERS)
    }

    /// The constants that are written in the places of this one's sort.
    pub fn constants(&self, place: Place) -> impl Iterator<Item = Term> {
        let sort = self.places.get(&place).map(|&sort| self.root(sort));
        let own = self.constants.iter();
        own.filter(move |it| Some(self.root(it.0)) == sort)
            .map(|it| it.1)
    }
}
