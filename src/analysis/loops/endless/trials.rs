//! Makes calls that fit the pattern and get some way into the program.
//!
//! A random derivation from the most general call, blind to cuts and arithmetic, gives the inputs
//! the shapes that the clauses look for. The variables that are left get values of their sorts.

use crate::analysis::audit::Subject;
use crate::analysis::loops::sorts::{Place, Sorts, places};
use crate::analysis::termination::clauses::Procedures;
use fastrand::Rng;
use lollicert_verify::prover::horn::{Bindings, instance};
use lollicert_verify::prover::kernel::{Head, Node, Term, Terms};

/// The integers that are tried as inputs, the plainest first.
const INTEGERS: [i64; 8] = [0, 1, -1, 2, 3, -2, 5, 10];
/// After this many trials the derivations get a step longer, and one more integer is tried.
const TRIALS_PER_STEP: usize = 16;
/// After this many the trials start small again, and may have values of the wrong sort. Some
/// clauses match only those.
const SENSIBLE_TRIALS: usize = 320;

pub struct Trials<'a> {
    pub procedures: &'a Procedures,
    pub sorts: Sorts,
    pub random: Rng,
}

impl Trials<'_> {
    /// The call under the unifier of a derivation of at most so many steps.
    fn shape(&mut self, terms: &mut Terms, call: Term, mut steps: usize) -> Term {
        let mut bindings = Bindings::default();
        let first = bindings.rename(terms, call);
        let mut goals = vec![first];
        while let Some((goal, offset)) = goals.pop() {
            terms.fuel.spend(1);
            let mark = bindings.mark();
            let parts = match (terms.node(goal), terms.as_constant(goal)) {
                (_, Some(_)) if steps == 0 => break,
                (_, Some((family, _))) => {
                    steps -= 1;
                    let mut rules = Vec::from_iter(&self.procedures[&family].rules);
                    self.random.shuffle(&mut rules);
                    goals.extend(rules.into_iter().find_map(|rule| {
                        bindings.undo(mark);
                        let own = bindings.fresh(terms, rule.variables);
                        let applies = bindings.unify(terms, (goal, offset), (rule.head, own));
                        applies.then_some((rule.body[0], own))
                    }));
                    continue;
                }
                (Node::Equal(_, left, right), _) => {
                    bindings.unify(terms, (left, offset), (right, offset));
                    continue;
                }
                (Node::Tensor(a, b), _) => vec![a, b],
                (Node::If(a, b, _) | Node::SoftIf(a, b, _), _) if self.random.bool() => vec![a, b],
                (Node::Plus(a, _), _) if self.random.bool() => vec![a],
                (Node::Plus(_, last) | Node::If(_, _, last) | Node::SoftIf(_, _, last), _) => {
                    vec![last]
                }
                (Node::Findall(_, inner, _), _) => vec![inner],
                _ => Vec::new(),
            };
            goals.extend(parts.into_iter().rev().map(|part| (part, offset)));
        }
        bindings.canonical(terms, first)
    }

    fn value(&mut self, terms: &mut Terms, place: Place, breadth: usize, is_wild: bool) -> Term {
        if !(self.sorts.is_numeric(place) || is_wild && self.random.bool()) {
            let constants = Vec::from_iter(self.sorts.constants(place));
            let any = Node::Int(self.random.i64(0..=i64::from(breadth > INTEGERS.len())));
            return (self.random.choice(constants)).unwrap_or_else(|| terms.make(any));
        }
        let value = match self.random.choice(&self.sorts.literals) {
            Some(literal) if breadth > INTEGERS.len() && self.random.usize(..4) == 0 => {
                literal + self.random.i64(-1..=1)
            }
            _ => INTEGERS[self.random.usize(..breadth.min(INTEGERS.len()))],
        };
        terms.make(Node::Int(value))
    }

    /// A canonical call whose inputs are ground. Later ones are larger.
    pub fn call(&mut self, subject: &mut Subject, number: usize) -> Option<Term> {
        let terms = &mut subject.mirror.signature.terms;
        let is_wild = number >= SENSIBLE_TRIALS;
        let size = 1 + number % SENSIBLE_TRIALS / TRIALS_PER_STEP;
        let steps = self.random.usize(..=size);
        let shape = self.shape(terms, subject.call, steps);
        let places = places(terms, shape);
        let variables = terms.variables(terms.parameters(shape) as usize);
        let values =
            (0..variables.len() as u32).map(|it| self.value(terms, places[&it], size + 2, is_wild));
        let values = Vec::from_iter(values);
        let (family, arguments) = terms.as_constant(shape)?;
        let arguments = Vec::from_iter(arguments.iter().copied().zip(subject.inputs));
        // An output is unbound at first, which is how a programmer would call it.
        let filled = (variables.len() as u32..)
            .zip(arguments)
            .map(
                |(name, (it, &is_input))| match self.random.usize(..size.min(3)) {
                    choice if is_input || choice == 1 => instance(terms, it, &values),
                    0 => terms.root(Head::Param(name), &[]),
                    _ => it,
                },
            );
        let filled = Vec::from_iter(filled);
        let call = terms.root(Head::Const(family), &filled);
        let mut bindings = Bindings::default();
        let call = bindings.rename(terms, call);
        Some(bindings.canonical(terms, call))
    }
}
