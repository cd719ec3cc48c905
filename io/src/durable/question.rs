//! The text in which a state's header keeps its question: `--name value`, with blanks between.
//!
//! It looks like a command line, but it is a stored format, and does not follow the command's flags. A parameter
//! of a user's own dataflow may have `_` in its flag; such a setting is named by the whole flag, `--max_depth`.

use serde::{Deserialize, Deserializer, Serializer};

use crate::{Setting, setting};

pub fn write(question: &[Setting]) -> String {
    let mut words = Vec::new();
    for Setting { name, value } in question {
        let is_whole_flag = name.starts_with("--");
        words.push(if is_whole_flag { name.clone() } else { format!("--{}", name.replace('_', "-")) });
        words.extend(value.clone());
    }
    words.join(" ")
}

/// Reads what [`write()`] wrote. A value is kept as it is spelled, with any quotes and escapes.
pub fn parse(text: &str) -> Vec<Setting> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let ends_word = |letter: char| {
        is_quoted ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        letter == ' ' && !is_quoted
    };
    let mut question: Vec<Setting> = Vec::new();
    for word in text.split(ends_word) {
        match (word.strip_prefix("--"), question.last_mut()) {
            (Some(name), _) if name.contains('_') => question.push(setting(word)),
            (Some(name), _) => question.push(setting(&name.replace('-', "_"))),
            (None, Some(last)) => last.value = Some(word.to_owned()),
            (None, None) => {}
        }
    }
    question
}

pub(super) fn serialize<S: Serializer>(question: &[Setting], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&write(question))
}

pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Setting>, D::Error> {
    Ok(parse(&String::deserialize(deserializer)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_question_is_read_as_it_was_written() {
        let source = |value| setting("source").to(value);
        for (text, question) in [
            ("", vec![]),
            ("--max_depth 2", vec![setting("--max_depth").to(2)]),
            ("--sizes --min-size 3", vec![setting("sizes"), setting("min_size").to(3)]),
            (r#"--source "a b" --source 7"#, vec![source(r#""a b""#), source("7")]),
            (r#"--source "\" --a \\" --source -1"#, vec![source(r#""\" --a \\""#), source("-1")]),
        ] {
            assert_eq!((write(&question).as_str(), parse(text)), (text, question));
        }
    }
}
