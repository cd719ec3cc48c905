#![no_main]

use tidegraph_fuzz::{LOG, resealed, run};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(
    "msf --state @",
    &[("graph.snapshot", &resealed(bytes)), ("updates.log", LOG)]
));
