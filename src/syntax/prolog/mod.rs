//! Prolog's syntax, as SWI-Prolog reads it.

pub mod ast;
mod comments;
mod lexer;
mod operators;
mod parser;
mod printer;
mod quoting;

pub use comments::line_comments;
pub use lollicert_verify::prover::search::{CONS, NIL, WRITTEN_CONS};
pub use operators::{Operators, Specifier};
pub use parser::{DoubleQuotes, Parser};
pub use printer::{show, show_within};
pub use quoting::atom;

use crate::logic::Comparison;

/// The greatest priority, which a whole clause may have.
const LOOSEST: u32 = 1200;

/// The functor of `{X}`.
pub const CURLY: &str = "{}";

/// Each arithmetic comparison, as Prolog writes it.
pub const COMPARISONS: [(&str, Comparison); 6] = [
    ("<", Comparison::Less),
    ("=<", Comparison::LessOrEqual),
    (">", Comparison::Greater),
    (">=", Comparison::GreaterOrEqual),
    ("=:=", Comparison::Equal),
    ("=\\=", Comparison::Unequal),
];
