//! Reads one term at a time, since a directive may change the operators of the next.
//!
//! This is operator-precedence parsing. `term` reads an operand, and then takes operators for as
//! long as their priority is allowed. In `a - b * c - d`, the right side of the first `-` may have
//! a priority of at most 499. So it takes `b * c`, at 400, and leaves the second `-`, at 500, to
//! its caller. Where SWI-Prolog's reading would depend on its own heuristics, the parser asks for
//! parentheses.

use super::ast::{Expr, ExprId, Tree};
use super::lexer::{self, Flaw, Token};
use super::operators::{Operator, Operators};
use super::quoting::unquote;
use super::{CONS, CURLY, LOOSEST, NIL, WRITTEN_CONS};
use crate::logic::Symbols;
use crate::source::{Diagnostic, FileId, Span};
use crate::syntax::size::nested;
use logos::{Lexer, Logos};
use lollicert_verify::prover::search::atom_name;
use smallvec::SmallVec;
use std::borrow::Cow;

/// What `"abc"` reads as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DoubleQuotes {
    String,
    Codes,
    Characters,
    Atom,
}

/// A position in a text, with one token of lookahead.
pub struct Parser<'text> {
    lexer: Lexer<'text, Token>,
    token: Token,
    span: Span,
    /// That of the token before. Some rules ask whether two tokens touch.
    previous: Span,
    pub tree: Tree,
}

/// The reading of one term.
struct Reader<'a, 'text> {
    at: &'a mut Parser<'text>,
    symbols: &'a mut Symbols,
    operators: &'a Operators,
    double_quotes: DoubleQuotes,
}

/// Where a term stands. In an argument, `,` and `|` end it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Free,
    Argument,
}

impl<'text> Parser<'text> {
    pub fn new(file: FileId, text: &'text str) -> Self {
        let mut lexer = Token::lexer(text);
        let span = Span::new(file, 0..0);
        // A script's first line is not Prolog.
        if text.starts_with("#!") {
            lexer.bump(text.find('\n').unwrap_or(text.len()));
        }
        let mut parser = Parser {
            lexer,
            token: Token::End,
            span,
            previous: span,
            tree: Tree::default(),
        };
        parser.advance();
        parser
    }

    /// The next term with its dot. After an error, reading goes on behind the next dot.
    pub fn clause(
        &mut self,
        symbols: &mut Symbols,
        (operators, double_quotes): (&Operators, DoubleQuotes),
    ) -> Option<Result<ExprId, Diagnostic>> {
        if self.token == Token::EndOfFile {
            return None;
        }
        let term = Reader {
            at: self,
            symbols,
            operators,
            double_quotes,
        }
        .term(LOOSEST, Place::Free);
        let term =
            term.and_then(|term| self.expect(Token::End, "an operator or `.`").map(|()| term));
        while term.is_err() && !self.accept(Token::End) && self.token != Token::EndOfFile {
            self.advance();
        }
        Some(term)
    }

    /// The whole text as one term, with or without a dot.
    pub fn goal(
        &mut self,
        symbols: &mut Symbols,
        (operators, double_quotes): (&Operators, DoubleQuotes),
    ) -> Result<ExprId, Diagnostic> {
        let term = Reader {
            at: self,
            symbols,
            operators,
            double_quotes,
        }
        .term(LOOSEST, Place::Free)?;
        self.accept(Token::End);
        self.expect(Token::EndOfFile, "an operator or the end of the goal")
            .map(|()| term)
    }

    /// Moves to the next token.
    fn advance(&mut self) {
        let may_be_tag = matches!(self.token, Token::Word | Token::Symbolic | Token::Quoted);
        self.previous = self.span;
        self.token = lexer::next(&mut self.lexer);
        self.span = Span::new(self.span.file, self.lexer.span());
        // SWI-Prolog reads `name{` as the start of a dict.
        if may_be_tag && self.token == Token::OpenBrace && self.span.start == self.previous.end {
            self.token = Token::Invalid(Flaw::Dict);
        }
    }

    /// Moves past the current token if it is this one, and says whether it was.
    fn accept(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    /// As [`Parser::accept`], but any other token is an error. `wanted` describes what may stand
    /// here.
    fn expect(&mut self, token: Token, wanted: &str) -> Result<(), Diagnostic> {
        if self.accept(token) {
            Ok(())
        } else {
            Err(self.unexpected(wanted))
        }
    }

    /// The error for the current token. A flaw in the token itself says more than what was wanted.
    fn unexpected(&self, wanted: &str) -> Diagnostic {
        let text = self.lexer.slice();
        let (span, message) = match self.token {
            Token::EndOfFile => (
                self.previous,
                format!("expected {wanted}, found the end of the input"),
            ),
            Token::Invalid(Flaw::UnclosedComment) => (
                Span {
                    end: self.span.start + 2,
                    ..self.span
                },
                "this comment has no closing `*/`".to_owned(),
            ),
            Token::Invalid(Flaw::UnclosedQuote) => {
                (self.span, "this quote is not closed on its line".to_owned())
            }
            Token::Invalid(Flaw::Character) => (
                self.span,
                format!("unexpected character `{}`", text.escape_debug()),
            ),
            Token::Invalid(Flaw::Name) => (
                self.span,
                format!(
                    "`{}` needs quotes, or spaces around its signs",
                    text.escape_debug()
                ),
            ),
            Token::Invalid(Flaw::Dict) => (
                self.span,
                "dicts are not supported: put a space before `{`".to_owned(),
            ),
            Token::Float => (
                self.span,
                "floating-point numbers are not supported".to_owned(),
            ),
            _ => (self.span, format!("expected {wanted}, found `{text}`")),
        };
        Diagnostic::error(span, message)
    }

    /// The text of a quoted token, or of `0'c`.
    fn unquoted(&self) -> Result<String, Diagnostic> {
        let text = self.lexer.slice();
        let unquoted = match text.strip_prefix("0'") {
            Some(character) => unquote(character, '\''),
            None => unquote(&text[1..text.len() - 1], char::from(text.as_bytes()[0])),
        };
        unquoted.ok_or_else(|| Diagnostic::error(self.span, "unknown or ambiguous escape sequence"))
    }

    fn is_variable(&self) -> bool {
        self.token == Token::Word
            && self
                .lexer
                .slice()
                .starts_with(|first: char| first == '_' || first.is_uppercase())
    }

    /// The atom that the current token names, if it is one.
    fn name(&self) -> Result<Option<Cow<'text, str>>, Diagnostic> {
        let text = self.lexer.slice();
        Ok(match self.token {
            _ if self.is_variable() => None,
            Token::Word | Token::Symbolic => Some(Cow::Borrowed(text)),
            Token::Quoted if text.starts_with('\'') => {
                Some(Cow::Owned(atom_name(self.unquoted()?)))
            }
            _ => None,
        })
    }

    /// Reads the current token as `12`, `0'c`, `16'ff`, `0xff`, `0o17` or `0b11`.
    fn integer(&mut self, sign: i128, start: Span) -> Result<ExprId, Diagnostic> {
        let text = self.lexer.slice().replace('_', "");
        // In 128 bits, since the least integer has a magnitude that does not fit in 64.
        let magnitude = match (self.token, text.split_once('\''), text.split_at_checked(2)) {
            (Token::Character, ..) => self
                .unquoted()?
                .chars()
                .next()
                .map(|character| u32::from(character).into()),
            (_, Some((radix, digits)), _) => {
                let radix = radix.parse().ok().filter(|radix| (2..=36).contains(radix));
                radix.and_then(|radix| i128::from_str_radix(digits, radix).ok())
            }
            (.., Some(("0x", digits))) => i128::from_str_radix(digits, 16).ok(),
            (.., Some(("0o", digits))) => i128::from_str_radix(digits, 8).ok(),
            (.., Some(("0b", digits))) => i128::from_str_radix(digits, 2).ok(),
            _ => text.parse().ok(),
        };
        let span = start.to(self.span);
        let value = magnitude.and_then(|magnitude| i64::try_from(sign * magnitude).ok());
        let value = value.ok_or_else(|| {
            Diagnostic::error(span, "this is not an integer that fits in 64 bits")
        })?;
        self.advance();
        Ok(self.tree.push(Expr::Integer(value), span))
    }
}

impl<'text> Reader<'_, 'text> {
    /// A compound term that reaches from `start` to the last token read.
    fn apply(&mut self, functor: &str, arguments: &[ExprId], start: Span) -> ExprId {
        self.at.tree.apply(
            self.symbols.intern(functor),
            arguments,
            start.to(self.at.previous),
        )
    }

    /// The current token as an infix or postfix operator. An atom in quotes is never one.
    fn operator(&self, place: Place) -> Option<(&'text str, Operator)> {
        let name = match self.at.token {
            Token::Comma | Token::Bar if place == Place::Free => self.at.lexer.slice(),
            Token::Word | Token::Symbolic if !self.at.is_variable() => self.at.lexer.slice(),
            _ => return None,
        };
        Some((name, *self.operators.after.get(name)?))
    }

    /// A term whose priority is at most `greatest`.
    fn term(&mut self, greatest: u32, place: Place) -> Result<ExprId, Diagnostic> {
        let start = self.at.span;
        let (mut left, mut priority) = nested(self.at.span, || self.operand(greatest, place))?;
        loop {
            let Some((name, operator)) = self
                .operator(place)
                .filter(|(_, found)| found.priority <= greatest)
            else {
                return Ok(left);
            };
            // As in `a = b = c`, where neither side of `=` may hold another.
            if priority > operator.left() {
                let message = format!("`{name}` does not associate with the operator before it");
                return Err(Diagnostic::error(self.at.span, message).with_note("add parentheses"));
            }
            self.at.advance();
            left = if operator.is_postfix() {
                self.apply(name, &[left], start)
            } else {
                let right = nested(self.at.span, || self.term(operator.right(), place))?;
                self.apply(name, &[left, right], start)
            };
            priority = operator.priority;
        }
    }

    /// A term without an infix or postfix operator at its top, and its priority.
    fn operand(&mut self, greatest: u32, place: Place) -> Result<(ExprId, u32), Diagnostic> {
        let (start, token, text) = (self.at.span, self.at.token, self.at.lexer.slice());
        if let Some(name) = self.at.name()? {
            self.at.advance();
            return self.after_name(&name, token, start, (greatest, place));
        }
        let term = match token {
            Token::Integer | Token::Character => self.at.integer(1, start)?,
            Token::Word => {
                self.at.advance();
                self.at.tree.push(
                    Expr::Variable((text != "_").then(|| self.symbols.intern(text))),
                    start,
                )
            }
            Token::Quoted => self.string(if text.starts_with('`') {
                DoubleQuotes::Codes
            } else {
                self.double_quotes
            })?,
            _ if self.at.accept(Token::OpenParenthesis) => {
                let inner = self.term(LOOSEST, Place::Free)?;
                self.at
                    .expect(Token::CloseParenthesis, "an operator or `)`")?;
                // The same term again, with a span that includes the parentheses.
                self.at
                    .tree
                    .push(self.at.tree.expr(inner), start.to(self.at.previous))
            }
            _ if self.at.accept(Token::OpenBracket) => {
                if self.at.accept(Token::CloseBracket) {
                    return self.after_name(NIL, token, start, (greatest, place));
                }
                let items = self.arguments()?;
                let mut tail = None;
                let mut wanted = "`,`, `|` or `]`";
                if self.at.accept(Token::Bar) {
                    tail = Some(self.term(LOOSEST, Place::Argument)?);
                    wanted = "`]`";
                }
                self.at.expect(Token::CloseBracket, wanted)?;
                self.list(&items, tail, start)
            }
            _ if self.at.accept(Token::OpenBrace) => {
                if self.at.accept(Token::CloseBrace) {
                    return self.after_name(CURLY, token, start, (greatest, place));
                }
                let inner = self.term(LOOSEST, Place::Free)?;
                self.at.expect(Token::CloseBrace, "an operator or `}`")?;
                self.apply(CURLY, &[inner], start)
            }
            _ => return Err(self.at.unexpected("a term")),
        };
        Ok((term, 0))
    }

    /// Reads what a name starts: a compound term, a negative number, a prefix operator with its
    /// operand, or just the atom.
    fn after_name(
        &mut self,
        name: &str,
        token: Token,
        start: Span,
        (greatest, place): (u32, Place),
    ) -> Result<(ExprId, u32), Diagnostic> {
        let is_adjacent = self.at.span.start == self.at.previous.end;
        // `f(a)` is a compound term, but `f (a)` is not.
        if is_adjacent && self.at.accept(Token::OpenParenthesis) {
            let arguments = self.arguments()?;
            self.at.expect(Token::CloseParenthesis, "`,` or `)`")?;
            let functor = match (name, arguments.len()) {
                (CONS, 2) => {
                    let error =
                        Diagnostic::error(start, "`'.'/2` is not supported: it reads from a dict");
                    return Err(error.with_note("write a list cell as `[Head|Tail]`"));
                }
                (WRITTEN_CONS, 2) => CONS,
                _ => name,
            };
            return Ok((self.apply(functor, &arguments, start), 0));
        }
        // `-1` is a number, but `- 1` is a compound term.
        if is_adjacent
            && (name, token) == ("-", Token::Symbolic)
            && matches!(self.at.token, Token::Integer | Token::Character)
        {
            return Ok((self.at.integer(-1, start)?, 0));
        }
        let prefix = match self.operators.before.get(name) {
            Some(&prefix) if token != Token::Quoted => prefix,
            _ => return Ok((self.apply(name, &[], start), 0)),
        };
        let needs_parentheses =
            |message| Err(Diagnostic::error(start, message).with_note("add parentheses"));
        // SWI-Prolog takes these two for operators, even in quotes.
        if matches!(self.at.name()?.as_deref(), Some("," | "|")) {
            return needs_parentheses(format!(
                "what follows `{name}` may be its operand or an operator"
            ));
        }
        if self.starts_operand(place) {
            if prefix.priority > greatest {
                return needs_parentheses(format!(
                    "`{name}` binds more loosely than the operator before it"
                ));
            }
            let operand = self.term(prefix.right(), place)?;
            return Ok((self.apply(name, &[operand], start), prefix.priority));
        }
        // Here SWI-Prolog would take the next operator for an operand, or give up.
        let clashes = |(sign, next): (&str, Operator)| {
            sign == "|" || next.is_postfix() || prefix.priority > next.left()
        };
        if self.operator(place).is_some_and(clashes) {
            return needs_parentheses(format!("the prefix operator `{name}` stands as an operand"));
        }
        Ok((self.apply(name, &[], start), 0))
    }

    /// Whether what follows a prefix operator is its operand. If not, the operator is an atom.
    fn starts_operand(&self, place: Place) -> bool {
        use Token::*;
        match (self.at.token, self.operator(place)) {
            (CloseParenthesis | CloseBracket | CloseBrace | Comma | Bar | End | EndOfFile, _) => {
                false
            }
            // An infix operator starts an operand only as a prefix one or as a functor.
            (_, Some((name, _))) => {
                self.operators.before.contains_key(name)
                    || self.at.lexer.remainder().starts_with('(')
            }
            (_, None) => true,
        }
    }

    /// One or more terms with commas between. As in SWI-Prolog, each may have any priority.
    fn arguments(&mut self) -> Result<SmallVec<[ExprId; 8]>, Diagnostic> {
        let mut arguments = SmallVec::new();
        while arguments.is_empty() || self.at.accept(Token::Comma) {
            arguments.push(self.term(LOOSEST, Place::Argument)?);
        }
        Ok(arguments)
    }

    /// The cells of `[items…|tail]`. With no tail, it ends in `[]`.
    fn list(&mut self, items: &[ExprId], tail: Option<ExprId>, start: Span) -> ExprId {
        let (cons, span) = (self.symbols.intern(CONS), start.to(self.at.previous));
        let tail = tail.unwrap_or_else(|| self.apply(NIL, &[], start));
        items.iter().rfold(tail, |tail, &item| {
            self.at.tree.apply(cons, &[item, tail], span)
        })
    }

    /// Reads the current token, which is in double quotes or back quotes.
    fn string(&mut self, meaning: DoubleQuotes) -> Result<ExprId, Diagnostic> {
        let (text, span) = (self.at.unquoted()?, self.at.span);
        self.at.advance();
        let items: Vec<_> = match meaning {
            DoubleQuotes::String => {
                return Ok(self
                    .at
                    .tree
                    .push(Expr::String(self.symbols.intern(&text)), span));
            }
            DoubleQuotes::Atom => return Ok(self.apply(&atom_name(text), &[], span)),
            DoubleQuotes::Codes => text
                .chars()
                .map(|c| self.at.tree.push(Expr::Integer(u32::from(c).into()), span))
                .collect(),
            DoubleQuotes::Characters => text
                .chars()
                .map(|c| self.apply(&c.to_string(), &[], span))
                .collect(),
        };
        Ok(self.list(&items, None, span))
    }
}
