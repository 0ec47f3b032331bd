//! The state of forward chaining: for each open phase, the work that may still lead to a step.
//!
//! A *phase* starts at a goal `{S}`, and applies forward rules until none makes progress.
//! Evaluation is semi-naive: each rule is tried once, and after that only a new hypothesis makes
//! work, for the rules that it could enable. With `(!edge X Y, !path Y Z) -o {!path X Z}`, a new
//! `path b c` queues the rule with its second premise *pinned* to that fact, so only the edges into
//! `b` are looked up.
//!
//! This module keeps the queue. `machine/forward.rs` carries the work out.

mod join_cache;

pub use join_cache::{Candidate, Cells, JoinCache};

use super::code::{Address, Code, FamilyId};
use super::context::{Origin, Renumbering};
use crate::unify::{Cell, Frozen, Memory};
use std::collections::VecDeque;
use std::rc::Rc;

/// A phase that has added fewer hypotheses than this reclaims none.
const FEW_HYPOTHESES: u32 = 1 << 12;

/// An item of a phase's queue. Rules and facts are given by their numbers.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// A rule's first try in its phase.
    Start(u32),
    /// A later try of a whole rule.
    Rule(u32),
    /// A rule's code for one premise, and the fact to match that against.
    Pinned(Address, u32),
    /// A derived fact that is not in the context yet.
    Fact(FamilyId, Cell),
}

/// How a fact was derived without commitment.
#[derive(Clone)]
pub struct Derivation {
    /// The log of the rule's focus.
    pub log: Rc<Frozen>,
    /// Which of the rule's conclusions it is, and how many there are.
    pub position: u16,
    pub conclusions: u16,
}

/// The state when a rule was tried.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub work: Work,
    /// The position of the choice that leads to the next work. Committing cuts back to it.
    pub choice: usize,
    /// The number that the next hypothesis would have got.
    pub hypotheses: u32,
    pub slack: u32,
}

/// One run of the forward rules to quiescence.
pub struct Phase {
    /// The closure of the goal to solve afterward.
    goal: Cell,
    /// Marks the stored facts that this phase has derived, whether or not they still wait in its
    /// queue.
    pub stamp: u32,
    pub queue: VecDeque<Work>,
    /// Of each `Work::Fact`, when recording.
    pub derivations: VecDeque<Derivation>,
    /// Whether each rule is in the queue.
    pub is_queued: Vec<bool>,
    pub attempt: Attempt,
    /// Whether a step was made since the volatile rules were last queued.
    pub has_changed: bool,
    /// Where the log ended after its latest `DERIVED` entry.
    pub derived_until: usize,
    pub origin: Origin,
    /// Once a hypothesis has this number, it is time to look for some to reclaim.
    pub crowded_at: u32,
    /// By the position of the join in the code.
    caches: Vec<JoinCache>,
    cache_bytes: usize,
}

pub struct Forward {
    /// Phases nest when a premise enters the monad. None outlasts its own quiescence.
    phases: Vec<Phase>,
    /// The latest stamp that a phase was given.
    stamps: u32,
    /// With it, each step tries the rules in a random order.
    pub random: Option<fastrand::Rng>,
    /// In ascending order of the hypotheses that they made.
    pub derivations: Vec<(u32, Derivation)>,
    derivation_bytes: usize,
}

impl Forward {
    pub fn new(seed: Option<u64>) -> Self {
        Forward {
            phases: Vec::new(),
            stamps: 0,
            random: seed.map(fastrand::Rng::with_seed),
            derivations: Vec::new(),
            derivation_bytes: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        let phases = self
            .phases
            .iter()
            .map(|phase| size_of::<Work>() * phase.queue.len() + phase.cache_bytes);
        self.derivation_bytes + phases.sum::<usize>()
    }

    #[inline]
    pub fn phase(&mut self) -> &mut Phase {
        self.phases
            .last_mut()
            .expect("forward steps run in a phase")
    }

    /// The hypotheses below this number are older than the current match, and stay as long as the
    /// phase.
    pub fn lasting_hypotheses(&mut self) -> u32 {
        self.phase().attempt.hypotheses
    }

    /// Lends out a join's cache, so that it can be used beside the rest of the machine.
    pub fn take_cache(&mut self, join: u32) -> JoinCache {
        let Phase {
            caches,
            cache_bytes,
            ..
        } = self.phase();
        caches.resize_with(caches.len().max(join as usize + 1), JoinCache::default);
        *cache_bytes -= caches[join as usize].bytes();
        std::mem::take(&mut caches[join as usize])
    }

    pub fn return_cache(&mut self, join: u32, cache: JoinCache) {
        self.phase().cache_bytes += cache.bytes();
        self.phase().caches[join as usize] = cache;
    }

    /// Opens a phase in which each of the rules is yet to be tried. `goal` is the closure to run
    /// afterward.
    pub fn enter(&mut self, goal: Cell, rules: usize, origin: Origin, memory: &mut Memory) {
        if self.stamps == Cell::LEVELS {
            self.recycle_stamps(memory);
        }
        self.stamps += 1;
        self.phases.push(Phase {
            goal,
            stamp: self.stamps,
            queue: (0..rules as u32).map(Work::Start).collect(),
            derivations: VecDeque::new(),
            is_queued: vec![true; rules],
            // A placeholder, until the first rule is tried.
            attempt: Attempt {
                work: Work::Rule(0),
                choice: 0,
                hypotheses: 0,
                slack: 0,
            },
            has_changed: false,
            derived_until: 0,
            origin,
            crowded_at: origin.first + FEW_HYPOTHESES,
            caches: Vec::new(),
            cache_bytes: 0,
        });
    }

    /// Erases the stamp of every stored fact, and numbers the open phases from 1 again. At worst, a
    /// fact that waits in a queue is then queued twice.
    fn recycle_stamps(&mut self, memory: &mut Memory) {
        memory
            .store
            .change_notes(|note| Cell::variable(note.address(), 0));
        self.stamps = 0;
        for phase in &mut self.phases {
            self.stamps += 1;
            phase.stamp = self.stamps;
        }
    }

    /// Keeps the derivation of the newest hypothesis, which has this number.
    pub fn record_derivation(&mut self, number: u32, derivation: Derivation) {
        // Those that backtracking has undone are dropped only now.
        while let Some((_, undone)) = self.derivations.pop_if(|(made, _)| *made >= number) {
            self.derivation_bytes -= undone.log.bytes();
        }
        self.derivation_bytes += derivation.log.bytes();
        self.derivations.push((number, derivation));
    }

    /// Ends the current phase, and returns the closure of its goal.
    pub fn leave(&mut self) -> Cell {
        self.phases
            .pop()
            .expect("forward steps run in a phase")
            .goal
    }

    /// The closures of the goals of the open phases.
    pub fn goals(&mut self) -> impl Iterator<Item = &mut Cell> {
        self.phases.iter_mut().map(|phase| &mut phase.goal)
    }

    /// The oldest work of the current phase, or a random one. `None` at quiescence.
    pub fn next_work(&mut self, code: &Code) -> Option<Work> {
        let phase = self.phases.last_mut()?;
        if phase.has_changed && (phase.queue.is_empty() || self.random.is_some()) {
            phase.has_changed = false;
            // No trigger tells when a volatile rule is enabled, so any change queues them all.
            for (number, rule) in (0..).zip(&code.rules) {
                if rule.is_volatile {
                    phase.queue_rule(number);
                }
            }
        }
        let work = match &mut self.random {
            Some(random) if !phase.queue.is_empty() => phase
                .queue
                .swap_remove_back(random.u32(..phase.queue.len() as u32) as usize),
            _ => phase.queue.pop_front(),
        };
        if let Some(Work::Start(rule) | Work::Rule(rule)) = work {
            phase.is_queued[rule as usize] = false;
        }
        work
    }
}

impl Phase {
    /// Follows an attempt to reclaim hypotheses, after which the next has this number and the
    /// journal this length.
    pub fn reclaimed(&mut self, renumbering: Option<Renumbering>, next: u32, age: usize) {
        if let Some(renumbering) = renumbering {
            self.queue.retain_mut(|work| match work {
                Work::Pinned(_, number) => {
                    renumbering.get(*number).map(|it| *number = it).is_some()
                }
                _ => true,
            });
            self.caches.clear();
            self.cache_bytes = 0;
        }
        // The next attempt waits for as many hypotheses as it will have to look at.
        let work = (next - self.origin.first) as usize + self.queue.len() + age;
        let wait = u32::try_from(work).unwrap_or(u32::MAX).max(FEW_HYPOTHESES);
        self.crowded_at = next.saturating_add(wait);
    }

    /// Queues a whole rule, unless it waits already.
    pub fn queue_rule(&mut self, rule: u32) {
        if !self.is_queued[rule as usize] {
            self.is_queued[rule as usize] = true;
            self.queue.push_back(Work::Rule(rule));
        }
    }
}
