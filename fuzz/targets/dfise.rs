#![no_main]

mod tree;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tree::check("cel", 1000.0, bytes));
