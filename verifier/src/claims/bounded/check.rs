//! Reads the choices for one entry's walk, and checks what each must show.

use super::paths::{Guide, Paths};
use super::situation::Situation;
use super::{Level, Table};
use crate::claims::horn::bindings::Closure;
use crate::claims::measure::sizes::Linear;
use crate::claims::measure::{Pattern, item};
use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::signature::Signature;
use crate::kernel::term::Term;

/// The nodes of an argument by cases. This one ends a case by showing what is wanted.
pub const SHOWN: usize = 0;
/// This one ends a case that is impossible.
pub const REFUTED: usize = 1;
/// This one splits on the sign of a layer of the caller's rank.
pub const PHASES: usize = 2;
/// From here on, each splits on one of the situation's disjunctions.
pub const CASES: usize = 3;

/// The choices for one entry.
pub struct Checker<'a, 'b> {
    /// All the evidence but the choices.
    pub table: &'a Table,
    /// The one that is walked.
    pub entry: usize,
    /// The choices that are left.
    pub fields: &'a mut Fields<'b>,
}

/// A call or an exit, with the pattern that it fits.
struct Obligation<'a> {
    signature: &'a Signature,
    situation: &'a Situation,
    target: &'a Pattern,
    values: Vec<Term>,
    /// The entry of a call.
    callee: Option<usize>,
}

impl Table {
    /// The values that make a pattern the situation's atom, if they have its bits and its kinds.
    fn fit(
        &self,
        signature: &Signature,
        pattern: &Pattern,
        situation: &Situation,
    ) -> Checked<Vec<Term>> {
        let point = &situation.point;
        let values = (self.norms).fit(signature, pattern, point.atom, &point.rigid)?;
        let kinds = situation.kinds_of_values(&signature.terms, &values);
        for ((&value, kinds), &wanted) in values.iter().zip(kinds).zip(&pattern.kinds) {
            ensure!(
                wanted & !kinds == 0,
                "{} is not of its kind in {}",
                signature.show(value),
                signature.show(point.atom)
            );
        }
        Ok(values)
    }
}

impl Checker<'_, '_> {
    fn discharge(
        &mut self,
        signature: &Signature,
        situation: &Situation,
        target: &Pattern,
        callee: Option<usize>,
    ) -> Checked {
        let obligation = Obligation {
            signature,
            situation,
            target,
            values: self.table.fit(signature, target, situation)?,
            callee,
        };
        let invariant = &self.table.levels[self.entry].invariant;
        let mut facts = situation.facts(&signature.terms, self.table, invariant);
        self.argue(&obligation, &mut facts)
    }

    /// Reads an argument by cases.
    fn argue(&mut self, obligation: &Obligation, facts: &mut Vec<Linear>) -> Checked {
        let (terms, situation) = (&obligation.signature.terms, obligation.situation);
        terms.fuel.spend(1);
        let cases = match self.fields.natural()? as usize {
            SHOWN => return self.show(obligation, facts),
            REFUTED => {
                let is_refuted = Linear::constant(-1).farkas(terms, facts, self.fields)?;
                ensure!(is_refuted, "a case is not impossible");
                return Ok(());
            }
            PHASES => {
                let rank = &self.table.entries[self.entry].call.forms;
                let (_, layer) = item(rank, "rank", self.fields)?;
                let layer = (self.table.norms).substitute(terms, layer, &situation.point.caller);
                &vec![vec![layer.clone()], vec![layer.negated()]]
            }
            number => {
                let mut all = situation.guards.iter().chain(&situation.operators);
                let Some(cases) = all.nth(number - CASES) else {
                    reject!("there are no such cases here")
                };
                cases
            }
        };
        let shared = facts.len();
        for case in cases {
            let sizes = case.iter().map(|form| 1 + form.coefficients.len());
            terms.fuel.spend(sizes.sum());
            facts.extend_from_slice(case);
            self.argue(obligation, facts)?;
            facts.truncate(shared);
        }
        Ok(())
    }

    /// Reads what one possible case must show.
    fn show(&mut self, obligation: &Obligation, facts: &[Linear]) -> Checked {
        let Obligation {
            signature,
            situation,
            target,
            ref values,
            callee,
        } = *obligation;
        let (table, terms, atom) = (self.table, &signature.terms, situation.point.atom);
        let own = &table.levels[self.entry];
        let forms = callee.map_or(&target.forms, |callee| &table.levels[callee].invariant);
        for form in forms {
            let goal = table.norms.substitute(terms, form, values);
            let holds = goal.farkas(terms, facts, self.fields)?;
            ensure!(holds, "{} breaks a relation", signature.show(atom));
        }
        if let Some(callee) = callee {
            let Level {
                height, is_finite, ..
            } = table.levels[callee];
            if height < own.height {
                return Ok(());
            }
            ensure!(
                (height, is_finite) == (own.height, own.is_finite),
                "the call {} leaves its level",
                signature.show(atom)
            );
        }
        let is_tabled = signature.is_tabled(atom);
        if own.is_finite && (is_tabled || callee.is_some()) {
            let caller = &table.entries[self.entry].call;
            ensure!(
                situation.is_finite(terms, caller, (target, forms), values),
                "{} is not one of finitely many",
                signature.show(atom)
            );
        }
        if callee.is_none() || (own.is_finite && is_tabled) {
            return Ok(());
        }
        self.descend(obligation, facts)
    }

    /// One layer of the rank must fall and be bounded below, and none before it may rise.
    fn descend(&mut self, obligation: &Obligation, facts: &[Linear]) -> Checked {
        let (terms, norms) = (&obligation.signature.terms, &self.table.norms);
        let point = &obligation.situation.point;
        let rank = &self.table.entries[self.entry].call.forms;
        let shared = rank.len().min(obligation.target.forms.len());
        let (strict, _) = item(&rank[..shared], "rank", self.fields)?;
        let layers = rank[..=strict].iter().zip(&obligation.target.forms);
        for (position, (before, after)) in layers.enumerate() {
            let before = norms.substitute(terms, before, &point.caller);
            let after = norms.substitute(terms, after, &obligation.values);
            let drop = before.clone().plus(-1, &after);
            let goals = if position < strict {
                vec![drop]
            } else {
                vec![drop.plus(-1, &Linear::constant(1)), before]
            };
            for goal in goals {
                ensure!(
                    goal.farkas(terms, facts, self.fields)?,
                    "the rank does not fall at the call {}",
                    obligation.signature.show(point.atom)
                );
            }
        }
        Ok(())
    }
}

impl Guide for Checker<'_, '_> {
    fn call(&mut self, paths: &mut Paths, atom: Closure, scope: usize) -> Checked<Option<usize>> {
        let Some(callee) = (self.fields.natural()? as usize).checked_sub(1) else {
            return Ok(None);
        };
        let Some(entry) = self.table.entries.get(callee) else {
            reject!("there is no entry {callee}")
        };
        let situation = paths.situation(atom, scope);
        self.discharge(paths.signature, &situation, &entry.call, Some(callee))?;
        Ok(Some(callee))
    }

    fn exit(&mut self, paths: &mut Paths, atom: Closure) -> Checked {
        let answers = &self.table.entries[self.entry].answers;
        let (_, answer) = item(answers, "answer", self.fields)?;
        let situation = paths.situation(atom, 0);
        self.discharge(paths.signature, &situation, answer, None)
    }
}
