//! Orders a rule's lookups, once for each premise that a new row can match.
//!
//! The new row comes first. After it, the lookup that is expected to give the fewest rows goes next,
//! and a filter goes as soon as its slots are filled. In `pt V O :- load V B F, pt B P, heap P F O`,
//! a new `pt b p` looks up `load V b F`, and then `heap p f O`, which has two known arguments by
//! then. The facts of the program are counted. For a relation that grows there is only a guess.

use super::demand::{known_columns, select};
use super::{Database, RelationId};
use crate::engine::code::{Atom, Filter, FrameSlot, Inference, Value};
use rustc_hash::FxHashSet;

/// The rows that a growing relation is taken to have for one known variable, for constants alone,
/// and in all.
const GUESS_FOR_A_VARIABLE: usize = 100;
const GUESS_FOR_CONSTANTS: usize = 1 << 20;
const GUESS_IN_ALL: usize = 1 << 30;

/// A relation, applied to slots.
#[derive(Clone, PartialEq)]
pub struct Lookup {
    pub relation: RelationId,
    pub arguments: Box<[FrameSlot]>,
    /// Its position among the rows that a derivation lists. A demand is in no derivation.
    pub place: Option<usize>,
}

/// A rule over relations, with the frame and the filters of a clause.
pub struct Rule<'a> {
    pub source: &'a Inference,
    /// The position of `source`, unless this rule only passes a demand on.
    pub number: Option<u32>,
    pub head: Lookup,
    /// The first is the guard.
    pub body: Vec<Lookup>,
    /// Whether the guard is known to hold.
    pub is_unguarded: bool,
}

/// How many of a lookup's rows matter.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    All,
    /// The conclusion is known by now, so one match of the rest is enough.
    UntilSuccess,
    /// Nothing later depends on which row it is.
    First,
}

/// One lookup of a plan. Positions in a row count its number as 0.
pub struct Step {
    pub index: usize,
    pub key: Box<[FrameSlot]>,
    /// Each position that fills a slot.
    pub fills: Vec<(usize, FrameSlot)>,
    /// Each position that must then equal a slot.
    pub checks: Vec<(usize, FrameSlot)>,
    pub filters: Vec<Filter>,
    pub extent: Extent,
}

pub struct Plan {
    /// The clause's frame, and then a slot for the number of each row of a derivation.
    pub frame: Vec<Value>,
    /// The first is for the new row, and uses no index.
    pub steps: Vec<Step>,
    pub head: Lookup,
    /// If derivations are kept: the rule's position, and the first slot for a row's number.
    pub derivation: Option<(u32, FrameSlot)>,
}

impl Lookup {
    pub fn of(atom: &Atom, place: Option<usize>) -> Self {
        Lookup {
            relation: atom.family as RelationId,
            arguments: atom.arguments.clone(),
            place,
        }
    }
}

/// Sets each step's extent, from the last one back.
fn limit_extents(steps: &mut [Step], head: &[FrameSlot]) {
    let mut is_needed = FxHashSet::from_iter(head.iter().copied());
    let mut fills_head = false;
    for step in steps.iter_mut().rev() {
        fills_head |= step.fills.iter().any(|(_, slot)| head.contains(slot));
        if !step.fills.iter().any(|(_, slot)| is_needed.contains(slot)) {
            step.extent = Extent::First;
        } else if !fills_head {
            step.extent = Extent::UntilSuccess;
        }
        is_needed.extend(&step.key);
        is_needed.extend(step.filters.iter().flat_map(|filter| filter.slots()));
    }
}

impl Database {
    /// Adds a plan for each premise whose relation can get new rows.
    pub(super) fn plan(&mut self, rule: &Rule) {
        for (position, trigger) in rule.body.iter().enumerate() {
            if self.relations[trigger.relation].grows {
                let plan = self.plan_from(rule, position);
                self.bytes += size_of::<Plan>() + size_of_val(&*plan.steps);
                self.plans[trigger.relation].push(plan);
            }
        }
    }

    fn plan_from(&mut self, rule: &Rule, trigger: usize) -> Plan {
        let mut frame = rule.source.frame.clone();
        let number = rule.number.filter(|_| self.derivations.is_some());
        let derivation = number.map(|number| (number, frame.len()));
        frame.resize(frame.len() + rule.body.len() - 1, 0);
        let is_constant = rule.source.constants();
        let mut is_filled = is_constant.clone();
        let mut filters = Vec::from_iter(rule.source.filters());
        let mut waiting = Vec::from_iter(&rule.body);
        let mut lookup = waiting.remove(trigger);
        if rule.is_unguarded && trigger > 0 {
            waiting.remove(0);
        }
        let mut steps = Vec::new();
        loop {
            let known = match steps.len() {
                0 => 0,
                _ => known_columns(&lookup.arguments, &is_filled),
            };
            let mut step = Step {
                index: self.index(lookup.relation, known),
                key: select(&lookup.arguments, known).collect(),
                fills: Vec::new(),
                checks: Vec::new(),
                filters: Vec::new(),
                extent: Extent::All,
            };
            if let (Some((_, first)), Some(place)) = (derivation, lookup.place) {
                step.fills.push((0, first + place));
            }
            for (column, &slot) in lookup.arguments.iter().enumerate() {
                if !std::mem::replace(&mut is_filled[slot], true) {
                    step.fills.push((1 + column, slot));
                } else if known & 1 << column == 0 {
                    step.checks.push((1 + column, slot));
                }
            }
            // A comparison may now meet a term that is no integer. Its verdict is then of no account,
            // since an atom that is still to come has only integers there.
            let is_ready = |filter: &mut Filter| filter.slots().iter().all(|&slot| is_filled[slot]);
            step.filters.extend(filters.extract_if(.., is_ready));
            steps.push(step);
            let cost = |&at: &usize| self.expected_rows(waiting[at], &is_filled, &is_constant);
            match (0..waiting.len()).min_by_key(cost) {
                Some(cheapest) => lookup = waiting.remove(cheapest),
                None => break,
            }
        }
        limit_extents(&mut steps, &rule.head.arguments);
        Plan {
            frame,
            steps,
            head: rule.head.clone(),
            derivation,
        }
    }

    /// How many rows a lookup is expected to give, once these slots are filled.
    fn expected_rows(
        &mut self,
        lookup: &Lookup,
        is_filled: &[bool],
        is_constant: &[bool],
    ) -> usize {
        let known = known_columns(&lookup.arguments, is_filled);
        if known.count_ones() as usize == lookup.arguments.len() {
            return 0;
        }
        let relation = &mut self.relations[lookup.relation];
        if relation.grows {
            let variables = known & !known_columns(&lookup.arguments, is_constant);
            return match variables.count_ones() as usize {
                0 if known == 0 => GUESS_IN_ALL,
                0 => GUESS_FOR_CONSTANTS,
                count => GUESS_FOR_A_VARIABLE.div_ceil(count * count),
            };
        }
        if relation.variety.is_empty() {
            let all = &self.indexes[relation.indexes[0]];
            let column = |place| all.everything().iter().skip(place).step_by(all.width);
            relation.variety = (1..all.width)
                .map(|place| FxHashSet::from_iter(column(place)).len())
                .collect();
        }
        let keys = select(&relation.variety, known).max().unwrap_or(1);
        (relation.count as usize).div_ceil(keys.max(1))
    }
}
