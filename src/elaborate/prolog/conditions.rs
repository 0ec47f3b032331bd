//! What a verdict on a goal takes for granted, from the predicates that the goal can reach.

use super::Prolog;
use super::names::{self, Origin};
use super::signature::indicator_text;
use crate::graph::component_numbers;
use crate::logic::{Constant, Control, Node, Program, Term};
use crate::syntax::prolog::CONS;
use lollicert_verify::prover::horn::{INTEGER_ARITHMETIC, OCCURS_CHECK};
use lollicert_verify::prover::search::TABLE_ORDER;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

const LOCAL_VARIABLES: &str = "`X^Goal` is a goal, which binds `X` in `Goal` alone";

/// What some goals use.
#[derive(Default)]
pub struct Uses {
    pub predicates: BTreeSet<Constant>,
    /// Those of them that are called under a negation or a `findall`.
    pub negated: BTreeSet<Constant>,
    arithmetic: bool,
    local_variables: bool,
    /// Whether they use anything that no proof term can show.
    control: bool,
}

/// Whether an expression has a part that Prolog can evaluate, and the logic cannot.
fn leaves_logic(program: &Program, expression: Term) -> bool {
    let mut pending = vec![expression];
    while let Some(term) = pending.pop() {
        match program.terms.as_constant(term) {
            Some((functor, operands)) if program[functor].operator.is_some() => {
                pending.extend(operands)
            }
            Some((functor, _))
                if program.function(term).is_some() || program.name(functor) == CONS =>
            {
                return true;
            }
            None if matches!(program.terms.node(term), Node::Str(_)) => return true,
            _ => {}
        }
    }
    false
}

impl Uses {
    fn add(&mut self, program: &Program, goal: Term) {
        let mut pending = vec![(goal, false)];
        while let Some((goal, is_negated)) = pending.pop() {
            let node = program.terms.node(goal);
            match node {
                Node::Tensor(left, right) | Node::Plus(left, right) => {
                    pending.extend([(left, is_negated), (right, is_negated)])
                }
                Node::If(condition, then, otherwise) | Node::SoftIf(condition, then, otherwise) => {
                    let is_negation = program.terms.node(then) == Node::Zero;
                    pending.push((condition, is_negated || is_negation));
                    pending.extend([(then, is_negated), (otherwise, is_negated)]);
                    self.control = true;
                }
                Node::Findall(_, inner, _) | Node::Captured(inner, _) => {
                    pending.push((inner, is_negated || matches!(node, Node::Findall(..))));
                    self.control = true;
                }
                Node::Cut | Node::Call(_) => self.control = true,
                Node::Exists(_, body) => {
                    self.local_variables = true;
                    pending.push((body, is_negated));
                }
                Node::Is(_, right) => self.add_expressions(program, &[right]),
                Node::Compare(_, left, right) => self.add_expressions(program, &[left, right]),
                _ if let Some((predicate, _)) = program.terms.as_constant(goal) => {
                    self.predicates.insert(predicate);
                    self.negated.extend(is_negated.then_some(predicate));
                }
                _ => {}
            }
        }
    }

    fn add_expressions(&mut self, program: &Program, expressions: &[Term]) {
        self.arithmetic = true;
        self.control |= expressions.iter().any(|&it| leaves_logic(program, it));
    }

    pub fn control(&self, program: &Program) -> Control {
        match self.control {
            false => Control::Logical,
            true if self.predicates.iter().any(|&it| program[it].tabled) => Control::Stratified,
            true => Control::Procedural,
        }
    }

    /// A sentence for each thing that is taken for granted.
    pub fn conditions(&self, program: &Program, front: &Prolog) -> Vec<String> {
        let mut conditions = vec![OCCURS_CHECK.to_owned()];
        conditions.extend(self.arithmetic.then(|| INTEGER_ARITHMETIC.to_owned()));
        conditions.extend(self.local_variables.then(|| LOCAL_VARIABLES.to_owned()));
        let is_stratified = self.control(program) == Control::Stratified;
        conditions.extend(is_stratified.then(|| TABLE_ORDER.to_owned()));
        conditions.extend(
            self.predicates
                .iter()
                .filter_map(|&predicate| about(program, front, predicate)),
        );
        conditions
    }
}

/// How a predicate differs from what another Prolog makes of it, if it does.
fn about(program: &Program, front: &Prolog, predicate: Constant) -> Option<String> {
    let predicate = front.signature.predicates[&predicate];
    let (indicator, modules) = (predicate.indicator, &front.modules);
    let origin = names::origin(&program.symbols[indicator.0], indicator.1);
    let is_dynamic = modules
        .definitions
        .get(&predicate)
        .is_some_and(|it| it.is_dynamic);
    let difference = match modules.has_clauses(predicate) {
        _ if modules.is_library(predicate.module) => return None,
        true if origin == Some(Origin::BuiltIn) => {
            "means the program's own clauses, not the built-in"
        }
        false if !is_dynamic => "has no clauses, so it fails",
        _ => return None,
    };
    Some(format!(
        "`{}` {difference}",
        indicator_text(program, indicator)
    ))
}

/// What the rules of each predicate use.
#[derive(Default)]
pub struct CallGraph(FxHashMap<Constant, Uses>);

impl CallGraph {
    /// Notes a clause, `Πx̄. Body ⊸ Head` or a fact.
    pub fn add(&mut self, program: &Program, mut clause: Term) {
        while let Node::Pi(_, rest) = program.terms.node(clause) {
            clause = rest;
        }
        if let Node::Lolli(body, head) = program.terms.node(clause)
            && let Some((predicate, _)) = program.terms.as_constant(head)
        {
            self.0.entry(predicate).or_default().add(program, body);
        }
    }

    /// A tabled predicate that calls itself through a negation, by way of those that `counts`.
    pub fn unstratified(
        &self,
        program: &Program,
        counts: impl Fn(Constant) -> bool,
    ) -> Option<Constant> {
        let callers = || self.0.iter().filter(|&(&caller, _)| counts(caller));
        let is_tabled = |&it: &Constant| program[it].tabled;
        if !self.0.keys().any(is_tabled) {
            return None;
        }
        let calls =
            callers().flat_map(|(caller, uses)| uses.predicates.iter().map(|it| (caller.0, it.0)));
        let components = component_numbers(program.declarations.len() as u32, calls);
        let component = |predicate: Constant| components[predicate.0 as usize];
        let mut negative = BTreeSet::new();
        for (&caller, uses) in callers() {
            let recurs = uses
                .negated
                .iter()
                .any(|&it| component(it) == component(caller));
            negative.extend(recurs.then(|| component(caller)));
        }
        program
            .constants()
            .filter(is_tabled)
            .find(|&it| negative.contains(&component(it)))
    }

    /// What the goal `∃x̄. G` uses, itself or through any clause.
    pub fn reach(&self, program: &Program, mut goal: Term) -> Uses {
        while let Node::Exists(_, body) = program.terms.node(goal) {
            goal = body;
        }
        let mut all = Uses::default();
        all.add(program, goal);
        let mut pending = Vec::from_iter(all.predicates.iter().copied());
        while let Some(predicate) = pending.pop() {
            let Some(own) = self.0.get(&predicate) else {
                continue;
            };
            all.arithmetic |= own.arithmetic;
            all.local_variables |= own.local_variables;
            all.control |= own.control;
            pending.extend(
                own.predicates
                    .iter()
                    .filter(|&&callee| all.predicates.insert(callee)),
            );
        }
        all
    }
}
