//! The Prolog clauses that a call may reach, with their control.

use crate::bridge::Mirror;
use lollicert_verify::prover::horn::Procedure;
use lollicert_verify::prover::kernel::{Checked, Constant, Node, Term, Terms};
use std::collections::BTreeMap;
use std::rc::Rc;

/// For each predicate, its clauses.
pub type Procedures = BTreeMap<Constant, Rc<Procedure>>;

/// A goal and the goals in it, from left to right.
pub fn subgoals(terms: &Terms, goal: Term) -> Vec<Term> {
    let mut found = Vec::new();
    let mut pending = vec![goal];
    while let Some(goal) = pending.pop() {
        terms.fuel.spend(1);
        found.push(goal);
        match terms.node(goal) {
            Node::Tensor(a, b) | Node::Plus(a, b) => pending.extend([b, a]),
            Node::If(a, b, c) | Node::SoftIf(a, b, c) => pending.extend([c, b, a]),
            Node::Findall(_, inner, _) | Node::Captured(inner, _) => pending.push(inner),
            _ => {}
        }
    }
    found
}

/// All the goals in a predicate's clauses.
pub fn goals(terms: &Terms, procedure: &Procedure) -> Vec<Term> {
    let bodies = procedure.rules.iter().map(|rule| rule.body[0]);
    bodies.flat_map(|body| subgoals(terms, body)).collect()
}

pub fn reachable(mirror: &mut Mirror, call: Term) -> Checked<Procedures> {
    let mut found = Procedures::new();
    let mut pending = vec![call];
    while let Some(goal) = pending.pop() {
        if let Some((family, _)) = mirror.signature.terms.as_constant(goal)
            && !found.contains_key(&family)
        {
            let procedure = mirror.rules.with_control(&mut mirror.signature, goal)?;
            pending.extend(goals(&mirror.signature.terms, &procedure));
            found.insert(family, procedure);
        }
    }
    Ok(found)
}

/// How far beyond pure clauses a program goes, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dialect {
    Pure,
    /// It has arithmetic or tables, and is still made of Horn rules.
    Horn,
    /// It has cuts or primitives.
    Control,
}

pub fn dialect(mirror: &mut Mirror, call: Term) -> Checked<Dialect> {
    let procedures = reachable(mirror, call)?;
    let signature = &mirror.signature;
    let all = procedures.values();
    let all = all.flat_map(|procedure| goals(&signature.terms, procedure));
    let dialects = all
        .chain([call])
        .map(|goal| match signature.terms.node(goal) {
            Node::Root(..) if signature.is_tabled(goal) => Dialect::Horn,
            Node::Is(..) | Node::Compare(..) => Dialect::Horn,
            Node::Root(..) | Node::Equal(..) | Node::Tensor(..) | Node::Plus(..) => Dialect::Pure,
            Node::One | Node::Zero => Dialect::Pure,
            _ => Dialect::Control,
        });
    Ok(dialects.max().unwrap_or(Dialect::Pure))
}
