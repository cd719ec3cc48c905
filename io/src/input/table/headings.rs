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
    ["caller", "callee"],
    ["follower", "followee"],
    ["citing", "cited"],
    ["payer", "payee"],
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
/// Words for an edge's weight, and for what else is said of it.
const WEIGHT_WORDS: &[&str] = &[
    "weight",
    "score",
    "prob",
    "cost",
    "count",
    "rating",
    "amount",
    "value",
    "length",
    "distance",
    "similarity",
    "probability",
];
const OTHER_ATTRIBUTES: &[&str] = &[
    "time",
    "timestamp",
    "date",
    "year",
    "age",
    "depth",
    "level",
    "pos",
    "position",
    "port",
    "valid",
    "lat",
    "lon",
];
/// Words for the set of records within which an id is unique.
const SCOPE_WORDS: &[&str] =
    &["dataset", "source", "system", "table", "database", "db", "namespace", "tenant", "fid"];
/// Headings that can mean nothing but the record's own id.
const OWN_IDS: &[&str] =
    &["id", "uniqueid", "iid", "recordid", "recid", "nodeid", "vertexid", "node", "vertex"];
const RELATION_NAMES: &[&str] =
    &["type", "relation", "relationship", "rel", "interaction", "predicate", "edgetype"];
const ROW_NAMES: &str = "id index idx row rowid rownum rownumber rowname no nr n x edge edgeid eid line";
const REFERENCE_WORDS: &[&str] =
    &["parent", "manager", "boss", "reports", "next", "prev", "ref", "reply", "duplicate"];

pub fn simplified(name: &str) -> String {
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
pub fn usual_vertex(header: &[String]) -> Option<usize> {
    let column = |name: &&str| header.iter().position(|heading| simplified(heading) == *name);
    VERTEX_NAMES.iter().filter(|name| **name != "name").chain(OWN_IDS).chain(&["name"]).find_map(column)
}

pub fn is_own_id(heading: &str) -> bool {
    OWN_IDS.contains(&simplified(heading).as_str())
}

/// As `customer_no` does.
pub fn names_key(heading: &str) -> bool {
    ends_in_id(heading) || has_any(&words(heading), &["key", "pk", "no", "nr", "number", "code"])
}

/// As `customer_id` does.
pub fn ends_in_id(heading: &str) -> bool {
    words(heading).last().is_some_and(|word| ["id", "uid", "uuid", "guid"].contains(&word.as_str()))
}

/// The columns that usual names give to the source and the target.
pub fn usual_ends(header: &[String]) -> Option<[usize; 2]> {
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
pub struct Pair {
    pub ends: [usize; 2],
    /// What the names share.
    pub stem: Vec<String>,
    pub names_ids: bool,
    pub has_direction: bool,
}

impl Pair {
    /// As `source_dataset_l` and `source_dataset_r` do.
    pub fn names_scope(&self) -> bool {
        has_any(&self.stem, SCOPE_WORDS) && !self.names_ids
    }

    pub fn names_kind(&self) -> bool {
        has_any(&self.stem, &["type", "kind"])
    }

    pub fn names_label(&self) -> bool {
        has_any(&self.stem, &["name", "label", "title"])
    }

    /// Whether it may name other vertices than `other` does, and not just describe the same ones.
    pub fn competes_with(&self, other: &Self) -> bool {
        let is_shared = |word: &String| other.stem.contains(word) && !ID_WORDS.contains(&word.as_str());
        let describes = self.names_label() || self.names_scope() || self.names_kind();
        self.ends != other.ends && !self.stem.iter().any(is_shared) && !describes
    }
}

pub fn pairs(header: &[String]) -> Vec<Pair> {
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
            if (has_direction || SIDES.contains(&sides)) && !has_attribute_word(&stem) {
                let names_ids = has_any(&stem, ID_WORDS);
                pairs.push(Pair { ends: [source, target], stem, names_ids, has_direction });
            }
        }
    }
    pairs
}

fn has_attribute_word(words: &[String]) -> bool {
    has_any(words, WEIGHT_WORDS) || has_any(words, OTHER_ATTRIBUTES)
}

pub fn is_attribute(heading: &str) -> bool {
    let words = words(heading);
    has_attribute_word(&words) && !has_any(&words, ID_WORDS)
}

pub fn may_be_weight(heading: &str) -> bool {
    let words = words(heading);
    has_any(&words, WEIGHT_WORDS) || has_any(&words, &["w", "wt", "dist", "len", "sim", "capacity"])
}

/// Whether it heads a column that says what each row of a table of changes does.
pub fn is_operation(heading: &str) -> bool {
    ["op", "operation", "action", "changetype", "deleted", "diff", "mzdiff"]
        .contains(&simplified(heading).as_str())
}

pub fn is_relation(heading: &str) -> bool {
    RELATION_NAMES.contains(&simplified(heading).as_str())
}

pub fn may_number_rows(heading: &str) -> bool {
    let name = simplified(heading);
    name.is_empty() || ROW_NAMES.split(' ').any(|usual| usual == name)
}

/// Whether a column holds the number of another row.
pub fn refers_to_a_row(heading: &str) -> bool {
    has_any(&words(heading), REFERENCE_WORDS)
}

/// The row number that pandas and R write.
pub fn is_index(heading: &str) -> bool {
    heading.is_empty() || heading.starts_with("Unnamed: 0") || heading.starts_with("__index_level_")
}
