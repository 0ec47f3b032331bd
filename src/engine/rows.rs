//! Lets a caller certify the many answers of a function-free table by its rows, with no proof term
//! for each.

use super::datalog::RowId;
use super::{Search, Stop};
use crate::logic::{Rows, Terms};

impl Search<'_> {
    /// Whether the goal is one call of a table whose rows can be its evidence, and that table has so
    /// many rows for it. The search must keep proofs, and must not have begun.
    pub fn has_rows(&mut self, count: u32) -> Result<bool, Stop> {
        let bounds = self.machine.database_bounds(&self.settings);
        let found = self.machine.database.has_answers(&self.code, count, bounds);
        found.ok_or_else(|| self.settings.exhausted(self.goal.outline.span))
    }

    /// The row that is the solution just found, if the search [has rows](Search::has_rows).
    pub fn row(&self) -> RowId {
        let row = self.machine.log.last();
        row.expect("the log of such a goal is its row").number()
    }

    /// The evidence for the rows that were found. If they `are_all`, it has a table that shows so,
    /// or says why not.
    pub fn rows(&mut self, found: &[RowId], are_all: bool) -> Rows {
        let (machine, code) = (&mut self.machine, &self.code);
        let bounds = are_all.then(|| machine.database_bounds(&self.settings));
        machine.reader.restart(Vec::new());
        let read = |value: u32, terms: &mut Terms| {
            let term = code.datalog.terms[value as usize];
            machine.reader.read(term, &mut machine.memory, terms)
        };
        let terms = &mut self.program.terms;
        machine.database.evidence(code, found, bounds, terms, read)
    }
}
