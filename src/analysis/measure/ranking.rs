//! Finds a lexicographic rank for every entry, one linear layer at a time.
//!
//! A linear program finds a layer that no call raises, and that as many calls as possible lower.
//! Those calls are dropped, and the cycles that remain get the next layer. For Ackermann's
//! function, the size of the first argument is lowered by two of the three recursive calls, and
//! that of the second by the third.
//!
//! Source: Alias, Darte, Feautrier and Gonnord, "Multi-dimensional rankings, program termination,
//! and complexity bounds of flowchart programs", SAS 2010.

use super::farkas::{Unknowns, combination, proportional};
use super::patterns::{Patterns, Visit};
use super::relations::Relations;
use crate::analysis::audit::in_time;
use crate::bridge::too_large;
use crate::graph::components;
use crate::limits::Deadline;
use lollicert_verify::prover::horn::{Linear, Norms, VALUE};
use lollicert_verify::prover::kernel::{Checked, Terms};
use std::collections::BTreeMap;

/// A larger linear program would not end in good time.
const MOST_CALLS: usize = 600;

/// An entry, and the position of one of its visits.
pub type Call = (usize, usize);

/// With more calls than this, a layer with negative coefficients must be bounded at all of them.
const MOST_CALLS_APART: usize = 8;
/// Where one call is singled out, only the likeliest norms are worth their time.
const MOST_NORMS_APART: usize = 2;

/// The same for a layer of values, once the calls are split into cases.
const MOST_CASES_APART: usize = 48;
/// How many layers of one rank may fall without a bound.
const MOST_PHASES: usize = 3;

/// A coefficient costs 1, so small ones only break ties.
const WORTH_OF_A_FALL: i128 = 1000;
/// The fuel for each call in a linear program: so much, and so much more for each call beside it.
const CALL_STEPS: usize = 200;
const CALL_PAIR_STEPS: usize = 20;

/// What a layer may use, the cheapest first.
#[derive(Clone, Copy, PartialEq)]
enum Means {
    /// Only the sizes of the arguments.
    Sizes,
    /// The size relations of earlier atoms too.
    Relations,
    /// Negative coefficients too, if the facts keep the layer above 0 at every call, or at the one
    /// that lowers it.
    Bounds(Option<Call>),
    /// Negative coefficients and no bound. Such a layer ends up below 0 for good, which later
    /// layers may assume.
    Phase,
}

/// The ranks so far.
pub struct Ranking<'a> {
    terms: &'a Terms,
    norms: &'a Norms,
    patterns: &'a Patterns,
    deadline: &'a Deadline,
    /// For each norm.
    pub relations: Vec<Relations<'a>>,
    /// For each entry.
    pub ranks: Vec<Vec<Linear>>,
    /// The layer at which each call lowers the rank.
    pub strict: BTreeMap<Call, usize>,
    /// Whether the evidence may argue by cases.
    pub has_cases: bool,
    /// For each call, the layers that are known to be below 0 there, as facts.
    phases: BTreeMap<Call, Vec<Linear>>,
}

impl<'a> Ranking<'a> {
    pub fn new(
        terms: &'a Terms,
        norms: &'a Norms,
        patterns: &'a Patterns,
        deadline: &'a Deadline,
    ) -> Self {
        let relations = (0..norms.weights.len())
            .map(|norm| Relations::new(terms, norms, patterns, norm))
            .collect();
        let ranks = vec![Vec::new(); patterns.entries.len()];
        Ranking {
            terms,
            norms,
            patterns,
            deadline,
            relations,
            ranks,
            strict: BTreeMap::new(),
            has_cases: false,
            phases: BTreeMap::new(),
        }
    }

    fn visit(&self, (entry, position): Call) -> &'a Visit {
        &self.patterns.visits[entry][position]
    }

    /// Ranks these entries so that each of these calls between them descends, or returns one that
    /// does not.
    pub fn rank(&mut self, entries: Vec<usize>, calls: Vec<Call>) -> Checked<Option<Call>> {
        if calls.is_empty() {
            return Ok(None);
        }
        let groups = components(
            entries,
            calls.iter().map(|&call| (call.0, self.visit(call).target)),
        );
        let heights: BTreeMap<usize, usize> = groups
            .iter()
            .enumerate()
            .flat_map(|(height, group)| group.iter().map(move |&it| (it, height)))
            .collect();
        // A call from one component to another lowers a constant layer: the component's height.
        let mut inner = vec![Vec::new(); groups.len()];
        for call in calls {
            if heights[&call.0] == heights[&self.visit(call).target] {
                inner[heights[&call.0]].push(call);
            } else {
                self.strict.insert(call, self.ranks[call.0].len());
            }
        }
        if groups.len() > 1 {
            for (&entry, &height) in &heights {
                self.ranks[entry].push(Linear::constant(height as i64));
            }
        }
        for (group, mut calls) in groups
            .into_iter()
            .zip(inner)
            .filter(|(_, calls)| !calls.is_empty())
        {
            if !self.add_layer(&group, &calls)? {
                return Ok(calls.last().copied());
            }
            calls.retain(|call| !self.strict.contains_key(call));
            if let Some(call) = self.rank(group, calls)? {
                return Ok(Some(call));
            }
        }
        Ok(None)
    }

    /// The means and the norms to try for a layer, the cheapest first.
    fn choices(&self, calls: &[Call]) -> Vec<(Means, usize)> {
        let norms = 0..self.norms.weights.len();
        let with_values = || [VALUE].into_iter().chain(norms.clone());
        let apart = |norm| calls.iter().map(move |&it| (Means::Bounds(Some(it)), norm));
        let mut choices = Vec::from_iter(norms.clone().map(|norm| (Means::Sizes, norm)));
        if self.has_cases {
            choices.push((Means::Bounds(None), VALUE));
            if (2..=MOST_CASES_APART).contains(&calls.len()) {
                choices.extend(apart(VALUE));
            }
        }
        choices.extend(norms.clone().map(|norm| (Means::Relations, norm)));
        let others = || with_values().skip(self.has_cases.into());
        choices.extend(others().map(|norm| (Means::Bounds(None), norm)));
        if (2..=MOST_CALLS_APART).contains(&calls.len()) {
            let likeliest = others().filter(|&norm| norm == VALUE || norm < MOST_NORMS_APART);
            choices.extend(likeliest.flat_map(apart));
        }
        let phases = calls.iter().filter_map(|call| self.phases.get(call));
        if self.has_cases && phases.map(Vec::len).all(|count| count < MOST_PHASES) {
            choices.push((Means::Phase, VALUE));
        }
        choices
    }

    /// Adds a layer that no call raises and some call lowers, if there is one.
    fn add_layer(&mut self, group: &[usize], calls: &[Call]) -> Checked<bool> {
        if calls.len() > MOST_CALLS {
            return Err(too_large());
        }

        let visits: Vec<&Visit> = calls.iter().map(|&call| self.visit(call)).collect();
        for (means, norm) in self.choices(calls) {
            in_time(self.deadline)?;
            let facts: Vec<Vec<Linear>> = if means == Means::Sizes {
                vec![Vec::new(); calls.len()]
            } else if norm == VALUE {
                let bounds = |call: &Call| {
                    let phases = self.phases.get(call).map_or(&[][..], Vec::as_slice);
                    [&self.visit(*call).bounds, phases].concat()
                };
                calls.iter().map(bounds).collect()
            } else {
                self.relations[norm]
                    .learn(visits.iter().map(|visit| &visit.point), self.deadline)?;
                visits
                    .iter()
                    .map(|visit| self.relations[norm].facts(&visit.point))
                    .collect()
            };
            // Without facts, these means can do no more than sizes did.
            if means != Means::Sizes && facts.iter().all(Vec::is_empty) {
                continue;
            }
            let Some(layer) = self.solve(group, calls, &facts, norm, means) else {
                continue;
            };
            let Some(lowering) = self
                .lowering(&layer, calls, &facts, means)
                .filter(|it| !it.is_empty())
            else {
                continue;
            };
            for call in lowering {
                if means == Means::Phase {
                    let caller = &self.visit(call).point.caller;
                    let before = self.norms.substitute(self.terms, &layer[&call.0], caller);
                    self.phases.entry(call).or_default().push(before.negated());
                } else {
                    self.strict.insert(call, self.ranks[call.0].len());
                }
            }
            for (entry, form) in layer {
                self.ranks[entry].push(form);
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// The layer that lowers the most calls, by linear programming.
    fn solve(
        &self,
        group: &[usize],
        calls: &[Call],
        facts: &[Vec<Linear>],
        norm: usize,
        means: Means,
    ) -> Option<BTreeMap<usize, Linear>> {
        let signs: &[i64] = if let Means::Bounds(_) | Means::Phase = means {
            &[1, -1]
        } else {
            &[1]
        };
        let mut unknowns = Unknowns::new(self.terms);
        let zero = Linear::default();
        // Each entry's form is a sum of unknown multiples of these: a constant, or the size of a
        // rigid variable.
        let mut parts = BTreeMap::new();
        let bit = Norms::bit(norm);
        let cost = |form: &Linear| i128::from(norm != VALUE || form.constant == 0);
        for &entry in group {
            let rigid = (0..)
                .zip(&self.patterns.entries[entry].call.rigid)
                .filter(|&(_, bits)| bits & bit != 0);
            let sizes =
                rigid.flat_map(|(name, _)| signs.iter().map(move |&sign| ((norm, name), sign)));
            let forms = sizes
                .map(|size| Linear {
                    constant: 0,
                    coefficients: [size].into(),
                })
                .chain([Linear::constant(1)]);
            parts.insert(
                entry,
                Vec::from_iter(forms.map(|form| (unknowns.add(cost(&form)), form))),
            );
        }
        for (&call, facts) in calls.iter().zip(facts) {
            let visit = self.visit(call);
            self.terms
                .fuel
                .spend(CALL_STEPS + CALL_PAIR_STEPS * calls.len());
            let at = |entry, values, sign| {
                let scaled = move |form| {
                    Linear::default().plus(sign, &self.norms.substitute(self.terms, form, values))
                };
                parts[entry]
                    .iter()
                    .map(move |(unknown, form)| (*unknown, scaled(form)))
            };
            let before: Vec<_> = at(&call.0, &visit.point.caller, 1).collect();
            let may_fall = !matches!(means, Means::Bounds(Some(only)) if only != call);
            if may_fall && matches!(means, Means::Bounds(_)) {
                unknowns.demand(&zero, &before, facts, 0);
            }
            // How far this call lowers the layer, up to 1. Its cost is negative, so it is
            // maximised.
            let fall = may_fall.then(|| unknowns.add_fraction(-WORTH_OF_A_FALL));
            let drop: Vec<_> = before
                .into_iter()
                .chain(at(&visit.target, &visit.values, -1))
                .chain(fall.map(|it| (it, Linear::constant(-1))))
                .collect();
            unknowns.demand(&zero, &drop, facts, 0);
        }
        let wanted: Vec<_> = parts
            .values()
            .flatten()
            .map(|&(unknown, _)| unknown)
            .collect();
        let mut values = proportional(&unknowns.solve(&wanted)?)?.into_iter();
        let layer = parts.iter().map(|(&entry, parts)| {
            let mut sum = parts
                .iter()
                .zip(&mut values)
                .fold(zero.clone(), |sum, ((_, form), times)| {
                    sum.plus(times, form)
                });
            sum.coefficients.retain(|_, coefficient| *coefficient != 0);
            (entry, sum)
        });
        Some(layer.collect())
    }

    /// The calls that lower a layer, if none raises it.
    fn lowering(
        &self,
        layer: &BTreeMap<usize, Linear>,
        calls: &[Call],
        facts: &[Vec<Linear>],
        means: Means,
    ) -> Option<Vec<Call>> {
        let mut lowering = Vec::new();
        for (&call, facts) in calls.iter().zip(facts) {
            let visit = self.visit(call);
            let goals = |is_strict| {
                descent(
                    self.terms,
                    self.norms,
                    visit,
                    (&layer[&call.0], &layer[&visit.target]),
                    is_strict,
                )
            };
            let holds = |is_strict| {
                goals(is_strict)
                    .iter()
                    // The bound comes second.
                    .take(if means == Means::Phase { 1 } else { 2 })
                    .all(|goal| combination(self.terms, goal, facts).is_some())
            };
            if holds(true) {
                lowering.push(call);
            } else if !holds(false) {
                return None;
            }
        }
        Some(lowering)
    }
}

/// The forms that must be at least 0 for a call to keep or to lower a layer.
pub fn descent(
    terms: &Terms,
    norms: &Norms,
    visit: &Visit,
    (caller, callee): (&Linear, &Linear),
    is_strict: bool,
) -> Vec<Linear> {
    let before = norms.substitute(terms, caller, &visit.point.caller);
    let drop = before
        .clone()
        .plus(-1, &norms.substitute(terms, callee, &visit.values));
    if is_strict {
        vec![drop.plus(-1, &Linear::constant(1)), before]
    } else {
        vec![drop]
    }
}
