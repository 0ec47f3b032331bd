//! Writes the optimised form as a Prolog program, with one clause for each predicate.
//!
//! `nat(z).` and `nat(s(N)) :- nat(N).` become `nat(X1) :- ( z = X1 ; s(N) = X1, nat(N) ).` The
//! program may define `=`, `true` or `fail` for itself, and then other goals stand in for them.

use super::goal::{Disjunct, Instruction};
use super::{Definition, library_files};
use crate::elaborate::library_to_load;
use crate::logic::{Class, Program, Term};
use crate::syntax::prolog::{Operators, atom, show_within};
use crate::syntax::{Naming, numbered};
use std::collections::BTreeSet;

/// A program that calls any closure has this predicate of the library.
const CLOSURES: &str = "control:$known";
/// What is left of `phrase` once its grammar is known. A program can call it only through `phrase`.
const LIST_CHECK: &str = "control:$partial_list";

// The greatest priorities that need no parentheses: below those of `,` and of `=`.
const ARGUMENT: u32 = 999;
const OPERAND_OF_EQUALS: u32 = 699;

struct Writer<'a> {
    program: &'a Program,
    /// Whether the program has clauses of its own for `=`, so that unification needs its other
    /// name.
    shadows_equals: bool,
    truth: String,
    falsehood: String,
}

/// The text of the program. It uses only the standard operators, so it needs no `op` directive: the
/// program's own fixities are overwritten.
pub fn as_prolog(program: &mut Program, definitions: &[Definition]) -> Result<String, String> {
    let imports = imports(program, definitions)?;
    for constant in program.constants() {
        if program[constant].modality().is_none() {
            let arity = program.arity(constant);
            program[constant].fixity = Operators::standard().fixity(program.name(constant), arity);
        }
    }
    let defines = |name, arity| {
        definitions
            .iter()
            .any(|it| it.arity == arity && program.name(it.predicate) == name)
    };
    let truth = "true".to_owned();
    let falsehood = "fail".to_owned();
    let mut writer = Writer {
        program,
        shadows_equals: defines("=", 2),
        truth,
        falsehood,
    };
    if defines("true", 0) {
        // `0 = 0` succeeds and `0 = 1` fails, whatever the program defines.
        writer.truth = writer.equation("0", "0");
    }
    if defines("fail", 0) {
        writer.falsehood = writer.equation("0", "1");
    }
    let clauses = definitions.iter().map(|it| writer.clause(it));
    Ok(Vec::from_iter(imports.into_iter().chain(clauses)).join("\n"))
}

/// The directives that load what the definitions call. It fails if they need their modules, which
/// the core has resolved away, but which a closure may still name.
fn imports(program: &Program, definitions: &[Definition]) -> Result<BTreeSet<String>, String> {
    let files = library_files(program);
    let has_closures = files.keys().any(|&it| program.name(it) == CLOSURES);
    let mut pending = Vec::from_iter(definitions.iter().map(|it| it.call));
    let disjuncts = definitions.iter().flat_map(|it| &it.optimised);
    for instruction in disjuncts.flat_map(|it| &it.instructions) {
        instruction.visit(&mut |it| pending.extend(it.terms()));
    }
    let mut imports = BTreeSet::new();
    while let Some(term) = pending.pop() {
        program.terms.for_each_part(term, |it, _| pending.push(it));
        let Some((constant, _)) = program.terms.as_constant(term) else {
            continue;
        };
        let name = program.name(constant);
        let needs_modules = match program[constant].class {
            Class::Predicate if name == LIST_CHECK => false,
            Class::Predicate => {
                name.contains(':') && (has_closures || files.contains_key(&constant))
            }
            _ => name == ":" && has_closures,
        };
        if needs_modules {
            return Err(format!(
                "--prolog cannot keep the modules that `{name}` needs"
            ));
        }
    }
    // A closure may call what no clause does.
    for (&predicate, &file) in &files {
        let library = library_to_load(file).filter(|_| !program.name(predicate).contains(':'));
        imports.extend(library.map(|it| format!(":- use_module(library({it})).\n")));
    }
    Ok(imports)
}

impl Writer<'_> {
    /// A predicate's one clause, after its `table` directive if it has one.
    fn clause(&self, definition: &Definition) -> String {
        let name = atom(self.program.name(definition.predicate));
        let table = match self.program[definition.predicate].tabled {
            true => format!(":- table ({name})/{}.\n", definition.arity),
            false => String::new(),
        };
        let head = show_within(
            self.program,
            definition.call,
            Naming {
                parameter: &numbered,
                ..Naming::default()
            },
            0,
        );
        let bodies: Vec<_> = definition
            .optimised
            .iter()
            .map(|it| self.conjunction(it, &it.instructions))
            .collect();
        let body = match bodies.as_slice() {
            [] => self.falsehood.clone(),
            [only] => only.clone(),
            _ => format!(
                "(   {}\n    ;   {}\n    )",
                bodies[0],
                bodies[1..].join("\n    ;   ")
            ),
        };
        // A symbolic atom would run into the dot.
        let gap = if body.ends_with(|last: char| last.is_alphanumeric() || ")]}'\"_".contains(last))
        {
            ""
        } else {
            " "
        };
        format!("{table}{head} :-\n    {body}{gap}.\n")
    }

    /// A goal that unifies two terms.
    fn equation(&self, left: &str, right: &str) -> String {
        if self.shadows_equals {
            format!("unify_with_occurs_check({left}, {right})")
        } else {
            format!("{left} = {right}")
        }
    }

    /// In parentheses if its priority is above `greatest`.
    fn term(&self, within: &Disjunct, term: Term, greatest: u32) -> String {
        let parameter = |number: u32| within.variables[number as usize].name.clone();
        show_within(
            self.program,
            term,
            Naming {
                parameter: &parameter,
                ..Naming::default()
            },
            greatest,
        )
    }

    /// Each variable of a disjunct has a name of its own, so the quantifiers can go.
    fn conjunction(&self, within: &Disjunct, instructions: &[Instruction]) -> String {
        let goal = |instruction: &Instruction| match instruction {
            Instruction::Exists(_) => None,
            Instruction::Equal(left, right) => {
                let [left, right] =
                    [*left, *right].map(|side| self.term(within, side, OPERAND_OF_EQUALS));
                Some(self.equation(&left, &right))
            }
            Instruction::Solve(goal)
                if let Some((predicate, &[list])) = self.program.terms.as_constant(*goal)
                    && self.program.name(predicate) == LIST_CHECK =>
            {
                Some(format!(
                    "phrase([], {}, _)",
                    self.term(within, list, ARGUMENT)
                ))
            }
            Instruction::Solve(goal) => Some(self.term(within, *goal, ARGUMENT)),
            Instruction::Not(inner) => {
                Some(format!("\\+ ({})", self.conjunction(within, &inner.goal)))
            }
            Instruction::If {
                is_soft,
                condition,
                then,
                otherwise,
            } => {
                let arrow = if *is_soft { "*->" } else { "->" };
                let [condition, then, otherwise] =
                    [&condition.goal, then, otherwise].map(|it| self.conjunction(within, it));
                Some(format!("({condition} {arrow} {then} ; {otherwise})"))
            }
            Instruction::Findall(item, inner, list) => {
                let [item, list] = [*item, *list].map(|it| self.term(within, it, ARGUMENT));
                let goal = self.conjunction(within, &inner.goal);
                Some(format!("findall({item}, ({goal}), {list})"))
            }
            Instruction::Choice(branches) if branches.is_empty() => Some(self.falsehood.clone()),
            Instruction::Choice(branches) => {
                let branches: Vec<_> = branches
                    .iter()
                    .map(|branch| self.conjunction(within, branch))
                    .collect();
                Some(format!("({})", branches.join(" ; ")))
            }
        };
        let goals: Vec<_> = instructions.iter().filter_map(goal).collect();
        if goals.is_empty() {
            self.truth.clone()
        } else {
            goals.join(", ")
        }
    }
}
