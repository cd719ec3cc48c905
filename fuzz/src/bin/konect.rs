#![no_main]

use tidegraph_fuzz::counted;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| counted("konect", bytes));
