//! The context `Γ; Δ`: the hypotheses of a search.
//!
//! Hypotheses are numbered in order of arrival, and stay in one array until backtracking removes
//! them. One that is consumed or leaves its scope is only marked as out, and unlinked from its
//! family's index. Solving `a -o a` adds hypothesis 1, consumes it, and checks that it is gone.
//!
//! Every change is written to a journal, whose length is the context's *age*. A choice notes the
//! age, and backtracking undoes the changes since. `index` finds the hypotheses for a call,
//! `linear` says which may be used, `closing` ends scopes, `duplicates` recognises repeated
//! facts, and `reclaiming` forgets what a forward phase has consumed.

mod chains;
mod closing;
mod duplicates;
mod index;
mod linear;
mod reclaiming;

pub use duplicates::{mark_as_clause, with_note};
pub use index::{Cursor, SMALL_TERM};
pub use reclaiming::{Origin, Renumbering};

use super::code::FamilyId;
use crate::logic::Modality;
use crate::unify::{Cell, Memory, Tag};
use chains::{Chains, Item};
use duplicates::set_holder;
use index::FamilyIndex;
use linear::Policy;

/// An estimate, with its links in the indexes.
const BYTES_PER_HYPOTHESIS: usize = 64;

/// One head of a formula in the context. A formula's entries are consecutive, and its name is its
/// first's number.
#[derive(Clone, Copy, Debug)]
pub struct Hypothesis {
    /// An atom, or the closure of a local clause.
    pub term: Cell,
    pub family: FamilyId,
    /// Its number in its family's index.
    item: Item,
    /// How many of its formula's entries come before it.
    pub offset: u16,
    pub modality: Modality,
    pub is_fact: bool,
    /// Not consumed, and not out of scope unless it is in a closed range.
    is_in: bool,
}

/// An entry of the journal. Each has enough to be undone.
#[derive(Clone, Copy, Debug)]
enum Change {
    Added,
    Consumed(u32),
    /// It left its scope.
    Retired(u32),
    /// It was given back for the second goal of `&`.
    Revived(u32),
    /// A range was closed that replaced this many others.
    Closed(u32),
    /// This many closed ranges were taken out one by one after all.
    Purged(u32),
    /// This and the next two: `policies`, `tally` or `shares` grew by one.
    Policy,
    Tallied,
    Share,
    /// A stored fact's holder was this one, before the hypothesis just added.
    Held(u32),
}

#[derive(Default)]
pub struct Context {
    /// The first is a placeholder, so that 0 can mean none.
    pub hypotheses: Vec<Hypothesis>,
    families: Vec<FamilyIndex>,
    journal: Vec<Change>,
    /// The linear formulas that are in, by name.
    linear: Chains,
    /// Ascending ranges of hypotheses that are out of scope, but too many to have been taken out
    /// one by one.
    closed: Vec<(u32, u32)>,
    /// The ranges that `Closed` and `Purged` changes removed from `closed`, oldest change first.
    replaced: Vec<(u32, u32)>,
    /// How often a closed hypothesis has been passed over.
    wasted: usize,
    /// The rules for resources. The last is in force.
    policies: Vec<Policy>,
    /// The formulas consumed under `&`.
    tally: Vec<u32>,
    /// What the first goals of `&`s consumed, each in ascending order.
    shares: Vec<Vec<u32>>,
}

impl Hypothesis {
    pub fn new(
        term: Cell,
        family: FamilyId,
        offset: u16,
        modality: Modality,
        is_fact: bool,
    ) -> Self {
        Hypothesis {
            term,
            family,
            item: 0,
            offset,
            modality,
            is_fact,
            is_in: false,
        }
    }
}

impl Context {
    pub fn new(families: usize) -> Self {
        let hypotheses = vec![Hypothesis::new(
            Cell::NIL,
            0,
            0,
            Modality::Unrestricted,
            true,
        )];
        Context {
            hypotheses,
            families: vec![FamilyIndex::default(); families],
            policies: vec![Policy::default()],
            ..Context::default()
        }
    }

    pub fn bytes(&self) -> usize {
        BYTES_PER_HYPOTHESIS * self.hypotheses.len()
            + size_of::<Change>() * self.journal.len()
            + size_of::<Policy>() * self.policies.len()
    }

    /// The number that the next hypothesis gets.
    #[inline]
    pub fn next_number(&self) -> u32 {
        self.hypotheses.len() as u32
    }

    /// The length of the journal, to which [`Context::undo`] can return.
    #[inline]
    pub fn age(&self) -> usize {
        self.journal.len()
    }

    /// The name of the formula that an entry belongs to.
    pub fn name(&self, number: u32) -> u32 {
        number - u32::from(self.hypotheses[number as usize].offset)
    }

    #[inline]
    pub fn has_any(&self, family: FamilyId) -> bool {
        !self.families[family as usize].is_empty()
    }

    /// Whether no fact of the family has had a compound or a variable as this argument.
    pub fn is_atomic_at(&self, family: FamilyId, position: usize) -> bool {
        self.families[family as usize].is_atomic_at(position)
    }

    /// Adds an entry, and returns its number. `is_compared` says that it may have to be recognised
    /// by [`Context::holds`].
    pub fn add(&mut self, mut new: Hypothesis, is_compared: bool, memory: &mut Memory) -> u32 {
        let number = self.next_number();
        let index = &mut self.families[new.family as usize];
        new.item = index.push(number, new.is_fact.then_some(new.term), memory);
        new.is_in = true;
        if is_compared && new.term.tag() != Tag::Stored {
            index.unstored_facts.push(number);
        }
        if new.modality == Modality::Linear && new.offset == 0 {
            self.linear.push(number, 0);
        }
        self.hypotheses.push(new);
        self.journal.push(Change::Added);
        // An older holder outlives this one.
        if is_compared && new.term.tag() == Tag::Stored && !self.is_held(new.term, number, memory) {
            let old = memory.store.note(new.term).number();
            if old != 0 {
                self.journal.push(Change::Held(old));
            }
            set_holder(memory, new.term, number);
        }
        number
    }

    pub fn everything(&self, family: FamilyId) -> Cursor {
        self.families[family as usize].everything()
    }

    /// The hypotheses that a call with these arguments could match.
    #[inline]
    pub fn candidates(
        &mut self,
        family: FamilyId,
        arguments: &[Cell],
        memory: &mut Memory,
    ) -> Cursor {
        let describe = |number: u32| {
            let member = &self.hypotheses[number as usize];
            (member.is_fact.then_some(member.term), member.is_in)
        };
        self.families[family as usize].candidates(arguments, memory, describe)
    }

    /// The next candidate that may be used here. Those that turn out to be closed are taken out on
    /// the way.
    #[inline]
    pub fn next(&mut self, family: FamilyId, cursor: &mut Cursor) -> Option<u32> {
        loop {
            let number = self.families[family as usize].next(cursor)?;
            if self.is_closed(number) {
                self.wasted += 1;
                self.retire(number);
            } else if self.is_available(number) {
                return Some(number);
            }
        }
    }

    /// Lists the candidates of a family without resources, while `goes_on` holds of the next and of
    /// their count.
    #[inline]
    pub fn list(
        &mut self,
        family: FamilyId,
        mut cursor: Cursor,
        goes_on: impl Fn(u32, usize) -> bool,
        numbers: &mut Vec<u32>,
    ) {
        let index = &self.families[family as usize];
        while let Some(number) = index
            .next(&mut cursor)
            .filter(|&number| goes_on(number, numbers.len()))
        {
            if self.is_closed(number) {
                self.wasted += 1
            } else {
                numbers.push(number)
            }
        }
    }

    /// The index and the chain in it that a new cursor walks.
    pub fn chain(&self, family: FamilyId, cursor: Cursor) -> (u32, u32) {
        self.families[family as usize].chain(cursor)
    }

    /// The hypotheses added since the context had this age, or all.
    pub fn added_since(&mut self, age: Option<usize>) -> &mut [Hypothesis] {
        let added = |age: usize| {
            self.journal[age..]
                .iter()
                .filter(|change| matches!(change, Change::Added))
                .count()
        };
        let older = age.map_or(0, |age| self.hypotheses.len() - added(age));
        &mut self.hypotheses[older..]
    }

    /// Links an entry into its indexes or unlinks it, without a change in the journal.
    fn set_in(&mut self, number: u32, is_in: bool) {
        let hypothesis = &mut self.hypotheses[number as usize];
        hypothesis.is_in = is_in;
        let index = &mut self.families[hypothesis.family as usize];
        if is_in {
            index.put_back(hypothesis.item)
        } else {
            index.take_out(hypothesis.item)
        }
        if hypothesis.modality == Modality::Linear && hypothesis.offset == 0 {
            if is_in {
                self.linear.put_back(number)
            } else {
                self.linear.take_out(number)
            }
        }
    }

    /// Whether a hypothesis below `boundary` has been consumed since the context had this age.
    #[inline]
    pub fn has_consumed(&self, age: usize, boundary: u32) -> bool {
        self.journal[age..]
            .iter()
            .any(|change| matches!(*change, Change::Consumed(number) if number < boundary))
    }

    /// Makes the changes so far permanent, when no choice is left to return to.
    pub fn forget_journal(&mut self) {
        self.journal.clear();
        self.replaced.clear();
    }

    #[inline]
    pub fn undo(&mut self, age: usize, memory: &mut Memory) {
        while self.journal.len() > age {
            self.undo_last(memory);
        }
    }

    /// Moves this many ranges back from `replaced`.
    fn restore_closed(&mut self, count: u32) {
        let start = self.replaced.len() - count as usize;
        self.closed.extend(self.replaced.drain(start..));
    }

    fn undo_last(&mut self, memory: &mut Memory) {
        let newest = self.next_number() - 1;
        match self
            .journal
            .pop()
            .expect("the journal is longer than some age")
        {
            Change::Added => {
                self.set_in(newest, false);
                self.families[self.hypotheses[newest as usize].family as usize].pop();
                self.hypotheses.pop();
            }
            Change::Consumed(number) | Change::Retired(number) => self.set_in(number, true),
            Change::Revived(number) => self.set_in(number, false),
            Change::Closed(replaced) => {
                self.closed.pop();
                self.restore_closed(replaced);
            }
            Change::Purged(replaced) => self.restore_closed(replaced),
            Change::Policy => drop(self.policies.pop()),
            Change::Tallied => drop(self.tally.pop()),
            Change::Share => drop(self.shares.pop()),
            Change::Held(old) => set_holder(memory, self.hypotheses[newest as usize].term, old),
        }
    }
}
