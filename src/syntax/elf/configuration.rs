//! Twelf's `.cfg` files.

use crate::source::{FileId, Span};

/// The paths that a configuration lists. `%` starts a comment, and `%.` ends the list.
pub fn listed_files(file: FileId, text: &str) -> Vec<(&str, Span)> {
    let (mut files, mut offset) = (Vec::new(), 0);
    for line in text.split_inclusive('\n') {
        let (listed, comment) = line.split_once('%').unwrap_or((line, ""));
        let mut start = offset;
        for piece in listed.split_inclusive(char::is_whitespace) {
            let path = piece.trim_end();
            files.extend((!path.is_empty()).then(|| (path, Span::new(file, start..start + path.len()))));
            start += piece.len();
        }
        if comment.starts_with('.') {
            break;
        }
        offset += line.len();
    }
    files
}
