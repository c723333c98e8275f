#![no_main]

mod tree;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tree::check("stl", 1.0, bytes));
