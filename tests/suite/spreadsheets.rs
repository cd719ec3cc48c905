//! Edge lists as spreadsheets and other programs save them.

use crate::input::reads_as;
use crate::sandbox::Sandbox;

#[test]
fn encodings() {
    let (text, rows) = ("source,target\r\nJosé,Zoë\r\n", "José|José Zoë|José");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    reads_as(format!("\u{feff}{text}"), "", rows);
    reads_as(utf16(&format!("\u{feff}{text}"), u16::to_be_bytes), "", rows);
    reads_as(utf16(text, u16::to_le_bytes), "", rows);
    reads_as(b"source,target\nJos\xe9,Zo\xeb\n", "", rows);
    reads_as(b"\xe0 \xe1\n", "--encoding windows-1251", "а|а б|а");
    Sandbox::with_graph(b"Jos\xe9 b\n").run("cc g.txt").says(&["windows-1252", "--encoding"]);
}

#[test]
fn titles_indexes_and_separators() {
    for text in [
        "Links, March\n\nFrom;To;Weight\na b;c;1,5\n;;\nc;d;0,5\n",
        "sep=|\nsource|target|weight\na b|c|1.5\nc|d|0.5\n",
        ",source,target,weight\n0,a b,c,1.5\n1,c,d,0.5\n",
        "WEIGHT\tnote\tTarget\tSource\r1.5\tx\tc\t a b \r.5\t\td\tc\r",
    ] {
        reads_as(text, "--min-weight 1", "a b|a b c|a b d|d");
    }
    reads_as("a:b\n", "--delimiter :", "a|a b|a");
    Sandbox::with_graph("a\tb\t1,234\n").run("msf g.txt").refuses(&["line 1", "--decimal-mark"]);
}

#[test]
fn a_quoted_line_break_may_lie_where_a_worker_begins() {
    let name = "1,2\n".repeat(40);
    let rows = format!("{0}|{0} x|{0}", name.replace('\n', "\\n"));
    reads_as(format!("source,target\nx,\"{name}\"\n"), "", &rows);
}

#[test]
fn formulas_stay_text_unless_that_is_turned_off() {
    let sandbox = Sandbox::with_graph("=1+1 @x\n");
    for (flag, row) in [("", "'=1+1,'@x"), ("--no-formula-guard", "=1+1,@x")] {
        for command in ["bridges", "convert"] {
            sandbox.run(&format!("{command} g.txt -o out.csv {flag}")).rows();
            assert_eq!(sandbox.read("out.csv").lines().nth(1), Some(row));
        }
    }
}

#[test]
fn respelled_integers_are_texts_and_are_pointed_out() {
    for (name, is_noted) in [("1.0", true), ("1E+00", true), ("1.200", true), ("007", false), ("1a", false)] {
        let outcome = Sandbox::with_graph(format!("1 2\n3 {name}\n")).run("cc g.txt -w 2 --ids text");
        assert_eq!(outcome.stderr.contains(&format!("{name:?} is a text")), is_noted, "{}", outcome.stderr);
        assert_eq!(outcome.rows(), format!("1\t1\n2\t1\n3\t3\n{name}\t3\n"));
    }
}
