//! What is known where a path makes a call, or ends: what is rigid, what is drawn from a finite
//! set, which linear facts hold, and which cases a proof may split into.

use super::operators::operator_cases;
use super::paths::{Paths, overlaps};
use super::{DRAWN, FRESH, INTEGER, Kinds, Table};
use crate::claims::horn::bindings::{Closure, Numbering, instance};
use crate::claims::measure::ProgramPoint;
use crate::claims::measure::sizes::{GROUND_BIT, Linear};
use crate::kernel::term::{Comparison, Head, Node, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// One of these cases holds. Each is some forms that are at least 0.
pub type Cases = Vec<Vec<Linear>>;

/// A program point, with what only this family knows there.
pub struct Situation {
    /// It has no arithmetic goals unless the table is integral.
    pub point: ProgramPoint,
    /// From the exclusions, and then from `=\=`.
    pub guards: Vec<Cases>,
    /// From the operators that are not linear.
    pub operators: Vec<Cases>,
    integers: FxHashSet<Term>,
    /// This and the next three are closed under subterms.
    drawn: FxHashSet<Term>,
    /// The parts of the known terms that are not fresh.
    unknown: FxHashSet<Term>,
    /// The parts of the caller's ground variables.
    pub(super) given: FxHashSet<Term>,
    /// The parts of the terms that became known on the path.
    pub(super) touched: FxHashSet<Term>,
}

/// Adds a term and its subterms, and lists those that are new in `order`, each before its parts.
pub(super) fn add_parts(
    terms: &Terms,
    term: Term,
    parts: &mut FxHashSet<Term>,
    order: &mut Vec<Term>,
) {
    terms.fuel.spend(1);
    if parts.insert(term) {
        order.push(term);
        terms.for_each_part(term, |part, _| add_parts(terms, part, parts, order));
    }
}

impl Situation {
    /// The kinds that a term is known to have, apart from being fresh.
    pub fn kinds(&self, terms: &Terms, term: Term) -> Kinds {
        let is_drawn = terms.parameters(term) == 0 || self.drawn.contains(&term);
        let is_integer = matches!(terms.node(term), Node::Int(_)) || self.integers.contains(&term);
        (if is_drawn { DRAWN } else { 0 }) | (if is_integer { INTEGER } else { 0 })
    }

    /// The kinds of the values of a pattern's variables.
    pub fn kinds_of_values(&self, terms: &Terms, values: &[Term]) -> Vec<Kinds> {
        let mut uses = FxHashMap::<Term, usize>::default();
        for &value in values {
            let mut parts = Vec::new();
            add_parts(terms, value, &mut FxHashSet::default(), &mut parts);
            for part in parts {
                *uses.entry(part).or_default() += 1;
            }
        }
        let kinds = |value: &Term| match terms.node(*value) {
            Node::Root(Head::Param(_), _) if uses[value] == 1 && !self.unknown.contains(value) => {
                FRESH
            }
            _ => self.kinds(terms, *value),
        };
        values.iter().map(kinds).collect()
    }

    /// The facts of the program point, and then the invariant of the entry that is walked.
    pub fn facts(&self, terms: &Terms, table: &Table, invariant: &[Linear]) -> Vec<Linear> {
        let mut facts = self.point.facts(terms, &table.norms, &table.entries);
        let assumed = |form| table.norms.substitute(terms, form, &self.point.caller);
        facts.extend(invariant.iter().map(assumed));
        facts
    }
}

impl Paths<'_> {
    /// What is known at an atom, in the clause of this scope.
    pub fn situation(&mut self, atom: Closure, scope: usize) -> Situation {
        // All the terms share one numbering. The atom is first, so that it is canonical.
        let numbering = &mut Numbering::default();
        let atom = (self.bindings).resolve(&mut self.signature.terms, atom, numbering);
        let (known, rigid) = self.rigid(numbering);
        let terms = &mut self.signature.terms;
        let mut solved = Vec::new();
        for &(entry, answer, offset) in &self.solved {
            let count = self.table.entries[entry].answers[answer].rigid.len() as u32;
            let values = self.bindings.values(terms, offset, count, numbering);
            solved.push((entry, answer, values));
        }
        let computed = self.computed.iter().filter(|_| self.table.is_integral);
        let computed = computed.map(|&goal| self.bindings.resolve(terms, goal, numbering));
        let arity = self.caller.rigid.len();
        let mut situation = Situation {
            point: ProgramPoint {
                clause: self.scopes[scope].clause,
                atom,
                caller: known[..arity].to_vec(),
                solved,
                computed: computed.collect(),
                rigid,
            },
            guards: Vec::new(),
            operators: Vec::new(),
            integers: FxHashSet::default(),
            drawn: FxHashSet::default(),
            unknown: FxHashSet::default(),
            given: FxHashSet::default(),
            touched: FxHashSet::default(),
        };
        let order = &mut Vec::new();
        for (position, (&term, about)) in known.iter().zip(&self.known).enumerate() {
            if about.kinds & INTEGER != 0 {
                situation.integers.insert(term);
            }
            if about.kinds & DRAWN != 0 {
                add_parts(terms, term, &mut situation.drawn, order);
            }
            if about.kinds != FRESH {
                add_parts(terms, term, &mut situation.unknown, order);
            }
            if position >= arity {
                add_parts(terms, term, &mut situation.touched, order);
            } else if about.rigid & GROUND_BIT != 0 {
                add_parts(terms, term, &mut situation.given, order);
            }
        }
        if self.table.is_integral {
            self.add_cases(&mut situation, numbering);
        }
        situation
    }

    /// For each exclusion whose pattern the known terms fit: some guard of it fails.
    fn failing_guards(
        &mut self,
        situation: &Situation,
        numbering: &mut Numbering,
    ) -> Vec<Vec<(Comparison, [Term; 2])>> {
        let mut all = Vec::new();
        for scope in 0..self.scopes.len() {
            if self.scopes[scope].exclusions.is_empty() {
                continue;
            }
            let now = self.known_tuple(self.scopes[scope].known, numbering);
            let terms = &mut self.signature.terms;
            for exclusion in &self.scopes[scope].exclusions {
                let mut values = vec![None; terms.parameters(exclusion.pattern) as usize];
                let mut equations = Vec::new();
                let fits = overlaps(terms, (exclusion.pattern, now), &mut values, &mut equations);
                // `1 - 1` has the value of `0`, and does not unify with it.
                let is_integer = |&side: &Term| situation.kinds(terms, side) & INTEGER != 0;
                if !(fits && equations.iter().flatten().all(is_integer)) {
                    continue;
                }
                let values = Vec::from_iter(values.into_iter().flatten());
                let unequal = equations.into_iter().map(|it| (Comparison::Unequal, it));
                let failing = exclusion.guards.iter().map(|&(how, sides)| {
                    (how.negated(), sides.map(|it| instance(terms, it, &values)))
                });
                all.push(unequal.chain(failing).collect());
            }
        }
        all
    }

    fn add_cases(&mut self, situation: &mut Situation, numbering: &mut Numbering) {
        let mut disjunctions = self.failing_guards(situation, numbering);
        let (terms, norms) = (&self.signature.terms, &self.table.norms);
        let (seen, parts) = (&mut FxHashSet::default(), &mut Vec::new());
        for &goal in &situation.point.computed {
            add_parts(terms, goal, seen, parts);
            if let Node::Compare(how @ Comparison::Unequal, left, right) = terms.node(goal) {
                disjunctions.push(vec![(how, [left, right])]);
            }
        }
        for comparisons in disjunctions {
            let mut cases = Vec::new();
            for (how, sides) in comparisons {
                cases.extend(norms.cases(terms, how, sides));
                for side in sides {
                    add_parts(terms, side, seen, parts);
                }
            }
            situation.guards.push(cases);
        }
        add_parts(terms, situation.point.atom, seen, parts);
        let cases = |&part: &Term| operator_cases(self.signature, norms, part);
        situation.operators = parts.iter().filter_map(cases).collect();
    }
}
