//! Takes the evidence for many answers from the database, without building a proof of each.
//!
//! A row's premises were found before it. So one pass from the newest row back finds all that the
//! answers and the closed table need, and one pass forward lists those.

use super::closure::{Entry, STEPS_PER_ROW, TOO_LARGE};
use super::{Bounds, Database, Progress, Reason, RowId};
use crate::engine::code::{Code, Given, Value};
use crate::logic::{Head, Rows, Term, Terms};

impl Database {
    /// Evaluates the query, if it is one call, until it is clear whether it has so many answers.
    /// They arrive in the same order as they would without this. `None` if a bound is passed.
    pub fn has_answers(&mut self, code: &Code, count: u32, bounds: Bounds) -> Option<bool> {
        let Some((family, call)) = &code.datalog.query else {
            return Some(false);
        };
        let answers = self.call(code, *family, call);
        while self.answer(answers, count - 1).is_none() {
            match self.advance(&code.datalog.terms, bounds) {
                Progress::Made => {}
                Progress::Finished => return Some(false),
                Progress::Stopped => return None,
            }
        }
        Some(true)
    }

    /// The evidence for these answers to the query, which are in ascending order. With `bounds`,
    /// they are all its answers, and it looks for a table that shows so. `read` gives a value's term.
    pub fn evidence(
        &mut self,
        code: &Code,
        answers: &[RowId],
        bounds: Option<Bounds>,
        terms: &mut Terms,
        mut read: impl FnMut(Value, &mut Terms) -> Term,
    ) -> Rows {
        let query = code.datalog.query.as_ref();
        let closure = query.zip(bounds).map(|((family, call), bounds)| {
            let (entries, steps) = self.closure(code, (*family, call), bounds)?;
            let listed = entries.iter().flat_map(Entry::answers);
            let is_needed = self.needed(listed);
            let paid = STEPS_PER_ROW * is_needed.iter().filter(|&&it| it).count();
            if steps > paid {
                return Err(TOO_LARGE);
            }
            Ok((entries, is_needed))
        });
        let own;
        let is_needed = match &closure {
            Some(Ok((_, is_needed))) => is_needed,
            _ => {
                own = self.needed(answers.iter().copied());
                &own
            }
        };
        let mut rows = Rows::default();
        let mut numbers = vec![0; is_needed.len()];
        let mut answers = answers.iter().peekable();
        for row in (0..is_needed.len() as RowId).filter(|&row| is_needed[row as usize]) {
            let (clause, premises) = match self.reason(row) {
                Reason::Fact(clause) => (clause, &[][..]),
                Reason::Rule(rule, premises) => (code.datalog.rules[rule].clause, premises),
            };
            let premises = premises.iter().map(|&premise| numbers[premise as usize]);
            let is_answer = answers.next_if_eq(&&row).is_some();
            numbers[row as usize] = rows.push(clause, premises, is_answer);
        }
        let mut entry = |entry: &Entry| {
            let arguments = Vec::from_iter(entry.arguments.iter().map(|&given| match given {
                Given::Value(value) => read(value, terms),
                Given::Variable(number) => terms.parameter(number),
            }));
            let predicate = code.families[entry.family as usize].constant;
            let call = terms.root(Head::Const(predicate.expect("it is declared")), &arguments);
            (
                call,
                entry.answers().map(|it| numbers[it as usize]).collect(),
            )
        };
        rows.table =
            closure.map(|found| found.map(|(entries, _)| entries.iter().map(&mut entry).collect()));
        rows
    }

    /// For each row, whether it is one of these, or in the derivation of one.
    fn needed(&self, roots: impl Iterator<Item = RowId>) -> Vec<bool> {
        let count = self.derivations.as_ref().map_or(0, |it| it.starts.len());
        let mut is_needed = vec![false; count];
        for root in roots {
            is_needed[root as usize] = true;
        }
        for row in (0..count).rev() {
            if is_needed[row]
                && let Reason::Rule(_, premises) = self.reason(row as RowId)
            {
                for &premise in premises {
                    is_needed[premise as usize] = true;
                }
            }
        }
        is_needed
    }
}
