//! First-order unification with the occurs check. A variable is a parameter without arguments.
//!
//! Terms are never copied to rename them. A [`Closure`] pairs a term with an offset, so
//! `(p ?0 ?1, 4)` is about the variables 4 and 5, and each use of a rule takes a new offset.
//! Unifying that closure with `(p z (s ?0), 6)` binds 4 to `(z, 6)` and 5 to `(s ?0, 6)`. A trail
//! lists the bindings, so that backtracking can undo them. Only [`Bindings::resolve`] builds the
//! term that a closure stands for.

use crate::fault::Stop;
use crate::kernel::signature::Signature;
use crate::kernel::term::{Head, Node, Term, Terms};
use rustc_hash::FxHashMap;

const MOST_VARIABLES: usize = 1 << 24;
/// The fuel for making a variable, and for each variable of a pattern that is matched.
const VARIABLE_STEPS: usize = 2;
const MATCHING_STEPS: usize = 10;

/// A term whose variable `x` stands for the variable `x + offset`, so that renaming apart copies
/// nothing.
pub type Closure = (Term, u32);

/// The numbers that `resolve` has given to unbound variables, in the order that it met them.
pub type Numbering = FxHashMap<u32, u32>;

/// A substitution that can be undone.
#[derive(Default)]
pub struct Bindings {
    /// By variable. A value may mention variables that are bound in turn.
    values: Vec<Option<Closure>>,
    /// The variables that are bound, in order.
    trail: Vec<u32>,
}

/// The variable that a closure is, bound or not.
pub fn variable(terms: &Terms, (term, offset): Closure) -> Option<u32> {
    match terms.node(term) {
        Node::Root(Head::Param(name), spine) if spine.is_empty() => Some(name + offset),
        _ => None,
    }
}

/// The arguments of two roots with the same head, in pairs.
fn pairs(terms: &Terms, left: Term, right: Term) -> Option<impl Iterator<Item = (&Term, &Term)>> {
    let (Node::Root(head, these), Node::Root(other, those)) = (terms.node(left), terms.node(right))
    else {
        return None;
    };
    (head == other && these.len() == those.len())
        .then(|| terms.arguments(these).iter().zip(terms.arguments(those)))
}

/// Several terms as one, under a head that no first-order term has.
pub fn tuple(terms: &mut Terms, parts: &[Term]) -> Term {
    terms.root(Head::Bound(0), parts)
}

/// The values of the pattern's variables that make it the term, whose own variables stay as they
/// are.
pub fn matching(terms: &Terms, pattern: Term, term: Term) -> Option<Vec<Term>> {
    fn fits(terms: &Terms, pattern: Term, term: Term, values: &mut [Option<Term>]) -> bool {
        terms.fuel.spend(1);
        match variable(terms, (pattern, 0)) {
            Some(name) => *values[name as usize].get_or_insert(term) == term,
            None if terms.parameters(pattern) == 0 => pattern == term,
            None => pairs(terms, pattern, term)
                .is_some_and(|mut all| all.all(|(&a, &b)| fits(terms, a, b, values))),
        }
    }
    terms
        .fuel
        .spend(MATCHING_STEPS * terms.parameters(pattern) as usize);
    let mut values = vec![None; terms.parameters(pattern) as usize];
    if !fits(terms, pattern, term, &mut values) {
        return None;
    }
    // A variable that does not occur may have any value.
    let values = values.into_iter().map(|value| value.unwrap_or(term));
    Some(values.collect())
}

/// The term with values for its first variables.
pub fn instance(terms: &mut Terms, term: Term, values: &[Term]) -> Term {
    terms.fuel.spend(1);
    match terms.node(term) {
        Node::Root(Head::Param(name), _) => values.get(name as usize).copied().unwrap_or(term),
        Node::Root(head, spine) if terms.parameters(term) > 0 => {
            let mut arguments = terms.arguments(spine).to_vec();
            for argument in &mut arguments {
                *argument = instance(terms, *argument, values);
            }
            terms.root(head, &arguments)
        }
        _ => term,
    }
}

impl Terms {
    /// The first `count` variables.
    pub fn variables(&mut self, count: usize) -> Vec<Term> {
        self.fuel.spend(count);
        (0..count as u32)
            .map(|name| self.root(Head::Param(name), &[]))
            .collect()
    }
}

impl Bindings {
    /// Makes unbound variables, and returns the offset of the first.
    pub fn fresh(&mut self, terms: &Terms, count: u32) -> u32 {
        terms.fuel.spend(VARIABLE_STEPS * count as usize);
        let offset = self.values.len();
        if offset + count as usize > MOST_VARIABLES {
            Stop::Limit("there are too many terms or variables").now()
        }
        self.values.resize(offset + count as usize, None);
        offset as u32
    }

    /// The term with new variables.
    pub fn rename(&mut self, terms: &Terms, term: Term) -> Closure {
        (term, self.fresh(terms, terms.parameters(term)))
    }

    /// The present state, for [`Bindings::undo`]: how many variables there are, and how many are
    /// bound.
    pub fn mark(&self) -> (usize, usize) {
        (self.values.len(), self.trail.len())
    }

    /// Forgets the bindings and the variables that were made since a mark.
    pub fn undo(&mut self, (variables, bound): (usize, usize)) {
        for name in self.trail.drain(bound..) {
            self.values[name as usize] = None;
        }
        self.values.truncate(variables);
    }

    /// Replaces a bound variable by its value, until the closure is not one.
    pub fn follow(&self, terms: &Terms, mut closure: Closure) -> Closure {
        loop {
            terms.fuel.spend(1);
            match variable(terms, closure).and_then(|name| self.values[name as usize]) {
                Some(value) => closure = value,
                None => return closure,
            }
        }
    }

    fn occurs(&self, terms: &Terms, name: u32, closure: Closure) -> bool {
        let (term, offset) = self.follow(terms, closure);
        let mut found = variable(terms, (term, offset)) == Some(name);
        if terms.parameters(term) > 0 {
            terms.for_each_part(term, |part, _| {
                found = found || self.occurs(terms, name, (part, offset))
            });
        }
        found
    }

    /// Extends the bindings by a most general unifier, if there is one. A failure may leave some
    /// variables bound.
    pub fn unify(&mut self, terms: &Terms, left: Closure, right: Closure) -> bool {
        let left = self.follow(terms, left);
        let right = self.follow(terms, right);
        let (name, value) = match (variable(terms, left), variable(terms, right)) {
            (Some(this), Some(that)) if this == that => return true,
            (_, Some(name)) => (name, left),
            (Some(name), _) => (name, right),
            // Closed terms are hash-consed, so they need no walk.
            _ if terms.parameters(left.0) == 0 && terms.parameters(right.0) == 0 => {
                return left.0 == right.0;
            }
            _ => {
                let same = |(&a, &b)| self.unify(terms, (a, left.1), (b, right.1));
                return pairs(terms, left.0, right.0).is_some_and(|mut all| all.all(same));
            }
        };
        if self.occurs(terms, name, value) {
            return false;
        }
        self.values[name as usize] = Some(value);
        self.trail.push(name);
        true
    }

    /// The term under the bindings. With an empty numbering, variants give the same term.
    pub fn resolve(&self, terms: &mut Terms, closure: Closure, numbering: &mut Numbering) -> Term {
        let (term, offset) = self.follow(terms, closure);
        if let Some(name) = variable(terms, (term, offset)) {
            let next = numbering.len() as u32;
            return terms.root(Head::Param(*numbering.entry(name).or_insert(next)), &[]);
        }
        match terms.node(term) {
            _ if terms.parameters(term) == 0 => term,
            Node::Root(head, spine) => {
                let start = terms.scratch.len();
                for position in 0..spine.len() {
                    let argument =
                        self.resolve(terms, (terms.arguments(spine)[position], offset), numbering);
                    terms.scratch.push(argument);
                }
                terms.root_from_scratch(head, start)
            }
            node => {
                let node = node.map(|part, _| self.resolve(terms, (part, offset), numbering));
                terms.make(node)
            }
        }
    }

    /// The term under the bindings, with its variables numbered from 0 as they occur.
    pub fn canonical(&self, terms: &mut Terms, closure: Closure) -> Term {
        self.resolve(terms, closure, &mut Numbering::default())
    }

    /// The values of `count` variables, from `offset` on.
    pub fn values(
        &self,
        terms: &mut Terms,
        offset: u32,
        count: u32,
        numbering: &mut Numbering,
    ) -> Vec<Term> {
        // The closure `(?0, n)` is the variable `n`.
        let first = terms.root(Head::Param(0), &[]);
        (0..count)
            .map(|name| self.resolve(terms, (first, offset + name), numbering))
            .collect()
    }

    /// Solves a literal that is not an atom, and says whether it holds.
    ///
    /// An expression that has no value here gives `None` and not a failure, since it may have one
    /// in the program's language.
    pub fn built_in(
        &mut self,
        signature: &mut Signature,
        (literal, offset): Closure,
    ) -> Option<bool> {
        let node = signature.terms.node(literal);
        let mut evaluate = |expression| {
            let expression = self.canonical(&mut signature.terms, (expression, offset));
            if signature.terms.parameters(expression) > 0 {
                return None;
            }
            signature.evaluate(expression).ok()
        };
        Some(match node {
            Node::Equal(_, left, right) => {
                self.unify(&signature.terms, (left, offset), (right, offset))
            }
            Node::Compare(how, left, right) => how.holds(evaluate(left)?, evaluate(right)?),
            Node::Is(result, expression) => {
                let value = evaluate(expression)?;
                let value = signature.terms.make(Node::Int(value));
                self.unify(&signature.terms, (result, offset), (value, 0))
            }
            // The only other literal is `0`.
            _ => false,
        })
    }
}
