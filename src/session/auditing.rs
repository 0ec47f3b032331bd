//! Audits one file: chooses the calls to consider, and says what the verdict leaves out.
//!
//! A `YES` is about the calls that were audited, and about nothing else. So it comes with the
//! predicates that none of those calls reaches, and with the written claims that `check` would not
//! establish. Neither changes the verdict.

use super::{Loaded, Session};
use crate::analysis::audit::{Audit, Verdict, audit, skipped};
use crate::analysis::{self, Root, audit_claims, survey};
use crate::elaborate::{call_pattern, commented_pattern};
use crate::limits::Deadline;
use crate::logic::{Claim, Constant, Language, Node, Program};
use crate::report::{Item, ItemStatus, Message, Status};
use crate::source::{Diagnostic, FileId, Severity, Span};
use crate::syntax::prolog::atom;
use rustc_hash::FxHashSet;
use serde::Serialize;
use std::path::Path;

/// What an audit of one file found.
#[derive(Default, Serialize)]
pub struct Audited {
    /// None after bad input.
    pub verdict: Option<Verdict>,
    pub reason: Vec<String>,
    pub directives: Vec<String>,
    pub conditions: Vec<String>,
    /// The predicates that no audited call reaches. Empty if the user gave the pattern.
    pub skipped: Vec<String>,
    /// The written claims that are not established.
    pub unproved: Vec<Item>,
    /// The calls and rules that could not be bounded. `reason` has them too.
    #[serde(skip)]
    pub unbounded: Vec<Message>,
}

impl Session<'_> {
    /// Audits the calls that fit `pattern`, or else those that the file asks for. After bad input
    /// there is no verdict, and no certificate.
    pub fn audit(&mut self, path: &Path, pattern: Option<&str>) -> Audited {
        let deadline = self.deadline();
        // Loading runs each `%solve`, which is no part of an audit's certificate.
        let writer = self.certificate.take();
        let Some(mut loaded) = self.load(path) else {
            return Audited::default();
        };
        match self.root(&mut loaded.program, pattern) {
            Ok(root) => {
                self.certificate = writer;
                self.audit_loaded(path, loaded, root, pattern.is_some(), &deadline)
            }
            Err(error) => {
                self.tell(error, Status::Error);
                Audited::default()
            }
        }
    }

    /// The one pattern to audit. None leaves it to the program's claims, or to a survey.
    fn root(
        &mut self,
        program: &mut Program,
        pattern: Option<&str>,
    ) -> Result<Option<Root>, Diagnostic> {
        // A session that audits loads one program.
        let source = FileId::default();
        let span = match pattern {
            Some(text) => Span::new(self.sources.add(Path::new("<query>"), text), 0..text.len()),
            None if program.language != Language::Prolog => return Ok(None),
            None => match commented_pattern(source, &self.sources.file(source).text) {
                Some(span) => span,
                None if !self.claims.is_empty() || !own_predicates(program).is_empty() => {
                    return Ok(None);
                }
                None => {
                    let start = Span::new(source, 0..0);
                    return Err(Diagnostic::error(start, "there is no predicate to audit"));
                }
            },
        };
        call_pattern(program, &self.sources.file(span.file).text, span).map(Some)
    }

    fn audit_loaded(
        &mut self,
        path: &Path,
        mut loaded: Loaded,
        root: Option<Root>,
        is_users_pattern: bool,
        deadline: &Deadline,
    ) -> Audited {
        let claims = Vec::from_iter(self.claims.iter().map(|(claim, _)| claim.clone()));
        let family = root.as_ref().map(|root| root.0);
        let is_survey = is_survey(&loaded.program, root.as_ref(), &claims);
        let (audit, verdicts) = self.decide(&mut loaded, root, &claims, deadline);
        let program = &mut loaded.program;
        if let Some(writer) = &mut self.certificate {
            audit.write(writer, program);
        }
        let mut audited = Audited {
            verdict: Some(audit.verdict),
            reason: audit.reason,
            directives: audit.directives,
            conditions: audit.conditions,
            unproved: self.failing_claims(verdicts),
            ..Audited::default()
        };
        for why in audit.unbounded {
            self.add_unbounded(&mut audited, why);
        }
        if !is_users_pattern && !is_survey {
            // This takes no search, and is wanted most when the audit has used up its time.
            match skipped(program, family, &claims, &Deadline::default()) {
                Ok(skipped) => {
                    audited.skipped = skipped.into_iter().map(|it| name(program, it)).collect();
                }
                Err(limit) => {
                    let message = format!("cannot list the skipped predicates: {limit}");
                    self.report.warn(path, message);
                }
            }
        }
        audited
    }

    /// The audit, and the verdict of `check` on each claim.
    fn decide(
        &self,
        loaded: &mut Loaded,
        root: Option<Root>,
        claims: &[Claim],
        deadline: &Deadline,
    ) -> (Audit, Vec<analysis::Verdict>) {
        if is_survey(&loaded.program, root.as_ref(), claims) {
            let predicates = own_predicates(&loaded.program);
            let mut audit = survey(&mut loaded.program, &predicates, deadline);
            let terms = &mut loaded.program.terms;
            let calls = Vec::from_iter(predicates.iter().map(|&it| terms.constant(it)));
            let all = (calls.into_iter()).reduce(|all, it| terms.make(Node::Tensor(all, it)));
            audit.grant(all.map(|it| loaded.conditions(it)).unwrap_or_default());
            return (audit, Vec::new());
        }
        let Some((family, _)) = root else {
            let program = &mut loaded.program;
            return audit_claims(program, claims, &self.goals, deadline).unwrap_or_else(|| {
                let audit = audit(program, None, claims, &self.goals, deadline);
                (
                    audit,
                    analysis::check(program, claims, &self.goals, deadline).verdicts,
                )
            });
        };
        let mut audit = audit(&mut loaded.program, root, claims, &self.goals, deadline);
        if loaded.program.language == Language::Prolog {
            let call = loaded.program.terms.constant(family);
            audit.grant(loaded.conditions(call));
        }
        let analysis = analysis::check(&mut loaded.program, claims, &self.goals, deadline);
        (audit, analysis.verdicts)
    }

    /// The items of the claims that have a checker, and do not pass it.
    fn failing_claims(&self, verdicts: Vec<analysis::Verdict>) -> Vec<Item> {
        let item = |(verdict, &(_, position)): (_, &(Claim, usize))| {
            let (status, notes) = match verdict {
                analysis::Verdict::Holds { .. } | analysis::Verdict::Unchecked => return None,
                analysis::Verdict::Fails(why) => (ItemStatus::Fails, vec![why.message]),
                analysis::Verdict::Undecided(limit) => (ItemStatus::Undecided, vec![limit]),
                analysis::Verdict::Assumed => (ItemStatus::Assumed, Vec::new()),
            };
            Some(Item {
                status,
                notes,
                ..self.report.items[position].clone()
            })
        };
        let verdicts = verdicts.into_iter().zip(&self.claims);
        verdicts.filter_map(item).collect()
    }

    /// Several patterns may stop at one call, which is named once.
    fn add_unbounded(&self, audited: &mut Audited, mut why: Diagnostic) {
        why.severity = Severity::Warning;
        let why = Message::new(&self.sources, why);
        let line = format!("{}:{}: {}", why.file, why.line, why.message);
        if !audited.reason.contains(&line) {
            audited.reason.push(line);
            audited
                .reason
                .extend(why.notes.iter().map(|note| format!("  {note}")));
            audited.unbounded.push(why);
        }
    }
}

/// Whether a Prolog file has no pattern, so that the audit is to find some.
fn is_survey(program: &Program, root: Option<&Root>, claims: &[Claim]) -> bool {
    program.language == Language::Prolog && root.is_none() && claims.is_empty()
}

/// The predicates that have clauses outside the library, in the order of their first.
fn own_predicates(program: &Program) -> Vec<Constant> {
    let clauses = program.declarations.iter();
    let own = clauses.filter(|it| it.modality().is_some() && !program.is_library(it.outline.span));
    let mut seen = FxHashSet::default();
    let heads = own.flat_map(|clause| program.heads(clause.classifier));
    heads.flatten().filter(|&it| seen.insert(it)).collect()
}

/// In Prolog, a name alone may mean several predicates.
fn name(program: &mut Program, predicate: Constant) -> String {
    let arity = program.arity(predicate);
    match program.language {
        Language::Prolog => format!("{}/{arity}", atom(program.name(predicate))),
        Language::Elf | Language::LolliMon => program.name(predicate).to_owned(),
    }
}
