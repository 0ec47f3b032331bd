//! The answers of tabled calls: those of the *closed* strata, which are exact, and those of the
//! *open* one, which are still to be checked.
//!
//! An open answer has a *rank*, its place among all those of its stratum. A derivation that uses
//! only answers of lower ranks is a proof, by induction.

use super::code::ProcedureId;
use super::heap::{Cell, Heap};
use super::primitives::order::layers;
use super::template::Template;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// A procedure, and the frozen template of its arguments.
pub type Call = (ProcedureId, Template);

/// Where the answers of a call are.
#[derive(Clone, Copy)]
pub enum Table {
    Closed(usize),
    Open(usize),
}

pub struct Entry {
    pub call: Call,
    /// Each with its rank, which counts from 1.
    pub answers: Vec<(Template, u32)>,
    ranks: FxHashMap<Template, u32>,
}

impl Entry {
    pub fn rank(&self, answer: &Template) -> Option<u32> {
        self.ranks.get(answer).copied()
    }
}

/// Calls whose answers may depend on each other, though not through a cut or a negation.
#[derive(Default)]
pub struct Stratum {
    pub entries: Vec<Entry>,
    numbers: FxHashMap<Call, usize>,
    /// How many answers its entries have together.
    pub answers: u32,
    bytes: usize,
}

/// What a call or an answer costs, in bytes.
fn bytes(template: &Template) -> usize {
    size_of::<Entry>() + size_of_val(&template[..])
}

impl Stratum {
    /// Adds an entry without answers, and says whether the call is new.
    pub fn add_call(&mut self, call: Call) -> bool {
        let is_new = !self.numbers.contains_key(&call);
        if is_new {
            self.bytes += bytes(&call.1);
            self.numbers.insert(call.clone(), self.entries.len());
            self.entries.push(Entry {
                call,
                answers: Vec::new(),
                ranks: FxHashMap::default(),
            });
        }
        is_new
    }

    /// Gives an entry an answer of the next rank, and says whether it is new.
    pub fn add_answer(&mut self, entry: usize, answer: Template) -> bool {
        let entry = &mut self.entries[entry];
        let is_new = entry.rank(&answer).is_none();
        if is_new {
            self.answers += 1;
            self.bytes += bytes(&answer);
            entry.ranks.insert(answer.clone(), self.answers);
            entry.answers.push((answer, self.answers));
        }
        is_new
    }
}

#[derive(Default)]
pub struct Tables {
    /// Each in the standard order, so that a certificate has no say in what comes first.
    closed: Vec<Vec<Template>>,
    numbers: FxHashMap<Call, usize>,
    closed_bytes: usize,
    pub open: Stratum,
}

impl Tables {
    pub fn find(&self, call: &Call) -> Option<Table> {
        let closed = self.numbers.get(call).copied().map(Table::Closed);
        closed.or_else(|| self.open.numbers.get(call).copied().map(Table::Open))
    }

    pub fn is_closed(&self, call: &Call) -> bool {
        self.numbers.contains_key(call)
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        self.closed_bytes + self.open.bytes
    }

    /// The answer at a position, and its rank. A closed one has the rank 0.
    pub fn answer(&self, table: Table, position: usize) -> Option<(&Template, u32)> {
        match table {
            Table::Closed(number) => Some((self.closed[number].get(position)?, 0)),
            Table::Open(number) => {
                let (answer, rank) = self.open.entries[number].answers.get(position)?;
                Some((answer, *rank))
            }
        }
    }

    /// Takes the answers of the open stratum to be exact. A call that is closed already stays so.
    pub fn close(&mut self, heap: &Heap) {
        self.closed_bytes += self.open.bytes;
        for entry in std::mem::take(&mut self.open).entries {
            let mut answers = Vec::from_iter(entry.answers.into_iter().map(|(answer, _)| answer));
            answers.sort_by(|left, right| standard_order(heap, left, right));
            self.numbers.entry(entry.call).or_insert(self.closed.len());
            self.closed.push(answers);
        }
    }
}

/// In prefix order, the first cells that differ decide.
fn standard_order(heap: &Heap, left: &[Cell], right: &[Cell]) -> Ordering {
    let difference = left.iter().zip(right).find(|(left, right)| left != right);
    difference.map_or(Ordering::Equal, |(left, right)| {
        layers(heap, left.layer(), right.layer())
    })
}
