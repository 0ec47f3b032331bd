//! LolliMon's concrete syntax.

pub mod ast;
mod directives;
mod lexer;
mod parser;
mod printer;

pub use parser::Parser;
pub use printer::show;
