//! Fills tables, a stratum at a time.
//!
//! A stratum starts from one call, and gains each tabled call that its clauses make. All its calls
//! are solved again and again, the newest first, until none gets a new answer. A call under a cut
//! or a negation cannot wait for that, so it starts a stratum of its own, which is closed first.

use super::Runner;
use crate::bridge::original;
use crate::engine::Stop;
use crate::limits::deep;
use crate::logic::Program;
use crate::source::Diagnostic;
use lollicert_verify::prover::search::{Call, Template, Unguided};

/// A closed stratum, as its records list it.
pub struct Filled {
    pub calls: Vec<Call>,
    /// In the order of their ranks, each with the position of its call.
    pub answers: Vec<(usize, Template)>,
    /// Checking it takes no more steps than this.
    pub steps: u64,
}

impl Runner<'_> {
    /// Closes the table of a call, and those of all that it depends on.
    pub(super) fn fill(&mut self, program: &Program, call: Call) -> Result<(), Stop> {
        if self.filling.contains(&call) {
            return Err(self.unstratified(program, &call));
        }
        // The new stratum must not see the unfinished answers of the one that waits for it.
        let waiting = std::mem::take(&mut self.prolog.tables.open);
        self.filling.push(call.clone());
        self.prolog.tables.open.add_call(call);
        let steps = deep(|| self.saturate(program))?;
        self.filling.pop();
        self.close(steps);
        self.prolog.tables.open = waiting;
        Ok(())
    }

    /// Solves the open calls until nothing is new, and returns the steps of the last round.
    fn saturate(&mut self, program: &Program) -> Result<u64, Stop> {
        let size = |runner: &Self| {
            let open = &runner.prolog.tables.open;
            (open.entries.len(), open.answers)
        };
        loop {
            let (before, steps) = (size(self), self.prolog.machine.heap.steps());
            // A callee comes after its caller, and its answers are needed first.
            let mut pending = Vec::from_iter(0..before.0);
            while let Some(entry) = pending.pop() {
                let known = size(self).0;
                self.solve_entry(program, entry)?;
                pending.extend(known..size(self).0);
            }
            if size(self) == before {
                return Ok(self.prolog.machine.heap.steps() - steps);
            }
        }
    }

    fn solve_entry(&mut self, program: &Program, entry: usize) -> Result<(), Stop> {
        let call = self.prolog.tables.open.entries[entry].call.clone();
        let mut search = self.prolog.start(&call);
        while let Some(answer) = self.solve(program, &mut search, &mut Unguided)? {
            self.prolog.tables.open.add_answer(entry, answer);
        }
        self.prolog.machine.finish(search);
        Ok(())
    }

    /// Notes the open stratum, less the calls that an inner one has closed, and closes it.
    fn close(&mut self, steps: u64) {
        let tables = &mut self.prolog.tables;
        let mut calls = Vec::new();
        let mut ranked = Vec::new();
        for entry in tables
            .open
            .entries
            .iter()
            .filter(|it| !tables.is_closed(&it.call))
        {
            let answers = entry.answers.iter();
            ranked.extend(answers.map(|(answer, rank)| (*rank, (calls.len(), answer.clone()))));
            calls.push(entry.call.clone());
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        self.filled.push(Filled {
            calls,
            answers: ranked.into_iter().map(|(_, answer)| answer).collect(),
            steps,
        });
        tables.close(&self.prolog.machine.heap);
    }

    fn unstratified(&self, program: &Program, call: &Call) -> Stop {
        let predicate = self
            .prolog
            .predicate(call.0)
            .expect("a table has a predicate");
        let predicate = original(predicate);
        let message = format!(
            "recursion through negation is not supported: the table of `{}` depends on itself \
             under a negation, a cut or a `findall`",
            program.name(predicate)
        );
        Stop::Error(Diagnostic::error(program[predicate].outline.span, message))
    }
}
