#![no_main]

use tidegraph_fuzz::{SNAPSHOT, resealed, run};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(
    "msf --state @",
    &[("graph.snapshot", SNAPSHOT), ("updates.log", &resealed(bytes))]
));
