//! The independent checker of lollicert's certificates.
#![forbid(unsafe_code)]
