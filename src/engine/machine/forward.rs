//! Forward chaining, `Γ; Δ → S`, with committed choice, to saturation and quiescence.
//!
//! [`Machine::schedule`] takes work from the phase's queue, and runs a rule's premises as an
//! ordinary goal, above a choice that leads back to it. A match ends in one of two ways:
//!
//! - **Commit.** `(a, b) -o {c}` has consumed something. The match's choices are cut, `c` is
//!   assumed, and the step is never undone to try another.
//! - **Derive.** `!edge X Y -o {!path X Y}` has changed nothing, and its conclusion is ground and
//!   unrestricted, so it excludes no other step. The fact is queued and the match *fails*, so one
//!   search finds all matches. Queued facts enter the context one at a time, so each pair meets
//!   once.
//!
//! Source: Pfenning, *Logic Programming*, lecture 23, "Linear Monadic Logic Programming", sections
//! 23.8 and 23.9.

use super::{Alternative, Machine, Surroundings};
use crate::engine::code::{
    ARGUMENTS, Address, CLOSURE, Code, DERIVED, FamilyId, HALT, HYPOTHESIS, LET, Pattern, Progress,
    RETURN, Register, SCHEDULE,
};
use crate::engine::context::Hypothesis;
use crate::engine::forward::{Attempt, Derivation, Work};
use crate::logic::Modality;
use crate::unify::{Cell, Tag};
use smallvec::SmallVec;
use std::rc::Rc;

impl Machine {
    /// `{}R`. The argument is the closure of the goal.
    pub fn enter_phase(&mut self, code: &Code) -> Address {
        self.context.purge_closed();
        let goal = self.registers[ARGUMENTS as Register];
        let origin = self.context.origin();
        self.forward
            .enter(goal, code.rules.len(), origin, &mut self.memory);
        SCHEDULE
    }

    /// Starts the next attempt at a step, or the phase's goal if there is none.
    pub fn schedule(&mut self, surroundings: &mut Surroundings) -> Address {
        let code = surroundings.code;
        self.reclaim(surroundings);
        while let Some(work) = self.forward.next_work(code) {
            if self.is_exhausted(surroundings) {
                return HALT;
            }
            let address = match work {
                Work::Start(rule) | Work::Rule(rule) => code.rules[rule as usize].address,
                Work::Pinned(address, number) if self.context.is_in_scope(number) => {
                    let arguments = self
                        .memory
                        .arguments(self.context.hypotheses[number as usize].term);
                    self.registers
                        .arguments(arguments.len())
                        .copy_from_slice(arguments);
                    self.registers[HYPOTHESIS] = Cell::count(number as usize);
                    address
                }
                // Its fact has been consumed meanwhile.
                Work::Pinned(..) => continue,
                Work::Fact(family, fact) => {
                    self.add_derived(family, fact, surroundings);
                    continue;
                }
            };
            let hypotheses = self.context.next_number();
            let slack = self.context.slack();
            self.forward.phase().attempt = Attempt {
                work,
                choice: self.choices.len(),
                hypotheses,
                slack,
            };
            self.choose(Alternative::Schedule, 0);
            if self.is_recording {
                self.log.push(LET);
            }
            return address;
        }
        if self.is_recording {
            self.log.push(RETURN);
        }
        // Quiescence. The goal's closure starts with the address of its code.
        self.registers[CLOSURE] = self.forward.leave();
        self.memory.argument(self.registers[CLOSURE], 0).number()
    }

    /// Frees the hypotheses that the phase has consumed, and their terms, if it is time. A proof
    /// would need them.
    #[inline]
    fn reclaim(&mut self, surroundings: &Surroundings) {
        let phase = self.forward.phase();
        if self.is_recording || self.context.next_number() < phase.crowded_at {
            return;
        }
        let is_compared = |it: &Hypothesis| {
            let family = &surroundings.code.families[it.family as usize];
            family.is_saturated && it.is_fact && it.modality == Modality::Unrestricted
        };
        let has_choices = !self.choices.is_empty();
        let context = &mut self.context;
        let renumbering = context.reclaim(phase.origin, has_choices, is_compared, &mut self.memory);
        phase.reclaimed(renumbering, context.next_number(), context.age());
        self.collect_garbage(0, surroundings);
    }

    /// Moves a derived fact from the queue to the context, unless it has got there otherwise.
    fn add_derived(&mut self, family: FamilyId, fact: Cell, surroundings: &mut Surroundings) {
        let derivation = self.forward.phase().derivations.pop_front();
        if self.context.holds(family, fact, &mut self.memory) {
            return;
        }
        let number = self.context.add(
            Hypothesis::new(fact, family, 0, Modality::Unrestricted, true),
            true,
            &mut self.memory,
        );
        self.forward.phase().has_changed = true;
        if surroundings.settings.trace {
            self.trace_conclusion(number, surroundings);
        }
        self.concluded(number, true, surroundings.code);
        let Some(derivation) = derivation else { return };
        self.forward.record_derivation(number, derivation);
        let phase = self.forward.phase();
        if phase.derived_until == self.log.len() && !self.log.is_empty() {
            // The log ends in a range of derived facts, which this one extends.
            self.log.pop();
            self.log.push(Cell::count(number as usize + 1));
        } else {
            self.log.extend([
                DERIVED,
                Cell::count(number as usize),
                Cell::count(number as usize + 1),
            ]);
            phase.derived_until = self.log.len();
        }
    }

    /// Queues the work that a new hypothesis makes. A derived fact's goes first, to keep the queue
    /// short.
    pub fn concluded(&mut self, number: u32, is_derived: bool, code: &Code) {
        let hypothesis = &self.context.hypotheses[number as usize];
        // A random schedule chooses among whole rules.
        let is_pinnable = hypothesis.is_fact && self.forward.random.is_none();
        let phase = self.forward.phase();
        for trigger in &code.families[hypothesis.family as usize].triggers {
            match trigger.pinned {
                // The whole rule waits already, and will see this hypothesis.
                _ if phase.is_queued[trigger.rule as usize] => {}
                Some(address) if is_pinnable && is_derived => {
                    phase.queue.push_front(Work::Pinned(address, number))
                }
                Some(address) if is_pinnable => {
                    phase.queue.push_back(Work::Pinned(address, number))
                }
                _ => phase.queue_rule(trigger.rule),
            }
        }
    }

    /// Consumes the fact that a pinned rule started from, and says whether the premise may use it.
    pub fn take(&mut self, wanted: Modality) -> bool {
        let number = self.registers[HYPOTHESIS].number();
        let modality = self.context.hypotheses[number as usize].modality;
        let is_usable =
            (wanted == Modality::Linear || modality == wanted) && self.context.is_available(number);
        if is_usable {
            self.registers[HYPOTHESIS] = Cell::count(self.context.consume(number) as usize);
        }
        is_usable
    }

    /// Whether the current match has consumed a hypothesis that it did not assume itself.
    #[inline]
    pub fn has_match_consumed(&mut self) -> bool {
        let Attempt {
            choice, hypotheses, ..
        } = self.forward.phase().attempt;
        self.context
            .has_consumed(self.choices[choice].context as usize, hypotheses)
    }

    /// Whether a stored fact is in the context, or waits to be added.
    #[inline]
    pub fn is_derived(&mut self, fact: Cell) -> bool {
        self.memory.store.note(fact).level() == self.forward.phase().stamp
            || self
                .context
                .is_held(fact, self.context.next_number(), &mut self.memory)
    }

    /// Queues the facts that a match derives, and says so, if it has no other effect and they are
    /// ground.
    #[inline]
    pub fn derive(&mut self, facts: &[(FamilyId, Pattern)]) -> bool {
        let Attempt { choice, slack, .. } = self.forward.phase().attempt;
        let before = self.choices[choice];
        let has_effect = self
            .memory
            .has_bound(before.heap as usize, before.trail as usize)
            || self.has_match_consumed()
            || (self.memory.parameters, self.context.slack()) != (before.parameters, slack);
        if has_effect || self.forward.random.is_some() {
            return false;
        }
        let stored: SmallVec<[Cell; 4]> = facts
            .iter()
            .map(|(_, fact)| self.comparable(fact))
            .collect();
        if stored.iter().any(|fact| fact.tag() != Tag::Stored) {
            return false;
        }
        let phase = self.forward.phase();
        let mut log = None;
        for (position, (&(family, _), fact)) in facts.iter().zip(stored).enumerate() {
            // A note's upper half is the stamp of the phase that last derived the fact.
            let note = *self.memory.store.note(fact);
            if note.level() == phase.stamp || self.context.holds(family, fact, &mut self.memory) {
                continue;
            }
            *self.memory.store.note(fact) = Cell::variable(note.address(), phase.stamp);
            phase.queue.push_back(Work::Fact(family, fact));
            if self.is_recording {
                // Failing will erase the match's log, so it is copied, without its `LET`.
                let freeze = || {
                    Rc::new(
                        self.memory
                            .freeze(&self.log[before.log as usize + 1..], before.heap as usize),
                    )
                };
                let log = log.get_or_insert_with(freeze).clone();
                phase.derivations.push_back(Derivation {
                    log,
                    position: position as u16,
                    conclusions: facts.len() as u16,
                });
            }
        }
        true
    }

    /// Commits to the current match, if it makes progress.
    pub fn commit(&mut self, progress: &Progress, code: &Code) -> bool {
        let Attempt { work, choice, .. } = self.forward.phase().attempt;
        if !self.has_match_consumed() && !self.makes_progress(progress) {
            return false;
        }
        self.cut(choice);
        let is_random = self.forward.random.is_some();
        let phase = self.forward.phase();
        phase.has_changed = true;
        // The same work may have more matches.
        match work {
            // Trying the whole rule again would pass over the same unmatched facts at every step.
            Work::Start(rule)
                if !is_random
                    && let Some((family, address)) = code.rules[rule as usize].fact_premise =>
            {
                let mut cursor = self.context.everything(family);
                let facts = std::iter::from_fn(|| self.context.next(family, &mut cursor));
                phase
                    .queue
                    .extend(facts.map(|number| Work::Pinned(address, number)));
            }
            Work::Start(rule) | Work::Rule(rule) => phase.queue_rule(rule),
            Work::Pinned(_, number) if self.context.is_in_scope(number) => {
                phase.queue.push_back(work)
            }
            _ => {}
        }
        true
    }

    fn makes_progress(&mut self, progress: &Progress) -> bool {
        crate::limits::deep(|| match progress {
            Progress::Absent(family, formula) => {
                let formula = self.comparable(formula);
                !self.context.holds(*family, formula, &mut self.memory)
            }
            Progress::Any(parts) => parts.iter().any(|part| self.makes_progress(part)),
            Progress::All(parts) => parts.iter().all(|part| self.makes_progress(part)),
        })
    }
}
