//! `p(i,o)`: the calls of a predicate that an audit considers.

use crate::logic::{Class, Constant, Program, Symbol, Symbols};
use crate::source::{Diagnostic, FileId, Span, suggest};
use crate::syntax::prolog::{DoubleQuotes, Operators, Parser};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CallPattern {
    pub family: Constant,
    /// For each argument that is written, whether it is ground. Implicit arguments come before these.
    pub ground: Vec<bool>,
}

/// The pattern of a file's first `%query:` comment.
pub fn commented_pattern(file: FileId, text: &str) -> Option<Span> {
    const MARK: &str = "%query:";
    let begins_line =
        |&offset: &usize| text[..offset].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n');
    let start = text.match_indices(MARK).map(|(offset, _)| offset).find(begins_line)? + MARK.len();
    Some(Span::new(file, start..text[start..].find('\n').map_or(text.len(), |length| start + length)))
}

/// Reads the pattern that `span` marks in `text`.
pub(super) fn read_pattern(symbols: &mut Symbols, text: &str, span: Span) -> Result<(Symbol, Vec<bool>), Diagnostic> {
    let malformed = || {
        Diagnostic::error(span, "expected a call pattern, such as `append(i,i,o)`")
            .with_note("`i`, `b` or `g` is a ground argument, and `o`, `f` or `a` is any term")
    };
    let written = text[span.range()].trim().trim_end_matches('.').trim_end_matches("()");
    let mut parser = Parser::new(span.file, written);
    let root = parser.goal(symbols, (Operators::standard(), DoubleQuotes::Atom)).map_err(|_| malformed())?;
    let (name, arguments) = parser.tree.compound(root).ok_or_else(malformed)?;
    let ground = |&argument| match parser.tree.compound(argument).map(|(mode, rest)| (&symbols[mode], rest)) {
        Some(("i" | "b" | "g", [])) => Ok(true),
        Some(("o" | "f" | "a", [])) => Ok(false),
        _ => Err(malformed()),
    };
    Ok((name, arguments.iter().map(ground).collect::<Result<_, _>>()?))
}

/// Resolves the pattern that `span` marks in `text` to the latest predicate of that name and arity, in any language.
pub fn call_pattern(program: &mut Program, text: &str, span: Span) -> Result<CallPattern, Diagnostic> {
    let (name, ground) = read_pattern(&mut program.symbols, text, span)?;
    let predicates: Vec<_> = program.constants().rev().filter(|&a| program[a].class == Class::Predicate).collect();
    let found = predicates
        .iter()
        .find(|&&a| program[a].name == name && program.arity(a) == program[a].implicit as usize + ground.len());
    let missing = || {
        let name = &program.symbols[name];
        Diagnostic::error(span, format!("the program has no predicate `{name}/{}`", ground.len()))
            .with_suggestion(suggest(name, predicates.iter().map(|&predicate| program.name(predicate))))
    };
    Ok(CallPattern { family: *found.ok_or_else(missing)?, ground })
}
