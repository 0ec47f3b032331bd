//! Notes what the machine does along its current path, so that a derivation can be made of it.

use crate::bridge::original;
use crate::logic::Constant;
use lollicert_verify::prover::search::{Cell, Guide, Move};

/// Only the start of a longer path is kept. A move and a slot each count as one.
const LARGEST: usize = 8_000_000;

#[derive(Clone, Copy)]
pub enum Step {
    /// A goal starts, when the heap's history is so long.
    Goal(u32),
    /// A clause or the query is entered. Its slots start here in [`Trace::slots`].
    Clause(Option<Constant>, u32),
    /// This clause was entered for the call that is being solved, and then given up.
    Tried(Constant),
    First,
    Second,
    Answer,
}

/// A guide that follows another.
pub struct Trace<G> {
    pub guide: G,
    /// How many moves and choices the path has.
    clock: usize,
    /// Each with the clock before it.
    steps: Vec<(usize, Step)>,
    pub slots: Vec<Cell>,
    /// The clock before the first step that was not kept.
    lost_from: Option<usize>,
    /// The clock and the other guide's position, before each choice that it made.
    choices: Vec<(usize, usize)>,
    /// How often each clause has been entered, on any path.
    pub entered: Vec<u64>,
}

impl<G> Trace<G> {
    pub fn following(guide: G) -> Self {
        Trace {
            guide,
            clock: 0,
            steps: Vec::new(),
            slots: Vec::new(),
            lost_from: None,
            choices: Vec::new(),
            entered: Vec::new(),
        }
    }

    pub fn steps(&self) -> &[(usize, Step)] {
        &self.steps
    }

    /// Adds a step, and says whether it is kept.
    fn push(&mut self, step: Step) -> bool {
        if self.steps.len() + self.slots.len() >= LARGEST {
            self.lost_from.get_or_insert(self.clock);
        }
        if self.lost_from.is_none() {
            self.steps.push((self.clock, step));
        }
        self.clock += 1;
        self.lost_from.is_none()
    }

    fn count(&mut self, clause: Constant) {
        let number = clause.0 as usize;
        if self.entered.len() <= number {
            self.entered.resize(number + 1, 0);
        }
        self.entered[number] += 1;
    }
}

impl<G: Guide> Guide for Trace<G> {
    fn choice(&mut self) -> Option<u32> {
        let before = self.guide.position();
        let choice = self.guide.choice()?;
        self.choices.push((self.clock, before));
        self.clock += 1;
        Some(choice)
    }

    fn note(&mut self, made: Move) {
        match made {
            Move::Choice(_) => {}
            Move::Goal(time) => _ = self.push(Step::Goal(time)),
            Move::First => _ = self.push(Step::First),
            Move::Second => _ = self.push(Step::Second),
            Move::Answer => _ = self.push(Step::Answer),
            Move::Clause(clause, slots) => {
                let clause = clause.map(original);
                clause.into_iter().for_each(|it| self.count(it));
                if self.push(Step::Clause(clause, self.slots.len() as u32)) {
                    self.slots.extend(slots.iter().flatten());
                }
            }
        }
    }

    fn position(&self) -> usize {
        self.clock
    }

    fn rewind(&mut self, position: usize) {
        self.clock = position;
        self.lost_from = self.lost_from.filter(|&it| it < position);
        while let Some((_, before)) = self.choices.pop_if(|it| it.0 >= position) {
            self.guide.rewind(before);
        }
        let mut oldest = None;
        while let Some((_, step)) = self.steps.pop_if(|it| it.0 >= position) {
            if let Step::Clause(_, start) = step {
                self.slots.truncate(start as usize);
            }
            oldest = Some(step);
        }
        // Only the choice of a call's later clauses comes just before a clause.
        if let Some(Step::Clause(Some(clause), _)) = oldest {
            self.push(Step::Tried(clause));
        }
    }
}
