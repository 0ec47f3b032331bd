//! The mode, reduction and termination analyses.
