//! The *failure slice* of a loop: the clauses that it uses, with `fail` for each goal that it never
//! reaches. That part of the program loops by itself, so any repair must change it.

use crate::analysis::audit::Subject;
use crate::analysis::measure::variable_names;
use crate::analysis::termination::clauses::{Procedures, subgoals};
use crate::bridge::original;
use crate::certificate::comparison;
use crate::logic::{self, Language};
use crate::syntax::{Naming, abridged, show};
use lollicert_verify::prover::horn::Rule;
use lollicert_verify::prover::kernel::{COMPARISONS, Constant, Node, Term};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// A larger slice would not help to find the fault.
const MOST_CLAUSES: usize = 20;

/// The clauses that a loop uses, each with the goals of it that are reached.
#[derive(Default)]
pub struct Slice(BTreeMap<Constant, FxHashSet<Term>>);

impl Slice {
    pub fn reach(&mut self, clause: Option<Constant>, goal: Term) {
        if let Some(clause) = clause {
            self.0.entry(clause).or_default().insert(goal);
        }
    }

    /// Notes what a derivation by Horn rules reaches.
    pub fn derive(&mut self, subject: &mut Subject, call: Term, steps: &[u32]) -> Option<()> {
        let mut goals = vec![(None, call)];
        let mut steps = steps.iter();
        while let Some((clause, goal)) = goals.pop() {
            self.reach(clause, goal);
            let mirror = &mut *subject.mirror;
            if mirror.signature.terms.as_constant(goal).is_some() {
                let procedure = mirror.rules.of(&mut mirror.signature, goal).ok()?;
                let rule = &procedure.rules[*steps.next()? as usize];
                self.reach(rule.clause, mirror.signature.terms.make(Node::One));
                goals.extend(rule.body.iter().rev().map(|&it| (rule.clause, it)));
            }
        }
        Some(())
    }

    /// A heading and a line for each clause, or nothing if there are too many.
    pub fn lines(&self, subject: &mut Subject, procedures: &Procedures) -> Vec<String> {
        let program = &*subject.program;
        let mut own = Vec::from_iter(&self.0);
        own.retain(|&(&clause, _)| !program.is_library(program[original(clause)].outline.span));
        if own.len() > MOST_CLAUSES || subject.program.language != Language::Prolog {
            return Vec::new();
        }
        let rules = procedures.values().flat_map(|it| &it.rules);
        let rules = BTreeMap::from_iter(rules.filter_map(|rule| Some((rule.clause?, rule))));
        let mut lines = vec!["this part of the program loops by itself:".to_owned()];
        for (clause, reached) in own {
            let line = rules
                .get(clause)
                .map(|it| sliced_clause(subject, *clause, it, reached));
            lines.extend(line);
        }
        lines
    }
}

fn sliced_clause(
    subject: &mut Subject,
    clause: Constant,
    rule: &Rule,
    reached: &FxHashSet<Term>,
) -> String {
    let head = subject.mirror.original(subject.program, rule.head);
    let body = sliced(subject, rule.body[0], reached);
    let program = &*subject.program;
    let naming = Naming {
        parameter: &variable_names(program, original(clause)),
        ..Naming::default()
    };
    let text = |term| abridged(&show(program, term, naming));
    match program.terms.node(body) {
        logic::Node::One => format!("  {}.", text(head)),
        _ => format!("  {} :- {}.", text(head), text(body)),
    }
}

fn sliced(subject: &mut Subject, goal: Term, reached: &FxHashSet<Term>) -> logic::Term {
    use logic::Node as Made;
    let terms = &subject.mirror.signature.terms;
    let is_reached = |goal| subgoals(terms, goal).iter().any(|it| reached.contains(it));
    let node = match terms.node(goal) {
        _ if !is_reached(goal) => Node::Zero,
        Node::Plus(only, other) | Node::Plus(other, only) if !is_reached(other) => {
            return sliced(subject, only, reached);
        }
        node => node,
    };
    let part = |subject: &mut Subject, part| crate::limits::deep(|| sliced(subject, part, reached));
    let term = |subject: &mut Subject, term| subject.mirror.original(subject.program, term);
    let made = match node {
        Node::Root(..) => return term(subject, goal),
        Node::One => Made::One,
        Node::Cut => Made::Cut,
        Node::Tensor(a, b) => Made::Tensor(part(subject, a), part(subject, b)),
        Node::Plus(a, b) => Made::Plus(part(subject, a), part(subject, b)),
        Node::If(a, b, c) => Made::If(part(subject, a), part(subject, b), part(subject, c)),
        Node::SoftIf(a, b, c) => Made::SoftIf(part(subject, a), part(subject, b), part(subject, c)),
        Node::Findall(a, b, c) => {
            Made::Findall(term(subject, a), part(subject, b), term(subject, c))
        }
        Node::Captured(a, b) => Made::Captured(part(subject, a), term(subject, b)),
        Node::Call(a) => Made::Call(term(subject, a)),
        Node::Equal(at, a, b) => Made::Equal(term(subject, at), term(subject, a), term(subject, b)),
        Node::Is(a, b) => Made::Is(term(subject, a), term(subject, b)),
        Node::Compare(how, a, b) => {
            let how = comparison(COMPARISONS[how as usize].0).expect("both sides have each sign");
            Made::Compare(how, term(subject, a), term(subject, b))
        }
        _ => Made::Zero,
    };
    subject.program.terms.make(made)
}
