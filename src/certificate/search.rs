//! The records of `certs/SEARCH.md`.

use super::Writer;
use crate::analysis::search::PlainSearch;
use crate::logic::{Program, Term};
use lollicert_verify::prover::search::MOST_STEPS;
use lollicert_verify::{Field, Record};

/// How many letters a `choices` record holds, so that no line grows long.
const CHOICES_PER_RECORD: usize = 1 << 16;

impl Writer {
    /// Writes a record of some numbers, and then some terms.
    fn search_record(&mut self, program: &Program, tag: &str, numbers: &[u64], terms: &[Term]) {
        self.prepare_search(program);
        let mut fields = Vec::from_iter(numbers.iter().map(|&it| Field::Integer(it as i64)));
        for &term in terms {
            fields.push(Field::Integer(self.term(program, term).into()));
        }
        self.record(Record::new(tag, fields));
    }

    /// Writes the strata that a search has closed since the last call.
    pub fn strata(&mut self, program: &mut Program, search: &mut PlainSearch) {
        for stratum in search.take_strata() {
            for call in &stratum.calls {
                let atom = search.atom(program, call, &call.1);
                self.search_record(program, "subgoal", &[], &[atom]);
            }
            for (entry, answer) in &stratum.answers {
                let atom = search.atom(program, &stratum.calls[*entry], answer);
                self.search_record(program, "yields", &[*entry as u64], &[atom]);
            }
            self.search_record(program, "stratum", &[stratum.steps], &[]);
        }
    }

    fn choices(&mut self, choices: &str) {
        for part in choices.as_bytes().chunks(CHOICES_PER_RECORD) {
            let part = String::from_utf8_lossy(part).into_owned();
            self.record(Record::new("choices", [Field::Text(part)]));
        }
    }

    /// Claims that these choices lead to an answer, within so many steps.
    pub fn path(&mut self, program: &Program, choices: &str, steps: u64, values: &[Term]) {
        self.choices(choices);
        self.search_record(program, "path", &[steps], values);
    }

    /// Claims that these choices prove an answer. The engine cannot count the verifier's steps, so
    /// it allows as many as the verifier does.
    pub fn derivation(&mut self, program: &Program, choices: &str, values: &[Term]) {
        self.choices(choices);
        self.search_record(program, "derivation", &[MOST_STEPS], values);
        self.note_answer(values);
    }

    /// Claims that search gives this answer next.
    pub fn next(&mut self, program: &Program, steps: u64, values: &[Term]) {
        self.search_record(program, "next", &[steps], values);
    }

    /// Claims that search ends, with no further answer.
    pub fn exhausted(&mut self, program: &Program, steps: u64) {
        self.search_record(program, "exhausted", &[steps], &[]);
    }
}
