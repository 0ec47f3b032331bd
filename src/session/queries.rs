//! Runs goals and query directives.

use super::answers::describe;
use super::certifying::AskedQuery;
use super::searching::Unproved;
use super::watching::watchdog;
use super::{Loaded, Purpose, Session};
use crate::analysis::search::{Choices, fingerprint};
use crate::engine::{Search, Settings, Stop};
use crate::limits::Deadline;
use crate::logic::{Control, Expectation, Goal, Language, Program, Query, Solution};
use crate::report::{Answer, Found, ItemStatus, Status, counted};
use crate::source::Diagnostic;
use crate::syntax::is_cut;
use lollicert_verify::Gap;

/// How many answers of each query a report of `check` shows.
const SHOWN: u64 = 20;

/// From so many answers on, a function-free table is certified by its rows.
const MANY_ROWS: u32 = 1000;

/// From a log of so many cells on, a Prolog proof is certified by its choices. That is some 20,000
/// steps.
const LONG_LOG: usize = 1 << 17;

/// What is wanted of one search.
#[derive(Clone, Debug, Default)]
pub struct Wanted {
    pub limit: Option<u64>,
    pub stages: Option<u64>,
    /// How many answers to describe.
    pub shown: u64,
    pub show_proofs: bool,
    /// Whether answers are printed among what the program writes, so that its last line must be ended first.
    pub interleaved: bool,
    /// Whether to return the solutions, with their proofs.
    pub keep: bool,
    /// If the solutions kept grow larger than this and more are wanted, the deadline is interrupted.
    pub room: Option<usize>,
    /// Whether to write each solution to the certificate's open section, as it is found.
    pub certify: bool,
    /// Whether a long search ends if an earlier claim about what it calls has failed.
    pub is_watched: bool,
    pub seed: Option<u64>,
    pub deadline: Deadline,
}

#[derive(Default)]
pub struct Outcome {
    pub found: Found,
    pub stop: Option<Stop>,
    pub kept: Vec<Solution>,
    pub unproved: Unproved,
    /// Whether there was no search at all.
    pub is_skipped: bool,
    /// Whether a worker has left the search to the main session, whose certificate gets rows
    /// or choices.
    pub is_left: bool,
}

/// What a directive expects, and how far it searches. `None` is no bound.
struct Bounds {
    kind: &'static str,
    expected: Option<u64>,
    limit: Option<u64>,
    stages: Option<u64>,
    attempts: u64,
}

impl Bounds {
    fn of(query: &Query) -> Bounds {
        let (kind, expected, limit, stages, attempts) = match query.expectation {
            Expectation::Count {
                solutions,
                limit,
                attempts,
            } => ("query", solutions, limit, None, attempts),
            Expectation::Solve => ("solve", Some(1), Some(1), None, 1),
            Expectation::Tabled { answers, stages } => {
                ("tabled-query", None, answers, stages.or(Some(u64::MAX)), 1)
            }
        };
        Bounds {
            kind,
            expected,
            limit,
            stages,
            attempts,
        }
    }
}

impl Session<'_> {
    /// Searches once. `visit` gets each answer that is shown, as it is found, and says whether to go on.
    pub fn solve(
        &mut self,
        program: &mut Program,
        goal: &Goal,
        wanted: &Wanted,
        visit: &mut dyn FnMut(Answer) -> bool,
    ) -> Outcome {
        if goal.control == Control::Stratified {
            return self.solve_plainly(program, goal, wanted, visit);
        }
        let wants_proofs = wanted.keep || wanted.show_proofs || wanted.certify;
        let is_worker = wanted.room.is_some();
        let is_for_certificate = if wanted.keep {
            is_worker
        } else {
            wanted.certify
        };
        let may_be_compact = is_for_certificate && !self.full_proofs;
        let may_use_choices = may_be_compact
            && !wanted.show_proofs
            && !self.options.trace
            && program.language == Language::Prolog
            && !program.declarations.iter().any(|it| it.tabled);
        let settings = Settings {
            longest_log: may_use_choices.then_some(LONG_LOG),
            choices: false,
            proofs: wants_proofs && goal.control == Control::Logical,
            seed: wanted.seed,
            deadline: wanted.deadline.clone(),
            memory: self.options.memory,
            stages: wanted.stages,
            trace: self.options.trace,
        };
        let mut search = match Search::new(
            program,
            &mut self.catalogue,
            goal,
            settings,
            &mut self.output,
        ) {
            Ok(search) => search,
            Err(stop) => {
                return Outcome {
                    stop: Some(stop),
                    ..Outcome::default()
                };
            }
        };
        if wanted.is_watched {
            let language = search.program.language;
            search.watchdog = watchdog(language, &self.claims, wanted.deadline.clone());
        }
        let may_use_rows =
            may_be_compact && wanted.limit.is_none_or(|limit| limit >= MANY_ROWS.into());
        // The rows that are solutions, if the certificate gets those in place of proofs.
        let mut rows = match may_use_rows.then(|| search.has_rows(MANY_ROWS)) {
            None | Some(Ok(false)) => None,
            Some(Ok(true)) if !is_worker => Some(Vec::new()),
            Some(ended) => {
                return Outcome {
                    is_left: is_worker,
                    stop: ended.err(),
                    ..Outcome::default()
                };
            }
        };
        let mut found = Found::default();
        let mut stop = None;
        let mut kept = Vec::new();
        let mut size = 0;
        let mut unproved = Unproved::default();
        while wanted.limit.is_none_or(|limit| found.solutions < limit) {
            if wanted.room.is_some_and(|room| size > room) {
                wanted.deadline.interrupt();
                break;
            }
            let advanced = search.advance();
            if wanted.interleaved {
                search.output.flush().ok();
            }
            unproved.is_procedural = search.is_procedural();
            match advanced {
                Ok(true) => found.solutions += 1,
                ended => {
                    found.complete = ended.is_ok() && !search.was_cut_short();
                    stop = ended.err();
                    break;
                }
            }
            let choices = search.choices().map(Choices::from_iter);
            if is_worker && choices.is_some() {
                return Outcome {
                    is_left: true,
                    ..Outcome::default()
                };
            }
            let is_constrained = goal.conditional || search.is_constrained();
            found.constrained += u64::from(is_constrained);
            let writer = self
                .certificate
                .as_mut()
                .filter(|_| wanted.certify && !is_constrained && rows.is_none());
            if let Some(rows) = &mut rows {
                rows.push(search.row());
            }
            let is_shown = found.solutions <= wanted.shown;
            if is_shown || wanted.keep || writer.is_some() {
                let solution = match search.solution(rows.is_none() || wanted.show_proofs) {
                    Ok(solution) => solution,
                    Err(limit) => {
                        stop = Some(limit);
                        break;
                    }
                };
                if unproved.is_procedural {
                    unproved
                        .fingerprints
                        .push(fingerprint(search.program, &solution.values));
                }
                match (writer, choices) {
                    (Some(writer), Some(choices)) => {
                        writer.derivation(search.program, &choices.0, &solution.values)
                    }
                    (Some(writer), None) => writer.answer(search.program, &solution),
                    (None, _) => {}
                }
                let answer = is_shown.then(|| {
                    describe(
                        search.program,
                        goal,
                        &solution,
                        wanted.show_proofs,
                        self.options.implicit,
                    )
                });
                size += if wanted.keep { solution.size() } else { 0 };
                kept.extend(wanted.keep.then_some(solution));
                if answer.is_some_and(|answer| !visit(answer)) {
                    break;
                }
            }
        }
        if let Some((answers, writer)) = rows.zip(self.certificate.as_mut()) {
            let rows = search.rows(&answers, found.complete);
            writer.rows(search.program, rows);
        }
        Outcome {
            found,
            stop,
            kept,
            unproved,
            ..Outcome::default()
        }
    }

    /// Solves a goal that is not in a file, and writes it and its program to the certificate, if there is one.
    pub fn answer(
        &mut self,
        loaded: &mut Loaded,
        text: &str,
        wanted: Wanted,
        visit: &mut dyn FnMut(Answer) -> bool,
    ) -> Option<Found> {
        let goal = self.goal(loaded, text)?;
        self.note_goals(loaded);
        let certify = self.begin_section(&loaded.program, &goal, loaded.own);
        let wanted = Wanted {
            certify,
            seed: self.options.seed,
            deadline: self.deadline(),
            ..wanted
        };
        let mut is_whole = true;
        let derive = || self.derivations(&loaded.program, &goal, &wanted.deadline);
        let (mut derivations, mut number) = (wanted.show_proofs.then(derive).flatten(), 0);
        let Outcome {
            mut found,
            stop,
            unproved,
            ..
        } = self.solve(&mut loaded.program, &goal, &wanted, &mut |mut answer| {
            number += 1;
            if let Some(derivations) = derivations.as_mut().filter(|_| answer.proof.is_none()) {
                answer.derivation = derivations.of(number, &answer);
            }
            is_whole &= !answer
                .bindings
                .iter()
                .map(|bound| &bound.value)
                .chain(&answer.proof)
                .chain(&answer.derivation)
                .any(|it| is_cut(it));
            visit(answer)
        });
        self.finish_derivations(&goal, derivations);
        if !is_whole {
            self.tell(
                Diagnostic::warning(goal.outline.span, "an answer is too long to print"),
                Status::Undecided,
            );
        }
        self.certify_rest(&mut loaded.program, &goal, &unproved, &mut found);
        let gap = match stop.map(|stop| self.tell_stop(stop)) {
            Some(ItemStatus::Undecided) => Some(Gap::Undecided),
            Some(_) => Some(Gap::Fails),
            None if found.constrained + found.uncertified > 0
                || found.complete && !found.exhaustive =>
            {
                Some(Gap::Uncertified)
            }
            None => None,
        };
        let unproved = gap.map(|gap| ("query", gap, text.to_owned()));
        self.end_program_with(&loaded.program, Vec::new(), unproved.as_slice());
        Some(Found {
            conditions: loaded.conditions(goal.formula),
            ..found
        })
    }

    /// Reports why a search stopped, and returns the status of its item.
    pub fn tell_stop(&mut self, stop: Stop) -> ItemStatus {
        let (diagnostic, outcome, status) = match stop {
            Stop::Limit(diagnostic) => (diagnostic, Status::Undecided, ItemStatus::Undecided),
            Stop::Error(diagnostic) => (diagnostic, Status::Error, ItemStatus::Fails),
            Stop::Suspect(failure) => {
                // The claim gets its verdict, and the file its status, at the end of the program.
                self.tell(failure.clone(), Status::Undecided);
                self.foretold.push(failure);
                return ItemStatus::Undecided;
            }
            Stop::Arithmetic(mut diagnostic) => {
                diagnostic.message += &format!(" in `{}`", self.sources.excerpt(diagnostic.span));
                (diagnostic, Status::Error, ItemStatus::Fails)
            }
        };
        self.tell(diagnostic, outcome);
        status
    }

    /// Makes a directive's attempts, until one finds what it expects.
    pub(super) fn search(
        &mut self,
        program: &mut Program,
        query: &Query,
        wanted: Wanted,
    ) -> Outcome {
        let Bounds {
            expected,
            limit,
            stages,
            attempts,
            ..
        } = Bounds::of(query);
        if limit == Some(0) {
            return Outcome {
                is_skipped: true,
                ..Outcome::default()
            };
        }
        let mut wanted = Wanted {
            // One solution too many settles it, and an endless search would settle nothing.
            limit: limit
                .into_iter()
                .chain(expected.map(|expected| expected.saturating_add(1)))
                .min(),
            stages,
            shown: SHOWN,
            is_watched: true,
            // Only the last attempt is written, and which one that is shows only at its end.
            keep: wanted.keep || query.is_solve() || wanted.certify && attempts > 1,
            certify: wanted.certify && attempts <= 1 && !query.is_solve(),
            seed: self.options.seed,
            deadline: self.deadline(),
            ..wanted
        };
        let mut attempt = 1;
        loop {
            let mut answers = Vec::new();
            let mut outcome = self.solve(program, &query.goal, &wanted, &mut |answer| {
                answers.push(answer);
                true
            });
            outcome.found.answers = answers;
            if outcome.stop.is_some()
                || outcome.is_left
                || expected.is_none_or(|it| outcome.found.solutions == it)
                || attempt >= attempts
            {
                return outcome;
            }
            wanted.seed = Some(
                self.options
                    .seed
                    .unwrap_or(0)
                    .rotate_left(32)
                    .wrapping_add(attempt),
            );
            attempt += 1;
        }
    }

    pub(super) fn run_query(&mut self, program: &mut Program, query: &Query) -> Option<Solution> {
        let Bounds {
            kind,
            expected,
            limit,
            ..
        } = Bounds::of(query);
        let position = self.open_item(kind, &query.subject, query.span);
        if self.errors > 0 {
            self.report.items[position]
                .notes
                .push("not run, because of an earlier error".to_owned());
            return None;
        }

        let has_section = self.begin_section(program, &query.goal, program.declarations.len());
        let certify = has_section && self.purpose == Purpose::Check;
        let Outcome {
            mut found,
            stop,
            kept,
            unproved,
            is_skipped,
            ..
        } = match self.purpose {
            // A `%solve` declares a constant, so even an outline needs its solution.
            Purpose::Outline if !query.is_solve() && !self.rerun.contains(&position) => Outcome {
                is_skipped: true,
                ..Outcome::default()
            },
            _ => self.search_or_collect(program, query, certify),
        };
        if let Some(writer) = self.certificate.as_mut().filter(|_| has_section) {
            kept.iter()
                .filter(|_| certify)
                .for_each(|solution| writer.answer(program, solution));
        }
        if self.purpose == Purpose::Check {
            self.certify_rest(program, &query.goal, &unproved, &mut found);
        }
        program.forget_made();
        if let Some(writer) = self.certificate.as_mut().filter(|_| has_section) {
            writer.end_query();
        }
        let expected_count = expected.filter(|_| limit != Some(0));
        self.asking.queries.push(AskedQuery {
            position,
            has_section,
            expected: expected_count,
            is_exact: expected_count.is_some_and(|count| limit.is_none_or(|limit| count < limit)),
        });
        if let Some(Stop::Suspect(_)) = stop {
            let note = "stopped early, because a claim about what it calls fails";
            self.report.items[position].notes.push(note.to_owned());
        }
        let status = match (stop, expected) {
            (Some(stop), _) => self.tell_stop(stop),
            (None, Some(expected)) if !is_skipped && found.solutions != expected => {
                let at_least = if found.complete { "" } else { "at least " };
                let message = format!(
                    "expected {}, found {at_least}{}",
                    counted(expected, "solution"),
                    found.solutions
                );
                self.tell(Diagnostic::error(query.span, message), Status::Failed);
                ItemStatus::Fails
            }
            _ => ItemStatus::Holds,
        };
        let item = self.close_item(position, status);
        item.certified = certify && status == ItemStatus::Holds && found.is_certifiable();
        item.found = Some(found);
        item.conditions = query.conditions.clone();
        kept.into_iter()
            .next()
            .filter(|_| query.is_solve() && status == ItemStatus::Holds)
    }
}
