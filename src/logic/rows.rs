//! The evidence for many answers of a function-free table: its rows, each with the clause and the
//! earlier rows that gave it. `certs/FORMAT.md` says how the verifier recovers their atoms.

use super::{Constant, Term};

/// Each call of a closed table, with the rows that are its answers.
pub type ClosedTable = Vec<(Term, Vec<u32>)>;

/// Rows are numbered from 0.
#[derive(Default)]
pub struct Rows {
    /// Each row's clause, how many premises it has, and whether it answers the query.
    heads: Vec<(Constant, u8, bool)>,
    /// The premises of all rows, end to end.
    premises: Vec<u32>,
    /// If the answers are all that there are: the table that shows so, or why there is none.
    pub table: Option<Result<ClosedTable, &'static str>>,
}

impl Rows {
    /// Adds a row, and returns its number.
    pub fn push(
        &mut self,
        clause: Constant,
        premises: impl ExactSizeIterator<Item = u32>,
        is_answer: bool,
    ) -> u32 {
        let count = u8::try_from(premises.len()).expect("a rule that gives rows is short");
        self.heads.push((clause, count, is_answer));
        self.premises.extend(premises);
        self.heads.len() as u32 - 1
    }

    /// Each row's clause, its premises, and whether it answers the query.
    pub fn iter(&self) -> impl Iterator<Item = (Constant, &[u32], bool)> {
        let mut rest = &self.premises[..];
        self.heads.iter().map(move |&(clause, count, is_answer)| {
            let premises;
            (premises, rest) = rest.split_at(count.into());
            (clause, premises, is_answer)
        })
    }
}
