//! Forgets the hypotheses that a forward phase has added and consumed again.
//!
//! Between two steps of a phase, no choice is newer than its start. So nothing can return to a state
//! in which such a hypothesis was in scope. All that the phase has added is taken off the end of the
//! context, and what is still in scope is added again, in the same order but with lower numbers. The
//! journal then reads as if the phase had added only those.

use super::duplicates::set_holder;
use super::{Change, Context, Hypothesis};
use crate::unify::Memory;

/// The lengths of the context's stacks when a phase began.
#[derive(Clone, Copy)]
pub struct Origin {
    /// The number of the phase's first hypothesis.
    pub first: u32,
    age: usize,
    policies: usize,
    tally: usize,
    shares: usize,
}

/// The old numbers of the hypotheses that stayed, in ascending order.
pub struct Renumbering {
    first: u32,
    kept: Vec<u32>,
}

impl Renumbering {
    /// A hypothesis's new number, unless it is gone.
    pub fn get(&self, old: u32) -> Option<u32> {
        if old < self.first {
            return Some(old);
        }
        let position = self.kept.binary_search(&old).ok()?;
        Some(self.first + position as u32)
    }

    /// The number that the same hypotheses are below as were below this one.
    pub(super) fn boundary(&self, old: u32) -> u32 {
        old.min(self.first) + self.kept.partition_point(|&kept| kept < old) as u32
    }
}

impl Context {
    pub fn origin(&self) -> Origin {
        Origin {
            first: self.next_number(),
            age: self.age(),
            policies: self.policies.len(),
            tally: self.tally.len(),
            shares: self.shares.len(),
        }
    }

    /// Reclaims what is out of scope since `origin`, if that is most of what was added. No choice may
    /// be newer than `origin`. `is_compared` is as for [`Context::add`].
    pub fn reclaim(
        &mut self,
        origin: Origin,
        has_choices: bool,
        is_compared: impl Fn(&Hypothesis) -> bool,
        memory: &mut Memory,
    ) -> Option<Renumbering> {
        let Origin { first, .. } = origin;
        if !has_choices {
            self.forget_journal();
        }
        let age = if has_choices { origin.age } else { 0 };
        let added = first..self.next_number();
        let kept = Vec::from_iter(added.clone().filter(|&number| self.is_in_scope(number)));
        // A purge has mixed the phase's closed ranges with older ones.
        let is_purge = |change: &Change| matches!(change, Change::Purged(_));
        if 2 * kept.len() > added.len() || self.journal[age..].iter().any(is_purge) {
            return None;
        }
        let survivors = Vec::from_iter(kept.iter().map(|&it| self.hypotheses[it as usize]));
        let renumbering = Renumbering { first, kept };

        self.forget_changes(age, first, memory);
        for number in added.rev() {
            let hypothesis = self.hypotheses[number as usize];
            if hypothesis.is_in {
                self.set_in(number, false);
            }
            self.families[hypothesis.family as usize].pop();
            self.hypotheses.pop();
        }
        self.closed.retain(|&(start, _)| start < first);
        self.shares.truncate(origin.shares);
        for name in self.tally.split_off(origin.tally) {
            if name < first {
                self.tally.push(name);
                self.journal.push(Change::Tallied);
            }
        }
        self.collapse_policies(origin.policies, &renumbering);
        for survivor in survivors {
            self.add(survivor, is_compared(&survivor), memory);
        }
        Some(renumbering)
    }

    /// Keeps of the changes since `age` only those to hypotheses below `first`.
    fn forget_changes(&mut self, age: usize, first: u32, memory: &mut Memory) {
        let mut newest = self.hypotheses.len() - 1;
        let mut lasting = Vec::new();
        for change in self.journal.drain(age..).rev() {
            match change {
                Change::Added => newest -= 1,
                Change::Held(old) => set_holder(memory, self.hypotheses[newest].term, old),
                Change::Closed(count) => {
                    self.replaced.truncate(self.replaced.len() - count as usize)
                }
                Change::Consumed(number) | Change::Retired(number) | Change::Revived(number) => {
                    lasting.extend((number < first).then_some(change))
                }
                Change::Policy | Change::Tallied | Change::Share | Change::Purged(_) => {}
            }
        }
        self.journal.extend(lasting.into_iter().rev());
    }
}
