//! Hands programs, answers and evidence to the certificate, with a list of what they leave
//! unproved, and notes what a certificate of each file must hold.

use super::searching::Unproved;
use super::{Loaded, Purpose, Session};
use crate::analysis::Draft;
use crate::certificate::Writer;
use crate::logic::{Claim, Goal, Program};
use crate::report::{Found, ItemStatus};
use lollicert_verify::Gap;
use std::path::Path;

/// What one program asks.
#[derive(Default)]
pub struct Asked {
    pub queries: Vec<AskedQuery>,
    /// Each with the position of its item.
    pub claims: Vec<(Claim, usize)>,
    /// The positions of the items that this version cannot check.
    pub unchecked: Vec<usize>,
}

/// A query directive, and what a certificate must show for it to hold.
pub struct AskedQuery {
    /// That of its item.
    pub position: usize,
    /// A goal that is well typed only after search has no section.
    pub has_section: bool,
    /// The number of solutions that it expects, unless any will do.
    pub expected: Option<u64>,
    /// It would fail with more solutions than that, since it does not stop there.
    pub is_exact: bool,
}

impl AskedQuery {
    /// Whether so many answers, and maybe a proof that there is no other, establish it.
    pub fn is_proved_by(&self, answers: u64, is_exhaustive: bool) -> bool {
        self.has_section
            && answers >= self.expected.unwrap_or(0)
            && (is_exhaustive || !self.is_exact)
    }
}

impl Session<'_> {
    /// Starts a certificate, if one is wanted. On `false`, the report says why it cannot be written.
    pub fn begin_certificate(&mut self, path: Option<&Path>) -> bool {
        let Some(path) = path else { return true };
        match Writer::create(path) {
            Ok(writer) => self.certificate = Some(writer),
            Err(error) => self
                .report
                .refuse(path, format!("cannot write the certificate: {error}")),
        }
        self.certificate.is_some()
    }

    /// Puts the certificate in its place, and says whether it is there.
    pub fn finish_certificate(&mut self, path: Option<&Path>) -> bool {
        let (Some(path), Some(writer)) = (path, self.certificate.take()) else {
            return false;
        };
        let outcome = if self.sources.contains(path) {
            Err("the certificate would overwrite this source file".to_owned())
        } else if writer.programs().is_empty() {
            // No file could be read, which is reported already.
            return false;
        } else {
            writer
                .finish()
                .map_err(|error| format!("cannot write the certificate: {error}"))
        };
        let Err(why) = outcome else { return true };
        self.report.refuse(path, why);
        self.report.withdraw_certificate();
        false
    }

    /// Names the goals for which a program has more clauses than its source gives it.
    pub fn note_goals(&mut self, loaded: &Loaded) {
        if let Some(writer) = &mut self.certificate {
            for goal in &loaded.goals[..loaded.linked] {
                writer.loaded_for(&loaded.program, goal);
            }
        }
    }

    /// Opens a section for a goal, and says whether there is one. The declarations from `local_from` on are its own.
    pub fn begin_section(&mut self, program: &Program, goal: &Goal, local_from: usize) -> bool {
        let writer = self.certificate.as_mut().filter(|_| !goal.conditional);
        writer
            .map(|writer| writer.begin_query(program, goal, local_from))
            .is_some()
    }

    /// Certifies what the proof terms of a search leave open, and forgets the functors that it made.
    pub fn certify_rest(
        &mut self,
        program: &mut Program,
        goal: &Goal,
        unproved: &Unproved,
        found: &mut Found,
    ) {
        match unproved.is_procedural {
            true => self.certify_search(program, goal, &unproved.fingerprints, found),
            false => self.certify_count(program, goal, found),
        }
        program.forget_made();
    }

    /// After a search that ran to its end, certifies that the open section lists every answer, or notes why not.
    fn certify_count(&mut self, program: &mut Program, goal: &Goal, found: &mut Found) {
        let Some(writer) = self.certificate.as_mut().filter(|_| found.complete) else {
            return;
        };
        found.uncertified_count = match found.constrained {
            0 if !goal.conditional => writer.exhaustive(program, goal).err(),
            _ => Some("unification leaves constraints".to_owned()),
        };
        found.exhaustive = found.uncertified_count.is_none();
    }

    /// Ends a program in the certificate, with the records of its analyses. Its items are final.
    pub fn end_program(&mut self, program: &Program, analyses: Vec<Draft>) {
        let unproved = self.unproved();
        self.end_program_with(program, analyses, &unproved);
    }

    /// As [`Session::end_program`]. `unproved` has each gap with its directive's kind and subject.
    pub fn end_program_with(
        &mut self,
        program: &Program,
        analyses: Vec<Draft>,
        unproved: &[(&str, Gap, String)],
    ) {
        if let Some(writer) = &mut self.certificate {
            writer.close_signature(program);
            for record in &analyses {
                record.write(writer, program);
            }
            for (kind, gap, subject) in unproved {
                writer.unproved(kind, *gap, subject);
            }
            writer.seal_program();
        }
        self.first_item = self.report.items.len();
        let asked = std::mem::take(&mut self.asking);
        if self.purpose == Purpose::Outline {
            self.asked.push(asked);
        }
    }

    /// What the current program's certificate does not prove.
    fn unproved(&self) -> Vec<(&'static str, Gap, String)> {
        let mut unproved = Vec::new();
        if self.errors > 0 {
            // The message could name a path, and the same input must give the same bytes.
            let errors = crate::report::counted(self.errors as u64, "error");
            unproved.push(("load", Gap::Error, format!("of a source with {errors}")));
        }
        let mut queries = self.asking.queries.iter().peekable();
        for (position, item) in self.report.items.iter().enumerate().skip(self.first_item) {
            let query = queries.next_if(|query| query.position == position);
            let is_counted = query.zip(item.found.as_ref()).is_none_or(|(query, found)| {
                query.is_proved_by(
                    found.solutions - found.constrained - found.uncertified,
                    found.exhaustive,
                )
            });
            let gap = match item.status {
                ItemStatus::Holds if !is_counted => Gap::Uncertified,
                // An assumed claim is listed as that.
                ItemStatus::Holds | ItemStatus::Assumed => continue,
                ItemStatus::Fails => Gap::Fails,
                ItemStatus::Undecided => Gap::Undecided,
                ItemStatus::Unchecked => Gap::Unchecked,
            };
            unproved.push((item.kind, gap, item.subject.clone()));
        }
        unproved
    }
}
