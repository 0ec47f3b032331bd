//! Reads a certificate's records, and hands each piece of evidence to the module that knows it.
//!
//! An answer is explained at once. Other evidence waits for the record that completes it: `table`
//! records for `exhaustive`, and the analyses for the `digest` that ends their program. Records
//! that no module knows, such as `unproved` and `loaded-for`, are passed over.

use super::exhaustive::{self, Table};
use super::model::{Explanation, Location, Predicate, TopicId};
use super::notation::{Brief, Notation};
use super::search::{Folding, Followed, Gathered, Narrator, Searches};
use super::source::Goals;
use super::{Request, analysis, horn, proof, theorems};
use crate::bridge::Mirror;
use crate::certificate::{Answer, Fields, Query, Read, Reader};
use crate::logic::{Program, Term};
use lollicert_verify::{Record, records};
use std::mem::take;

/// The query whose answers are being read.
pub struct Section {
    pub query: Query,
    /// The names of its variables.
    pub variables: Vec<String>,
    predicates: Vec<Predicate>,
    source: Option<Location>,
    /// The topics of its answers so far.
    pub answers: Vec<TopicId>,
    /// Whether its claims get derivations. They need none if another predicate is asked for.
    is_wanted: bool,
}

/// The reading of one program.
struct Pass<'a> {
    request: Request<'a>,
    out: &'a mut Explanation,
    reader: Reader,
    notation: Notation<'a>,
    source_goals: Option<Goals<'a>>,
    /// Sections share it, since copying the program for each would take quadratic time.
    mirror: Mirror,
    section: Option<Section>,
    /// The goals of all sections, which the analyses take into account.
    goals: Vec<Term>,
    waiting: Vec<Record>,
    /// From the first record of a search on, when the program has all its clauses.
    folding: Option<Folding>,
    searches: Option<Searches>,
    gathered: Gathered,
}

pub fn narrate(request: Request) -> Explanation {
    let mut out = Explanation::default();
    let mut records = records(request.bytes);
    for number in 0..request.verdict.programs.len() {
        if out.cut_short.is_none() {
            Pass::new(request, &mut out, number).read(&mut records);
        }
    }
    out
}

impl<'a> Pass<'a> {
    fn new(request: Request<'a>, out: &'a mut Explanation, number: usize) -> Self {
        // Loading a file that clears its program leaves only the last one.
        let is_last = number + 1 == request.verdict.programs.len();
        let source = request.source.filter(|_| is_last);
        let brief = Brief::for_certificate(request.bytes.len(), request.predicate.is_none());
        Pass {
            request,
            out,
            reader: Reader::default(),
            notation: Notation::new(number, source, brief),
            source_goals: source.map(Goals::of),
            mirror: Mirror::default(),
            section: None,
            goals: Vec::new(),
            waiting: Vec::new(),
            folding: None,
            searches: None,
            gathered: Gathered::default(),
        }
    }

    /// Takes records up to the end of the program, or to a limit.
    fn read(mut self, records: impl Iterator<Item = Record>) {
        for record in records {
            let declared = self.reader.program.declarations.len();
            let read = self.reader.read(&record);
            let is_shorter = self.reader.program.declarations.len() < declared;
            if is_shorter {
                self.notation.forget(&self.reader.program);
            }
            // A mirror only grows, and does not learn of a role that comes late.
            if is_shorter || record.tag == "role" {
                self.mirror = Mirror::default();
            }
            match (read, record.tag.as_str()) {
                (Some(Read::Query(query)), _) => self.query(query),
                (Some(Read::Answer(answer)), _) => self.answer(answer),
                (_, "exhaustive") => self.exhaustive(),
                (_, "choices" | "subgoal" | "yields") => _ = self.gather(&record),
                (_, "stratum" | "derivation" | "path" | "next" | "exhausted") => {
                    if let Err(limit) = self.search(&record) {
                        self.out.stop(limit);
                    }
                }
                (_, "names") => self.notation.hint(&record),
                (_, "query-names") => self.name_variables(&record),
                (_, "query-end") => self.waiting.clear(),
                (_, "digest") => return self.analyses(),
                (Some(Read::Other), _) => self.waiting.push(record),
                _ => {}
            }
            if self.out.is_full(self.request.deadline) {
                return;
            }
        }
    }

    fn query(&mut self, query: Query) {
        let program = &mut self.reader.program;
        self.notation.update(program, Some(query.formula));
        self.goals.push(query.formula);
        (self.searches, self.gathered) = Default::default();
        let goals = self.source_goals.as_mut();
        let written = goals.and_then(|goals| goals.take(program, query.formula));
        let hinted = self.notation.query_variables(program, query.variables);
        let predicates = self.notation.predicates_in(program, query.formula);
        let is_asked_for = |name| predicates.iter().any(|it| it.is_called(name));
        self.section = Some(Section {
            query,
            source: written.as_ref().map(|it| it.location.clone()),
            variables: written.map_or(hinted, |it| it.variables),
            answers: Vec::new(),
            is_wanted: self.request.predicate.is_none_or(is_asked_for),
            predicates,
        });
    }

    /// Takes the hint that follows a query, unless the source has named its variables.
    fn name_variables(&mut self, record: &Record) {
        self.notation.hint(record);
        let Some(section) = &mut self.section else {
            return;
        };
        let count = section.query.variables;
        let hinted = self.notation.query_variables(&self.reader.program, count);
        if section.source.is_none() {
            section.variables = hinted;
        }
    }

    fn answer(&mut self, answer: Answer) {
        let Some(section) = &mut self.section else {
            return;
        };
        let topic = section.answer_topic(self.out);
        if section.is_wanted {
            let replay = proof::Replay::new(self.out, &mut self.notation, &mut self.reader, answer);
            replay.run(topic, self.request.deadline);
        }
    }

    fn exhaustive(&mut self) {
        let records = take(&mut self.waiting);
        let Some(section) = &self.section else {
            return;
        };
        let topic = section.exhaustive_topic(self.out);
        if section.is_wanted {
            let table = Table::read(&self.reader, &records);
            let narrator = exhaustive::Narrator {
                out: self.out,
                notation: &mut self.notation,
                program: &mut self.reader.program,
                deadline: self.request.deadline,
            };
            narrator.run(&mut self.mirror, topic, section, &table);
        }
    }

    /// Keeps a record that a later one of its search completes.
    fn gather(&mut self, record: &Record) -> Option<()> {
        let fields = &mut Fields(&record.fields);
        match record.tag.as_str() {
            "choices" => self.gathered.choices += fields.text()?,
            "subgoal" => self.gathered.subgoals.push(self.reader.term(fields)?),
            _ => {
                let entry = fields.natural()? as usize;
                self.gathered
                    .yields
                    .push((entry, self.reader.term(fields)?));
            }
        }
        Some(())
    }

    /// Follows a record that runs a search.
    fn search(&mut self, record: &Record) -> Followed {
        let Some(section) = &mut self.section else {
            return Ok(());
        };
        let topic = match record.tag.as_str() {
            "stratum" => None,
            "exhausted" => Some(section.exhaustive_topic(self.out)),
            _ => Some(section.answer_topic(self.out)),
        };
        if !section.is_wanted {
            return Ok(());
        }
        // The first field is a number of steps.
        let values = Fields(&record.fields[1..]).rest(|it| self.reader.term(it));
        let program = &mut self.reader.program;
        // A search may have declared functors since its query.
        self.notation.update(program, None);
        let folding = self
            .folding
            .get_or_insert_with(|| match &self.source_goals {
                _ if self.request.shows_library => Folding::default(),
                Some(goals) => Folding::of_source(goals.source.program),
                None => Folding::guessed(program),
            });
        let narrator = &mut Narrator {
            out: self.out,
            notation: &mut self.notation,
            program,
            folding,
            deadline: self.request.deadline,
        };
        let searches = match &mut self.searches {
            Some(searches) => searches,
            none => none.insert(Searches::new(narrator, section.query)?),
        };
        searches.update(narrator)?;
        let Some(topic) = topic else {
            let Gathered {
                subgoals, yields, ..
            } = &mut self.gathered;
            return searches.stratum(narrator, &take(subgoals), &take(yields));
        };
        let claim = (topic, section.query);
        match record.tag.as_str() {
            "derivation" | "path" => {
                let choices = take(&mut self.gathered.choices);
                searches.path(narrator, claim, &choices, &values.unwrap_or_default())
            }
            "next" => searches.next(narrator, claim),
            _ => searches.exhausted(narrator, topic, section),
        }
    }

    fn analyses(mut self) {
        self.notation.update(&mut self.reader.program, None);
        // The verifier lists measures and backward loops before the other analyses.
        horn::narrate(
            self.out,
            &mut self.notation,
            &mut self.reader,
            &self.waiting,
        );
        let found = analysis::Found::read(&mut self.reader, &self.waiting, self.goals);
        let program = &mut self.reader.program;
        found.narrate(self.out, &mut self.notation, program, self.request.deadline);
        theorems::narrate(self.out, &mut self.notation, program, &self.waiting);
    }
}

impl Section {
    /// What an `exhaustive` claim says, after the answers so far.
    pub fn denial(&self, notation: &mut Notation, program: &mut Program) -> String {
        let shown = notation.show_named(program, self.query.open, &self.variables);
        match self.answers.len() {
            0 => format!("{shown} has no answer"),
            _ => format!("{shown} has no answer but those proved"),
        }
    }

    fn answer_topic(&mut self, out: &mut Explanation) -> TopicId {
        let topic = self.topic(out, "answer", format!("answer {}", self.answers.len() + 1));
        self.answers.push(topic);
        topic
    }

    fn exhaustive_topic(&self, out: &mut Explanation) -> TopicId {
        self.topic(out, "exhaustive", "no other answer".to_owned())
    }

    fn topic(&self, out: &mut Explanation, kind: &'static str, label: String) -> TopicId {
        let topic = out.topic(kind, label, self.predicates.clone());
        out.topics[topic].source = self.source.clone();
        topic
    }
}
