#![no_main]

use tidegraph_fuzz::run;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run("msf @/graph --format gml", &[("graph", bytes)]));
