//! Runs a goal on the verifier's plain machine, to find the evidence of `certs/SEARCH.md`.
//!
//! The engine has found the solutions already. This finds them again, with the choices and the
//! number of steps that lead to each, so the two machines check each other. A goal that has both
//! control and tables is solved only here, since the engine cannot complete one table in the middle
//! of another.

mod choices;
mod strata;
mod terms;

pub use choices::Choices;
pub use strata::Filled;
pub use terms::fingerprint;

use crate::bridge::{Mirror, original};
use crate::engine::Stop;
use crate::limits::{Deadline, catch_abandoned};
use crate::logic::{Goal, Program};
use crate::source::{Diagnostic, Span};
use lollicert_verify::prover::search::{
    Call, Event, Guide, Halt, Heap, Output, Prolog, Search, Template,
};
use std::io::Write;

/// One walk over a term may take this many steps, before the clock is read again.
const LONGEST_WALK: u64 = 1 << 29;

/// What bounds a search, and where the program writes.
pub struct Bounds<'a> {
    pub deadline: Deadline,
    /// In bytes.
    pub memory: usize,
    /// Without it, nothing is written.
    pub output: Option<&'a mut dyn Write>,
}

/// The search for one goal's solutions.
pub struct PlainSearch<'a> {
    runner: Runner<'a>,
    search: Search,
    /// The steps that reading the program took.
    first_step: u64,
}

/// What the goal's search shares with those that fill its tables.
struct Runner<'a> {
    prolog: Prolog,
    bounds: Bounds<'a>,
    span: Span,
    /// The calls whose strata are being filled, the outermost first.
    filling: Vec<Call>,
    filled: Vec<Filled>,
}

impl<'a> PlainSearch<'a> {
    pub fn new(program: &Program, goal: &Goal, bounds: Bounds<'a>) -> Result<Self, Stop> {
        let span = goal.outline.span;
        let read = Mirror::default().within(u64::MAX, |mirror| {
            mirror.declare_new(program);
            let formula = mirror.copy(program, goal.formula);
            let mut prolog = Prolog::default();
            let call = prolog.query(&mirror.signature, formula, goal.variables.len())?;
            Ok((prolog, call))
        });
        let (mut prolog, call) = read.map_err(|why| limit(span, &why.0))?;
        if bounds.output.is_some() {
            prolog.machine.heap.output = Output::kept();
        }
        Ok(PlainSearch {
            first_step: prolog.machine.heap.steps(),
            search: prolog.start(&call),
            runner: Runner {
                prolog,
                bounds,
                span,
                filling: Vec::new(),
                filled: Vec::new(),
            },
        })
    }

    /// The next solution, if there is one. After any other result, the search is over.
    pub fn advance(
        &mut self,
        program: &Program,
        guide: &mut impl Guide,
    ) -> Result<Option<Template>, Stop> {
        // The query is no part of a stratum, so every table that it needs must be closed.
        let work = || self.runner.solve(program, &mut self.search, guide);
        catch_abandoned(work).unwrap_or_else(|why| Err(limit(self.runner.span, why)))
    }

    /// The steps so far, those that filled tables among them.
    pub fn steps(&self) -> u64 {
        self.runner.prolog.machine.heap.steps() - self.first_step
    }

    pub fn heap(&mut self) -> &mut Heap {
        &mut self.runner.prolog.machine.heap
    }

    /// The strata that have been closed since the last call, in order.
    pub fn take_strata(&mut self) -> Vec<Filled> {
        std::mem::take(&mut self.runner.filled)
    }

    /// Ends the line that the program has begun, if its output does that.
    pub fn flush(&mut self) {
        if let Some(output) = &mut self.runner.bounds.output {
            output.flush().ok();
        }
    }
}

fn limit(span: Span, why: &str) -> Stop {
    Stop::Limit(Diagnostic::warning(span, why))
}

impl Runner<'_> {
    /// The next solution of the newest search.
    fn solve(
        &mut self,
        program: &Program,
        search: &mut Search,
        guide: &mut impl Guide,
    ) -> Result<Option<Template>, Stop> {
        loop {
            self.check_limits()?;
            let event = self.prolog.advance(search, guide);
            self.write()?;
            match event.map_err(|halt| self.stop(program, search, halt))? {
                Event::Paused => {}
                Event::Solved => return Ok(Some(self.prolog.machine.solution(search))),
                Event::Exhausted => return Ok(None),
                Event::Lacks { call, is_committed } if is_committed || self.filling.is_empty() => {
                    self.fill(program, call)?
                }
                Event::Lacks { call, .. } => _ = self.prolog.tables.open.add_call(call),
            }
        }
    }

    fn check_limits(&mut self) -> Result<(), Stop> {
        let bytes = self.prolog.bytes();
        self.prolog.machine.heap.allow(LONGEST_WALK);
        if self.bounds.deadline.passed() {
            return Err(limit(self.span, "the search ran out of time"));
        }
        if bytes > self.bounds.memory {
            let megabytes = self.bounds.memory >> 20;
            let why = format!("the search needs more than {megabytes} MB of memory");
            return Err(limit(self.span, &why));
        }
        Ok(())
    }

    fn write(&mut self) -> Result<(), Stop> {
        let text = self.prolog.machine.heap.output.take();
        let Some(output) = self.bounds.output.as_mut().filter(|_| !text.is_empty()) else {
            return Ok(());
        };
        output.write_all(text.as_bytes()).map_err(|error| {
            let message = format!("cannot write the program's output: {error}");
            Stop::Error(Diagnostic::error(self.span, message))
        })
    }

    /// Stops at the innermost running clause that is the user's.
    fn stop(&self, program: &Program, search: &Search, halt: Halt) -> Stop {
        let callers = self.prolog.machine.callers(search).into_iter();
        let mut spans = callers.map(|clause| program[original(clause)].outline.span);
        let span = spans
            .find(|&it| !program.is_library(it))
            .unwrap_or(self.span);
        match halt {
            Halt::Error(message) => Stop::Error(Diagnostic::error(span, message)),
            Halt::Undecided(message) => limit(span, &message),
        }
    }
}
