#![no_main]

mod array;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| array::read_and_write("fuzz.pa", bytes));
