//! What the names of columns say.

const END_NAMES: &[[&str; 2]] = &[
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["source", "sink"],
    ["src", "dst"],
    ["src", "dest"],
    ["src", "tgt"],
    ["src", "trg"],
    ["from", "to"],
    ["origin", "destination"],
    ["origin", "dest"],
    ["start", "end"],
    ["head", "tail"],
    ["parent", "child"],
    ["left", "right"],
    ["sender", "receiver"],
    ["sender", "recipient"],
    ["subject", "object"],
];
/// Words that tell two columns of one kind apart.
const SIDES: &[[&str; 2]] = &[
    ["l", "r"],
    ["1", "2"],
    ["0", "1"],
    ["a", "b"],
    ["x", "y"],
    ["u", "v"],
    ["i", "j"],
    ["f", "t"],
    ["first", "second"],
];
/// Words for a vertex, which column names add to those above or number.
const VERTEX_NAMES: &[&str] = &["nodeid", "vertexid", "node", "vertex", "id", "name"];
const ID_WORDS: &[&str] = &["id", "iid", "uid", "uuid", "guid", "key", "node", "vertex", "bus"];
/// Words for what is said of an edge.
const ATTRIBUTE_WORDS: &[&str] = &[
    "weight",
    "score",
    "probability",
    "prob",
    "similarity",
    "distance",
    "cost",
    "count",
    "time",
    "timestamp",
    "date",
    "year",
    "age",
    "depth",
    "level",
    "rating",
    "amount",
    "value",
    "length",
    "pos",
    "position",
    "port",
    "lat",
    "lon",
];
const RELATION_NAMES: &[&str] =
    &["type", "relation", "relationship", "rel", "interaction", "predicate", "edgetype"];
const ROW_NAMES: &[&str] = &[
    "",
    "id",
    "index",
    "idx",
    "row",
    "rowid",
    "rownum",
    "rownumber",
    "rowname",
    "no",
    "nr",
    "n",
    "x",
    "edge",
    "edgeid",
    "eid",
    "line",
];
const REFERENCE_WORDS: &[&str] =
    &["parent", "manager", "boss", "reports", "next", "prev", "ref", "reply", "duplicate"];

pub(super) fn simplified(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// In lower case, cut at marks, digits and capitals, and without a remark such as that of `:START_ID(Author)`.
fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut last = ' ';
    for letter in name.split('(').next().unwrap_or_default().chars() {
        let goes_on = last.is_alphanumeric()
            && last.is_numeric() == letter.is_numeric()
            && !(last.is_lowercase() && letter.is_uppercase());
        match words.last_mut() {
            _ if !letter.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
        last = letter;
    }
    words
}

fn has_any(words: &[String], wanted: &[&str]) -> bool {
    words.iter().any(|word| wanted.contains(&word.as_str()))
}

/// The column that a usual name gives to the vertices of a list.
pub(super) fn usual_vertex(header: &[String]) -> Option<usize> {
    VERTEX_NAMES.iter().find_map(|name| header.iter().position(|heading| simplified(heading) == *name))
}

/// The columns that usual names give to the source and the target.
pub(in crate::input) fn usual_ends(header: &[String]) -> Option<[usize; 2]> {
    let names: Vec<String> = header.iter().map(|heading| simplified(heading)).collect();
    let column = |wanted: &str| names.iter().position(|name| name == wanted);
    let both = |[source, target]: [String; 2]| Some([column(&source)?, column(&target)?]);
    let worded = [""].iter().chain(VERTEX_NAMES).flat_map(|word| {
        END_NAMES.iter().flat_map(move |pair| {
            [pair.map(|end| format!("{end}{word}")), pair.map(|end| format!("{word}{end}"))]
        })
    });
    // `node1 node2` is left out: it is as likely to be an edge.
    let sided = VERTEX_NAMES.iter().map(|word| ["l", "r"].map(|side| format!("{word}{side}")));
    // Of `name_l` and `unique_id_l`, the second names the record.
    let is_outdone = |ends: &[usize; 2]| {
        names[ends[0]].contains("name")
            && pairs(header).iter().any(|pair| pair.names_ids && pair.ends != *ends)
    };
    worded.chain(sided).find_map(both).filter(|ends| !is_outdone(ends))
}

/// Two columns whose names differ in one word, as `From Bus` and `To Bus` do, or `IID1` and `IID2`.
pub(super) struct Pair {
    pub ends: [usize; 2],
    /// What the names share.
    pub stem: String,
    pub names_ids: bool,
    pub has_direction: bool,
}

pub(super) fn pairs(header: &[String]) -> Vec<Pair> {
    let split = |heading: &String| match &words(heading)[..] {
        // As in `fbus` and `fromuser`.
        [word] => ["from", "to", "src", "dst", "source", "target", "f", "t"]
            .iter()
            .find_map(|side| Some([*side, word.strip_prefix(side).filter(|stem| stem.len() > 2)?]))
            .map_or(vec![word.clone()], |both| both.map(String::from).into()),
        words => words.to_vec(),
    };
    let names: Vec<_> = header.iter().take(256).map(split).collect();
    let mut pairs = Vec::new();
    for (source, one) in names.iter().enumerate() {
        for (target, other) in names.iter().enumerate().filter(|(_, other)| other.len() == one.len()) {
            let mut differences = (0..one.len()).filter(|&at| one[at] != other[at]);
            let (Some(at), None) = (differences.next(), differences.next()) else { continue };
            let sides = [one[at].as_str(), other[at].as_str()];
            let stem = [&one[..at], &one[at + 1..]].concat();
            let has_direction = END_NAMES.contains(&sides);
            if (has_direction || SIDES.contains(&sides)) && !has_any(&stem, ATTRIBUTE_WORDS) {
                let names_ids = has_any(&stem, ID_WORDS);
                pairs.push(Pair { ends: [source, target], stem: stem.concat(), names_ids, has_direction });
            }
        }
    }
    pairs
}

pub(super) fn is_attribute(heading: &str) -> bool {
    let words = words(heading);
    has_any(&words, ATTRIBUTE_WORDS) && !has_any(&words, ID_WORDS)
}

pub(super) fn is_relation(heading: &str) -> bool {
    RELATION_NAMES.contains(&simplified(heading).as_str())
}

pub(super) fn may_number_rows(heading: &str) -> bool {
    ROW_NAMES.contains(&simplified(heading).as_str())
}

/// Whether a column holds the number of another row.
pub(super) fn refers_to_a_row(heading: &str) -> bool {
    has_any(&words(heading), REFERENCE_WORDS)
}

/// The row number that pandas and R write.
pub(super) fn is_index(heading: &str) -> bool {
    heading.is_empty() || heading.starts_with("Unnamed: 0") || heading.starts_with("__index_level_")
}
