#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lollicert_fuzz::source("a.pl", input));
