//! Linear measures and backward loops, as `certs/AUDIT.md` defines them.
//!
//! Their evidence is about the verifier's first-order reading of the clauses, so it is followed on
//! a mirror of the program. The records `norm`, `calls`, `returns` and `descent` are gathered until
//! `measured` completes a claim. A `loops` record is a claim by itself. The records of
//! `certs/CONTROL.md` are read likewise, up to `bounded`, `recurs` or `floods`.

mod bounded;
mod endless;
mod loops;
mod measure;

use super::model::{Explanation, LineId, TopicId};
use super::notation::Notation;
use crate::bridge::{Mirror, original};
use crate::certificate::{Fields, Reader};
use crate::syntax::numbered;
use lollicert_verify::prover::control;
use lollicert_verify::prover::horn::{Entry, Norms};
use lollicert_verify::prover::kernel::{Constant, Rejection, Term};
use lollicert_verify::{Field, Record};

/// More than the verifier spends on a certificate of any size that a person would read.
const STEPS: u64 = 1 << 31;

struct Narrator<'a, 'n> {
    out: &'a mut Explanation,
    reader: &'a mut Reader,
    mirror: &'a mut Mirror,
    notation: &'a mut Notation<'n>,
    norms: Norms,
    entries: Vec<Entry>,
    descents: Vec<Fields<'a>>,
    /// The records of a bounded search so far.
    bounding: Vec<&'a Record>,
}

pub fn narrate(
    out: &mut Explanation,
    notation: &mut Notation,
    reader: &mut Reader,
    records: &[Record],
) {
    if !records.iter().any(|record| {
        matches!(
            record.tag.as_str(),
            "measured" | "loops" | "bounded" | "recurs" | "floods"
        )
    }) {
        return;
    }
    let mut mirror = Mirror::default();
    let told = mirror.update(&reader.program).and_then(|()| {
        mirror.within(STEPS, |mirror| {
            let mut narrator = Narrator {
                out,
                reader,
                mirror,
                notation,
                norms: Norms::default(),
                entries: Vec::new(),
                descents: Vec::new(),
                bounding: Vec::new(),
            };
            for record in records {
                narrator.record(record);
            }
            Ok(())
        })
    });
    if let Err(Rejection(why)) = told {
        out.stop(why);
    }
}

impl<'a> Narrator<'a, '_> {
    fn record(&mut self, record: &'a Record) -> Option<()> {
        let fields = &mut Fields(&record.fields);
        match record.tag.as_str() {
            "norm" => {
                let weights = fields.rest(|fields| {
                    Some((Constant(fields.natural()?), fields.list(Fields::natural)?))
                })?;
                self.norms.push(weights.into_iter().collect());
            }
            "calls" => {
                let call = self.pattern(fields)?;
                self.entries.push(Entry {
                    call,
                    answers: Vec::new(),
                });
            }
            "returns" => {
                let answer = self.pattern(fields)?;
                self.entries.last_mut()?.answers.push(answer);
            }
            "descent" => self.descents.push(fields.clone()),
            "measured" => {
                self.measure(Constant(fields.natural()?), fields.text()?);
                self.norms = Norms::default();
                self.entries.clear();
                self.descents.clear();
            }
            "loops" => self.loops(fields)?,
            "weights" | "nests" | "integral" | "entry" | "gives" | "paths" => {
                self.bounding.push(record)
            }
            "bounded" => self.bounded(Constant(fields.natural()?), fields.text()?)?,
            "recurs" | "floods" => self.endless(record)?,
            _ => {}
        }
        Some(())
    }

    fn term(&mut self, fields: &mut Fields) -> Option<Term> {
        Some(
            self.mirror
                .copy(&self.reader.program, self.reader.term(fields)?),
        )
    }

    /// Reads a term from the verifier's own view of a record.
    fn checked_term(&mut self, fields: &mut control::Fields) -> Option<Term> {
        self.term(&mut Fields(&[Field::Integer(fields.integer().ok()?)]))
    }

    fn show(&mut self, term: Term) -> String {
        let original = self.mirror.original(&mut self.reader.program, term);
        self.notation
            .show(&mut self.reader.program, original, &numbered)
    }

    /// Adds the topic of a claim about the calls that fit some signs.
    fn topic(&mut self, kind: &'static str, family: Constant, signs: &str) -> TopicId {
        let program = &mut self.reader.program;
        let label = self.notation.moded(program, original(family), signs);
        let predicate = self.notation.predicate(program, original(family));
        self.out.topic(kind, label, vec![predicate])
    }

    /// Makes a line cite a clause, and returns that clause's name.
    fn cite(&mut self, line: LineId, clause: Option<Constant>) -> String {
        let Some(clause) = clause.map(original) else {
            return String::new();
        };
        let id = self
            .notation
            .cite(self.out, &mut self.reader.program, line, clause);
        self.out.clauses[id].name.clone()
    }
}
