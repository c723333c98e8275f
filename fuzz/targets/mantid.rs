#![no_main]

mod tree;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tree::check("xml", 0.2, bytes));
