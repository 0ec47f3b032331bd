//! Evaluates function-free tabled predicates bottom-up, as far as calls demand.
//!
//! Each predicate is a *relation*: a set of rows of numbered terms. A new row is first *pending*.
//! When its turn comes it is *settled*: entered in the relation's indexes, and joined with the
//! settled rows by each rule that has a premise for it. So the rows of a match meet when the last
//! of them settles, which is semi-naive evaluation.
//!
//! | file | job |
//! |---|---|
//! | `relation` | rows, their indexes, and the test for duplicates |
//! | `demand` | restricts the rules to what has been asked for |
//! | `plan` | orders a rule's lookups, for each premise that a new row can match |
//! | `join` | runs the plans |
//! | `evidence`, `closure` | what a certificate needs to prove many answers, and that they are all |
//!
//! Work is done in small batches, and only while a call waits for an answer. Rows outlive
//! backtracking, and later calls find them.

mod closure;
mod demand;
mod evidence;
mod join;
mod plan;
mod relation;

pub use join::{Bounds, Progress};

use super::code::{Code, FamilyId, Given, Value};
use crate::logic::Constant;
use plan::Plan;
use relation::{Index, Relation};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The position of a [`Relation`]. A family's has the family's number, and those of demands follow.
type RelationId = usize;
/// A set of argument positions.
pub type Columns = u64;
/// If proofs are wanted, the rows of families are numbered in the order in which they were found.
pub type RowId = u32;

/// Where the answers to a call are: the rows of an index that have one key.
#[derive(Clone, Copy, Debug)]
pub struct Answers {
    index: u32,
    key: u32,
}

/// Why a row holds.
pub enum Reason<'a> {
    Fact(Constant),
    /// A rule's position, and the rows for its atoms in the order of the proof term.
    Rule(usize, &'a [RowId]),
}

/// In place of a rule's position.
const FACT: u32 = u32::MAX;

/// The first derivation of each row.
#[derive(Default)]
struct Derivations {
    /// By row, where its part of `words` starts.
    starts: Vec<usize>,
    /// Each row's family and its position there. Then a rule and its premises, or [`FACT`] and a
    /// clause.
    words: Vec<u32>,
}

#[derive(Default)]
pub struct Database {
    relations: Vec<Relation>,
    indexes: Vec<Index>,
    /// By relation, what to do with a row that settles.
    plans: Vec<Vec<Plan>>,
    /// The relations that have pending rows.
    queue: VecDeque<RelationId>,
    /// The rows that are being settled, with their relation and how many words of them are done.
    batch: (RelationId, Vec<Value>, usize),
    /// The relation of the calls of a family that know these arguments.
    demands: FxHashMap<(FamilyId, Columns), RelationId>,
    /// `None` unless proofs are wanted.
    derivations: Option<Derivations>,
    pub bytes: usize,
}

impl Derivations {
    /// Notes a derivation, and returns the number of its row.
    #[inline]
    fn push(&mut self, start: [u32; 3], rest: &[u32], bytes: &mut usize) -> RowId {
        self.starts.push(self.words.len());
        self.words.extend(start);
        self.words.extend(rest);
        *bytes += size_of::<usize>() + size_of_val(&start) + size_of_val(rest);
        self.starts.len() as RowId - 1
    }

    fn get(&self, row: RowId) -> &[u32] {
        let end = self.starts.get(row as usize + 1);
        &self.words[self.starts[row as usize]..*end.unwrap_or(&self.words.len())]
    }
}

impl Database {
    /// Has the facts of the program, and nothing that follows from them.
    pub fn new(code: &Code, is_recording: bool) -> Self {
        let mut database = Database {
            derivations: is_recording.then(Derivations::default),
            ..Database::default()
        };
        let mut row = Vec::new();
        for (procedure, family) in code.datalog.procedures.iter().zip(&code.families) {
            let id = database.add_relation(family.arity, !procedure.rules.is_empty());
            for (position, clause) in procedure.facts.iter().enumerate() {
                let values = &procedure.values[position * family.arity..][..family.arity];
                let relation = &mut database.relations[id];
                if !relation.insert(values.iter().copied(), &mut database.bytes) {
                    relation.repeats += 1;
                    continue;
                }
                let start = [id as u32, relation.count - 1, FACT];
                let note = |it: &mut Derivations| it.push(start, &[clause.0], &mut database.bytes);
                row.clear();
                row.push(database.derivations.as_mut().map_or(0, note));
                row.extend(values);
                database.file(id, &row);
            }
        }
        database
    }

    /// Asks for the rows of a family that have the given values. They arrive with
    /// [`Database::advance`].
    pub fn call(&mut self, code: &Code, family: FamilyId, arguments: &[Given]) -> Answers {
        let mut columns = 0;
        let mut values = smallvec::SmallVec::<[Value; 8]>::new();
        for (column, &argument) in arguments.iter().enumerate() {
            if let Given::Value(value) = argument {
                columns |= 1 << column;
                values.push(value);
            }
        }
        self.ask(code, family, columns, &values);
        let index = self.index(family as RelationId, columns);
        Answers {
            index: index as u32,
            key: self.indexes[index].key(values.into_iter(), &mut self.bytes),
        }
    }

    /// An answer that has arrived, by its position: its number and its values.
    #[inline]
    pub fn answer(&self, answers: Answers, position: u32) -> Option<(RowId, &[Value])> {
        let index = &self.indexes[answers.index as usize];
        let rows = index.rows(answers.key);
        let row = rows.get(position as usize * index.width..)?;
        let (&number, values) = row.get(..index.width)?.split_first()?;
        Some((number, values))
    }

    /// Whether no answer can follow the one at this position.
    #[inline]
    pub fn is_last(&self, answers: Answers, position: u32) -> bool {
        self.indexes[answers.index as usize].is_unique()
            || self.is_idle() && self.answer(answers, position + 1).is_none()
    }

    fn derivation(&self, row: RowId) -> &[u32] {
        let derivations = self.derivations.as_ref();
        derivations.expect("only proofs name rows").get(row)
    }

    pub fn reason(&self, row: RowId) -> Reason<'_> {
        match self.derivation(row) {
            &[_, _, FACT, clause] => Reason::Fact(Constant(clause)),
            words => Reason::Rule(words[2] as usize, &words[3..]),
        }
    }

    /// The arguments of a settled row.
    pub fn values(&self, row: RowId) -> &[Value] {
        let words = self.derivation(row);
        let all = &self.indexes[self.relations[words[0] as usize].indexes[0]];
        &all.everything()[words[1] as usize * all.width..][1..all.width]
    }
}
