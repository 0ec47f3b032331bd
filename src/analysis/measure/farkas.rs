//! Finds the multipliers by which a linear inequality follows from others.
//!
//! By Farkas's lemma, `g ≥ 0` follows from facts `fᵢ ≥ 0` if `g - Σ mᵢ·fᵢ` is plainly not negative,
//! for some `mᵢ ≥ 0`. So `|C| - |A| ≥ 0` follows from `|C| - |A| - |B| ≥ 0` with `m = 1`, which
//! leaves `|B|`. Each coefficient of that difference is linear in the multipliers, so a linear
//! program finds them.

use super::simplex::{LinearProgram, Ratio, Unknown, gcd};
use lollicert_verify::prover::horn::{Linear, VALUE};
use lollicert_verify::prover::kernel::Terms;
use std::collections::BTreeMap;

/// A proof leans on rounding to integers only where no multipliers will do without it.
const COST_OF_ROUNDING: i128 = 1 << 24;
/// The fuel for setting up each fact of a linear program.
const FACT_STEPS: usize = 4;

/// `scale · goal ≥ Σ multiplier · fact`
pub struct Combination {
    pub scale: i64,
    pub multipliers: Vec<(usize, i64)>,
}

impl Combination {
    /// The fields of a `proof`.
    pub fn fields(&self) -> impl Iterator<Item = i64> {
        let pairs = self.multipliers.iter();
        let pairs = pairs.flat_map(|&(fact, multiplier)| [fact as i64, multiplier]);
        [self.scale, self.multipliers.len() as i64]
            .into_iter()
            .chain(pairs)
    }
}

/// A linear program about forms.
pub struct Unknowns<'a> {
    terms: &'a Terms,
    program: LinearProgram,
}

impl<'a> Unknowns<'a> {
    pub fn new(terms: &'a Terms) -> Self {
        Unknowns {
            terms,
            program: LinearProgram::default(),
        }
    }

    /// A new unknown that is at least 0. The program minimises the sum of costs times values.
    pub fn add(&mut self, cost: i128) -> Unknown {
        self.program.unknown(cost)
    }

    /// A new unknown between 0 and 1.
    pub fn add_fraction(&mut self, cost: i128) -> Unknown {
        let unknown = self.add(cost);
        self.program.demand(vec![(unknown, -1)], -1, false);
        unknown
    }

    /// Demands that `known + Σ unknown · form` follow from the facts. Returns the multipliers.
    pub fn demand(
        &mut self,
        known: &Linear,
        terms: &[(Unknown, Linear)],
        facts: &[Linear],
        cost: i128,
    ) -> Vec<Unknown> {
        self.terms.fuel.spend(FACT_STEPS * (1 + facts.len()));
        let multipliers = Vec::from_iter(facts.iter().map(|_| self.add(cost)));
        // The difference is `known`, plus each of these unknowns times its form and its sign.
        let added = terms.iter().map(|(unknown, form)| (*unknown, form, 1));
        let subtracted = (multipliers.iter().zip(facts)).map(|(&it, fact)| (it, fact, -1));
        // There is a row for each size that occurs, and under `None` one for the constant.
        let keys = known.coefficients.keys().map(Some).chain([None]);
        let mut rows = BTreeMap::from_iter(keys.map(|key| (key, BTreeMap::new())));
        for (unknown, form, sign) in added.chain(subtracted) {
            let parts = form.coefficients.iter().map(|(key, &it)| (Some(key), it));
            for (key, factor) in parts.chain([(None, form.constant)]) {
                let row = rows.entry(key).or_default();
                *row.entry(unknown).or_default() += sign * i128::from(factor);
            }
        }
        for (key, row) in rows {
            let given = key.map_or(Some(&known.constant), |key| known.coefficients.get(key));
            // A size may be left over. A value may be negative, so it must cancel.
            let is_value = key.is_some_and(|&(norm, _)| norm >= VALUE);
            let factors = row.into_iter().filter(|it| it.1 != 0).collect();
            let constant = -i128::from(given.copied().unwrap_or(0));
            self.program.demand(factors, constant, is_value);
        }
        multipliers
    }

    /// The optimal values of some unknowns.
    pub fn solve(self, wanted: &[Unknown]) -> Option<Vec<Ratio>> {
        let values = self.program.solve(&self.terms.fuel)?;
        Some(wanted.iter().map(|&unknown| values[unknown]).collect())
    }
}

/// The least natural numbers in the same proportions, if they fit: 3 and 2 for 1/2 and 1/3.
pub fn proportional(values: &[Ratio]) -> Option<Vec<i64>> {
    let multiple = |all: i128, &(_, it): &Ratio| (all / gcd(all, it)).checked_mul(it);
    let common = values.iter().try_fold(1, multiple)?;
    let whole = values.iter().map(|&(it, by)| it.checked_mul(common / by));
    let whole: Vec<i128> = whole.collect::<Option<_>>()?;
    let divisor = whole.iter().fold(0, |all, &it| gcd(all, it)).max(1);
    let reduced = whole.into_iter().map(|it| (it / divisor).try_into().ok());
    reduced.collect()
}

/// Whether a form has a value that no fact is about, so that nothing bounds it.
fn is_unconstrained(form: &Linear, facts: &[Linear]) -> bool {
    form.coefficients.iter().any(|(key, &factor)| {
        let helps = |fact: &Linear| {
            let own = fact.coefficients.get(key);
            own.is_some_and(|own| own.signum() == factor.signum())
        };
        (factor < 0 || (factor > 0 && key.0 >= VALUE)) && !facts.iter().any(helps)
    })
}

/// How `goal ≥ 0` follows from `facts ≥ 0`.
pub fn combination(terms: &Terms, goal: &Linear, facts: &[Linear]) -> Option<Combination> {
    if goal.follows(1, facts, &[]) {
        return Some(Combination {
            scale: 1,
            multipliers: Vec::new(),
        });
    } else if facts.is_empty() || is_unconstrained(goal, facts) {
        return None;
    }
    let mut unknowns = Unknowns::new(terms);
    let rounding = (unknowns.add(COST_OF_ROUNDING), Linear::constant(1));
    let multipliers = unknowns.demand(goal, &[rounding], facts, 1);
    let mut values = unknowns.solve(&multipliers)?;
    // The goal's own factor of 1 is scaled with the others.
    values.push((1, 1));
    let mut values = proportional(&values)?;
    let scale = values.pop()?;
    let multipliers = Vec::from_iter(values.into_iter().enumerate().filter(|it| it.1 > 0));
    goal.follows(scale, facts, &multipliers)
        .then_some(Combination { scale, multipliers })
}

/// How the facts contradict each other.
pub fn refutation(terms: &Terms, facts: &[Linear]) -> Option<Combination> {
    combination(terms, &Linear::constant(-1), facts)
}

/// The greatest integer that the facts show a form to be at least. They must be consistent.
pub fn least(terms: &Terms, form: &Linear, facts: &[Linear]) -> Option<i64> {
    if is_unconstrained(form, facts) {
        return None;
    }
    let mut unknowns = Unknowns::new(terms);
    // The bound is the first of these less the second.
    let parts = [-1, 1].map(|sign| (unknowns.add(sign.into()), Linear::constant(sign)));
    unknowns.demand(form, &parts, facts, 0);
    let values = unknowns.solve(&parts.map(|it| it.0))?;
    let [(above, by), (below, under)] = values[..] else {
        return None;
    };
    // One of them is 0. The other is rounded so that the bound goes up.
    ((above + by - 1) / by - below / under).try_into().ok()
}
