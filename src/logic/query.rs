//! Goals, what a directive expects of one, and solutions.

use super::{Node, Outline, Proof, Symbol, Term, Terms};
use crate::limits::deep;
use crate::source::Span;
use rustc_hash::FxHashMap;

/// What a goal can reach, which decides how it is solved and certified.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Control {
    /// Only the logic, so its answers have proof terms.
    #[default]
    Logical,
    /// A cut, a negation or a primitive of Prolog, so its answers are those of depth-first search.
    Procedural,
    /// Those, and a table too.
    Stratified,
}

#[derive(Clone, Debug)]
pub struct Goal {
    /// `∃x₁:A₁ … ∃xₙ:Aₙ. G`, closed, with one quantifier for each of `variables`. An `Aᵢ` may be
    /// `type`.
    pub formula: Term,
    /// The logic variables, outermost first. An answer shows those that have a name.
    pub variables: Vec<Option<Symbol>>,
    /// As [`super::Declaration::outside_in`].
    pub outside_in: bool,
    /// Whether predicates marked as tabled use their tables.
    pub tabling: bool,
    /// Whether `G` is `M₁ = N₁ ⊗ … ⊗ G'`, with equations that type reconstruction left to the
    /// search. It is well typed only where they hold, so no certificate can state it.
    pub conditional: bool,
    pub control: Control,
    /// The outline of `formula`.
    pub outline: Outline,
}

/// What a directive wants of its goal's solutions. `None` is no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    /// Look for at most `limit` solutions and find exactly `solutions`, or any number, within
    /// `attempts` runs.
    Count {
        solutions: Option<u64>,
        limit: Option<u64>,
        attempts: u64,
    },
    /// `%solve`: there is a solution, and the front end gets it with its proof.
    Solve,
    /// `%querytabled`: stop at either bound, or when the table is complete.
    Tabled {
        answers: Option<u64>,
        stages: Option<u64>,
    },
}

/// A goal that a directive asks, with what it expects.
#[derive(Clone, Debug)]
pub struct Query {
    pub goal: Goal,
    pub expectation: Expectation,
    /// The goal as a report shows it.
    pub subject: String,
    /// What its verdict takes for granted.
    pub conditions: Vec<String>,
    pub span: Span,
}

impl Query {
    pub fn is_solve(&self) -> bool {
        self.expectation == Expectation::Solve
    }
}

/// One answer to a goal.
#[derive(Clone, Debug)]
pub struct Solution {
    /// One for each variable of the goal. Parameters `0..free` stand for the variables left
    /// unbound.
    pub values: Vec<Term>,
    pub free: u32,
    /// The equations left unsolved. A solution that has any has no proof.
    pub constraints: Vec<(Term, Term)>,
    pub proof: Option<Proof>,
}

impl Solution {
    /// A rough measure of its memory, in proof steps.
    pub fn size(&self) -> usize {
        /// What a solution costs even if it is empty.
        const OVERHEAD: usize = 10;
        OVERHEAD + self.values.len() + self.proof.as_ref().map_or(0, |proof| proof.steps.len())
    }
}

impl Terms {
    /// Moves solutions here from another arena of the same program.
    pub fn adopt(&mut self, from: &Terms, solutions: &mut [Solution]) {
        let mut copies = FxHashMap::default();
        for Solution {
            values,
            constraints,
            proof,
            ..
        } in solutions
        {
            let sides = constraints
                .iter_mut()
                .flat_map(|(left, right)| [left, right]);
            for term in values
                .iter_mut()
                .chain(sides)
                .chain(proof.iter_mut().flat_map(Proof::terms))
            {
                *term = self.copy(from, *term, &mut copies);
            }
        }
    }

    /// The term of this arena that is the same as `term` of `from`. `copies` has those found so
    /// far.
    fn copy(&mut self, from: &Terms, term: Term, copies: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(&known) = copies.get(&term) {
            return known;
        }
        let copy = deep(|| match from.node(term) {
            Node::Root(head, spine) => {
                let arguments: Vec<Term> = from
                    .arguments(spine)
                    .iter()
                    .map(|&it| self.copy(from, it, copies))
                    .collect();
                self.root(head, &arguments)
            }
            node => {
                let node = node.map(|part, _| self.copy(from, part, copies));
                self.make(node)
            }
        });
        copies.insert(term, copy);
        copy
    }
}
