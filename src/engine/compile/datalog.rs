//! Finds the tabled predicates that are Datalog, and reads their clauses as rules over rows.
//!
//! A predicate qualifies if all that it can reach has no hypotheses, and has only clauses like
//! `path X Z :- path X Y, edge Y Z, X < Z`:
//!
//! - each argument is a variable or a ground term;
//! - each premise is an atom, or a test of what earlier atoms have bound;
//! - each variable occurs in an atom among the premises, so every answer is ground.
//!
//! Such a predicate has finitely many answers, and no effects. A comparison qualifies only if its
//! operands can hold nothing but integers. So no order of the premises can raise an error or hide
//! one, and the planner is free to choose.

use super::Compiler;
use super::reachable::Effects;
use crate::engine::code::{
    Atom, FORMULAS, FamilyId, Filter, Focus, FrameSlot, Given, Inference, Origin, Premise,
    Procedure, Value,
};
use crate::engine::residuate::{Binder, Placed, Residual, Slot, residuate};
use crate::logic::{Class, Constant, Goal, Head, Node, Term};
use crate::unify::Tag;
use rustc_hash::FxHashMap;

/// The arguments that a call knows are a set of 64 bits.
const MOST_ARGUMENTS: usize = 64;
/// Planning takes time that grows with the fourth power of a rule's length.
const MOST_PREMISES: usize = 24;

/// The frame of the rule that is being read.
struct Frame {
    /// For each binder, its slot if it is a variable.
    binders: Vec<Option<FrameSlot>>,
    values: Vec<Value>,
    /// Whether each slot is a constant, or occurs in an atom so far.
    is_filled: Vec<bool>,
}

/// Adds the premises of a proof term's argument to `order`. `None` if it is a projection.
fn premises_of(slot: &Slot, order: &mut Vec<usize>) -> Option<()> {
    match slot {
        Slot::Variable(_) => {}
        Slot::Premise(position) => order.push(*position),
        Slot::Pair(left, right) => {
            premises_of(left, order)?;
            premises_of(right, order)?;
        }
        Slot::First | Slot::Second => return None,
    }
    Some(())
}

impl Compiler<'_> {
    /// Marks the tabled families that are evaluated bottom-up, and reads what they can reach.
    pub(super) fn find_datalog(&mut self, goal: &Goal) {
        // Stages and traces show the steps of top-down search.
        if !self.tabling || self.settings.stages.is_some() || self.settings.trace {
            return;
        }
        let count = self.reachable.families.len();
        let mut is_read = FxHashMap::default();
        let mut candidates = Vec::new();
        for family in FORMULAS + 1..count as FamilyId {
            let constant = self.code.families[family as usize].constant;
            if !constant.is_some_and(|constant| self.program[constant].tabled) {
                continue;
            }
            let calls = [family].into_iter().collect();
            let effects = Effects {
                calls,
                ..Effects::default()
            };
            let mut reached = Vec::from_iter(self.reachable.closure(effects).calls);
            reached.sort_unstable();
            let procedures = &mut self.code.datalog.procedures;
            procedures.resize(count, Procedure::default());
            if reached.iter().all(|&callee| {
                *is_read
                    .entry(callee)
                    .or_insert_with(|| self.read_procedure(callee).is_some())
            }) {
                candidates.push((family, reached));
            }
        }
        if candidates.is_empty() {
            self.code.datalog = Default::default();
            return;
        }
        let may_err = self.may_compare_other_terms();
        for (family, reached) in candidates {
            self.code.families[family as usize].is_datalog =
                !reached.iter().any(|&callee| may_err[callee as usize]);
        }
        self.code.datalog.query = self.read_query(goal);
    }

    /// Reads a family's clauses, unless one of them does not qualify.
    fn read_procedure(&mut self, id: FamilyId) -> Option<()> {
        let family = &self.code.families[id as usize];
        let constant = family.constant?;
        if family.is_assumed
            || family.arity > MOST_ARGUMENTS
            || self.program[constant].deterministic
        {
            return None;
        }
        let mut procedure = Procedure::default();
        for &clause in self.catalogue.clauses(Some(constant)) {
            let formula = self.program[clause].classifier;
            if self.program[clause].meaning.is_some() || self.has_operation(formula) {
                return None;
            }
            if self.program.expose(formula) == formula
                && let Some((_, arguments)) = self.atom(formula)
            {
                procedure.facts.push(clause);
                for argument in arguments {
                    procedure.values.push(self.value(argument));
                }
                continue;
            }
            let rule = self.with_outline(clause, |compiler, outline| {
                match &residuate(compiler.program, Placed::new(formula, outline), false)[..] {
                    [residual] => compiler.read_rule(clause, residual),
                    _ => None,
                }
            })?;
            procedure.rules.push(self.code.datalog.rules.len());
            self.code.datalog.rules.push(rule);
        }
        self.code.datalog.procedures[id as usize] = procedure;
        Some(())
    }

    /// The number of a closed term.
    fn value(&mut self, term: Term) -> Value {
        let cell = self.known(term);
        let datalog = &mut self.code.datalog;
        *datalog.values.entry(cell).or_insert_with(|| {
            datalog.terms.push(cell);
            datalog.terms.len() as Value - 1
        })
    }

    fn read_rule(&mut self, clause: Constant, residual: &Residual) -> Option<Inference> {
        if residual.premises.len() > MOST_PREMISES {
            return None;
        }
        let mut slots = 0..;
        let slot = |binder: &Binder| match binder {
            Binder::Variable(..) => slots.next(),
            Binder::Unused => None,
        };
        let binders = residual.binders.iter().map(slot).collect();
        let variables = slots.start;
        let mut frame = Frame {
            binders,
            values: vec![0; variables],
            is_filled: vec![false; variables],
        };
        let mut premises = Vec::new();
        for &premise in &residual.premises {
            premises.push(self.read_premise(premise, &mut frame)?);
        }
        if frame.is_filled.contains(&false) {
            return None;
        }
        let mut order = Vec::new();
        for slot in &residual.spine {
            premises_of(slot, &mut order)?;
        }
        let mut places = 0..;
        for position in order {
            if let Premise::Atom(_, place) = &mut premises[position] {
                *place = places.next()?;
            }
        }
        Some(Inference {
            clause,
            head: self.read_atom(residual.head.term, residual.head.depth, &mut frame)?,
            focus: Focus {
                origin: Origin::Clause(clause),
                variables,
                order: (0..premises.len()).collect(),
                spine: residual.spine.clone(),
            },
            premises,
            frame: frame.values,
        })
    }

    fn read_premise(&mut self, premise: Placed, frame: &mut Frame) -> Option<Premise> {
        let mut formula = self.program.expose(premise.term);
        if let Node::Bang(inner) = self.program.terms.node(formula) {
            formula = self.program.expose(inner);
        }
        let node = self.program.terms.node(formula);
        let mut operands = |compiler: &mut Self, left, right| {
            let left = compiler.read_argument(left, premise.depth, frame)?;
            let right = compiler.read_argument(right, premise.depth, frame)?;
            (frame.is_filled[left] && frame.is_filled[right]).then_some([left, right])
        };
        let filter = match node {
            Node::Equal(_, left, right) => Filter::Same(true, operands(self, left, right)?),
            Node::Compare(how, left, right) => Filter::Compare(how, operands(self, left, right)?),
            _ => {
                let atom = self.read_atom(formula, premise.depth, frame)?;
                for &slot in &atom.arguments {
                    frame.is_filled[slot] = true;
                }
                return Some(Premise::Atom(atom, 0));
            }
        };
        Some(Premise::Filter(filter))
    }

    /// Reads an atom that is under `depth` binders.
    fn read_atom(&mut self, formula: Term, depth: usize, frame: &mut Frame) -> Option<Atom> {
        let (family, arguments) = self.atom(formula)?;
        let slot = |argument| self.read_argument(argument, depth, frame);
        let arguments = arguments.into_iter().map(slot).collect::<Option<_>>()?;
        Some(Atom { family, arguments })
    }

    fn read_argument(&mut self, term: Term, depth: usize, frame: &mut Frame) -> Option<FrameSlot> {
        if self.program.terms.loose(term) == 0 {
            frame.values.push(self.value(term));
            frame.is_filled.push(true);
            return Some(frame.values.len() - 1);
        }
        match self.program.terms.node(term) {
            Node::Root(Head::Bound(index), spine) if spine.is_empty() => {
                frame.binders[depth - 1 - index as usize]
            }
            _ => None,
        }
    }

    /// For each family, whether a comparison in its rules may meet a term that is no integer.
    fn may_compare_other_terms(&self) -> Vec<bool> {
        let datalog = &self.code.datalog;
        let is_integer = |value: Value| datalog.terms[value as usize].tag() == Tag::Int;
        // For each family, the arguments that are not known to hold anything but integers.
        let mut columns = Vec::new();
        for (procedure, family) in datalog.procedures.iter().zip(&self.code.families) {
            let mut integers = vec![true; family.arity];
            for (&value, column) in procedure.values.iter().zip((0..family.arity).cycle()) {
                integers[column] &= is_integer(value);
            }
            columns.push(integers);
        }
        let mut may_err = vec![false; columns.len()];
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for rule in &datalog.rules {
                let mut integers = rule.constants();
                for (integer, &value) in integers.iter_mut().zip(&rule.frame) {
                    *integer = *integer && is_integer(value);
                }
                for premise in &rule.premises {
                    match premise {
                        Premise::Atom(atom, _) => {
                            let known = &columns[atom.family as usize];
                            for (&slot, &integer) in atom.arguments.iter().zip(known) {
                                integers[slot] |= integer;
                            }
                        }
                        Premise::Filter(Filter::Compare(_, [left, right])) => {
                            may_err[rule.head.family as usize] |=
                                !(integers[*left] && integers[*right]);
                        }
                        Premise::Filter(Filter::Same(..)) => {}
                    }
                }
                let head = &mut columns[rule.head.family as usize];
                for (column, &slot) in head.iter_mut().zip(&rule.head.arguments) {
                    has_changed |= *column && !integers[slot];
                    *column &= integers[slot];
                }
            }
        }
        may_err
    }

    /// The query as a call, if it is one whose answers the verifier can take from rows.
    fn read_query(&mut self, goal: &Goal) -> Option<(FamilyId, Vec<Given>)> {
        // The verifier reads a row's clause as it is written, and gives a row no resources.
        let mut classes = self.program.declarations.iter().map(|it| it.class);
        if !self.settings.proofs
            || goal.conditional
            || !self.catalogue.resources.is_empty()
            || classes.any(|class| matches!(class, Class::Definition { .. }))
        {
            return None;
        }
        let mut body = goal.formula;
        for _ in &goal.variables {
            let Node::Exists(_, inner) = self.program.terms.node(body) else {
                unreachable!("a goal binds its variables")
            };
            body = inner;
        }
        let (family, arguments) = self.atom(body)?;
        if !self.code.families[family as usize].is_datalog || self.has_operation(body) {
            return None;
        }
        let mut variables = FxHashMap::default();
        let mut call = Vec::new();
        for argument in arguments {
            call.push(match self.program.terms.node(argument) {
                _ if self.program.terms.loose(argument) == 0 => Given::Value(self.value(argument)),
                Node::Root(Head::Bound(index), spine) if spine.is_empty() => {
                    let next = variables.len() as u32;
                    Given::Variable(*variables.entry(index).or_insert(next))
                }
                _ => return None,
            });
        }
        (variables.len() == goal.variables.len()).then_some((family, call))
    }
}
