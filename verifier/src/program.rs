//! Checks one program: which record may stand where, and which rule reads it.
//!
//! Declarations and sections come in any order. The first other record closes the signature, so
//! that a claim about the whole program cannot be falsified by a later clause.

use crate::claims::{Claims, Evidence};
use crate::fault::{Checked, ensure, reject};
use crate::format::DECLARATIONS;
use crate::format::digest;
use crate::format::record::Fields;
use crate::kernel::node::{Nodes, Proof};
use crate::kernel::query::Query;
use crate::kernel::signature::{Class, Role, Signature};
use crate::kernel::term::Term;
use crate::report::notation::{HINTS, Notation};
use crate::report::{Claim, Findings, Unproved, derivations, listing};
use rustc_hash::FxHashSet;

/// The first version of the format that has hints, rows and `unproved` records.
const ANNOTATED: i64 = 2;

/// What is wanted of a program besides its verdict. Each takes time.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub listing: bool,
    /// The number of different derivations in each section.
    pub distinct: bool,
}

/// A query, with the constants and the nodes that only it can see.
struct Section {
    /// The number of nodes before it.
    nodes: usize,
    /// The number of declarations before it.
    declarations: usize,
    query: Option<Query>,
    /// The proof of each answer, if they are to be compared.
    proofs: Vec<Proof>,
    /// The atom of each answer that is a row, if they are to be compared. A row's derivation fixes
    /// its atom, so different atoms have different derivations.
    rows: FxHashSet<Term>,
    is_exhaustive: bool,
}

#[derive(Default)]
pub struct Program {
    version: i64,
    extras: Extras,
    notation: Notation,
    signature: Signature,
    nodes: Nodes,
    section: Option<Section>,
    /// Whether an analysis has begun, so that the signature is final.
    is_closed: bool,
    claims: Claims,
    findings: Findings,
    /// For each claim that a section made, the number of declarations before that section.
    prefixes: Vec<usize>,
    /// How many declarations the last section was about.
    queried: usize,
}

impl Program {
    pub fn new(version: i64, extras: Extras) -> Self {
        Program {
            version,
            extras,
            ..Program::default()
        }
    }

    /// Takes a record between `program` and `digest`.
    pub fn record(&mut self, tag: &str, fields: &mut Fields) -> Checked {
        let signature = &mut self.signature;
        signature.terms.fuel.credit_record();
        let is_answering = matches!(self.section, Some(Section { query: Some(_), .. }));
        let is_node = is_answering && self.nodes.read_proof(signature, tag, fields)?
            || self.nodes.read_term(signature, tag, fields)?;
        match self.section {
            _ if is_node => Ok(()),
            _ if self.version >= ANNOTATED && HINTS.contains(&tag) => {
                self.notation.hint(signature, tag, fields)
            }
            None if self.version >= ANNOTATED && tag == "unproved" => {
                self.findings.unproved.push(Unproved::read(fields)?);
                Ok(())
            }
            None => self.outside_sections(tag, fields),
            Some(_) if is_answering => self.after_query(tag, fields),
            Some(_) => self.before_query(tag, fields),
        }
    }

    fn outside_sections(&mut self, tag: &str, fields: &mut Fields) -> Checked {
        let signature = &mut self.signature;
        let is_declaration = DECLARATIONS.contains(&tag);
        let needs_open_signature = is_declaration || matches!(tag, "role" | "query-begin");
        ensure!(
            !(self.is_closed && needs_open_signature),
            "`{tag}` follows an analysis"
        );
        ensure!(
            !(self.claims.needs_final_clauses() && (is_declaration || tag == "role")),
            "`{tag}` follows a search"
        );
        match tag {
            _ if is_declaration => {
                signature.declare(&self.nodes, tag, fields)?;
                self.notation.declared(signature);
            }
            "role" => {
                let constant = signature.role(fields)?;
                // The digest does not show when a role was given, and an operator's role makes more
                // goals provable.
                let was_queried = (constant.0 as usize) < self.queried;
                ensure!(
                    !(was_queried && signature[constant].operator().is_some()),
                    "{} becomes an operator after a section",
                    signature.name(constant)
                );
                ensure!(
                    !(was_queried && signature[constant].has(Role::Comparison)),
                    "{} becomes a comparison after a section",
                    signature.name(constant)
                )
            }
            "query-begin" => {
                self.queried = signature.declarations.len();
                self.section = Some(Section {
                    nodes: self.nodes.len(),
                    declarations: self.queried,
                    query: None,
                    proofs: Vec::new(),
                    rows: FxHashSet::default(),
                    is_exhaustive: false,
                })
            }
            _ => self.analysis(tag, fields)?,
        }
        Ok(())
    }

    fn analysis(&mut self, tag: &str, fields: &mut Fields) -> Checked {
        if !self.is_closed {
            self.is_closed = true;
            self.claims.close_signature();
        }
        let claim = self.claims.after_signature(Evidence {
            declared: self.signature.declarations.len(),
            signature: &mut self.signature,
            nodes: &self.nodes,
            notation: &self.notation,
            tag,
            fields,
        })?;
        self.findings.claims.extend(claim);
        Ok(())
    }

    /// A section's own constants, and then its query.
    fn before_query(&mut self, tag: &str, fields: &mut Fields) -> Checked {
        let signature = &mut self.signature;
        let Some(section) = &mut self.section else {
            return Ok(());
        };
        match tag {
            "sort" | "predicate" | "constant" => {
                let class = signature.declare(&self.nodes, tag, fields)?;
                ensure!(
                    !matches!(class, Class::Clause(_)),
                    "a section declares a clause"
                );
                self.notation.named(signature);
            }
            "role" => ensure!(
                signature.role(fields)?.0 as usize >= section.declarations,
                "a section gives a role to an outer constant"
            ),
            "query" => {
                let query = Query::new(signature, &self.nodes, fields)?;
                self.claims.query(signature, &query);
                section.query = Some(query);
            }
            _ => reject!("`{tag}` is not a record that may stand here"),
        }
        Ok(())
    }

    /// A section's claims, and then its end.
    fn after_query(&mut self, tag: &str, fields: &mut Fields) -> Checked {
        let signature = &mut self.signature;
        let Some(section) = &mut self.section else {
            return Ok(());
        };
        let Some(query) = &mut section.query else {
            return Ok(());
        };
        let claim = match tag {
            "answer" => {
                let answer = query.answer(signature, &mut self.nodes, fields)?;
                if self.extras.distinct {
                    section.proofs.push(answer.proof);
                }
                let text = (self.notation).answer(
                    signature,
                    &answer.parameters,
                    query.last_values(),
                    answer.goal,
                );
                Some(Claim::new("answer", answer.statement, text, Vec::new()))
            }
            "row" if self.version >= ANNOTATED => {
                query.rows.row(signature, fields)?;
                None
            }
            "answer-row" if self.version >= ANNOTATED => {
                let goal = query.answer_row(signature, fields)?;
                if self.extras.distinct {
                    section.rows.insert(goal);
                }
                let text = (self.notation).answer(signature, &[], query.last_values(), goal);
                Some(Claim::new("answer", signature.show(goal), text, Vec::new()))
            }
            // Search can make atoms and functors that the program does not mention.
            "constant" if self.version >= ANNOTATED => {
                let class = signature.declare(&self.nodes, tag, fields)?;
                ensure!(class == Class::Constructor, "a section declares a clause");
                self.notation.named(signature);
                None
            }
            "query-end" => {
                self.end_section();
                return Ok(());
            }
            _ => {
                let record = Evidence {
                    signature,
                    nodes: &self.nodes,
                    notation: &self.notation,
                    declared: section.declarations,
                    tag,
                    fields,
                };
                self.claims.in_section(record, query)?
            }
        };
        let Some(mut claim) = claim else {
            return Ok(());
        };
        section.is_exhaustive |= claim.kind == "exhaustive";
        let own = signature.constants().skip(section.declarations);
        let own = Vec::from_iter(own.map(|constant| signature.name(constant)));
        if !own.is_empty() {
            signature.terms.fuel.spend(own.len());
            claim.qualify(&format!("with new constants {}", own.join(", ")));
        }
        self.findings.claims.push(claim);
        self.prefixes.push(section.declarations);
        Ok(())
    }

    /// Forgets the section's own nodes and constants.
    fn end_section(&mut self) {
        let Some(section) = self.section.take() else {
            return;
        };
        let distinct = || {
            let answers = section.query.as_ref().map_or(0, |query| query.answers);
            // Answers without proofs could all be one derivation.
            let proved = derivations::distinct(&self.signature, &self.nodes, &section.proofs);
            // A row may be the same derivation as a proof, so the two counts are not added.
            proved.max(section.rows.len().max(answers.min(1)) as u64)
        };
        self.findings.sections.push(digest::Section {
            distinct: self.extras.distinct.then(distinct),
            is_exhaustive: section.is_exhaustive,
        });
        self.nodes.truncate(section.nodes);
        self.claims.end_section(section.declarations);
        self.notation
            .end_section(&self.signature, section.declarations);
        self.signature.truncate(section.declarations);
    }

    /// Ends the program, at its `digest`.
    pub fn finish(mut self) -> Checked<Findings> {
        ensure!(self.section.is_none(), "a section has no end");
        let total = self.signature.declarations.len();
        // The sections' claims come first, since no section follows an analysis.
        for (claim, prefix) in self.findings.claims.iter_mut().zip(self.prefixes) {
            if prefix < total {
                claim.qualify(&format!("from the first {prefix} of {total} declarations"));
            }
        }
        self.claims
            .finish(&mut self.signature, &self.notation, &mut self.findings)?;
        if self.extras.listing {
            self.findings.listing = Some(listing::listing(&self.notation, &mut self.signature));
        }
        Ok(self.findings)
    }
}
