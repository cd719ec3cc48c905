#![no_main]

use tidegraph_fuzz::{resealed, run};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run("msf @/graph --format tide", &[("graph", &resealed(bytes))]));
