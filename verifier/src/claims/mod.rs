//! The claims other than `answer`: one folder and one Cargo feature for each family.
//!
//! A family uses the kernel and no other family, but that `totality` takes its blocks and its
//! orders from `analysis`, and `bounded` and `endless` their linear forms from `measure`. To add
//! one, give it a folder, a feature, a row in [`FAMILIES`] and an arm in [`Claims::in_section`]
//! or [`Claims::after_signature`].

#[cfg(feature = "analysis")]
pub mod analysis;
#[cfg(feature = "bounded")]
pub mod bounded;
#[cfg(feature = "endless")]
pub mod endless;
#[cfg(feature = "exhaustive")]
pub mod exhaustive;
#[cfg(feature = "horn")]
pub mod horn;
#[cfg(feature = "loops")]
pub mod loops;
#[cfg(feature = "measure")]
pub mod measure;
#[cfg(feature = "search")]
pub mod search;
#[cfg(feature = "totality")]
pub mod totality;

use crate::fault::{Checked, reject};
use crate::format::record::Fields;
use crate::kernel::node::Nodes;
use crate::kernel::query::Query;
use crate::kernel::signature::Signature;
use crate::report::notation::Notation;
use crate::report::{Claim, Findings};
use std::collections::BTreeSet;

/// A family of claims, and the records that belong to it.
struct ClaimFamily {
    feature: &'static str,
    is_built: bool,
    tags: &'static [&'static str],
}

const FAMILIES: [ClaimFamily; 8] = [
    ClaimFamily {
        feature: "search",
        is_built: cfg!(feature = "search"),
        tags: &[
            "choices",
            "derivation",
            "path",
            "next",
            "exhausted",
            "subgoal",
            "yields",
            "stratum",
        ],
    },
    ClaimFamily {
        feature: "totality",
        is_built: cfg!(feature = "totality"),
        tags: &["theorem", "assume-theorem"],
    },
    ClaimFamily {
        feature: "exhaustive",
        is_built: cfg!(feature = "exhaustive"),
        tags: &["table", "table-rows", "exhaustive"],
    },
    ClaimFamily {
        feature: "measure",
        is_built: cfg!(feature = "measure"),
        tags: &["norm", "calls", "returns", "descent", "measured"],
    },
    ClaimFamily {
        feature: "loops",
        is_built: cfg!(feature = "loops"),
        tags: &["loops"],
    },
    ClaimFamily {
        feature: "bounded",
        is_built: cfg!(feature = "bounded"),
        tags: &[
            "weights", "nests", "integral", "entry", "gives", "paths", "bounded",
        ],
    },
    ClaimFamily {
        feature: "endless",
        is_built: cfg!(feature = "endless"),
        tags: &["recurs", "floods"],
    },
    ClaimFamily {
        feature: "analysis",
        is_built: cfg!(feature = "analysis"),
        tags: &[
            "mode",
            "auxiliary-mode",
            "reduces",
            "terminates",
            "block",
            "within",
            "layer",
            "level",
            "derive",
            "derive-local",
            "claim",
            "assume",
            "forward-loop",
        ],
    },
];

/// A record, and the program that it is about.
pub struct Evidence<'a, 'b> {
    pub signature: &'a mut Signature,
    pub nodes: &'a Nodes,
    /// For the text of a claim.
    pub notation: &'a Notation,
    /// How many declarations are the program's own, and not those of a section.
    pub declared: usize,
    pub tag: &'a str,
    pub fields: &'a mut Fields<'b>,
}

/// What the families have read of one program.
#[derive(Default)]
pub struct Claims {
    #[cfg(feature = "horn")]
    rules: horn::rules::Rules,
    #[cfg(feature = "exhaustive")]
    table: exhaustive::Table,
    #[cfg(feature = "search")]
    searches: search::Searches,
    #[cfg(feature = "measure")]
    measure: measure::Measure,
    #[cfg(feature = "bounded")]
    bounded: bounded::Bounded,
    #[cfg(feature = "analysis")]
    analyses: analysis::checker::Analyses,
    #[cfg(feature = "totality")]
    theorems: totality::Theorems,
    /// The features that the certificate needs, and this build lacks.
    lacking: BTreeSet<&'static str>,
}

// Which parameters a build uses depends on its features.
#[cfg_attr(
    not(all(feature = "analysis", feature = "exhaustive", feature = "search")),
    allow(unused_variables)
)]
impl Claims {
    /// Starts a section's claims.
    pub fn query(&mut self, signature: &mut Signature, query: &Query) {
        #[cfg(feature = "exhaustive")]
        {
            self.table = exhaustive::Table::default();
        }
        #[cfg(feature = "analysis")]
        self.analyses.goal(signature, query.formula);
    }

    /// Takes a record that follows a section's query. It returns the claim that this completes.
    pub fn in_section(&mut self, record: Evidence, query: &mut Query) -> Checked<Option<Claim>> {
        match record.tag {
            #[cfg(feature = "search")]
            tag if family(tag).is_some_and(|family| family.feature == "search") => {
                self.searches.record(record, query)
            }
            #[cfg(feature = "exhaustive")]
            "table" | "table-rows" => {
                let call = record.nodes.term(record.fields)?;
                let answers = record.fields.rest(|fields| match record.tag {
                    "table" => record.nodes.term(fields),
                    _ => query.rows.atom(fields),
                })?;
                self.table.entry(record.signature, call, answers)?;
                Ok(None)
            }
            #[cfg(feature = "exhaustive")]
            "exhaustive" => {
                self.rules.extend_to(record.signature, record.declared);
                let table = std::mem::take(&mut self.table);
                table
                    .exhaustive(record.signature, &mut self.rules, record.notation, query)
                    .map(Some)
            }
            _ => self.unknown(record),
        }
    }

    /// Ends a section, whose own constants are those from `declared` on.
    pub fn end_section(&mut self, declared: usize) {
        #[cfg(feature = "search")]
        self.searches.end_section(declared);
    }

    /// Whether a claim so far would be falsified by a further clause or role.
    pub fn needs_final_clauses(&self) -> bool {
        #[cfg(feature = "search")]
        return self.searches.has_begun();
        #[cfg(not(feature = "search"))]
        false
    }

    /// No declaration or role follows.
    pub fn close_signature(&mut self) {
        // A definition may have become a clause since a section filed the rules.
        #[cfg(feature = "horn")]
        {
            self.rules = horn::rules::Rules::default();
        }
    }

    /// Takes a record that follows the last declaration. It returns the claim that this completes.
    pub fn after_signature(&mut self, record: Evidence) -> Checked<Option<Claim>> {
        match family(record.tag).map(|family| family.feature) {
            #[cfg(feature = "measure")]
            Some("measure") => {
                self.rules.extend_to(record.signature, record.declared);
                let program = (record.signature, &mut self.rules, record.nodes);
                self.measure
                    .record(program, record.notation, record.tag, record.fields)
            }
            #[cfg(feature = "bounded")]
            Some("bounded") => {
                self.rules.extend_to(record.signature, record.declared);
                let program = (record.signature, &mut self.rules, record.nodes);
                self.bounded
                    .record(program, record.notation, record.tag, record.fields)
            }
            #[cfg(feature = "endless")]
            Some("endless") => {
                self.rules.extend_to(record.signature, record.declared);
                let program = (record.signature, &mut self.rules, record.nodes);
                endless::record(program, record.notation, record.tag, record.fields).map(Some)
            }
            #[cfg(feature = "loops")]
            Some("loops") => {
                self.rules.extend_to(record.signature, record.declared);
                loops::loops(
                    record.signature,
                    &mut self.rules,
                    record.nodes,
                    record.notation,
                    record.fields,
                )
                .map(Some)
            }
            #[cfg(feature = "totality")]
            Some("totality") => {
                self.theorems.record(record, &self.analyses)?;
                Ok(None)
            }
            // A later block could add to the subordination that the theorems have used.
            #[cfg(feature = "totality")]
            _ if record.tag == "block" && self.theorems.has_begun() => {
                reject!("`block` may not follow a theorem")
            }
            #[cfg(feature = "analysis")]
            Some("analysis") => {
                self.analyses.record(record)?;
                Ok(None)
            }
            _ => self.unknown(record),
        }
    }

    /// A record of a family that is not built is passed over, and leaves the certificate undecided.
    fn unknown(&mut self, record: Evidence) -> Checked<Option<Claim>> {
        let Some(family) = family(record.tag).filter(|family| !family.is_built) else {
            reject!("`{}` is not a record that may stand here", record.tag)
        };
        self.lacking.insert(family.feature);
        record.fields.skip();
        Ok(None)
    }

    /// Ends the program, and adds the claims that only its end establishes.
    pub fn finish(
        self,
        signature: &mut Signature,
        notation: &Notation,
        findings: &mut Findings,
    ) -> Checked {
        #[cfg(feature = "analysis")]
        self.analyses.finish(signature, notation, findings)?;
        #[cfg(feature = "totality")]
        self.theorems
            .finish(signature, notation, &self.analyses, findings)?;
        findings.lacking = self.lacking;
        Ok(())
    }
}

fn family(tag: &str) -> Option<&'static ClaimFamily> {
    FAMILIES.iter().find(|family| family.tags.contains(&tag))
}
