//! Writes ranks down as the records of `certs/AUDIT.md`, with only the norms and relations that
//! they need.
//!
//! The search learns every relation that it can, and the verifier must prove each one that is
//! written. So `trim` starts from the proofs that ranks fall, and keeps only the relations that
//! those use, directly or not. For quicksort, that keeps a relation for `partition`, and none for
//! `append`. The multipliers are then found again, since the facts have new numbers.

use super::farkas::{Combination, combination};
use super::patterns::{Patterns, Visit};
use super::ranking::{Call, descent};
use crate::analysis::termination::draft::Draft;
use lollicert_verify::prover::horn::{Entry, Linear, Norms, Pattern, VALUE};
use lollicert_verify::prover::kernel::Terms;
use std::collections::{BTreeMap, BTreeSet};

/// Patterns with their ranks and relations.
pub struct Measured {
    pub patterns: Patterns,
    /// The layer that each call lowers.
    pub strict: BTreeMap<Call, usize>,
}

impl Measured {
    /// The forms that must be at least 0 at a call, in the order in which the verifier asks.
    fn descents(&self, terms: &Terms, norms: &Norms, call: Call) -> Vec<Linear> {
        let Patterns { entries, visits } = &self.patterns;
        let visit = &visits[call.0][call.1];
        let strict = self.strict[&call];
        let layers = entries[call.0]
            .call
            .forms
            .iter()
            .zip(&entries[visit.target].call.forms)
            .enumerate();
        layers
            .take(strict + 1)
            .flat_map(|(at, forms)| descent(terms, norms, visit, forms, at == strict))
            .collect()
    }

    /// The multipliers for each goal, from the facts at a visit.
    fn prove(
        &self,
        terms: &Terms,
        norms: &Norms,
        visit: &Visit,
        goals: &[Linear],
    ) -> Option<Vec<Combination>> {
        let facts = visit.point.facts(terms, norms, &self.patterns.entries);
        goals
            .iter()
            .map(|goal| combination(terms, goal, &facts))
            .collect()
    }

    /// Drops the relations that no descent rests on.
    pub fn trim(&mut self, terms: &Terms, norms: &Norms) -> Option<()> {
        let Patterns { entries, visits } = &self.patterns;
        let calls = self
            .strict
            .keys()
            .map(|&call| (&visits[call.0][call.1], self.descents(terms, norms, call)));
        let mut pending = Vec::from_iter(calls);
        let mut needed = BTreeSet::new();
        while let Some((visit, goals)) = pending.pop() {
            let relations = visit.point.solved.iter().flat_map(|&(entry, answer, _)| {
                (0..entries[entry].answers[answer].forms.len())
                    .map(move |form| (entry, answer, form))
            });
            let relations = Vec::from_iter(relations);
            let proofs = self.prove(terms, norms, visit, &goals)?;
            for &(entry, answer, form) in proofs
                .iter()
                .flat_map(|it| &it.multipliers)
                .filter_map(|it| relations.get(it.0))
            {
                // A relation that is kept must be proved at each exit, which may need others.
                if needed.insert((entry, answer, form)) {
                    let form = &entries[entry].answers[answer].forms[form];
                    let exits = self.patterns.exits((entry, answer));
                    pending.extend(
                        exits.map(|exit| (exit, vec![norms.substitute(terms, form, &exit.values)])),
                    );
                }
            }
        }
        for (entry, own) in self.patterns.entries.iter_mut().enumerate() {
            for (answer, own) in own.answers.iter_mut().enumerate() {
                let mut is_needed = (0..).map(|form| needed.contains(&(entry, answer, form)));
                own.forms.retain(|_| is_needed.next() == Some(true));
            }
        }
        Some(())
    }

    /// All but the closing `measured`.
    pub fn records(&self, terms: &Terms, norms: &Norms) -> Option<Vec<Draft>> {
        let used = norms_used(&self.patterns.entries);
        let mut records = write_norms("norm", norms, &used);
        for entry in &self.patterns.entries {
            records.push(pattern("calls", &entry.call, &used));
            records.extend(
                entry
                    .answers
                    .iter()
                    .map(|answer| pattern("returns", answer, &used)),
            );
        }
        for (entry, visits) in self.patterns.visits.iter().enumerate() {
            // The visits are in the order of the verifier's walk, so their choices need no labels.
            let mut record = Draft::new("descent");
            for (position, visit) in visits.iter().enumerate() {
                record.count(visit.target);
                let goals = if visit.is_call {
                    record.count(self.strict[&(entry, position)]);
                    self.descents(terms, norms, (entry, position))
                } else {
                    let forms = self.patterns.entries[entry].answers[visit.target]
                        .forms
                        .iter();
                    forms
                        .map(|form| norms.substitute(terms, form, &visit.values))
                        .collect()
                };
                for proof in self.prove(terms, norms, visit, &goals)? {
                    proof.fields().for_each(|it| _ = record.number(it));
                }
            }
            records.push(record);
        }
        Some(records)
    }
}

/// The norms that some rank or relation uses, in order.
pub fn norms_used(entries: &[Entry]) -> Vec<usize> {
    let patterns = (entries.iter()).flat_map(|entry| entry.answers.iter().chain([&entry.call]));
    let forms = patterns.flat_map(|pattern| &pattern.forms);
    let norms = forms.flat_map(|form| form.coefficients.keys().map(|&(norm, _)| norm));
    Vec::from_iter(BTreeSet::from_iter(norms.filter(|&norm| norm != VALUE)))
}

/// A record for each norm that is used. Later ones number the norms by their positions in `used`.
pub fn write_norms(tag: &str, norms: &Norms, used: &[usize]) -> Vec<Draft> {
    let record = |&norm: &usize| {
        let mut record = Draft::new(tag);
        for (constant, weights) in &norms.weights[norm] {
            record.number(constant.0).list(weights);
        }
        record
    };
    used.iter().map(record).collect()
}

pub fn written_bits(bits: u64, used: &[usize]) -> i64 {
    // A term that is rigid in its value is ground, and that bit implies the others.
    let ground = Norms::bit(VALUE);
    let rigid_in = (0..used.len()).filter(|&number| bits & Norms::bit(used[number]) != 0);
    let kept = if bits & ground != 0 {
        ground
    } else {
        rigid_in.map(Norms::bit).sum()
    };
    kept.cast_signed()
}

pub fn write_form(record: &mut Draft, form: &Linear, used: &[usize]) {
    record.number(form.constant).count(form.coefficients.len());
    for (&(norm, name), &coefficient) in &form.coefficients {
        record
            .number(coefficient)
            .count(used.binary_search(&norm).unwrap_or(VALUE))
            .number(name);
    }
}

fn pattern(tag: &'static str, pattern: &Pattern, used: &[usize]) -> Draft {
    let mut record = Draft::new(tag);
    record.term(pattern.atom);
    for &bits in &pattern.rigid {
        record.number(written_bits(bits, used));
    }
    for form in &pattern.forms {
        write_form(&mut record, form, used);
    }
    record
}
