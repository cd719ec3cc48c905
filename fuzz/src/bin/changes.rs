#![no_main]

use tidegraph_fuzz::run;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(
    "cc @/graph --min-weight 1 --stable-ids --previous @/ids --updates @/changes --batch-column 1",
    &[("graph", b"a,b,weight\n1,2,3\n2,x,1\n"), ("ids", b"vertex,label\n1,7\n"), ("changes", bytes)]
));
