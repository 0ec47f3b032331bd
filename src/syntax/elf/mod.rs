//! Twelf's concrete syntax.

pub mod ast;
mod configuration;
mod directives;
mod lexer;
mod parser;
mod printer;
mod terms;

pub use configuration::listed_files;
pub use parser::{Operators, Parser};
pub use printer::show;
