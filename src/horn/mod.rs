//! The first-order Horn part of a program, as the verifier reads it.

mod mirror;
mod table;

pub use mirror::{Mirror, too_large};
pub use table::Tabulator;

/// What reports call a norm that is the `place`th of `count`.
pub fn norm_name(norm: usize, place: usize, count: usize) -> String {
    match count {
        _ if norm == lollicert_verify::horn::VALUE => "value".to_owned(),
        1 => "size".to_owned(),
        _ => format!("size{place}"),
    }
}
