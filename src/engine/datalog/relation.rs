//! Sets of rows, and their hash indexes.
//!
//! A row is its number and then its values. An index keeps whole rows side by side under each key,
//! so a lookup reads one stretch of memory. Rows that differ only in their last value share words
//! of a bit set, so the test for duplicates stays in the cache even for a dense relation.

use super::{Columns, Database, RelationId};
use crate::engine::code::Value;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Estimates, for the limit on memory.
const BYTES_PER_ENTRY: usize = 32;
const BYTES_PER_KEY: usize = 64;

/// The numbers of longer sequences start here, above all values.
const FIRST_SEQUENCE: u32 = 1 << 31;

fn pair(first: u32, second: u32) -> u64 {
    u64::from(first) << u32::BITS | u64::from(second)
}

/// Numbers sequences of one length. A single value is its own number.
#[derive(Default)]
struct Sequences(FxHashMap<u64, u32>);

impl Sequences {
    #[inline(always)]
    fn number(&mut self, mut values: impl Iterator<Item = Value>, bytes: &mut usize) -> u32 {
        let first = values.next().unwrap_or(0);
        values.fold(first, |prefix, value| {
            let next = FIRST_SEQUENCE + self.0.len() as u32;
            *self.0.entry(pair(prefix, value)).or_insert_with(|| {
                *bytes += BYTES_PER_ENTRY;
                next
            })
        })
    }

    #[inline(always)]
    fn find(&self, mut values: impl Iterator<Item = Value>) -> Option<u32> {
        let first = values.next().unwrap_or(0);
        values.try_fold(first, |prefix, value| {
            self.0.get(&pair(prefix, value)).copied()
        })
    }
}

#[derive(Default)]
pub struct Relation {
    pub arity: usize,
    /// Whether rules add to it.
    pub grows: bool,
    /// Whether all its rows have been asked for.
    pub is_wanted_whole: bool,
    /// For how many sets of known arguments its rules have been planned.
    pub shapes: usize,
    /// How many rows it has, pending ones too.
    pub count: u32,
    /// How many of its facts only repeat others.
    pub repeats: usize,
    pub pending: Vec<Value>,
    /// The first has no key, and so has all settled rows in order.
    pub indexes: Vec<usize>,
    /// How many different values each column has, once the planner has asked.
    pub variety: Vec<usize>,
    prefixes: Sequences,
    /// By the other values and the high bits of the last: a bit for each row.
    members: FxHashMap<u64, u64>,
}

impl Relation {
    /// Notes that it has a row with these values, and says whether that is new.
    #[inline(always)]
    pub fn insert(
        &mut self,
        mut values: impl DoubleEndedIterator<Item = Value>,
        bytes: &mut usize,
    ) -> bool {
        let last = values.next_back().unwrap_or(0);
        let place = pair(self.prefixes.number(values, bytes), last / u64::BITS);
        let word = self.members.entry(place).or_insert_with(|| {
            *bytes += BYTES_PER_ENTRY;
            0
        });
        let bit = 1 << (last % u64::BITS);
        if *word & bit != 0 {
            return false;
        }
        *word |= bit;
        self.count += 1;
        // For as long as it is pending.
        *bytes += size_of::<Value>() * (1 + self.arity);
        true
    }
}

/// A relation's settled rows, by their values in some columns.
pub struct Index {
    columns: Columns,
    /// Where those lie in a row.
    places: Box<[usize]>,
    /// The length of a row.
    pub width: usize,
    keys: Sequences,
    rows: FxHashMap<u32, SmallVec<[Value; 4]>>,
}

impl Index {
    /// Whether a key has at most one row.
    pub fn is_unique(&self) -> bool {
        self.places.len() + 1 == self.width
    }

    /// The key for these values, which need have no rows yet.
    pub fn key(&mut self, values: impl Iterator<Item = Value>, bytes: &mut usize) -> u32 {
        self.keys.number(values, bytes)
    }

    #[inline(always)]
    pub fn rows(&self, key: u32) -> &[Value] {
        self.rows.get(&key).map_or(&[], |rows| rows)
    }

    #[inline(always)]
    pub fn find(&self, values: impl Iterator<Item = Value>) -> &[Value] {
        self.keys.find(values).map_or(&[], |key| self.rows(key))
    }

    /// The rows of an index without columns.
    pub fn everything(&self) -> &[Value] {
        self.rows(0)
    }

    #[inline]
    fn insert(&mut self, row: &[Value], bytes: &mut usize) {
        let values = self.places.iter().map(|&place| row[place]);
        let key = self.keys.number(values, bytes);
        let rows = self.rows.entry(key).or_insert_with(|| {
            *bytes += BYTES_PER_KEY;
            SmallVec::new()
        });
        for &word in row {
            rows.push(word);
        }
        *bytes += size_of_val(row);
    }
}

impl Database {
    pub(super) fn add_relation(&mut self, arity: usize, grows: bool) -> RelationId {
        self.relations.push(Relation {
            arity,
            grows,
            ..Relation::default()
        });
        self.plans.push(Vec::new());
        self.index(self.relations.len() - 1, 0);
        self.relations.len() - 1
    }

    /// The position of a relation's index on some columns, which is built if it is new.
    pub(super) fn index(&mut self, relation: RelationId, columns: Columns) -> usize {
        let Relation { arity, indexes, .. } = &mut self.relations[relation];
        let mut known = indexes.iter().copied();
        if let Some(index) = known.find(|&index| self.indexes[index].columns == columns) {
            return index;
        }
        let keyed = (0..*arity).filter(|column| columns & 1 << column != 0);
        let mut index = Index {
            columns,
            places: keyed.map(|column| 1 + column).collect(),
            width: 1 + *arity,
            keys: Sequences::default(),
            rows: FxHashMap::default(),
        };
        if let Some(&all) = indexes.first() {
            for row in self.indexes[all].everything().chunks_exact(index.width) {
                index.insert(row, &mut self.bytes);
            }
        }
        indexes.push(self.indexes.len());
        self.indexes.push(index);
        self.indexes.len() - 1
    }

    /// Enters a row that was pending in its relation's indexes.
    #[inline]
    pub(super) fn file(&mut self, relation: RelationId, row: &[Value]) {
        for &index in &self.relations[relation].indexes {
            self.indexes[index].insert(row, &mut self.bytes);
        }
        self.bytes -= size_of_val(row);
    }
}
