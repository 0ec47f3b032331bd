//! Linear resources, managed lazily: goals take what they need and pass on the rest.
//!
//! To solve `a -o b -o (b, a)`, the context is not split between the two subgoals. The first
//! consumes `b`, the second `a`, and the end of each hypothesis's scope checks that it is gone.
//! Three connectives need more, and since hypotheses are numbered by age, each need only note a
//! boundary:
//!
//! - `⊤` could consume anything, so it consumes nothing and leaves *slack*: the hypotheses so far
//!   may stay unused.
//! - `!A` and `@A` hide the hypotheses so far that `A` may not use.
//! - `A & B` records what `A` consumes, gives it back, and has `B` consume the same.
//!
//! The method is that of Cervesato, Hodas and Pfenning, *Efficient resource management for linear
//! logic proof search*.

use super::{Change, Context, Renumbering};
use crate::logic::Modality;

/// The rules for resources at one point of a search. Its numbers are those of hypotheses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Policy {
    /// A `⊤` can absorb those below this.
    slack: u32,
    /// Linear ones below this are hidden, by `!` or `@`.
    linear_from: u32,
    /// Affine ones below this are hidden, by `!`.
    affine_from: u32,
    /// In the second goal of `&`: linear ones below the first number are hidden, except those that
    /// the first goal consumed. The second number is their position in `Context::shares`.
    confined: (u32, u32),
    /// The innermost `&`.
    additive: Additive,
}

/// The progress of an `&`.
#[derive(Clone, Copy, Debug, Default)]
struct Additive {
    /// Its goals share those below this.
    shared: u32,
    /// Where the current goal's part of the tally starts.
    tally: u32,
    /// In the second goal: the position of what the first consumed, and whether it had slack.
    first: (u32, bool),
}

impl Context {
    #[inline]
    fn policy(&self) -> &Policy {
        &self.policies[self.policies.len() - 1]
    }

    /// Puts a policy in force, and returns the position of the one before.
    fn enforce(&mut self, policy: Policy) -> usize {
        self.policies.push(policy);
        self.journal.push(Change::Policy);
        self.policies.len() - 2
    }

    /// Keeps the first `count` policies and the one in force, which is the last of those but for its
    /// slack.
    pub(super) fn collapse_policies(&mut self, count: usize, renumbering: &Renumbering) {
        let policy = *self.policy();
        self.policies.truncate(count);
        self.enforce(Policy {
            slack: renumbering.boundary(policy.slack),
            ..policy
        });
    }

    /// The hypotheses below this number need not be used.
    #[inline]
    pub fn slack(&self) -> u32 {
        self.policy().slack
    }

    /// `⊤R`, and `0L`.
    pub fn add_slack(&mut self) {
        if self.slack() < self.next_number() {
            self.enforce(Policy {
                slack: self.next_number(),
                ..*self.policy()
            });
        }
    }

    /// Whether a hypothesis that is in scope is not hidden.
    #[inline]
    pub fn is_available(&self, number: u32) -> bool {
        match self.hypotheses[number as usize].modality {
            Modality::Unrestricted => true,
            Modality::Affine => number >= self.policy().affine_from,
            Modality::Linear => {
                let Policy {
                    linear_from,
                    confined: (below, share),
                    ..
                } = *self.policy();
                number >= linear_from
                    && (number >= below
                        || self.shares[share as usize]
                            .binary_search(&self.name(number))
                            .is_ok())
            }
        }
    }

    /// The numbers of all the heads of a formula, which are consumed together.
    fn entries(&self, name: u32) -> std::ops::Range<u32> {
        let later = self.hypotheses[name as usize + 1..]
            .iter()
            .take_while(|entry| entry.offset > 0);
        name..name + 1 + later.count() as u32
    }

    /// Uses a hypothesis up, unless it is unrestricted, and returns its formula's name.
    #[inline]
    pub fn consume(&mut self, number: u32) -> u32 {
        let name = self.name(number);
        if self.hypotheses[number as usize].modality != Modality::Unrestricted {
            for entry in self.entries(name) {
                self.set_in(entry, false);
                self.journal.push(Change::Consumed(entry));
            }
            // It is older than the innermost `&`, whose other goal must consume it too.
            if name < self.policy().additive.shared {
                self.tally.push(name);
                self.journal.push(Change::Tallied);
            }
        }
        name
    }

    /// Whether the linear hypotheses from `start` on are all consumed or absorbed.
    pub fn is_spent(&mut self, start: u32) -> bool {
        loop {
            let newest = self.linear.newest(0);
            if newest < start.max(self.slack()) {
                return true;
            }
            // One in a closed range was accounted for when its own scope ended.
            if !self.is_closed(newest) {
                return false;
            }
            self.retire(newest);
        }
    }

    /// `!R` or `@R`. Returns what [`Context::release`] needs.
    pub fn restrict(&mut self, modality: Modality) -> usize {
        let outer = *self.policy();
        let next = self.next_number();
        let affine_from = if modality == Modality::Unrestricted {
            next
        } else {
            outer.affine_from
        };
        self.enforce(Policy {
            linear_from: next,
            affine_from,
            ..outer
        })
    }

    /// Ends `!R` or `@R`. Slack from inside is dropped, since a `⊤` there could not reach what was
    /// hidden.
    pub fn release(&mut self, outer: usize) {
        self.enforce(self.policies[outer]);
    }

    /// Starts `&R` or `⊕L`. Returns what [`Context::next_additive`] and [`Context::end_additive`]
    /// need.
    pub fn begin_additive(&mut self) -> usize {
        let additive = Additive {
            shared: self.next_number(),
            tally: self.tally.len() as u32,
            first: (0, false),
        };
        self.enforce(Policy {
            slack: 0,
            additive,
            ..*self.policy()
        })
    }

    /// Gives back what the first goal consumed. Unless it had slack, that is all that the second
    /// may consume.
    pub fn next_additive(&mut self, outer: usize) {
        let Policy {
            additive, slack, ..
        } = *self.policy();
        let mut consumed = self.tally[additive.tally as usize..].to_vec();
        // An inner `&` also tallies what only its own goals share.
        consumed.retain(|&name| name < additive.shared && !self.hypotheses[name as usize].is_in);
        consumed.sort_unstable();
        consumed.dedup();
        for entry in consumed
            .iter()
            .flat_map(|&name| self.entries(name))
            .collect::<Vec<_>>()
        {
            self.set_in(entry, true);
            self.journal.push(Change::Revived(entry));
        }
        let share = self.shares.len() as u32;
        let outer = self.policies[outer];
        self.shares.push(consumed);
        self.journal.push(Change::Share);
        let confined = if slack > 0 {
            outer.confined
        } else {
            (additive.shared, share)
        };
        let additive = Additive {
            tally: self.tally.len() as u32,
            first: (share, slack > 0),
            ..additive
        };
        self.enforce(Policy {
            slack: 0,
            confined,
            additive,
            ..outer
        });
    }

    /// Says whether the two goals can have consumed the same, and leaves all that either did
    /// consumed.
    pub fn end_additive(&mut self, outer: usize) -> bool {
        let Policy {
            additive:
                Additive {
                    shared,
                    first: (share, first_has_slack),
                    ..
                },
            slack,
            ..
        } = *self.policy();
        let outer = self.policies[outer];
        self.enforce(Policy {
            // Leftovers can be absorbed only if both goals can absorb them.
            slack: if first_has_slack && slack > 0 {
                shared
            } else {
                outer.slack
            },
            ..outer
        });
        for position in 0..self.shares[share as usize].len() {
            let name = self.shares[share as usize][position];
            let hypothesis = self.hypotheses[name as usize];
            // The first goal consumed it, and the second did not.
            if hypothesis.is_in {
                if hypothesis.modality == Modality::Linear && slack == 0 {
                    return false;
                }
                self.consume(name);
            }
        }
        true
    }
}
