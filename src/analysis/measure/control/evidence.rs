//! Writes a table down as the records of `certs/CONTROL.md`, with only the relations that it needs.
//!
//! At each point it looks for an argument by cases, and splits no further than it must.

use super::invariants::{Target, pattern};
use super::patterns::{Point, Walk};
use crate::analysis::measure::evidence::{norms_used, write_form, write_norms, written_bits};
use crate::analysis::measure::farkas::{Combination, combination, refutation};
use crate::analysis::termination::draft::Draft;
use lollicert_verify::prover::control::{CASES, DRAWN, INTEGER, PHASES, REFUTED, SHOWN, Table};
use lollicert_verify::prover::horn::{GROUND_BIT, Linear, Pattern};
use lollicert_verify::prover::kernel::Signature;
use std::collections::BTreeSet;

/// A form of an invariant or of an answer, by its number.
type Relation = (Target, usize);

/// The choices of a part of an argument, and the numbers of the facts that they use.
#[derive(Default)]
struct Argument {
    fields: Vec<i64>,
    used: BTreeSet<usize>,
}

impl Argument {
    fn starting(choices: &[usize]) -> Self {
        Argument {
            fields: choices.iter().map(|&it| it as i64).collect(),
            used: BTreeSet::new(),
        }
    }

    fn cite(&mut self, proof: &Combination) {
        self.fields.extend(proof.fields());
        self.used.extend(proof.multipliers.iter().map(|it| it.0));
    }
}

/// The forms of an entry's invariant, or of an answer.
pub fn forms(table: &Table, (entry, answer): Target) -> &[Linear] {
    match answer {
        Some(answer) => &table.entries[entry].answers[answer].forms,
        None => &table.levels[entry].invariant,
    }
}

/// One point, and the forms of its pattern that are to be shown.
struct Obligation<'a> {
    signature: &'a Signature,
    table: &'a Table,
    entry: usize,
    point: &'a Point,
    wanted: &'a [Linear],
}

impl Obligation<'_> {
    fn prove(&self, goal: &Linear, facts: &[Linear]) -> Option<Combination> {
        combination(&self.signature.terms, goal, facts)
    }

    /// For each layer of the rank at a call: the caller's, and how far it drops.
    fn layers(&self) -> impl Iterator<Item = (Linear, Linear)> {
        let (terms, norms) = (&self.signature.terms, &self.table.norms);
        let rank = |entry: usize| self.table.entries[entry].call.forms.iter();
        let layers = rank(self.entry).zip(rank(self.point.target));
        layers.map(|(before, after)| {
            let before = norms.substitute(terms, before, &self.point.situation.point.caller);
            let after = norms.substitute(terms, after, &self.point.values);
            (before.clone(), before.plus(-1, &after))
        })
    }

    /// What the verifier asks of a case that is possible.
    fn show(&self, facts: &[Linear]) -> Option<Argument> {
        let (table, point, terms) = (self.table, self.point, &self.signature.terms);
        let mut argument = Argument::starting(&[SHOWN]);
        for form in self.wanted {
            let goal = table.norms.substitute(terms, form, &point.values);
            argument.cite(&self.prove(&goal, facts)?);
        }
        let own = &table.levels[self.entry];
        let is_call = point.written.is_some();
        if is_call && table.levels[point.target].height != own.height {
            return (table.levels[point.target].height < own.height).then_some(argument);
        }
        let is_tabled = self.signature.is_tabled(point.situation.point.atom);
        if own.is_finite && (is_call || is_tabled) {
            let target = (pattern(table, point.covered_by(self.entry)), self.wanted);
            let caller = &table.entries[self.entry].call;
            (point
                .situation
                .is_finite(terms, caller, target, &point.values))
            .then_some(())?;
        }
        if !is_call || (own.is_finite && is_tabled) {
            return Some(argument);
        }
        let mut proofs = Vec::new();
        for (layer, (before, drop)) in self.layers().enumerate() {
            let falls = self.prove(&drop.clone().plus(-1, &Linear::constant(1)), facts);
            if let Some(falls) = falls
                && let Some(is_bounded) = self.prove(&before, facts)
            {
                argument.fields.push(layer as i64);
                proofs.extend([falls, is_bounded]);
                proofs.iter().for_each(|proof| argument.cite(proof));
                return Some(argument);
            }
            proofs.push(self.prove(&drop, facts)?);
        }
        None
    }

    /// An argument that may split on these disjunctions, and on the layers from `phase` on.
    fn argue(&self, facts: &[Linear], splits: &[usize], phase: usize) -> Option<Argument> {
        if let Some(argument) = self.show(facts) {
            return Some(argument);
        }
        if let Some(proof) = refutation(&self.signature.terms, facts) {
            let mut argument = Argument::starting(&[REFUTED]);
            argument.cite(&proof);
            return Some(argument);
        }
        let situation = &self.point.situation;
        let (mut argument, cases, splits, phase) = match splits.split_first() {
            Some((&number, rest)) => {
                let mut all = situation.guards.iter().chain(&situation.operators);
                let argument = Argument::starting(&[CASES + number]);
                (argument, all.nth(number)?.clone(), rest, phase)
            }
            None => {
                self.point.written?;
                let falls = |drop: Linear| self.prove(&drop.plus(-1, &Linear::constant(1)), facts);
                let mut layers = self.layers().enumerate().skip(phase);
                let (layer, (before, _)) = layers.find(|(_, it)| falls(it.1.clone()).is_some())?;
                let cases = vec![vec![before.clone()], vec![before.negated()]];
                (
                    Argument::starting(&[PHASES, layer]),
                    cases,
                    splits,
                    layer + 1,
                )
            }
        };
        for case in cases {
            let part = self.argue(&[facts, &case].concat(), splits, phase)?;
            argument.fields.extend(part.fields);
            argument.used.extend(part.used);
        }
        Some(argument)
    }
}

/// A table with its ranks and relations, and its walks.
pub struct Evidence<'a> {
    pub signature: &'a Signature,
    pub table: Table,
    pub walks: &'a [Walk],
    /// For each point of each entry, the disjunctions that the ranks were found with.
    pub splits: Vec<Vec<Vec<usize>>>,
}

impl Evidence<'_> {
    fn argue(&self, (entry, position): (usize, usize), wanted: &[Linear]) -> Option<Argument> {
        let point = &self.walks[entry].points[position];
        let obligation = Obligation {
            signature: self.signature,
            table: &self.table,
            entry,
            point,
            wanted,
        };
        let invariant = &self.table.levels[entry].invariant;
        let facts = (point.situation).facts(&self.signature.terms, &self.table, invariant);
        obligation.argue(&facts, &self.splits[entry][position], 0)
    }

    /// For each fact at a point, the relation that it comes from.
    fn origins(&self, entry: usize, point: &Point) -> Vec<Option<Relation>> {
        let of = |target| (0..forms(&self.table, target).len()).map(move |it| Some((target, it)));
        let point = &point.situation.point;
        let solved = point.solved.iter();
        let mut origins = Vec::from_iter(solved.flat_map(|it| of((it.0, Some(it.1)))));
        let facts = point.facts(
            &self.signature.terms,
            &self.table.norms,
            &self.table.entries,
        );
        origins.resize(facts.len(), None);
        origins.extend(of((entry, None)));
        origins
    }

    fn targets(&self) -> Vec<Target> {
        let entries = self.table.entries.iter().enumerate();
        let targets = entries.flat_map(|(number, entry)| {
            let answers = (0..entry.answers.len()).map(Some);
            answers.chain([None]).map(move |answer| (number, answer))
        });
        targets.collect()
    }

    /// The bounds that keep the integers of finite levels in a range.
    fn ranges(&self) -> BTreeSet<Relation> {
        let mut needed = BTreeSet::new();
        for target in self.targets() {
            let own = pattern(&self.table, target);
            let is_finite = self.table.levels[target.0].is_finite;
            for (name, &kinds) in (0..).zip(&own.kinds) {
                for sign in [1, -1] {
                    let mut all = forms(&self.table, target).iter();
                    let bound = all.position(|form| own.is_bound(form, name, sign));
                    let is_wanted = is_finite && kinds & (INTEGER | DRAWN) == INTEGER;
                    needed.extend(bound.filter(|_| is_wanted).map(|it| (target, it)));
                }
            }
        }
        needed
    }

    /// Drops the relations that no argument rests on.
    pub fn trim(&mut self) -> Option<()> {
        let mut needed = self.ranges();
        let mut pending = BTreeSet::from_iter(self.targets());
        while let Some(target) = pending.pop_first() {
            let all = forms(&self.table, target).iter().enumerate();
            let wanted = all.filter(|&(number, _)| needed.contains(&(target, number)));
            let wanted = Vec::from_iter(wanted.map(|(_, form)| form.clone()));
            for (entry, walk) in self.walks.iter().enumerate() {
                let points = walk.points.iter().enumerate();
                for (position, point) in points.filter(|it| it.1.covered_by(entry) == target) {
                    let origins = self.origins(entry, point);
                    let used = self.argue((entry, position), &wanted)?.used.into_iter();
                    // A relation that is kept must be shown at each point that it covers.
                    for relation in used.filter_map(|fact| *origins.get(fact)?) {
                        if needed.insert(relation) {
                            pending.insert(relation.0);
                        }
                    }
                }
            }
        }
        for target in self.targets() {
            let forms = match target {
                (entry, Some(answer)) => &mut self.table.entries[entry].answers[answer].forms,
                (entry, None) => &mut self.table.levels[entry].invariant,
            };
            let mut is_needed = (0..).map(|number| needed.contains(&(target, number)));
            forms.retain(|_| is_needed.next() == Some(true));
        }
        Some(())
    }

    /// All but the closing `bounded`. `nests` are those of the norms.
    pub fn records(&self, nests: &[super::Nest], keeps_all_norms: bool) -> Option<Vec<Draft>> {
        let table = &self.table;
        let mut used = BTreeSet::from_iter(norms_used(&table.entries));
        used.extend(nests.iter().flat_map(|&(outer, _, inner)| [outer, inner]));
        used.extend((0..table.norms.weights.len()).filter(|_| keeps_all_norms));
        let used = Vec::from_iter(used);
        let write_pattern = |tag, pattern: &Pattern| {
            let mut record = Draft::new(tag);
            record.term(pattern.atom);
            for (&bits, &kinds) in pattern.rigid.iter().zip(&pattern.kinds) {
                let is_kept = keeps_all_norms && bits & GROUND_BIT == 0;
                let kept = is_kept.then_some(bits.cast_signed());
                record.number(kept.unwrap_or(written_bits(bits, &used)));
                record.number(kinds);
            }
            write_forms(&mut record, &pattern.forms, &used);
            record
        };
        let mut records = write_norms("weights", &table.norms, &used);
        for &(outer, (constant, position), inner) in nests {
            let [outer, inner] = [outer, inner].map(|it| used.partition_point(|&other| other < it));
            let mut record = Draft::new("nests");
            record.count(outer).number(constant.0).count(position);
            record.count(inner);
            records.push(record);
        }
        records.extend(table.is_integral.then(|| Draft::new("integral")));
        for (entry, level) in table.entries.iter().zip(&table.levels) {
            let mut record = write_pattern("entry", &entry.call);
            record.number(level.height).number(level.is_finite);
            write_forms(&mut record, &level.invariant, &used);
            records.push(record);
            let answers = entry.answers.iter();
            records.extend(answers.map(|answer| write_pattern("gives", answer)));
        }
        for (entry, walk) in self.walks.iter().enumerate() {
            let mut fields = Vec::new();
            for (position, point) in walk.points.iter().enumerate() {
                fields.resize(fields.len() + point.unfolded, 0);
                fields.push((point.target + usize::from(point.written.is_some())) as i64);
                let wanted = forms(table, point.covered_by(entry));
                fields.extend(self.argue((entry, position), wanted)?.fields);
            }
            fields.resize(fields.len() + walk.unfolded, 0);
            let mut record = Draft::new("paths");
            fields.into_iter().for_each(|it| _ = record.number(it));
            records.push(record);
        }
        Some(records)
    }
}

fn write_forms(record: &mut Draft, forms: &[Linear], used: &[usize]) {
    record.count(forms.len());
    forms.iter().for_each(|form| write_form(record, form, used));
}
