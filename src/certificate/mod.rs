//! Writes programs, proofs and derivations as the records of `certs/FORMAT.md`.
