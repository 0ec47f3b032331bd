//! Settles pending rows, and runs the plans that they trigger.
//!
//! A plan is a nest of loops over indexes. What it concludes is only pending, so no index changes
//! while it runs. Relations take turns, and each settles its rows in the order in which they were
//! found, which keeps derivations shallow.

use super::plan::{Extent, Plan, Step};
use super::relation::{Index, Relation};
use super::{Database, Derivations, RelationId};
use crate::engine::code::Value;
use crate::limits::Deadline;
use crate::unify::Cell;
use std::collections::VecDeque;

/// How many rows are settled before the caller may look for an answer.
const BATCH: usize = 256;
/// How many rows a join reads between looks at its bounds.
const POLL: usize = 1 << 14;

/// When to give up.
#[derive(Clone, Copy)]
pub struct Bounds<'a> {
    pub deadline: &'a Deadline,
    /// For [`Database::bytes`].
    pub bytes: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Progress {
    Made,
    /// Every call so far has all its answers.
    Finished,
    /// A bound was passed in the middle of a join, so some answers may never arrive.
    Stopped,
}

/// The parts of a database that a join reads and writes.
struct Join<'a> {
    indexes: &'a [Index],
    relations: &'a mut [Relation],
    queue: &'a mut VecDeque<RelationId>,
    derivations: &'a mut Option<Derivations>,
    bytes: &'a mut usize,
    terms: &'a [Cell],
    bounds: Bounds<'a>,
    frame: &'a mut Vec<Value>,
    /// How many rows may still be read before the next poll.
    credit: &'a mut usize,
    is_stopped: bool,
}

impl Bounds<'_> {
    fn are_passed(self, bytes: usize) -> bool {
        bytes > self.bytes || self.deadline.passed()
    }
}

impl Database {
    pub(super) fn is_idle(&self) -> bool {
        self.queue.is_empty() && self.batch.2 == self.batch.1.len()
    }

    /// Settles some rows. `terms` has the term that each value stands for.
    pub fn advance(&mut self, terms: &[Cell], bounds: Bounds) -> Progress {
        if self.is_idle() {
            return Progress::Finished;
        }
        let (mut relation, mut rows, mut done) = std::mem::take(&mut self.batch);
        let mut frame = Vec::new();
        let mut credit = POLL;
        for _ in 0..BATCH {
            if done == rows.len() {
                let Some(next) = self.queue.pop_front() else {
                    break;
                };
                (relation, done) = (next, 0);
                rows.clear();
                std::mem::swap(&mut rows, &mut self.relations[relation].pending);
            }
            let row = &rows[done..][..1 + self.relations[relation].arity];
            done += row.len();
            self.file(relation, row);
            let mut join = Join {
                indexes: &self.indexes,
                relations: &mut self.relations,
                queue: &mut self.queue,
                derivations: &mut self.derivations,
                bytes: &mut self.bytes,
                terms,
                bounds,
                frame: &mut frame,
                credit: &mut credit,
                is_stopped: false,
            };
            for plan in &self.plans[relation] {
                join.frame.clone_from(&plan.frame);
                if join.accepts(&plan.steps[0], row) {
                    join.finish(plan, &plan.steps[1..]);
                }
            }
            if join.is_stopped {
                return Progress::Stopped;
            }
        }
        self.batch = (relation, rows, done);
        if bounds.are_passed(self.bytes) {
            Progress::Stopped
        } else {
            Progress::Made
        }
    }
}

impl Join<'_> {
    /// Fills a step's slots from a row, and says whether the row matches.
    #[inline(always)]
    fn accepts(&mut self, step: &Step, row: &[Value]) -> bool {
        let frame = &mut self.frame[..];
        for &(place, slot) in &step.fills {
            frame[slot] = row[place];
        }
        let mut filters = step.filters.iter();
        (step.checks.iter()).all(|&(place, slot)| frame[slot] == row[place])
            && filters.all(|it| it.holds(it.slots().map(|slot| frame[slot]), self.terms))
    }

    /// Takes the remaining steps, and says whether they have a match.
    #[inline(always)]
    fn finish(&mut self, plan: &Plan, steps: &[Step]) -> bool {
        match steps.split_first() {
            Some((step, rest)) => self.look_up(plan, step, rest),
            None => {
                self.conclude(plan);
                true
            }
        }
    }

    fn look_up(&mut self, plan: &Plan, step: &Step, rest: &[Step]) -> bool {
        let index = &self.indexes[step.index];
        let mut rows = index.find(step.key.iter().map(|&slot| self.frame[slot]));
        match self.credit.checked_sub(1 + rows.len()) {
            Some(left) => *self.credit = left,
            None => {
                *self.credit = POLL;
                self.is_stopped |= self.bounds.are_passed(*self.bytes);
            }
        }
        let mut has_match = false;
        while !self.is_stopped
            && let Some((row, later)) = rows.split_at_checked(index.width)
        {
            rows = later;
            if self.accepts(step, row) {
                has_match |= self.finish(plan, rest);
                match step.extent {
                    Extent::First => break,
                    Extent::UntilSuccess if has_match => break,
                    _ => {}
                }
            }
        }
        has_match
    }

    #[inline(always)]
    fn conclude(&mut self, plan: &Plan) {
        let frame = &self.frame[..];
        let values = plan.head.arguments.iter().map(|&slot| frame[slot]);
        let relation = &mut self.relations[plan.head.relation];
        if !relation.insert(values.clone(), self.bytes) {
            return;
        }
        if relation.pending.is_empty() {
            self.queue.push_back(plan.head.relation);
        }
        let number = match (plan.derivation, &mut *self.derivations) {
            (Some((rule, first)), Some(derivations)) => {
                let start = [plan.head.relation as u32, relation.count - 1, rule];
                derivations.push(start, &frame[first..], self.bytes)
            }
            _ => 0,
        };
        relation.pending.push(number);
        relation.pending.extend(values);
    }
}
