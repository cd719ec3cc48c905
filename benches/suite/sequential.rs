//! Each problem on one thread, from an array of edges between dense ids, as a careful programmer would write it.

use std::time::Instant;

const NONE: u32 = u32::MAX;

struct Edges {
    vertices: usize,
    ends: Vec<[u32; 2]>,
    weights: Vec<u32>,
}

/// Ids are ranks, so that they have the locality of the names.
fn read(file: &str) -> Edges {
    let text = std::fs::read_to_string(file).expect("the workload");
    let mut names = Vec::new();
    let mut weights = Vec::new();
    for line in text.lines() {
        let mut cells = line.split(' ').map(|cell| cell.parse::<u64>().expect("an integer"));
        names.extend(cells.by_ref().take(2));
        weights.extend(cells.map(|weight| weight as u32));
    }
    let mut sorted = names.clone();
    sorted.sort_unstable();
    sorted.dedup();
    let ids: foldhash::HashMap<u64, u32> = sorted.iter().copied().zip(0..).collect();
    Edges {
        vertices: sorted.len(),
        ends: names.chunks(2).map(|ends| [ids[&ends[0]], ids[&ends[1]]]).collect(),
        weights,
    }
}

pub fn run(command: &str, file: &str) {
    let edges = read(file);
    let started = Instant::now();
    let found = match command {
        "scc" => tarjan(&Rows::new(&edges, false)),
        "bcc" => hopcroft_tarjan(&Rows::new(&edges, true)),
        "msf" => kruskal(&edges),
        "match" => greedy_matching(&edges),
        _ => greedy_coloring(&Rows::new(&edges, true)),
    };
    std::hint::black_box(found);
    eprintln!("{}", serde_json::json!({ "seconds": started.elapsed().as_secs_f64() }));
}

struct Rows {
    starts: Vec<u32>,
    others: Vec<u32>,
}

impl Rows {
    fn new(edges: &Edges, both_ways: bool) -> Self {
        let mut starts = vec![0; edges.vertices + 1];
        for &[from, to] in &edges.ends {
            starts[from as usize] += 1;
            starts[to as usize] += u32::from(both_ways);
        }
        for at in 1..starts.len() {
            starts[at] += starts[at - 1];
        }
        let mut others = vec![0; starts[edges.vertices] as usize];
        let mut put = |from: u32, to: u32| {
            starts[from as usize] -= 1;
            others[starts[from as usize] as usize] = to;
        };
        for &[from, to] in &edges.ends {
            put(from, to);
            if both_ways {
                put(to, from);
            }
        }
        Self { starts, others }
    }

    fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    fn row(&self, vertex: u32) -> &[u32] {
        &self.others[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }
}

/// A depth-first search. `leave` gets the numbers, the open vertices, a finished vertex with the lowest number that it
/// reaches, and its parent.
fn search(rows: &Rows, mut leave: impl FnMut(&mut [u32], &mut Vec<u32>, [u32; 2], Option<u32>)) {
    let mut numbers = vec![0; rows.vertices()];
    let mut open = Vec::new();
    let mut path = Vec::new();
    let mut count = 0;
    for root in 0..rows.vertices() as u32 {
        let mut next = (numbers[root as usize] == 0).then_some(root);
        loop {
            if let Some(vertex) = next.take() {
                count += 1;
                numbers[vertex as usize] = count;
                open.push(vertex);
                path.push((vertex, count, rows.row(vertex).iter()));
            }
            let Some((vertex, low, rest)) = path.last_mut() else { break };
            for &other in rest {
                if numbers[other as usize] == 0 {
                    next = Some(other);
                    break;
                }
                *low = numbers[other as usize].min(*low);
            }
            if next.is_none() {
                let finished = [*vertex, *low];
                path.pop();
                leave(&mut numbers, &mut open, finished, path.last().map(|step| step.0));
                if let Some((_, low, _)) = path.last_mut() {
                    *low = finished[1].min(*low);
                }
            }
        }
    }
}

/// Takes the open vertices down to `last` off the stack, and labels them with the least.
fn close(open: &mut Vec<u32>, last: u32, labels: &mut [u32], mut each: impl FnMut(u32)) {
    let first = open.iter().rposition(|&member| member == last).expect("it is open");
    let least = open[first..].iter().copied().min().unwrap_or(last);
    for member in open.drain(first..) {
        labels[member as usize] = least;
        each(member);
    }
}

fn tarjan(rows: &Rows) -> Vec<u32> {
    let mut labels = vec![NONE; rows.vertices()];
    search(rows, |numbers, open, [vertex, low], _| {
        if low == numbers[vertex as usize] {
            close(open, vertex, &mut labels, |member| numbers[member as usize] = NONE);
        }
    });
    labels
}

fn hopcroft_tarjan(rows: &Rows) -> Vec<u32> {
    let mut labels = vec![NONE; rows.vertices()];
    search(rows, |numbers, open, [vertex, low], parent| {
        if parent.is_none_or(|parent| low >= numbers[parent as usize]) {
            close(open, vertex, &mut labels, drop);
        }
    });
    labels
}

/// By `key` of the weight, and then by the ends.
fn sorted(edges: &Edges, key: impl Fn(u32) -> u32) -> impl Iterator<Item = [usize; 2]> {
    let packed = |(&[a, b], &weight): (&[u32; 2], &u32)| {
        u128::from(key(weight)) << 64 | u128::from(a.min(b)) << 32 | u128::from(a.max(b))
    };
    let mut keys: Vec<u128> = edges.ends.iter().zip(&edges.weights).map(packed).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| [(key >> 32) as u32 as usize, key as u32 as usize])
}

fn kruskal(edges: &Edges) -> Vec<u32> {
    let mut parents: Vec<u32> = (0..edges.vertices as u32).collect();
    let mut forest = Vec::new();
    for [a, b] in sorted(edges, |weight| weight) {
        let (one, other) =
            (crate::baseline::find(&mut parents, a as u32), crate::baseline::find(&mut parents, b as u32));
        if one != other {
            parents[one.max(other) as usize] = one.min(other);
            forest.extend([a as u32, b as u32]);
        }
    }
    forest
}

fn greedy_matching(edges: &Edges) -> Vec<u32> {
    let mut partners = vec![NONE; edges.vertices];
    for [a, b] in sorted(edges, |weight| !weight) {
        if a != b && partners[a] == NONE && partners[b] == NONE {
            partners[a] = b as u32;
            partners[b] = a as u32;
        }
    }
    partners
}

fn greedy_coloring(rows: &Rows) -> Vec<u32> {
    let mut order: Vec<_> =
        (0..rows.vertices() as u32).map(|vertex| (!rows.row(vertex).len() as u32, vertex)).collect();
    order.sort_by_key(|entry| entry.0);
    let mut colors = vec![NONE; rows.vertices()];
    // By color, the last vertex that had a neighbor of it.
    let mut taken = vec![NONE; rows.vertices() + 1];
    for (_, vertex) in order {
        for &other in rows.row(vertex) {
            taken[(colors[other as usize] as usize).min(rows.vertices())] = vertex;
        }
        colors[vertex as usize] = taken.iter().take_while(|&&by| by == vertex).count() as u32;
    }
    colors
}
