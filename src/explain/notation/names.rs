//! Gives each constant a name that no other is shown with.
//!
//! A program may declare a name twice, and a certificate may hold any name at all. The first
//! constant to be shown keeps its name, and a namesake gets its number: `z` and `z#7`. Going by
//! what is shown, and not by what is declared, spares a program that replaces a built-in name. As
//! in the verifier's statements, an odd name is quoted, and one beyond ASCII always has its number,
//! since a letter of one script may look like that of another.

use crate::logic::{Class, Constant, Language, Program, Symbol};
use crate::syntax::prolog::CURLY;
use rustc_hash::{FxHashMap, FxHashSet};

/// What tells two constants apart on the page.
#[derive(PartialEq, Eq, Hash)]
enum Look {
    Name(Symbol),
    /// In Prolog, the arguments show the arity, and the place shows whether it is a goal.
    Functor(Symbol, usize),
    Predicate(Symbol, usize),
    Clause(Symbol),
}

#[derive(Default)]
pub struct Names {
    /// Whether every constant keeps its name.
    pub are_kept: bool,
    /// Every name that has been declared or given.
    declared: FxHashSet<Symbol>,
    owners: FxHashMap<Look, Constant>,
    /// The declared name of each constant that has been shown.
    originals: FxHashMap<Constant, Symbol>,
}

impl Names {
    pub fn declare(&mut self, program: &Program, constant: Constant) {
        self.declared.insert(program[constant].name);
    }

    /// Whether a variable with this name could be taken for a constant.
    pub fn reads_as_constant(&self, program: &Program, name: &str) -> bool {
        // Prolog quotes an atom that looks like a variable.
        let symbol = program.symbols.find(name);
        program.language != Language::Prolog && symbol.is_some_and(|it| self.declared.contains(&it))
    }

    pub fn original(&self, program: &Program, constant: Constant) -> Symbol {
        let original = self.originals.get(&constant).copied();
        original.unwrap_or(program[constant].name)
    }

    /// Renames a constant in the program, if it needs that, the first time that it is shown.
    pub fn settle(&mut self, program: &mut Program, constant: Constant) {
        if self.are_kept || self.originals.contains_key(&constant) {
            return;
        }
        self.originals.insert(constant, program[constant].name);
        let number = format!("#{}", constant.0);
        let mut name = quoted_if_odd(program, program.name(constant));
        if !name.is_ascii() {
            name += &number;
        }
        loop {
            program[constant].name = program.symbols.intern(&name);
            let look = look(program, constant);
            if *self.owners.entry(look).or_insert(constant) == constant {
                return self.declare(program, constant);
            }
            name += &number;
        }
    }

    /// Gives every constant its declared name back.
    pub fn restore(&mut self, program: &mut Program) {
        for (constant, name) in self.originals.drain() {
            program[constant].name = name;
        }
        self.owners.clear();
    }

    /// Forgets the constants that the program no longer has, whose numbers will be used again.
    pub fn forget(&mut self, program: &Program) {
        let remains = |constant: &Constant| (constant.0 as usize) < program.declarations.len();
        self.owners.retain(|_, constant| remains(constant));
        self.originals.retain(|constant, _| remains(constant));
    }
}

fn look(program: &mut Program, constant: Constant) -> Look {
    let name = program[constant].name;
    match program[constant].class {
        _ if program.language != Language::Prolog => Look::Name(name),
        Class::Constructor => Look::Functor(name, program.arity(constant)),
        Class::Predicate => Look::Predicate(name, program.arity(constant)),
        _ => Look::Clause(name),
    }
}

/// In backquotes if it would read as several tokens, or as a literal. Prolog has its own quotes.
fn quoted_if_odd(program: &Program, name: &str) -> String {
    let splits = |it: char| it.is_whitespace() || it.is_control() || "()[]{}\"`".contains(it);
    let is_integer = |text: &str| text.replace('~', "-").parse::<i64>().is_ok();
    let is_literal = program.integers.is_some() && name.split(">=").all(is_integer);
    let is_odd = match program.language {
        Language::Prolog => false,
        // LolliMon's own constructor for a monad that stands as a term.
        Language::LolliMon if name == CURLY => false,
        _ => name.is_empty() || name.contains(splits) || is_literal,
    };
    match is_odd {
        true => format!(
            "`{}`",
            name.escape_default().to_string().replace('`', "\\`")
        ),
        false => name.to_owned(),
    }
}
