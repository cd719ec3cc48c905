//! Tables and updates that could be read in a wrong way: each is read as it was meant, or refused, or pointed out.

use parquet::data_type::{ByteArrayType, DoubleType, FixedLenByteArrayType, Int64Type, Int96, Int96Type};
use parquet::file::metadata::KeyValue;
use tidegraph::{Graph, cc, msf};

use crate::sandbox::{Outcome, Sandbox};
use crate::sources::{parquet_writer, write_column};

fn after(graph: &str, updates: &str, flags: &str) -> Outcome {
    Sandbox::with_graph(graph).pipe(&format!("cc g.txt --updates - --final {flags}"), updates)
}

fn run(graph: &str, line: &str) -> Outcome {
    Sandbox::with_graph(graph).run(line)
}

#[test]
fn an_empty_cell_of_an_update_is_a_missing_value() {
    for line in ["-,5,", "-;5; ", "-\t5\t", "- 5,", "-,,5", "-,5,,", "-,5,\"\"", "- 5 NULL"] {
        after("5 6\n", line, "").refuses(&["line 1", "--missing"]);
        assert_eq!(after("5 6\n", line, "--missing lone").brief(), "5|5 6|5", "{line}");
    }
    after("5 6 2\n", "+,6,7,", "--min-weight 1").refuses(&["line 1", "weight"]);
    after("5 6 2\n", "-,5,6,", "--min-weight 1 --multigraph").refuses(&["line 1", "weight"]);
    assert_eq!(after("5 6\n", "+,6,7,,\n-,5,6,\n+,8,", "--missing lone").brief(), "6|6 7|6 8|8");
    assert_eq!(after("5 6\n", "sep=:\n+:6:7\n", "").brief(), "5|5 6|5 7|5");
    run("5,6,2\n6,7,\n", "cc g.txt --min-weight 1").refuses(&["line 2", "weight"]);
    let omitted = "{\"from\":1,\"to\":2,\"weight\":0.2}\n{\"from\":2,\"to\":3}\n";
    run(omitted, "cc g.txt --min-weight 0.5").refuses(&["line 2", "weight"]);
    run(omitted, "msf g.txt").says(&["weigh 1"]).rows();
}

#[test]
fn updates_follow_each_column_of_the_graph() {
    after("ann 5\n", "+ bob NA", "").refuses(&["--missing"]);
    assert_eq!(after("ZA 5\n", "+ NA 5", "").says(&["NA is taken for a name"]).brief(), "5|5 NA|5 ZA|5");
    let joined = "--columns 1+2,3+4";
    assert_eq!(after("a,1,b,2\n", "+,a,1.0,b,3", joined).brief(), "a/1|a/1 b/2|a/1 b/3|a/1");
    after("a,1,b,2\n", "+,a,nan,b,3", joined).refuses(&["--missing"]);
    after("a,1,b,2\n", "-,a/1,", joined).refuses(&["--missing"]);
    after("5 6\n", "+ 5 1.23457E+17", "").refuses(&["lost"]);
    assert_eq!(after("5 6\n", "+ 6.0 7", "").says(&["--ids"]).brief(), "5|5 6|5 7|5");
}

#[test]
fn a_state_keeps_its_marks_and_what_its_first_updates_showed() {
    let sandbox = Sandbox::with_graph("");
    sandbox.pipe("cc g.txt --state s --updates - --missing-values 0,? -w 2", "commit\n+ 1.0 2\n").rows();
    let resume = |updates: &str| sandbox.pipe("cc --state s --updates - --final", updates);
    resume("+ 2 NA").refuses(&["--missing"]);
    resume("+ 2 0.0").refuses(&["--missing"]);
    assert_eq!(resume("+ 2.0 3").brief(), "1|1 2|1 3|1");
    sandbox.run("cc --state s --missing-values 7").refuses(&["--missing-values"]);
}

#[test]
fn marks_of_the_users_own_are_missing_on_the_quick_route_too() {
    let text = "7 8\n".repeat(300) + "9 999\n" + &"7 8\n".repeat(300);
    run(&text, "cc g.txt --missing-values 999").refuses(&["line 301", "--missing"]);
    assert_eq!(run(&text, "cc g.txt --missing-values -1,999 --missing lone").brief(), "7|7 8|7 9|9");
    assert_eq!(run("a,\"?\"\nb,?\n", "cc g.txt --missing-values ? --missing lone").brief(), "a|a b|b");
    let lists = "cc g.txt --format adjlist --missing-values -1";
    assert_eq!(run("1 2 -1\n3 -1 -1\n", &format!("{lists} --missing lone")).brief(), "1|1 2|1 3|3");
    run("1 2 NA\n", lists).refuses(&["line 1", "--missing"]);
    let records = r#"[{"from":1,"to":2},{"from":3,"to":null},{"from":-1,"to":4}]"#;
    run(records, "cc g.txt").refuses(&["--missing"]);
    assert_eq!(run(records, "cc g.txt --missing lone --missing-values -1").brief(), "1|1 2|1 3|3 4|4");
}

#[test]
fn a_parallel_edge_is_known_by_its_weight() {
    let flags = "--multigraph --min-weight 1";
    assert_eq!(
        after("a b 5\nc d 1\ne e 4\n", "- a b 6\n- c d 2\n- e e 3", flags).brief(),
        "a|a b|a c|c d|c e|e"
    );
    assert_eq!(after("a b 5\nc d 0.5\n", "- a b 5\n- c d 0.25", flags).brief(), "c|c d|d");
    let sandbox = Sandbox::with_graph("a b 5\nc d 5\n");
    sandbox.run(&format!("cc g.txt --state s {flags}")).rows();
    assert_eq!(sandbox.pipe("cc --state s --updates - --final", "- a b 5\n- c d 1").brief(), "c|c d|c");
}

#[test]
fn weights_may_be_infinite_where_only_a_threshold_reads_them() {
    let sandbox = Sandbox::with_graph("1 2 Inf\n2 3 -Infinity\n");
    for line in ["--min-weight 0", "--thresholds 0", "--min-weight 0 --multigraph --state s --final"] {
        assert_eq!(sandbox.run(&format!("cc g.txt --verify {line}")).brief(), "1|1 2|1 3|3", "{line}");
    }
    assert_eq!(sandbox.pipe("cc --state s --updates - --final", "+ 3 4 inf").brief(), "1|1 2|1 3|3 4|3");
    sandbox.run("msf g.txt --min-weight 0").refuses(&["line 1", "finite"]);
    let loaded = Graph::from_files([sandbox.path("g.txt")]).min_weight(0.0).load().unwrap();
    assert_eq!(loaded.connected_components(cc::Algorithm::Auto).unwrap().get(3), Some(&3.into()));
    assert!(loaded.minimum_spanning_forest(msf::Algorithm::Auto).is_err());
    for text in [
        "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 inf\n2 3 -inf\n",
        "graph { 1 -- 2 [weight=inf]; 2 -- 3 [weight=\"-inf\"] }",
    ] {
        assert_eq!(run(text, "cc g.txt --min-weight 0").brief(), "1|1 2|1 3|3");
        run(text, "msf g.txt").refuses(&["finite"]);
    }
}

#[test]
fn ends_that_are_in_doubt_are_refused() {
    for (text, words) in [
        ("system_a,system_b,id_a,id_b\nerp,web,4,5\nerp,web,5,6\n", &["system_a+id_a,system_b+id_b"][..]),
        ("#FID1 IID1 FID2 IID2\nf 1 g 1\n", &["FID1+IID1"]),
        ("firm_1,firm_2,vat_id_1,vat_id_2\nx,y,7,7\n", &["firm_1", "vat_id_1", "--columns"]),
        ("zip_id_l,zip_id_r,user_id_l,user_id_r\n7,7,1,2\n", &["zip_id_l", "user_id_l"]),
        ("{\"group\":1,\"members\":[5,6,7]}\n", &["members", "list"]),
        ("group,members\n1,\"[5, 6]\"\n", &["column 2", "list"]),
        ("{\"a\":1,\"b\":2}\n{\"a\":1,\"b\":[3]}\n", &["line 2", "list"]),
        ("+ a b\n- a b\n", &["--updates"]),
        ("shop_a,sku_a,shop_b,sku_b\nx,1,y,2\nx,3,y,4\n", &["shop_a", "sku_a"]),
        ("group,members\n1,\"{5,6}\"\n2,\"{7}\"\n", &["column 2", "list"]),
        ("1,2\n3,undefined\n", &["line 2", "--missing"]),
        ("target,weight\na,2\nb,3\n", &["line 2", "not an edge"]),
    ] {
        run(text, "cc g.txt").refuses(words);
    }
    let apart = "source_dataset_l,source_dataset_r,unique_id_l,unique_id_r\nerp,web,4,5\n";
    assert_eq!(run(apart, "cc g.txt").says(&["source_dataset_l+unique_id_l"]).brief(), "4|4 5|4");
    for text in [
        "name_l,name_r,user_id_l,user_id_r\nAl,Bo,1,2\nBo,Al,2,1\n",
        "user_id,pal_id,valid_from,valid_to\n1,2,2001,2002\n",
        "mz_timestamp,mz_diff,a,b\n9,1,1,2\n",
        "from_city,from_user_id,to_city,to_user_id\nRome,1,Oslo,2\n",
    ] {
        assert_eq!(run(text, "bridges g.txt").brief(), "1|2", "{text}");
    }
    assert_eq!(run("score,unique_id_l,unique_id_r\n", "cc g.txt").brief(), "");
    assert_eq!(run("city_l,city_r,user_id_l,user_id_r\nRome,Rome,1,2\n", "cc g.txt").brief(), "1|1 2|1");
    assert_eq!(run("{\"a\":[0,0],\"b\":[0,1]}\n", "bridges g.txt").brief(), "[0,0]|[0,1]");
}

#[test]
fn a_comment_that_names_the_columns_is_heeded() {
    let text = "# i j shared score\n1 2 40 0.1\n";
    run(text, "cc g.txt --min-weight 0.5").refuses(&["\"shared\", \"score\"", "--columns"]);
    assert_eq!(run(text, "cc g.txt --min-weight 0.5 --columns i,j,score").brief(), "1|1 2|2");
    for comment in ["# a b count jaccard", "# a b n sim\n# made by hand", "# Columns: a b n sim"] {
        run(&format!("{comment}\n1 2 40 0.1\n"), "cc g.txt --min-weight 0.5").refuses(&["--columns"]);
    }
    for comment in ["# src dst cost time", "# src dst length capacity", "# made on a Monday"] {
        assert_eq!(run(&format!("{comment}\n1 2 40 7\n"), "msf g.txt").brief(), "1|2|40");
    }
}

#[test]
fn notes_are_given_where_a_column_may_be_meant() {
    for text in ["1 2 0.5\n2 3 1.5\n", "1 2 3\n2 3 1\n3 4 2\n", "ann bob 7\nbob cy 9\n1 2 3\n"] {
        let outcome = run(text, "cc g.txt");
        assert!(!outcome.stderr.contains("note"), "{outcome:?}");
    }
    for (text, flags, words) in [
        ("0 70 80\n1 80 90\n2 90 70\n", "", ["not read", "column 3"]),
        ("1 a@x p1\n2 b@x p1\n", "", ["not read", "column 3"]),
        ("id,mail,tel\n1,a@x,p1\n", "--columns id,mail,tel", ["\"tel\"", "links nothing"]),
        ("1 2\n3 -1\n", "", ["-1 is taken for a name", "--missing-values"]),
        ("src,dst,op\n1,2,c\n1,2,d\n", "", ["\"op\"", "--updates"]),
    ] {
        run(text, &format!("cc g.txt {flags}")).says(&words).rows();
    }
    assert_eq!(Sandbox::new().with("t/from=a/p.csv", "to\nb\n").run("bridges t").brief(), "a|b");
    assert_eq!(run("src,dst,p\n", "cc g.txt --columns src,dst,p --min-weight 1").brief(), "");
}

#[test]
fn vertices_come_from_any_table() {
    let with = |vertices: &str, flags: &str| {
        Sandbox::with_graph("1 2\n").with("v", vertices).run(&format!("cc g.txt --vertices v {flags}"))
    };
    for (vertices, flags) in [
        ("name,unique_id\nAnn,1\nBo,3\n", ""),
        ("user_id,mail\n3.0,b@x\n", ""),
        ("{\"tag\":\"x\",\"id\":3}\n", ""),
        ("person,age\n3,50\n", ""),
        ("```csv\nid\n3\n```\n", ""),
        ("user_id,name\n3,Bo\n", "--vertex-column user_id"),
        ("Bo 3\n", "--vertex-column 2"),
        ("user_no,name\n3,Bo\n", ""),
        ("home_id,user_id\n7,1\n7,3\n", ""),
        ("row,user\n0,1\n1,3\n", ""),
        (",0\n0,1\n1,3\n", ""),
        ("id,tag\n3,x\n,y\nNULL,z\n", "--missing skip"),
    ] {
        assert_eq!(with(vertices, flags).brief(), "1|1 2|1 3|3", "{vertices}");
    }
    assert_eq!(with("user_id\nu3\n", "").brief(), "1|1 2|1 u3|u3");
    assert_eq!(with("a,b\nx,3\n", "--vertex-column a+b").brief(), "1|1 2|1 x/3|x/3");
    with("tax_id,user_id\n7,3\n7,4\n", "").refuses(&["\"user_id\"", "--vertex-column"]);
    let named =
        Sandbox::with_graph("Al Bo\n").with("v", "name,tax_id\nCy,7\n").with("w", "login,name\ncy,Cy\n");
    assert_eq!(named.run("cc g.txt --vertices v").brief(), "Al|Al Bo|Al Cy|Cy");
    named.run("cc g.txt --vertices w").refuses(&["\"login\"", "--vertex-column"]);
    with("[\n1,\n3\n]\n", "").refuses(&["no table"]);
    let joined = Sandbox::with_graph("a,1,b,2\n").with("v", "set,id\na,3\n");
    joined.run("cc g.txt --columns 1+2,3+4 --vertices v").refuses(&["--vertex-column"]);
}

/// A sandbox with a Parquet file `g` of one row group.
fn parquet(
    fields: &str,
    pandas: &str,
    fill: impl FnOnce(&mut parquet::file::writer::SerializedRowGroupWriter<std::fs::File>),
) -> Sandbox {
    let sandbox = Sandbox::new();
    let mut writer = parquet_writer(&sandbox.path("g"), fields);
    writer.append_key_value_metadata(KeyValue::new("pandas".to_owned(), pandas.to_owned()));
    let mut group = writer.next_row_group().unwrap();
    fill(&mut group);
    group.close().unwrap();
    writer.close().unwrap();
    sandbox
}

#[test]
fn parquet_values_are_what_their_types_say() {
    let index =
        r#"{"index_columns": [{"kind": "range", "name": "child", "start": 9, "stop": 5, "step": -2}]}"#;
    let counted = parquet("optional int64 parent;", index, |group| {
        write_column::<Int64Type>(group, vec![Some(1), Some(2)])
    });
    assert_eq!(counted.run("bridges g").brief(), "1|9 2|7");

    let nested = parquet("optional group edge { required int64 from; required int64 to; }", "", |group| {
        write_column::<Int64Type>(group, vec![Some(1), None, Some(3)]);
        write_column::<Int64Type>(group, vec![Some(2), None, Some(4)]);
    });
    nested.run("cc g").refuses(&["row 2", "--missing"]);
    assert_eq!(nested.run("bridges g --missing skip").brief(), "1|2 3|4");

    let wide = "optional fixed_len_byte_array(32) a (DECIMAL(70,1)); optional double b;";
    let ids = |other: f64| {
        // Ten times 2^128, in tenths.
        let bytes: Vec<u8> = (0..32).map(|at| if at == 15 { 10 } else { 0 }).collect();
        parquet(wide, "", |group| {
            write_column::<FixedLenByteArrayType>(group, vec![Some(bytes.into())]);
            write_column::<DoubleType>(group, vec![Some(other)]);
        })
    };
    assert_eq!(ids(7.0).run("bridges g").brief(), "7|340282366920938463463374607431768211456");
    ids(1e20).run("bridges g").refuses(&["row 1", "lost", "texts"]);

    // A count of 64-bit nanoseconds ends between these days.
    let stamps = parquet("optional int64 a; optional int64 b; optional int96 t;", "", |group| {
        write_column::<Int64Type>(group, vec![Some(1), Some(3)]);
        write_column::<Int64Type>(group, vec![Some(2), Some(4)]);
        write_column::<Int96Type>(
            group,
            [106_751, 106_753].map(|day| Some(Int96::from(vec![0, 0, 2_440_588 + day]))).into(),
        );
    });
    assert_eq!(
        stamps.run("bridges g --window 2d --step 2d --time-column t").brief(),
        "+|1|2 commit|0 -|1|2 +|3|4 commit|1"
    );
}

#[test]
fn parquet_has_limits() {
    let deep = |depth: usize| {
        let groups =
            format!("{} optional int64 x; {}", "required group g {".repeat(depth), "}".repeat(depth));
        let sandbox = parquet(&format!("optional int64 src; optional int64 dst; {groups}"), "", |group| {
            for value in 1..=3 {
                write_column::<Int64Type>(group, vec![Some(value)]);
            }
        });
        sandbox.run("bridges g")
    };
    assert_eq!(deep(99).brief(), "1|2");
    deep(100).refuses(&["nested"]);
    let long = parquet("optional binary a (UTF8); optional binary b (UTF8);", "", |group| {
        for length in [1, 70_000] {
            write_column::<ByteArrayType>(group, vec![Some("x".repeat(length).as_str().into())]);
        }
    });
    long.run("cc g").refuses(&["row 1", "64 KiB"]);
}

#[test]
fn damage_that_the_parquet_crate_panics_on_is_a_plain_refusal() {
    let sandbox = parquet("optional int64 src; optional int64 dst;", "", |group| {
        for value in 1..=2 {
            write_column::<Int64Type>(group, vec![Some(value)]);
        }
    });
    // The first page holds a dictionary. As a page of another kind it is skipped, and then missed.
    let mut bytes = std::fs::read(sandbox.path("g")).unwrap();
    assert_eq!(std::mem::replace(&mut bytes[5], 2), 4);
    let run = sandbox.with("bad", bytes);
    Outcome::of(run.command("cc bad").env("RUST_BACKTRACE", "1").spawn().unwrap()).refuses(&["malformed"]);
}
