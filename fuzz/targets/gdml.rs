#![no_main]

mod tree;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tree::check("gdml", 0.1, bytes));
