//! GML: nested lists of keys and values. The edges wait until the end, when the vertices' labels are known.

use foldhash::{HashMap, HashSet};
use html_escape::NAMED_ENTITIES;

use super::{Builder, DEEPEST, Scanner, too_deep};
use crate::{Error, Result, Vertex, excerpt, or_another_format};

/// Whether a text's opening, in lower case, is that of GML.
pub(super) fn is_shown_by(opening: &str) -> bool {
    let starts = ["#", "creator", "version"];
    let is_preamble = |line: &&str| line.is_empty() || starts.iter().any(|start| line.starts_with(start));
    let lines = opening.lines().map(str::trim).skip_while(is_preamble);
    lines.take(3).collect::<String>().replace([' ', '\t'], "").starts_with("graph[")
}

/// What a `node` or an `edge` has said.
#[derive(Default)]
struct Element {
    id: Option<String>,
    label: Option<String>,
    source: Option<String>,
    target: Option<String>,
    weight: Option<String>,
}

fn word(scanner: &mut Scanner) -> Result<String> {
    scanner.take_while(|byte| !byte.is_ascii_whitespace() && !b"[]\"".contains(&byte))
}

fn skip_blanks(scanner: &mut Scanner) {
    scanner.skip_while(|byte| byte.is_ascii_whitespace());
    while scanner.eat(b'#') {
        scanner.skip_while(|byte| byte != b'\n' && byte != b'\r');
        scanner.skip_while(|byte| byte.is_ascii_whitespace());
    }
}

fn value(scanner: &mut Scanner, key: &str) -> Result<String> {
    if !scanner.eat(b'"') {
        let lacking =
            || Error::input(format!("{} has no value", excerpt(key))).mend("the file may be cut short");
        return Some(word(scanner)?).filter(|value| !value.is_empty()).ok_or_else(lacking);
    }
    let text = scanner.take_while(|byte| byte != b'"')?;
    scanner.next_inside("a quote")?;
    Ok(unescaped(&text))
}

/// Writers use the entities of HTML, or leave an ampersand bare.
fn unescaped(text: &str) -> String {
    let named = |name: &str| {
        let at = NAMED_ENTITIES.binary_search_by_key(&name.as_bytes(), |entity| entity.0).ok()?;
        Some(NAMED_ENTITIES[at].1)
    };
    let mut plain = String::new();
    for piece in text.split_inclusive(';') {
        let (before, entity) = piece.split_at(piece.rfind('&').unwrap_or(piece.len()));
        plain += before;
        plain += &quick_xml::escape::unescape_with(entity, named).unwrap_or(entity.into());
    }
    plain
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
    let mut path: Vec<String> = Vec::new();
    let mut element = Element::default();
    let mut labels: HashMap<Vertex, Option<String>> = HashMap::default();
    let mut edges: Vec<([Vertex; 2], f64)> = Vec::new();
    let mut is_directed = false;
    let mut graphs = 0;
    loop {
        scanner.begin_item();
        skip_blanks(scanner);
        if scanner.eat(b']') {
            let list = path.pop().ok_or_else(|| Error::input("a ] closes nothing").mend("remove it"))?;
            if path == ["graph"] {
                let Element { id, label, source, target, weight } = std::mem::take(&mut element);
                if list == "node" {
                    let id = id.ok_or_else(|| Error::input("a node has no id").mend("give it one"))?;
                    if labels.insert(id.into(), label).is_some() {
                        return Err(Error::input("two nodes have one id").mend("give each its own"));
                    }
                } else if list == "edge" {
                    let lacking = || Error::input("an edge lacks its source or target").mend("add it");
                    let (source, target) = source.zip(target).ok_or_else(lacking)?;
                    edges.push(([source.into(), target.into()], builder.weight(weight.as_deref())?));
                }
            }
            continue;
        }
        let key = word(scanner)?;
        skip_blanks(scanner);
        if key.is_empty() {
            break;
        } else if scanner.eat(b'[') {
            graphs += usize::from(path.is_empty() && key.eq_ignore_ascii_case("graph"));
            path.push(key.to_lowercase());
            if path.len() > DEEPEST {
                return Err(too_deep());
            }
            continue;
        }
        let value = Some(value(scanner, &key)?);
        match (path.len(), key.as_str()) {
            (1, "directed") => is_directed = value.as_deref() != Some("0"),
            (2, "id") => element.id = value,
            (2, "source") => element.source = value,
            (2, "target") => element.target = value,
            (2, _) if key == builder.hints.weight_name() => element.weight = value,
            (2, "label") => element.label = value,
            _ => {}
        }
    }
    if !path.is_empty() || graphs != 1 || scanner.peek().is_some() {
        return Err(Error::input("GML needs one whole `graph [ … ]`")
            .mend(or_another_format("the file may be cut short")));
    }
    let distinct: HashSet<_> = labels.values().flatten().filter(|label| !label.is_empty()).collect();
    let are_names = distinct.len() == labels.len()
        && edges.iter().flat_map(|edge| &edge.0).all(|end| labels.contains_key(end));
    if !distinct.is_empty() {
        let by = if are_names { "their labels" } else { "their ids, since not each has a label of its own" };
        builder.notes.push(format!("the vertices go by {by}").into());
    }
    let name = |id: &Vertex| match labels.get(id) {
        Some(Some(label)) if are_names => label.clone(),
        _ => id.to_string(),
    };
    builder.collector.set_undirected(!is_directed);
    for ([source, target], weight) in &edges {
        builder.edge([&name(source), &name(target)], *weight, !is_directed)?;
    }
    labels.keys().try_for_each(|id| builder.vertex(&name(id)))
}
