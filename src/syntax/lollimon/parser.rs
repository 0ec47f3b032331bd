//! Reads LolliMon one statement at a time, by precedence climbing.
//!
//! [`Parser::expression`] reads an application, and then each operator that binds at least as
//! tightly as it was asked for, with a recursive call for the right side. So `a, b -o c` is
//! `(a, b) -o c`. Operators group to the right, except the reversed implications: `c o- a o- b` is
//! read as `b -o (a -o c)`.

use super::ast::{Expr, ExprId, Infix, Name, Statement, Tree};
use super::lexer::{LexError, Token, tokens, unquote};
use crate::logic::Modality;
use crate::source::{Diagnostic, FileId, Span};
use crate::syntax::size::nested;
use std::ops::Range;

pub type Parsed<T> = Result<T, Diagnostic>;

/// A position among the tokens of a file.
pub struct Parser<'a> {
    file: FileId,
    text: &'a str,
    tokens: Vec<(Result<Token, LexError>, Range<usize>)>,
    pub(super) next: usize,
    /// How many enclosing λs bind the name `is`, which is otherwise an operator.
    binding_is: usize,
    /// The expressions of the statement last read.
    pub tree: Tree<'a>,
}

impl<'a> Parser<'a> {
    pub fn new(file: FileId, text: &'a str) -> Self {
        Parser {
            file,
            text,
            tokens: tokens(text),
            next: 0,
            binding_is: 0,
            tree: Vec::new(),
        }
    }

    /// The next statement and its span. After an error it resumes behind the next dot.
    pub fn statement(&mut self) -> Option<Parsed<(Statement<'a>, Span)>> {
        self.tokens.get(self.next)?;
        self.tree.clear();
        self.binding_is = 0;
        let start = self.span();
        let statement = self.undotted_statement().and_then(|statement| {
            let span = self.since(start);
            self.expect('.').map(|()| (statement, span))
        });
        while statement.is_err() && self.next < self.tokens.len() && !self.eat('.') {
            self.next += 1;
        }
        Some(statement)
    }

    /// The whole text as one expression, with or without a final dot.
    pub fn goal(&mut self) -> Parsed<ExprId> {
        let goal = self.expression(0)?;
        self.eat('.');
        if self.next < self.tokens.len() {
            Err(self.unexpected("the end of the goal"))
        } else {
            Ok(goal)
        }
    }

    /// The token so far ahead, unless it is an error or past the end.
    pub(super) fn peek(&self, ahead: usize) -> Option<Token> {
        self.tokens
            .get(self.next + ahead)
            .and_then(|(token, _)| token.ok())
    }

    /// Of the next token, or of the end of the last.
    pub(super) fn span(&self) -> Span {
        let end = self.tokens.last().map_or(0, |(_, range)| range.end);
        Span::new(
            self.file,
            self.tokens
                .get(self.next)
                .map_or(end..end, |(_, range)| range.clone()),
        )
    }

    /// From `start` to the last token read.
    fn since(&self, start: Span) -> Span {
        start.to(Span::new(self.file, self.tokens[self.next - 1].1.clone()))
    }

    /// The text of the next token.
    pub(super) fn slice(&self) -> &'a str {
        &self.text[self.span().range()]
    }

    /// Moves past the next token, and returns its text and span.
    pub(super) fn advance(&mut self) -> Name<'a> {
        let token = (self.slice(), self.span());
        self.next += 1;
        token
    }

    /// The error for the next token, where `wanted` should have stood.
    pub(super) fn unexpected(&self, wanted: &str) -> Diagnostic {
        let message = match self.tokens.get(self.next) {
            None => format!("expected {wanted}, found the end of the text"),
            Some((Err(LexError::OpenComment), _)) => "this comment is never closed".to_owned(),
            Some((Err(LexError::OpenString), _)) => "this string is never closed".to_owned(),
            Some(_) => format!("expected {wanted}, found `{}`", self.slice().escape_debug()),
        };
        let error = Diagnostic::error(self.span(), message);
        if self.slice() == "%" {
            error.with_note("comments are written `(* like this *)`")
        } else {
            error
        }
    }

    /// Moves past the next token if it is this mark, and says so.
    pub(super) fn eat(&mut self, mark: char) -> bool {
        let found = self.peek(0) == Some(Token::Mark(mark));
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, mark: char) -> Parsed<()> {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(self.unexpected(&format!("`{mark}`")))
        }
    }

    /// Reads a token that must be of this kind.
    pub(super) fn token(&mut self, token: Token, wanted: &str) -> Parsed<Name<'a>> {
        if self.peek(0) == Some(token) {
            Ok(self.advance())
        } else {
            Err(self.unexpected(wanted))
        }
    }

    /// A declaration if it starts with `name :`, a directive if with `#`, and otherwise a clause.
    fn undotted_statement(&mut self) -> Parsed<Statement<'a>> {
        if self.peek(0) == Some(Token::Word) && self.peek(1) == Some(Token::Infix(Infix::HasType)) {
            let name = self.advance();
            self.next += 1;
            return Ok(Statement::Declaration(name, self.expression(0)?));
        }
        if self.peek(0) != Some(Token::Directive) {
            return Ok(Statement::Clause(
                Modality::Unrestricted,
                self.expression(0)?,
            ));
        }
        self.directive()
    }

    /// Adds an expression that runs from `start` to the last token read.
    fn add(&mut self, expr: Expr<'a>, start: Span) -> ExprId {
        crate::limits::growing(size_of_val(&*self.tree));
        self.tree.push((expr, self.since(start)));
        self.tree.len() - 1
    }

    /// The operator that comes next, if one does.
    fn infix(&self) -> Option<Infix> {
        match self.peek(0)? {
            Token::Infix(infix) => Some(infix),
            Token::Word if self.slice() == "is" && self.binding_is == 0 && !self.at_lambda() => {
                Some(Infix::Is)
            }
            _ => None,
        }
    }

    /// Whether `x \` comes next.
    fn at_lambda(&self) -> bool {
        self.peek(0) == Some(Token::Word) && self.peek(1) == Some(Token::Mark('\\'))
    }

    /// An expression whose operators are no looser than `loosest`.
    pub(super) fn expression(&mut self, loosest: u8) -> Parsed<ExprId> {
        nested(self.span(), || {
            let start = self.span();
            let mut left = self.application()?;
            while let Some(infix) = self.infix().filter(|infix| infix.precedence() >= loosest) {
                self.next += 1;
                let expr = match infix {
                    // Only tighter operators go into its right side, so it groups to the left.
                    Infix::ImpliedBy(modality) => Expr::Infix(
                        Infix::Implies(modality),
                        self.expression(infix.precedence() + 1)?,
                        left,
                    ),
                    _ => Expr::Infix(infix, left, self.expression(infix.precedence())?),
                };
                left = self.add(expr, start);
            }
            Ok(left)
        })
    }

    /// An operand, applied to those that follow it.
    fn application(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let function = self.operand()?;
        let mut arguments = Vec::new();
        while matches!(
            self.peek(0),
            Some(Token::Word | Token::Str | Token::Modal(_) | Token::Mark('(' | '{'))
        ) && self.infix().is_none()
        {
            arguments.push(self.operand()?);
        }
        Ok(if arguments.is_empty() {
            function
        } else {
            self.add(Expr::Apply(function, arguments), start)
        })
    }

    /// A name, literal, λ, modality or bracketed expression. A λ's body runs as far right as it
    /// can.
    fn operand(&mut self) -> Parsed<ExprId> {
        let start = self.span();
        let is_number =
            |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let digits_follow = self
            .tokens
            .get(self.next + 1)
            .is_some_and(|(_, range)| is_number(&self.text[range.clone()]));
        let expr = match self.peek(0) {
            Some(Token::Word) if self.at_lambda() => {
                let (name, _) = self.advance();
                self.next += 1;
                self.binding_is += usize::from(name == "is");
                let body = self.expression(0)?;
                self.binding_is -= usize::from(name == "is");
                Expr::Lambda(name, body)
            }
            Some(Token::Word) if is_number(self.slice()) => self.integer("")?,
            // Only where an operand must start, so `X -1` is still a subtraction.
            Some(Token::Infix(Infix::Subtract)) if digits_follow => {
                self.next += 1;
                self.integer("-")?
            }
            Some(Token::Word) => Expr::Name(self.advance().0),
            Some(Token::Str) => Expr::Str(unquote(self.advance().0)),
            Some(Token::Modal(modality)) => {
                self.next += 1;
                Expr::Modal(modality, nested(self.span(), || self.application())?)
            }
            Some(Token::Mark('(')) => return self.bracketed(')'),
            Some(Token::Mark('{')) => Expr::Monad(self.bracketed('}')?),
            _ => return Err(self.unexpected("a term or formula")),
        };
        Ok(self.add(expr, start))
    }

    fn bracketed(&mut self, close: char) -> Parsed<ExprId> {
        self.next += 1;
        let inner = self.expression(0)?;
        self.expect(close).map(|()| inner)
    }

    fn integer(&mut self, sign: &str) -> Parsed<Expr<'a>> {
        let (digits, span) = self.advance();
        // The sign is parsed with the digits, or the least integer would overflow.
        let value = format!("{sign}{digits}").parse();
        value
            .map(Expr::Int)
            .map_err(|_| Diagnostic::error(span, "this integer does not fit in 64 bits"))
    }
}
