#![no_main]

mod tree;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tree::check("dat", 0.05, bytes));
