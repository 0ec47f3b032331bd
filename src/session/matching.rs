//! Whether a verified certificate is about a source file's programs, and what it leaves unproved
//! of all that the file asks.
//!
//! The list is worked out from the source. The certificate's own list is believed only where it
//! makes things worse: a directive with no proof either has a record that says that it failed or
//! was undecided, or makes the certificate a mismatch. A count that only search can bear out is
//! searched for again, so leaving out the record of its failure gains nothing.

use super::certifying::{Asked, AskedQuery};
use super::{Options, Purpose, Session};
use crate::analysis::subject;
use crate::certificate::Writer;
use crate::logic::{Claim, Mode, Statement};
use crate::report::{Item, ItemStatus, Report, Status};
use lollicert_verify::{self as verifier, Certificate, Demands, Gap, Identity, Section, Unproved};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::Path;

/// The first version of the format that can hold Twelf's theorems.
const THEOREMS: i64 = 2;

/// Why a certificate is refused, with the errors in its source if there are any.
pub type Refusal = (verifier::Status, String, Report);

/// Demands that a certificate be about the programs of these files, whatever they ask.
pub fn demand_program(
    certificate: &Certificate,
    paths: &[&Path],
    options: &Options,
) -> Result<(), Refusal> {
    // What an assumption says depends on the modes that are declared, and those are claims.
    match matching_source(certificate, paths, options)? {
        Some(_) if !certificate.assumptions.is_empty() => Err(mismatch(
            paths,
            "it has assumptions, which only `--source` can match",
        )),
        _ => Ok(()),
    }
}

/// Demands that a certificate be about these files, if there are any. It returns the certificate
/// with all that they ask and it does not prove, and with the status that `check` would give that.
pub fn demand_source(
    certificate: &Certificate,
    paths: &[&Path],
    options: &Options,
    demands: &Demands,
) -> Result<Certificate, Refusal> {
    let mut judged = certificate.clone();
    // A file that asks nothing matches every certificate about its program.
    let Some(source) =
        matching_source(certificate, paths, options)?.filter(|it| !it.items.is_empty())
    else {
        return Ok(judged);
    };
    let mut comparison = Comparison {
        items: &source.items,
        is_strict: demands.strict,
        admitted: certificate.unproved.clone(),
        gaps: Vec::new(),
        doubtful: FxHashMap::default(),
    };
    for ((asking, asked), certified) in source.programs.iter().zip(&certificate.programs) {
        comparison
            .program(asking, asked, certified)
            .map_err(|why| mismatch(paths, &why))?;
    }
    if !comparison.doubtful.is_empty() {
        let rerun = comparison.doubtful.keys().copied().collect();
        let searched = Source::read(paths, options, rerun, &[])?;
        comparison
            .searched(&searched.items)
            .map_err(|why| mismatch(paths, &why))?;
    }
    judged.unproved = comparison.unproved();
    for unproved in judged.unproved.clone() {
        let mut status = unproved.status.outcome(demands.options.allow_assumptions);
        if demands.strict {
            status = status.max(verifier::Status::Undecided);
        }
        judged.stop(status, format!("it does not prove {unproved}"));
    }
    Ok(judged)
}

fn name(paths: &[&Path]) -> String {
    match paths {
        [path] => path.display().to_string(),
        _ => "its sources".to_owned(),
    }
}

fn mismatch(paths: &[&Path], why: &str) -> Refusal {
    let why = format!("it does not match {}: {why}", name(paths));
    (verifier::Status::Failed, why, Report::default())
}

/// The programs of some source files, and what each asks.
struct Source {
    programs: Vec<(Identity, Asked)>,
    items: Vec<Item>,
}

impl Source {
    /// Loads files, and runs only their `%solve`s and the queries at the positions `rerun`.
    /// Each program gets the library clauses that `goals` need.
    fn read(
        paths: &[&Path],
        options: &Options,
        rerun: FxHashSet<usize>,
        goals: &[String],
    ) -> Result<Source, Refusal> {
        let mut session = Session::new(options.clone(), Purpose::Outline, std::io::sink());
        session.certificate = Some(Writer::in_memory());
        session.rerun = rerun;
        let loaded = paths
            .iter()
            .filter(|path| session.check_for(path, goals))
            .count();
        let Some(writer) = session.certificate.filter(|_| loaded == paths.len()) else {
            let report = Report {
                status: Status::Error,
                ..session.report
            };
            let why = format!("{} cannot be loaded", name(paths));
            return Err((verifier::Status::Error, why, report));
        };
        Ok(Source {
            programs: writer
                .programs()
                .iter()
                .cloned()
                .zip(session.asked)
                .collect(),
            items: session.report.items,
        })
    }
}

/// The source, if the certificate has its programs and assumes no more than it does. There is none
/// if no file is given, or if the certificate is refused already.
fn matching_source(
    certificate: &Certificate,
    paths: &[&Path],
    options: &Options,
) -> Result<Option<Source>, Refusal> {
    if paths.is_empty() || certificate.programs.is_empty() {
        return Ok(None);
    }
    // Whatever goals a certificate names, they can only add the library's own clauses.
    let goals = &certificate.programs[0].loaded_for;
    let source = Source::read(paths, options, FxHashSet::default(), goals)?;
    let (has, wanted) = (certificate.programs.len(), source.programs.len());
    if has != wanted {
        let why = format!("the number of its programs is {has}, and the source's is {wanted}");
        return Err(mismatch(paths, &why));
    }
    for ((asking, asked), certified) in source.programs.iter().zip(&certificate.programs) {
        same_declarations(asking, certified)
            .and_then(|()| only_trusted_assumptions(&source.items, asked, certified))
            .map_err(|why| mismatch(paths, &why))?;
    }
    Ok(Some(source))
}

fn same_declarations(source: &Identity, certified: &Identity) -> Result<(), String> {
    let pairs = source.declarations.iter().zip(&certified.declarations);
    let same = pairs.take_while(|(ours, theirs)| ours == theirs).count();
    let name = |program: &Identity| {
        let (name, _) = program.declarations.get(same)?;
        Some(name.escape_debug().to_string())
    };
    Err(match (name(source), name(certified)) {
        // A certificate with no theorem need not have the blocks.
        (None, None) if certified.blocks.is_empty() || certified.blocks == source.blocks => {
            return Ok(());
        }
        (None, None) => "its blocks differ from the source's".to_owned(),
        (Some(ours), Some(theirs)) if ours == theirs => {
            format!("the declaration `{ours}` differs from the source's")
        }
        (Some(ours), Some(theirs)) => {
            format!("it declares `{theirs}` where the source declares `{ours}`")
        }
        (Some(ours), None) => format!("it lacks the source's declaration `{ours}`"),
        (None, Some(theirs)) => format!("it declares `{theirs}`, which the source does not"),
    })
}

/// A subject names each member of its group and ends it with `;`. That of saturation is empty.
fn members(subject: &str) -> impl Iterator<Item = &str> {
    subject.trim_end_matches(';').split(';')
}

/// Whatever the certificate assumes, the source must trust. Of a trusted group it may assume any
/// members, and a proof of a claim does not license assuming it as well.
fn only_trusted_assumptions(
    items: &[Item],
    asked: &Asked,
    certified: &Identity,
) -> Result<(), String> {
    let trusted = asked.claims.iter().filter(|(claim, _)| claim.trusted);
    let trusted = Vec::from_iter(trusted.map(|(claim, _)| subject(&claim.statement)));
    let trusted = FxHashSet::from_iter(trusted.iter().flat_map(|it| members(it)));
    let mut assumed = certified
        .claims
        .iter()
        .filter(|(_, is_assumed)| *is_assumed);
    let Some((untrusted, _)) = assumed.find(|(it, _)| !members(it).all(|it| trusted.contains(it)))
    else {
        return Ok(());
    };
    let mut claims = asked.claims.iter();
    Err(
        match claims.find(|(claim, _)| subject(&claim.statement) == *untrusted) {
            Some(&(_, position)) => format!(
                "it only assumes the source's {}",
                directive(&items[position])
            ),
            None => "it assumes a claim that the source does not make".to_owned(),
        },
    )
}

fn directive(item: &Item) -> String {
    format!(
        "{} `{}` ({}:{})",
        item.kind, item.subject, item.file, item.line
    )
}

/// Goes through a source's directives, and sorts out those that a certificate does not prove.
struct Comparison<'a> {
    items: &'a [Item],
    is_strict: bool,
    /// The certificate's own records, less those that a directive has been found for.
    admitted: Vec<Unproved>,
    /// By the position of the directive's item.
    gaps: Vec<(usize, Gap)>,
    /// The queries that have to be run, each with its number of answers and whether those prove it.
    doubtful: FxHashMap<usize, (u64, bool)>,
}

impl Comparison<'_> {
    fn program(
        &mut self,
        asking: &Identity,
        asked: &Asked,
        certified: &Identity,
    ) -> Result<(), String> {
        // A goal may be asked several times, so each has a stack of its sections.
        let mut sections: FxHashMap<[u8; 32], Vec<(u64, Section)>> = FxHashMap::default();
        for (&(goal, answers), &section) in certified.queries.iter().zip(&certified.sections).rev()
        {
            sections.entry(goal).or_default().push((answers, section));
        }
        let mut goals = asking.queries.iter().map(|(goal, _)| goal);
        for query in &asked.queries {
            let goal = query.has_section.then(|| goals.next()).flatten();
            let section = match goal {
                Some(goal) => sections.get_mut(goal).and_then(Vec::pop),
                None => Some(Default::default()),
            };
            let (answers, section) = section.ok_or_else(|| self.lacks(query.position))?;
            self.query(query, answers, section)?;
        }
        if sections.values().any(|left| !left.is_empty()) {
            return Err("it has a query that the source does not ask".to_owned());
        }
        self.gaps
            .extend(asked.unchecked.iter().map(|&it| (it, Gap::Unchecked)));
        self.claims(&asked.claims, certified)
    }

    fn lacks(&self, position: usize) -> String {
        format!("it lacks the source's {}", directive(&self.items[position]))
    }

    /// Takes the certificate's record that a directive failed or was undecided, if it has one.
    fn is_admitted(&mut self, position: usize) -> bool {
        let item = &self.items[position];
        let is_its_record = |record: &Unproved| {
            matches!(record.status, Gap::Fails | Gap::Undecided)
                && record.kind == item.kind
                && record.subject == item.subject
        };
        let Some(index) = self.admitted.iter().position(is_its_record) else {
            return false;
        };
        self.gaps
            .push((position, self.admitted.remove(index).status));
        true
    }

    fn query(&mut self, query: &AskedQuery, answers: u64, section: Section) -> Result<(), String> {
        let has_too_many = query.expected.is_some_and(|expected| answers > expected);
        let distinct = section.distinct.unwrap_or(answers);
        let is_proved = !has_too_many && query.is_proved_by(distinct, section.is_exhaustive);
        if !is_proved && self.is_admitted(query.position) {
            return Ok(());
        }
        if has_too_many {
            let directive = directive(&self.items[query.position]);
            return Err(format!("it has more answers than {directive} expects"));
        }
        // A proof does not show that search finds it, past a `once`, an error or a loop. Nor does
        // the lack of another answer rule out another derivation of one.
        let may_differ = self.is_strict && answers > 0;
        if !is_proved || may_differ {
            self.doubtful.insert(query.position, (answers, is_proved));
        }
        Ok(())
    }

    /// Takes the items of a run of the doubtful queries.
    fn searched(&mut self, items: &[Item]) -> Result<(), String> {
        for (position, item) in items.iter().enumerate() {
            let (Some(&(answers, is_proved)), Some(found)) =
                (self.doubtful.get(&position), &item.found)
            else {
                continue;
            };
            // Only a solution that leaves constraints has no proof.
            let needed = found.solutions - found.constrained;
            match item.status {
                ItemStatus::Holds if answers < needed => {
                    return Err(format!(
                        "it has {answers} of {needed} answers to {}",
                        directive(item)
                    ));
                }
                ItemStatus::Holds if is_proved => {}
                ItemStatus::Holds => self.gaps.push((position, Gap::Uncertified)),
                ItemStatus::Fails => self.gaps.push((position, Gap::Fails)),
                _ => self.gaps.push((position, Gap::Undecided)),
            }
        }
        Ok(())
    }

    fn claims(&mut self, asked: &[(Claim, usize)], certified: &Identity) -> Result<(), String> {
        let listed = FxHashSet::from_iter(
            certified
                .claims
                .iter()
                .map(|(it, is_assumed)| (it.as_str(), *is_assumed)),
        );
        let mut stated = FxHashSet::default();
        for (claim, position) in asked {
            if claim.statement.is_theorem() && certified.version < THEOREMS {
                self.gaps.push((*position, Gap::Unchecked));
                continue;
            }
            let subject = subject(&claim.statement);
            let is_there = match &claim.statement {
                Statement::Ends { family, modes } => {
                    let mut ending = certified.ending.iter();
                    ending.any(|(proved, signs)| *proved == family.0 && covers(signs, modes))
                }
                _ => {
                    listed.contains(&(&subject, false))
                        || claim.trusted && listed.contains(&(&subject, true))
                }
            };
            if !is_there && !self.is_admitted(*position) {
                return Err(self.lacks(*position));
            }
            stated.insert(subject);
        }
        // The audit states the modes and the orders that it finds for a claim that names none.
        let is_inferred = asked
            .iter()
            .any(|(it, _)| matches!(it.statement, Statement::Ends { .. }));
        let is_unasked =
            |&(subject, is_assumed): &(&str, bool)| !is_assumed && !stated.contains(subject);
        match !is_inferred && listed.iter().any(is_unasked) {
            true => Err("it has a claim that the source does not make".to_owned()),
            false => Ok(()),
        }
    }

    /// The gaps in the order of the source, and then what else the certificate admits.
    fn unproved(mut self) -> Vec<Unproved> {
        self.gaps.sort_by_key(|&(position, _)| position);
        let found = self.gaps.iter().map(|&(position, status)| {
            let item = &self.items[position];
            Unproved {
                kind: item.kind.to_owned(),
                status,
                subject: item.subject.clone(),
                place: Some(format!("{}:{}", item.file, item.line)),
            }
        });
        // The source alone decides what is unchecked or uncertified.
        self.admitted
            .retain(|it| !matches!(it.status, Gap::Unchecked | Gap::Uncertified));
        found.chain(self.admitted).collect()
    }
}

/// Whether every call in these modes has these signs.
fn covers(signs: &str, modes: &[Mode]) -> bool {
    let mut pairs = signs.chars().zip(modes);
    pairs.all(|(sign, &mode)| sign != '+' || mode == Mode::Input)
}
