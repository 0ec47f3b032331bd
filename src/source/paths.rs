//! What a path says about a file.

use std::path::{Path, PathBuf};

/// The language that a program was written in. After elaboration it matters only to printing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    LolliMon,
    Elf,
    Prolog,
}

/// The language that a file's extension names.
pub fn language_of(path: &Path) -> Option<Language> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "lo" => Some(Language::LolliMon),
        "pl" | "plt" => Some(Language::Prolog),
        "cfg" | "elf" | "thm" | "quy" => Some(Language::Elf),
        _ => None,
    }
}

/// Whether a file is one of Twelf's lists of files.
pub fn is_configuration(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("cfg"))
}

/// The same for every path to one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
