//! Goals, and the definitions that `%solve` and `%define` make of a solution.
//!
//! A goal is reconstructed as a type, but its free variables are existential: `plus X z Y` becomes
//! `∃X. ∃Y. plus X z Y`. Equations that reconstruction cannot solve are put before the goal, for
//! search to solve.
//!
//! `%solve d : plus z z N.` defines `d` as the proof term, at the type `plus z z z`.

use super::Elf;
use super::abstraction::Implicit;
use super::approximate::Approximation;
use super::declarations::{Reconstructed, Role, outline, quantify, quantify_outline};
use super::exact::Reconstruction;
use super::simple::Simples;
use crate::logic::{Class, Goal, Node, Outline, Program, Solution, Term};
use crate::source::{Diagnostic, Span};
use crate::syntax::elf::ast::{ExprId, Name, Tree};

/// A goal, and terms over its variables.
pub struct Question {
    pub goal: Goal,
    /// The goal's type, then the type and the body of each `%define`.
    parts: Vec<Term>,
    /// Why the goal is conditional, if it is.
    pub ambiguity: Option<Diagnostic>,
}

impl Elf {
    /// Reconstructs a goal together with the `%define`s that share its variables.
    pub(super) fn question(
        &mut self,
        program: &mut Program,
        tree: &Tree,
        goal: ExprId,
        defines: &[(Name, ExprId)],
    ) -> Result<Question, Diagnostic> {
        let mut approximation = Approximation::new(program, &self.scope, &mut self.simples, tree);
        approximation.check(goal, Simples::TYPE)?;
        defines
            .iter()
            .try_for_each(|&(_, body)| approximation.definiens(body).map(drop))?;
        let notes = approximation.notes;
        let mut exact =
            Reconstruction::new(program, (&self.scope, &self.simples), (tree, notes), true);
        let mut roots = vec![exact.classifier(goal)?];
        for &(_, body) in defines {
            let (body, classifier) = exact.infer(body)?;
            roots.extend([classifier, body]);
        }
        let ambiguity = exact.settle(&self.freezer)?;
        // The unsolved equations go under the same binders, as further roots.
        let written = roots.len();
        roots.extend(exact.unsolved());
        let (variables, mut parts) = exact.store.close(&roots)?;
        let mut formula = parts[0];
        if let Some(sort) = program.target(formula)
            && program[sort].class == Class::Sort
        {
            let message = format!("search does not enumerate `{}`", program.name(sort));
            return Err(Diagnostic::undecided(tree.span(goal), message));
        }
        let mut outline = outline(tree, goal);
        for sides in parts.split_off(written).chunks(2) {
            // Unification is untyped, and nothing else reads a conditional goal.
            let untyped = program.terms.make(Node::Type);
            let equation = program.terms.make(Node::Equal(untyped, sides[0], sides[1]));
            formula = program.terms.make(Node::Tensor(equation, formula));
            outline = Outline {
                span: outline.span,
                binder: None,
                parts: vec![Outline::leaf(outline.span), outline],
            };
        }
        let goal = Goal {
            formula: quantify(&mut program.terms, &variables, formula, Node::Exists),
            variables: variables.iter().map(|variable| variable.name).collect(),
            outside_in: false,
            tabling: false,
            conditional: ambiguity.is_some(),
            control: Default::default(),
            outline: quantify_outline(&variables, outline, tree.span(goal)),
        };
        Ok(Question {
            goal,
            parts,
            ambiguity,
        })
    }

    /// Defines each `%define`'s name as its value in the solution, then `name` as the proof.
    pub(super) fn define_solution(
        &mut self,
        program: &mut Program,
        question: &Question,
        solution: &Solution,
        (defines, name): (&[(Name, ExprId)], Name),
        span: Span,
    ) -> Result<(), Diagnostic> {
        let proof = solution
            .proof
            .as_ref()
            .and_then(|proof| Some((proof.to_term(&mut program.terms)?, proof)));
        let (proof_term, proof) = proof.ok_or_else(|| {
            Diagnostic::error(
                span,
                "the solution leaves equations unsolved, so it defines nothing",
            )
        })?;
        let parts: Vec<_> = question
            .parts
            .iter()
            .map(|&part| program.terms.instantiate(part, &solution.values))
            .collect();
        let defined = defines
            .iter()
            .zip(parts[1..].chunks(2))
            .map(|((name, _), pair)| (*name, pair[0], pair[1]));
        for (name, classifier, body) in defined.chain([(name, parts[0], proof_term)]) {
            let reconstructed = generalise(program, &proof.free_types, classifier, body, span);
            self.install(program, (name.symbol, span), reconstructed, Role::Plain, 0)?;
        }
        Ok(())
    }
}

/// Makes implicit arguments of the free variables that a definition needs.
fn generalise(
    program: &mut Program,
    free_types: &[Term],
    classifier: Term,
    body: Term,
    span: Span,
) -> Reconstructed {
    let terms = &mut program.terms;
    let mut needed = std::collections::BTreeSet::new();
    let mut pending = vec![classifier, body];
    while let Some(term) = pending.pop() {
        // This replaces nothing. It finds the variables, and then those in their types.
        terms.replace_parameters(term, |_, number| {
            if needed.insert(number) {
                pending.push(free_types[number as usize]);
            }
            None
        });
    }
    let needed = Vec::from_iter(needed);
    let variable = |(position, &number): (usize, &u32)| Implicit {
        name: None,
        classifier: terms.abstract_over(free_types[number as usize], &needed[..position]),
        span,
    };
    Reconstructed {
        implicit: needed.iter().enumerate().map(variable).collect(),
        classifier: terms.abstract_over(classifier, &needed),
        body: Some(terms.abstract_over(body, &needed)),
        outline: Outline::leaf(span),
    }
}
