#![no_main]

// An archive is told by its first bytes, so the corpus needs a zip and a tar to begin with.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tidegraph_fuzz::run(
    "cc @/graph --format edges --vertices @/graph",
    &[("graph", bytes)]
));
