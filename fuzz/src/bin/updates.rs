#![no_main]

use tidegraph_fuzz::run;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(
    "msf @/graph --updates @/updates",
    &[("graph", b"1 2 3\n2 a 1\n"), ("updates", bytes)]
));
