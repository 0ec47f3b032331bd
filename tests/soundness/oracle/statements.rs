//! What a well-typed certificate says, read without the verifier's help.

use crate::analysis::Evidence;
use crate::bridge::original;
use crate::certificate::{Fields, Read, Reader};
use crate::logic::{Constant, Head, Node, Program, Term};
use crate::soundness::measure::{Subordination, has_forward_rules};
use lollicert_verify::prover::analysis::{LemmaId, Lemmas, Order, PHASE, Property, Relation};

#[derive(Clone, Debug, PartialEq)]
pub enum Said {
    Answer {
        query: Term,
        answer: Answer,
    },
    Exhaustive {
        query: Term,
        variables: usize,
        answers: Vec<Answer>,
    },
    Mode {
        family: Constant,
        signs: String,
    },
    Reduces(Reduction),
    Terminates {
        family: Constant,
        signs: String,
    },
    Saturates,
    /// A call whose parameters have the types `open`.
    Loop {
        open: Vec<Term>,
        call: Term,
        signs: String,
    },
    /// `Πx⃗. S ⊸ {1}`
    ForwardLoop(Term),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reduction {
    pub family: Constant,
    pub left: Order,
    pub relation: Relation,
    pub right: Order,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    /// The types of its parameters.
    pub parameters: Vec<Term>,
    pub values: Vec<Term>,
}

/// A program, or the part of one that a section sees, with what is said about it.
pub struct Subject {
    pub program: Program,
    pub said: Vec<Said>,
    /// Every reduction lemma, which the atoms of a context must satisfy.
    pub reductions: Vec<Reduction>,
    pub linear_only: Vec<Constant>,
    pub subordination: Subordination,
    pub has_forward_rules: bool,
}

/// How many type variables a classifier starts with.
fn type_arguments(program: &Program, classifier: Term) -> usize {
    match program.terms.node(classifier) {
        Node::Pi(domain, body) if program.terms.node(domain) == Node::Type => {
            1 + type_arguments(program, body)
        }
        _ => 0,
    }
}

fn lemma(lemmas: &Lemmas, id: LemmaId) -> Said {
    let (family, signs) = (
        original(lemmas[id].family),
        lemmas.modes(id).iter().map(|mode| mode.symbol()).collect(),
    );
    match lemmas[id].property.clone() {
        Property::Within { terminates, .. } => lemma(lemmas, terminates),
        Property::Mode { .. } => Said::Mode { family, signs },
        Property::Reduces {
            left,
            relation,
            right,
        } => Said::Reduces(Reduction {
            family,
            left,
            relation,
            right,
        }),
        Property::Terminates { .. } if family.0 == PHASE.0 => Said::Saturates,
        Property::Terminates { .. } => Said::Terminates { family, signs },
    }
}

/// Claims beside an assumption need not be true, and are left out.
fn subject(program: &Program, mut said: Vec<Said>, evidence: Evidence) -> Subject {
    let mut lemmas = Lemmas::default();
    let reductions = Vec::from_iter(evidence.lemmas.into_iter().map(|it| lemmas.add(it)));
    let reductions = reductions
        .into_iter()
        .filter_map(|id| match lemma(&lemmas, id) {
            Said::Reduces(reduction) => Some(reduction),
            _ => None,
        })
        .collect();
    if evidence.claims.iter().all(|(_, assumed)| !assumed) {
        said.extend(
            evidence
                .claims
                .iter()
                .flat_map(|claim| &claim.0)
                .map(|&id| lemma(&lemmas, id)),
        );
    }
    let linear_only = evidence
        .measure
        .linear_only()
        .into_iter()
        .map(original)
        .collect();
    let mut program = program.clone();
    // The engine lets only implicit arguments stay open, and a certificate does not mark those.
    for constant in program.constants() {
        program[constant].implicit = type_arguments(&program, program[constant].classifier) as u32;
    }
    Subject {
        has_forward_rules: has_forward_rules(&program),
        subordination: Subordination::of(&mut program),
        program,
        said,
        reductions,
        linear_only,
    }
}

/// The values that a row gives to a query's variables, each of which is an argument of its goal.
fn row_answer(program: &Program, mut goal: Term, variables: usize, row: Term) -> Option<Answer> {
    let terms = &program.terms;
    while let Node::Exists(_, body) | Node::Bang(body) = terms.node(goal) {
        goal = body;
    }
    let ((_, patterns), (_, arguments)) = (terms.as_constant(goal)?, terms.as_constant(row)?);
    let value = |variable: usize| {
        let is_variable = |&pattern: &Term| match terms.node(pattern) {
            Node::Root(Head::Bound(index), spine) => index as usize == variable && spine.is_empty(),
            _ => false,
        };
        Some(arguments[patterns.iter().position(is_variable)?])
    };
    Some(Answer {
        parameters: Vec::new(),
        values: (0..variables).rev().map(value).collect::<Option<_>>()?,
    })
}

pub fn subjects(certificate: &str) -> Option<Vec<Subject>> {
    let (mut reader, mut evidence, mut subjects) =
        (Reader::default(), Evidence::default(), Vec::new());
    let (mut said, mut answers, mut query) = (Vec::new(), Vec::new(), None);
    for record in lollicert_verify::records(certificate.as_bytes()) {
        let fields = &mut Fields(&record.fields);
        match record.tag.as_str() {
            "query" => {
                (query, answers) = (
                    Some((fields.natural()? as usize, reader.term(fields)?)),
                    Vec::new(),
                )
            }
            "answer" => {
                let ((variables, query), parameters) = (query?, fields.list(|it| reader.term(it))?);
                let answer = Answer {
                    parameters,
                    values: (0..variables)
                        .map(|_| reader.term(fields))
                        .collect::<Option<_>>()?,
                };
                answers.push(answer.clone());
                said.push(Said::Answer { query, answer });
            }
            "exhaustive" => said.push(Said::Exhaustive {
                query: query?.1,
                variables: query?.0,
                answers: answers.clone(),
            }),
            // The oracle searches without tables. SWI-Prolog judges the claims that rest on them.
            "bounded" if reader.program.declarations.iter().any(|it| it.tabled) => {}
            "measured" | "bounded" => said.push(Said::Terminates {
                family: Constant(fields.natural()?),
                signs: fields.text()?.into(),
            }),
            "loops" => {
                let (open, call) = (fields.list(|it| reader.term(it))?, reader.term(fields)?);
                said.push(Said::Loop {
                    open,
                    call,
                    signs: fields.text()?.into(),
                });
            }
            "forward-loop" => said.push(Said::ForwardLoop(reader.term(fields)?)),
            "query-end" | "digest" => {
                subjects.push(subject(
                    &reader.program,
                    std::mem::take(&mut said),
                    std::mem::take(&mut evidence),
                ));
            }
            _ => _ = evidence.read(&mut reader, &record),
        }
        let read = reader.read(&record);
        if let ("answer-row", Some(Read::Answer(row))) = (record.tag.as_str(), read) {
            let (variables, query) = query?;
            let answer = row_answer(&reader.program, query, variables, row.goal)?;
            answers.push(answer.clone());
            said.push(Said::Answer { query, answer });
        }
    }
    Some(subjects)
}
