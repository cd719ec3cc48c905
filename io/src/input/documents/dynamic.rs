//! KONECT's dynamic networks, whose lines add and remove edges. The graph is what they leave.

use foldhash::HashMap;

use super::{Builder, Scanner};
use crate::input::Time;
use crate::input::formats::{check_isolated, konect_counts, konect_kind};
use crate::{Error, Result, excerpt};

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
    // The first two comments say what the network is, and count it.
    let mut head = String::new();
    let mut comments = 0_u64;
    // For each edge, the time of its latest line and whether that adds it.
    let mut edges: HashMap<[u64; 2], (Time, bool)> = HashMap::default();
    let mut lines = 0;
    let mut is_symmetric = false;
    loop {
        scanner.begin_item();
        scanner.skip_while(|byte| byte.is_ascii_whitespace());
        let line = scanner.take_while(|byte| byte != b'\n' && byte != b'\r')?;
        let bad = || {
            Error::input(format!("{} is not two vertices, +1 or -1, and a time", excerpt(&line)))
                .mend("correct it")
        };
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        if words.is_empty() {
            break;
        } else if line.starts_with('%') {
            if comments < 2 {
                head = head + &line + "\n";
                is_symmetric = konect_kind(&head) == Some("sym");
            }
            comments += 1;
            continue;
        }
        let [source, target, sign, ..] = words[..] else { return Err(bad()) };
        let (Ok(source), Ok(target), Ok(sign)) = (source.parse(), target.parse(), sign.parse::<f64>()) else {
            return Err(bad());
        };
        let mut ends: [u64; 2] = [source, target];
        if is_symmetric {
            ends.sort_unstable();
        }
        let change = (Time::parse(words.get(3).unwrap_or(&"0"), None)?.0, sign > 0.0);
        let latest = edges.entry(ends).or_insert(change);
        if change.0 >= latest.0 {
            *latest = change;
        }
        lines += 1;
    }
    let letters = if konect_kind(&head) == Some("bip") { ["r", "c"] } else { [""; 2] };
    let name = |side: usize, number: u64| format!("{}{number}", letters[side]);
    if let Some([promised, rows, columns]) = konect_counts(&head) {
        check_isolated(rows.max(columns), lines)?;
        if lines < promised {
            return Err(Error::input(format!("the header promises {promised} lines, and there are {lines}"))
                .mend("get a whole copy"));
        }
        for (side, count) in [rows, columns].into_iter().enumerate() {
            (1..=count).try_for_each(|number| builder.vertex(&name(side, number)))?;
        }
    }
    let mut edges: Vec<_> = edges.into_iter().collect();
    edges.sort_unstable();
    for ([source, target], (_, is_there)) in edges {
        let ends = [name(0, source), name(1, target)];
        if is_there {
            builder.edge([&ends[0], &ends[1]], 1.0, is_symmetric)?;
        } else {
            ends.iter().try_for_each(|end| builder.vertex(end))?;
        }
    }
    builder.notes.push("its lines add and remove edges, and the graph is what they leave".into());
    Ok(())
}
