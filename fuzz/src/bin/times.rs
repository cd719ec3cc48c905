#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tidegraph_fuzz::run(
    "cc @/graph --format edges --time-column 3 --window 9000000000000w --step 9000000000000w",
    &[("graph", bytes)]
));
