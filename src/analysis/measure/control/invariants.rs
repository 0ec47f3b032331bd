//! Finds bounds on the integers of each call pattern and each answer pattern.
//!
//! The bounds are those of a *zone*: on one value, or on the difference of two. Each starts as
//! tight as the first case that reaches its pattern allows, and is loosened until every case keeps
//! it. So `loop(X, Y)`, entered with `X > 0` and passing `X` on, gets `X ≥ 1`.

use super::patterns::{Point, Walk};
use crate::analysis::audit::in_time;
use crate::analysis::measure::farkas::{least, refutation};
use crate::limits::Deadline;
use lollicert_verify::prover::control::{Situation, Table};
use lollicert_verify::prover::horn::{GROUND_BIT, Linear, Pattern, VALUE};
use lollicert_verify::prover::kernel::{Checked, Terms};
use std::collections::{BTreeMap, BTreeSet};

/// A point is split into no more cases than this.
const MOST_CASES: usize = 24;
/// A pattern with more ground variables gets no bound on a difference.
const MOST_RELATED: usize = 10;
/// A bound that has been loosened this often goes to the next of the thresholds, or is dropped.
const EXACT_ROUNDS: u32 = 1;
const THRESHOLDS: [i64; 3] = [1, 0, -1];

/// An entry, and one of its answers or none for its calls.
pub type Target = (usize, Option<usize>);

/// One case of a point.
pub struct Case<'a> {
    pub entry: usize,
    pub point: &'a Point,
    /// What holds of values there, apart from the zones.
    facts: Vec<Linear>,
}

impl Point {
    pub fn covered_by(&self, entry: usize) -> Target {
        match self.written {
            Some(_) => (self.target, None),
            None => (entry, Some(self.target)),
        }
    }
}

pub fn pattern(table: &Table, (entry, answer): Target) -> &Pattern {
    let entry = &table.entries[entry];
    answer.map_or(&entry.call, |it| &entry.answers[it])
}

/// The disjunctions of a situation that are worth a split, and the cases that those leave possible.
pub fn split(
    terms: &Terms,
    table: &Table,
    situation: &Situation,
    by_operators: bool,
) -> (Vec<usize>, Vec<Vec<Linear>>) {
    let computed = situation.point.computed.iter();
    let bounds = computed.flat_map(|&goal| table.norms.bounds(terms, goal));
    let is_possible = |facts: &Vec<Linear>| refutation(terms, facts).is_none();
    let mut cases = Vec::from_iter(Some(bounds.collect()).filter(is_possible));
    let mut splits = Vec::new();
    let operators = situation.operators.iter().filter(|_| by_operators);
    for (number, disjunction) in situation.guards.iter().chain(operators).enumerate() {
        let extended = |facts: &'_ Vec<Linear>| {
            let all = disjunction.iter().map(|case| [&facts[..], case].concat());
            Vec::from_iter(all.filter(is_possible))
        };
        let finer = Vec::from_iter(cases.iter().flat_map(extended));
        if finer.len() > MOST_CASES {
            break;
        }
        cases = finer;
        splits.push(number);
    }
    (splits, cases)
}

/// The zones so far. A pattern that has none is not reached.
pub struct Zones<'t, 'a> {
    terms: &'t Terms,
    table: &'t Table,
    /// Forms that are at least 0, each with how often it has been loosened.
    bounds: BTreeMap<Target, Vec<(Linear, u32)>>,
    pub cases: Vec<Case<'a>>,
    /// For each point of each entry.
    pub splits: Vec<Vec<Vec<usize>>>,
    has_integers: bool,
}

impl<'t, 'a> Zones<'t, 'a> {
    pub fn new(terms: &'t Terms, table: &'t Table, walks: &'a [Walk], by_operators: bool) -> Self {
        let mut zones = Zones {
            terms,
            table,
            bounds: BTreeMap::from([((0, None), Vec::new())]),
            cases: Vec::new(),
            splits: Vec::new(),
            has_integers: false,
        };
        for (entry, walk) in walks.iter().enumerate() {
            let mut own = Vec::new();
            for point in &walk.points {
                let (splits, cases) = split(terms, table, &point.situation, by_operators);
                zones.has_integers |= cases.iter().any(|facts| !facts.is_empty());
                let case = |facts| Case {
                    entry,
                    point,
                    facts,
                };
                zones.cases.extend(cases.into_iter().map(case));
                own.push(splits);
            }
            zones.splits.push(own);
        }
        zones
    }

    /// The forms that are at least 0 for a pattern.
    pub fn forms(&self, target: Target) -> Vec<Linear> {
        match self.bounds.get(&target) {
            Some(bounds) => bounds.iter().map(|it| it.0.clone()).collect(),
            None => vec![Linear::constant(-1)],
        }
    }

    /// All that is known of the values in a case, unless it cannot arise.
    pub fn facts(&self, case: &Case) -> Option<Vec<Linear>> {
        let point = &case.point.situation.point;
        let solved = point.solved.iter();
        let solved = solved.map(|(entry, answer, values)| ((*entry, Some(*answer)), values));
        let mut facts = case.facts.clone();
        for (target, values) in solved.chain([((case.entry, None), &point.caller)]) {
            for (form, _) in self.bounds.get(&target)? {
                facts.push(self.table.norms.substitute(self.terms, form, values));
            }
        }
        let is_new = facts.len() > case.facts.len();
        (!is_new || refutation(self.terms, &facts).is_none()).then_some(facts)
    }

    /// The sums that a pattern's zone may bound.
    fn directions(&self, target: Target) -> Vec<Linear> {
        let bits = (0..).zip(&pattern(self.table, target).rigid);
        let ground = bits.filter(|&(_, bits)| self.has_integers && bits & GROUND_BIT != 0);
        let ground = Vec::from_iter(ground.map(|(name, _)| (VALUE, name)));
        let sum = |parts: &[((usize, u32), i64)]| Linear {
            constant: 0,
            coefficients: parts.iter().copied().collect(),
        };
        let mut directions = Vec::new();
        for &x in &ground {
            directions.extend([sum(&[(x, 1)]), sum(&[(x, -1)])]);
            let others = ground
                .iter()
                .filter(|&&y| y != x && ground.len() <= MOST_RELATED);
            directions.extend(others.map(|&y| sum(&[(x, 1), (y, -1)])));
        }
        directions
    }

    /// The least value of a form in a case.
    fn least(&self, form: &Linear, case: &Case, facts: &[Linear]) -> Option<i64> {
        let form = (self.table.norms).substitute(self.terms, form, &case.point.values);
        if form.coefficients.values().all(|&it| it == 0) {
            return Some(form.constant);
        }
        least(self.terms, &form, facts)
    }

    /// The zone of a case's pattern once it holds that case too, if that is a change.
    fn loosened(&self, case: &Case) -> Option<Vec<(Linear, u32)>> {
        let facts = self.facts(case)?;
        let target = case.point.covered_by(case.entry);
        let Some(old) = self.bounds.get(&target) else {
            let tight = self.directions(target).into_iter().filter_map(|mut form| {
                form.constant = self.least(&form, case, &facts)?.checked_neg()?;
                Some((form, 0))
            });
            return Some(tight.collect());
        };
        let loosen = |(form, rounds): &(Linear, u32)| {
            let slack = self.least(form, case, &facts)?;
            if slack >= 0 {
                return Some((form.clone(), *rounds));
            }
            let mut bound = slack.checked_sub(form.constant)?;
            if *rounds >= EXACT_ROUNDS {
                bound = THRESHOLDS.into_iter().find(|&it| it <= bound)?;
            }
            let constant = bound.checked_neg()?;
            let coefficients = form.coefficients.clone();
            let looser = Linear {
                constant,
                coefficients,
            };
            Some((looser, rounds + 1))
        };
        let new = Vec::from_iter(old.iter().filter_map(loosen));
        (new != *old).then_some(new)
    }

    pub fn solve(&mut self, deadline: &Deadline) -> Checked {
        let mut users = BTreeMap::<Target, Vec<usize>>::new();
        let mut sources = BTreeMap::<Target, Vec<usize>>::new();
        for (number, case) in self.cases.iter().enumerate() {
            let solved = case.point.situation.point.solved.iter();
            let solved = solved.map(|&(entry, answer, _)| (entry, Some(answer)));
            for target in solved.chain([(case.entry, None)]) {
                users.entry(target).or_default().push(number);
            }
            let target = case.point.covered_by(case.entry);
            sources.entry(target).or_default().push(number);
        }
        let mut pending = BTreeSet::from_iter(0..self.cases.len());
        let mut next = 0;
        // Each round takes all the cases in turn, so that none is widened before the others count.
        while let Some(&number) = pending.range(next..).next().or(pending.first()) {
            in_time(deadline)?;
            pending.remove(&number);
            next = number + 1;
            let case = &self.cases[number];
            if let Some(zone) = self.loosened(case) {
                let target = case.point.covered_by(case.entry);
                self.bounds.insert(target, zone);
                pending.extend(users.get(&target).into_iter().flatten());
            }
        }
        for (target, numbers) in sources {
            in_time(deadline)?;
            self.tighten(target, &numbers);
        }
        Ok(())
    }

    /// Wins back the bounds that the thresholds lost, such as that of a count up to 100.
    fn tighten(&mut self, target: Target, numbers: &[usize]) {
        let cases = numbers.iter().map(|&it| &self.cases[it]);
        let cases = Vec::from_iter(cases.filter_map(|case| Some((case, self.facts(case)?))));
        let tight = |mut form: Linear| {
            let mut bounds = cases
                .iter()
                .map(|(case, facts)| self.least(&form, case, facts));
            let bound = bounds.try_fold(i64::MAX, |all, it| Some(all.min(it?)))?;
            form.constant = bound.checked_neg()?;
            Some((form, 0))
        };
        if !cases.is_empty() {
            let zone = Vec::from_iter(self.directions(target).into_iter().filter_map(tight));
            self.bounds.insert(target, zone);
        }
    }
}
