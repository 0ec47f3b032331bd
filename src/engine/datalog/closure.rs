//! Lists the calls that the verifier will make when it checks that a query has no other answers.
//!
//! The verifier walks each call's rules from left to right, and wants an entry for each atom that it
//! reaches (`certs/HORN.md`). This takes the same walk, with the answers from the database. It need
//! not go through the answers to a rule's last atom, since the database is closed under its rules.
//! It only counts those, to know whether the verifier can afford the walk.

use super::{Bounds, Database, Progress, RowId};
use crate::engine::code::{Atom, Code, FamilyId, FrameSlot, Given, Inference, Premise, Value};
use crate::limits::OUT_OF_TIME;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub const TOO_LARGE: &str = "it is too large";

/// The verifier's steps that each row pays for: half of what it allows for a record.
pub const STEPS_PER_ROW: usize = 500;
/// Bounds on its steps for trying one answer or clause and going on from there: so many, and so many
/// more for each argument or variable.
const STEPS_PER_TRY: usize = 10;
const STEPS_PER_SLOT: usize = 10;
/// The walk may ask for more than the search did, until the database has this many times the memory
/// that it had, and some to spare.
const MOST_GROWTH: usize = 2;
const SPARE_BYTES: usize = 16 << 20;

/// A call, and all its answers.
pub struct Entry {
    pub family: FamilyId,
    pub arguments: Vec<Given>,
    /// Whole rows, end to end.
    rows: Rc<[Value]>,
}

impl Entry {
    pub fn answers(&self) -> impl ExactSizeIterator<Item = RowId> {
        let rows = self.rows.chunks_exact(1 + self.arguments.len());
        rows.map(|row| row[0])
    }
}

/// What a slot of a rule's frame, or a variable of the call, stands for.
#[derive(Clone, Copy, PartialEq)]
enum Binding {
    Value(Value),
    /// It is unbound if this is the slot itself.
    Slot(FrameSlot),
}

struct Walk<'a> {
    database: &'a mut Database,
    code: &'a Code,
    bounds: Bounds<'a>,
    entries: Vec<Entry>,
    /// By family, the position of each call's entry.
    positions: Vec<FxHashMap<Vec<Given>, usize>>,
    bindings: Vec<Binding>,
    /// The slots that have been bound, in order.
    trail: Vec<FrameSlot>,
    /// The call that is being made, and the slots of its variables.
    call: Vec<Given>,
    variables: Vec<FrameSlot>,
    steps: usize,
}

impl Database {
    /// A closed table that starts with this call, and a bound on the verifier's steps for it.
    pub(super) fn closure(
        &mut self,
        code: &Code,
        (family, call): (FamilyId, &[Given]),
        bounds: Bounds,
    ) -> Result<(Vec<Entry>, usize), &'static str> {
        let bytes = bounds.bytes.min(MOST_GROWTH * self.bytes + SPARE_BYTES);
        let mut walk = Walk {
            database: self,
            code,
            bounds: Bounds { bytes, ..bounds },
            entries: Vec::new(),
            positions: vec![FxHashMap::default(); code.families.len()],
            bindings: Vec::new(),
            trail: Vec::new(),
            call: call.to_vec(),
            variables: Vec::new(),
            steps: 0,
        };
        let query = walk.entry(family)?;
        let answers = walk.entries[query].answers().len();
        walk.spend(answers, call.len())?;
        let mut next = 0;
        while let Some(entry) = walk.entries.get(next) {
            let call = entry.arguments.clone();
            for &rule in &code.datalog.procedures[entry.family as usize].rules {
                walk.rule(&code.datalog.rules[rule], &call)?;
            }
            next += 1;
        }
        Ok((walk.entries, walk.steps))
    }
}

impl Walk<'_> {
    /// Notes the verifier's work for some tries, each of which has this many slots.
    fn spend(&mut self, tries: usize, slots: usize) -> Result<(), &'static str> {
        self.steps += tries * (STEPS_PER_TRY + STEPS_PER_SLOT * slots);
        let rows = self.database.derivations.as_ref();
        if self.steps > STEPS_PER_ROW * rows.map_or(0, |rows| rows.starts.len()) {
            return Err(TOO_LARGE);
        }
        Ok(())
    }

    /// The position of the entry for the call that is being made. A new one is evaluated first.
    fn entry(&mut self, family: FamilyId) -> Result<usize, &'static str> {
        if let Some(&known) = self.positions[family as usize].get(&self.call) {
            return Ok(known);
        }
        let answers = self.database.call(self.code, family, &self.call);
        loop {
            match self.database.advance(&self.code.datalog.terms, self.bounds) {
                Progress::Made => {}
                Progress::Finished => break,
                Progress::Stopped if self.bounds.deadline.passed() => return Err(OUT_OF_TIME),
                Progress::Stopped => return Err(TOO_LARGE),
            }
        }
        let call = self.call.clone();
        // Where each argument first occurs. The index has seen to the values, but not to a repeated
        // variable.
        let first = |given| call.iter().take_while(|&other| other != given).count();
        let firsts = Vec::from_iter(call.iter().map(first));
        let index = &self.database.indexes[answers.index as usize];
        let mut rows = Vec::new();
        for row in index.rows(answers.key).chunks_exact(index.width) {
            if (firsts.iter().zip(&row[1..])).all(|(first, &value)| row[1 + first] == value) {
                rows.extend_from_slice(row);
            }
        }
        let tries = self.facts_tried(family, &call);
        self.spend(1 + tries, call.len())?;
        self.positions[family as usize].insert(call.clone(), self.entries.len());
        self.entries.push(Entry {
            family,
            arguments: call,
            rows: rows.into(),
        });
        Ok(self.entries.len() - 1)
    }

    /// A bound on the facts that the verifier tries for a call. It selects them by one argument.
    fn facts_tried(&mut self, family: FamilyId, call: &[Given]) -> usize {
        let facts = self.code.datalog.procedures[family as usize].facts.len();
        let mut fewest = facts;
        for (column, &given) in call.iter().enumerate() {
            if let Given::Value(value) = given
                && facts > 0
            {
                let repeats = self.database.relations[family as usize].repeats;
                let index = self.database.index(family as usize, 1 << column);
                let index = &self.database.indexes[index];
                fewest = fewest.min(index.find([value].into_iter()).len() / index.width + repeats);
            }
        }
        fewest
    }

    fn resolve(&self, mut slot: FrameSlot) -> Binding {
        loop {
            match self.bindings[slot] {
                Binding::Slot(next) if next != slot => slot = next,
                end => return end,
            }
        }
    }

    fn unify(&mut self, slot: FrameSlot, other: Binding) -> bool {
        match (self.resolve(slot), other) {
            (Binding::Slot(free), value) | (value, Binding::Slot(free)) => {
                self.bindings[free] = value;
                self.trail.push(free);
                true
            }
            (this, that) => this == that,
        }
    }

    fn rule(&mut self, rule: &Inference, call: &[Given]) -> Result<(), &'static str> {
        // The call's variables follow the frame.
        let frame = rule.frame.len();
        self.spend(1, frame + call.len())?;
        self.bindings = (0..frame + call.len()).map(Binding::Slot).collect();
        for slot in rule.focus.variables..frame {
            self.bindings[slot] = Binding::Value(rule.frame[slot]);
        }
        for (&slot, &given) in rule.head.arguments.iter().zip(call) {
            let given = match given {
                Given::Value(value) => Binding::Value(value),
                Given::Variable(number) => self.resolve(frame + number as usize),
            };
            if !self.unify(slot, given) {
                return Ok(());
            }
        }
        self.trail.clear();
        let widest = rule.atoms().map(|(atom, _)| atom.arguments.len()).max();
        self.body(&rule.premises, widest.unwrap_or(0).max(call.len()))
    }

    /// Walks the premises that are left. No atom of their rule has more than `width` arguments.
    fn body(&mut self, premises: &[Premise], width: usize) -> Result<(), &'static str> {
        let (atom, rest) = match premises {
            [] => return Ok(()),
            [Premise::Atom(atom, _), rest @ ..] => (atom, rest),
            [Premise::Filter(filter), rest @ ..] => {
                let values = filter.slots().map(|slot| match self.resolve(slot) {
                    Binding::Value(value) => value,
                    Binding::Slot(_) => unreachable!("earlier atoms fill a filter's slots"),
                });
                self.spend(1, values.len())?;
                if filter.holds(values, &self.code.datalog.terms) {
                    self.body(rest, width)?;
                }
                return Ok(());
            }
        };
        self.describe(atom);
        let entry = self.entry(atom.family)?;
        let answers = self.entries[entry].answers().len();
        self.spend(answers, width)?;
        if rest.is_empty() {
            return Ok(());
        }
        let bound = self.trail.len();
        let rows = self.entries[entry].rows.clone();
        for row in rows.chunks_exact(1 + atom.arguments.len()) {
            // It is an instance of the call.
            for (&slot, &value) in atom.arguments.iter().zip(&row[1..]) {
                self.unify(slot, Binding::Value(value));
            }
            self.body(rest, width)?;
            for slot in self.trail.drain(bound..) {
                self.bindings[slot] = Binding::Slot(slot);
            }
        }
        Ok(())
    }

    /// Makes an atom, under the bindings, the call that is being made.
    fn describe(&mut self, atom: &Atom) {
        self.call.clear();
        self.variables.clear();
        for &slot in &atom.arguments {
            let given = match self.resolve(slot) {
                Binding::Value(value) => Given::Value(value),
                Binding::Slot(free) => {
                    let number = self.variables.iter().take_while(|&&it| it != free).count();
                    if number == self.variables.len() {
                        self.variables.push(free);
                    }
                    Given::Variable(number as u32)
                }
            };
            self.call.push(given);
        }
    }
}
