//! `lollicert repl`
//!
//! An entry is one of [`COMMANDS`], or else a goal. The top level remembers the last goal with its
//! solutions, which is all that `#proof` and `#save` are about.

mod input;

use super::terminal::{ProgramOutput, Stream, show_conditions};
use super::{Tuning, interrupt, say, say_each, seconds, show_messages};
use crate::logic::{Class, Goal, Language, Modality, Solution};
use crate::report::{Answer, Found, Status, counted};
use crate::session::{Loaded, Options, Outcome, Purpose, Session, Unproved, Wanted, describe};
use crate::source::suggest;
use crate::syntax::show_declaration;
use input::Input;
use std::path::{Path, PathBuf};
use std::time::Duration;

const COMMANDS: [(&str, &str, &str); 12] = [
    ("#load", "FILE", "replace the program"),
    ("#reload", "", "read its file again"),
    ("#clear", "", "start an empty program"),
    ("#signature", "", "list the declarations"),
    (
        "#context",
        "",
        "list the clauses that every goal starts with",
    ),
    ("#proof", "", "show the proof of the last answer"),
    (
        "#save",
        "FILE",
        "write a certificate of the last goal's answers, or of its \"no\"",
    ),
    ("#trace", "", "turn tracing on or off"),
    (
        "#assert",
        "CLAUSE",
        "LolliMon: add a clause; also #linear and #affine",
    ),
    ("#include", "\"FILE\"", "LolliMon: add a file"),
    ("#help", "", "show this list"),
    ("#quit", "", "leave; so does Ctrl-D"),
];

/// Solve goals interactively. After an answer, `;` asks for the next
#[derive(clap::Args)]
#[command(after_help = "Example: lollicert repl examples/lists.pl")]
pub struct Repl {
    /// The program [default: an empty LolliMon program]
    file: Option<PathBuf>,
    /// Give up on a goal this long after it was entered
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    tuning: Tuning,
}

struct TopLevel {
    session: Session<'static>,
    loaded: Loaded,
    file: Option<PathBuf>,
    input: Input,
    /// None if the last goal could not be read, or the program has changed since.
    last: Option<Solved>,
}

/// A goal, and what its search found before it ended or was stopped.
struct Solved {
    goal: Goal,
    found: Found,
    solutions: Vec<Solution>,
    unproved: Unproved,
    /// The last that was shown.
    answer: Option<Answer>,
}

/// The column in which `#help` says what a command does.
const HELP_COLUMN: usize = 17;

fn session(options: Options) -> Session<'static> {
    Session::new(options, Purpose::Load, ProgramOutput::new(Stream::Stdout))
}

fn complain(message: &str) {
    Stream::Stderr.print(&format!("error: {message}\n"));
}

impl Repl {
    pub fn run(self) -> Status {
        let session = session(self.tuning.apply(Options {
            timeout: self.timeout,
            ..Options::default()
        }));
        let mut top = TopLevel {
            session,
            loaded: Loaded::empty(Language::LolliMon),
            file: None,
            input: Input::new(),
            last: None,
        };
        top.program_changed();
        // At a terminal, the user can mend the file and reload it.
        if let Some(Err(status)) = self.file.map(|file| top.load(&file))
            && !top.input.is_interactive()
        {
            return status;
        }
        if top.input.is_interactive() {
            say(
                "Enter a goal, or #help. After an answer, `;` asks for the next \
                 and any other key stops.",
            );
        }
        loop {
            match top.input.entry() {
                Ok(Some(entry)) if top.obey(&entry) => {
                    show_messages(&std::mem::take(&mut top.session.report).diagnostics)
                }
                Ok(_) => return Status::Ok,
                Err(error) => {
                    complain(&format!("cannot read the input: {error}"));
                    return Status::Error;
                }
            }
        }
    }
}

impl TopLevel {
    /// Returns whether to go on.
    fn obey(&mut self, entry: &str) -> bool {
        let bare = entry.strip_suffix('.').unwrap_or(entry);
        let (word, argument) = bare.split_once(char::is_whitespace).unwrap_or((bare, ""));
        let path = Path::new(argument.trim().trim_matches('"'));
        let language = self.loaded.program.language;
        let is_clause = |class| {
            matches!(
                class,
                Class::Clause(_) | Class::Definition { clause: true, .. }
            )
        };
        match (word, argument.trim().is_empty()) {
            ("#quit", true) => return false,
            ("halt", true) if language == Language::Prolog => return false,
            ("#help", true) => say_each(COMMANDS.map(|(name, argument, what)| {
                format!("{:<HELP_COLUMN$}{what}", format!("{name} {argument}"))
            })),
            ("#load", false) => _ = self.load(path),
            ("#reload", true) => match self.file.clone() {
                Some(file) => _ = self.load(&file),
                None => complain("no file has been loaded"),
            },
            ("#clear", true) => {
                self.session = session(self.session.options.clone());
                self.loaded = Loaded::empty(language);
                self.program_changed();
            }
            ("#signature", true) => {
                self.list(|class| language == Language::Elf || !is_clause(class))
            }
            ("#context", true) => self.list(is_clause),
            ("#proof", true) => self.show_proof(),
            ("#save", false) => self.save(path),
            ("#trace", true) => {
                self.session.options.trace ^= true;
                say(if self.session.options.trace {
                    "tracing is on"
                } else {
                    "tracing is off"
                });
            }
            ("#assert" | "#linear" | "#affine" | "#include", false)
                if language == Language::LolliMon =>
            {
                self.session.extend(&mut self.loaded, &format!("{bare}."));
                self.program_changed();
            }
            _ => match COMMANDS.iter().find(|command| command.0 == word) {
                Some((name, argument, what)) => complain(&format!(
                    "`{}`: {what}",
                    format!("{name} {argument}").trim()
                )),
                // Elf and Prolog have names that start with `#`.
                None => match suggest(word, COMMANDS.map(|command| command.0))
                    .filter(|_| word.starts_with('#'))
                {
                    Some(meant) => complain(&format!(
                        "unknown command `{word}`; did you mean `{meant}`?"
                    )),
                    None => self.solve(entry),
                },
            },
        }
        true
    }

    /// A file that does not load leaves the program as it was.
    fn load(&mut self, file: &Path) -> Result<(), Status> {
        let mut fresh = session(self.session.options.clone());
        interrupt::direct_at(&fresh.restart_clock());
        let loaded = fresh.guarded(file, |it| it.load(file)).flatten();
        let report = std::mem::take(&mut fresh.report);
        show_messages(&report.diagnostics);
        if loaded.is_some() || file.is_file() {
            self.file = Some(file.to_owned());
        }
        self.loaded = loaded.ok_or(report.status)?;
        self.session = fresh;
        self.program_changed();
        if self.input.is_interactive() {
            say(format!(
                "loaded {}: {}",
                file.display(),
                counted(self.loaded.own as u64, "declaration")
            ));
        }
        Ok(())
    }

    fn program_changed(&mut self) {
        self.last = None;
        let program = &self.loaded.program;
        let is_written =
            |&it: &_| program.language == Language::Elf || program[it].modality().is_none();
        let names = program
            .constants()
            .filter(is_written)
            .map(|constant| program.name(constant));
        let names = names.filter(|name| crate::report::one_line(name) == *name);
        self.input.complete_from(
            names
                .chain(COMMANDS.map(|command| command.0))
                .map(str::to_owned),
        );
    }

    fn list(&self, is_wanted: impl Fn(Class) -> bool) {
        let program = &self.loaded.program;
        let line = |constant| {
            let declaration = show_declaration(program, constant, self.session.options.implicit);
            match program[constant].modality() {
                Some(Modality::Linear) => format!("#linear {declaration}"),
                Some(Modality::Affine) => format!("#affine {declaration}"),
                _ => declaration,
            }
        };
        let own = program.constants().take(self.loaded.own);
        say_each(own.filter(|&it| is_wanted(program[it].class)).map(line));
    }

    fn solve(&mut self, text: &str) {
        self.last = None;
        let Some(goal) = self.session.goal(&mut self.loaded, text) else {
            return;
        };
        show_messages(&std::mem::take(&mut self.session.report).diagnostics);
        let deadline = self.session.restart_clock();
        interrupt::direct_at(&deadline);
        let wanted = Wanted {
            shown: u64::MAX,
            keep: true,
            interleaved: true,
            seed: self.session.options.seed,
            deadline,
            ..Wanted::default()
        };
        let mut shown = None;
        let Outcome {
            found,
            stop,
            kept,
            unproved,
            ..
        } = self
            .session
            .solve(&mut self.loaded.program, &goal, &wanted, &mut |answer| {
                self.input.offer(&shown.insert(answer).to_string())
            });
        match stop {
            Some(_) if wanted.deadline.was_interrupted() => _ = say("interrupted"),
            Some(stop) => _ = self.session.tell_stop(stop),
            None if found.complete && found.solutions == 0 => _ = say("no"),
            None if found.complete => _ = say("no more"),
            None => {}
        }
        if found.complete || found.solutions > 0 {
            show_conditions(&self.loaded.conditions(goal.formula));
        }
        self.last = Some(Solved {
            goal,
            found,
            solutions: kept,
            unproved,
            answer: shown,
        });
    }

    fn show_proof(&mut self) {
        let Some(last) = &self.last else {
            return complain("no goal has had an answer yet");
        };
        let has_term = last.solutions.last().is_some_and(|it| it.proof.is_some());
        if let Some(answer) = last.answer.as_ref().filter(|_| !has_term) {
            let session = &mut self.session;
            let deadline = session.restart_clock();
            interrupt::direct_at(&deadline);
            let derivations = session.derivations(&self.loaded.program, &last.goal, &deadline);
            if let Some(mut derivations) = derivations {
                derivations.of(last.found.solutions, answer).map(say);
                return session.finish_derivations(&last.goal, Some(derivations));
            }
        }
        let Some(solution) = last.solutions.last() else {
            return complain("the last goal had no answer");
        };
        let program = &mut self.loaded.program;
        let implicit = self.session.options.implicit;
        match describe(program, &last.goal, solution, true, implicit).proof {
            Some(proof) => _ = say(proof),
            None => complain("the last answer leaves equations unsolved, so it has no proof"),
        }
    }

    /// Certifies the last goal's answers, and if its search ended, that there are no others.
    fn save(&mut self, path: &Path) {
        let Some(last) = &self.last else {
            return complain("there is no goal to save");
        };
        let with_proofs = last.solutions.iter().filter(|it| it.proof.is_some());
        let proved = (with_proofs.count() + last.unproved.fingerprints.len()) as u64;
        if last.goal.conditional || proved == 0 && !last.solutions.is_empty() {
            return complain("the answers leave equations unsolved, so they have no proof");
        }
        if proved == 0 && !last.found.complete {
            return complain("the last search was stopped before it had an answer");
        }
        let session = &mut self.session;
        if !session.begin_certificate(Some(path)) {
            return;
        }
        self.loaded.program.forget_made();
        session.note_goals(&self.loaded);
        let program = &mut self.loaded.program;
        session.begin_section(program, &last.goal, self.loaded.own);
        if let Some(writer) = &mut session.certificate {
            for solution in &last.solutions {
                writer.answer(program, solution);
            }
        }
        let mut found = last.found.clone();
        session.certify_rest(program, &last.goal, &last.unproved, &mut found);
        let proved = proved - found.uncertified;
        if let (0, Some(why)) = (proved, &found.uncertified_count) {
            session.certificate = None;
            return complain(&format!("the \"no\" cannot be certified: {why}"));
        }
        session.end_program(program, Vec::new());
        if !session.finish_certificate(Some(path)) {
            return;
        }
        let what = match (proved, found.exhaustive) {
            (0, _) => "the \"no\"".to_owned(),
            (_, true) => counted(proved, "answer") + " and the \"no more\"",
            (_, false) => counted(proved, "answer"),
        };
        say(format!("saved {what} to {}", path.display()));
        if let Some(note) = found.note_on_count() {
            Stream::Stderr.print(&format!("{note}\n"));
        }
    }
}
