#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tidegraph_fuzz::graph("parquet", bytes));
