//! The tuples and dicts that Python prints.

/// The length of the bracketed value that a line begins with, if it is closed.
pub(super) fn bracketed(line: &str) -> Option<usize> {
    let mut depth = 0_usize;
    let mut quote = None;
    let mut bytes = line.bytes().take_while(|byte| !b"\n\r".contains(byte)).enumerate();
    while let Some((at, byte)) = bytes.next() {
        match (quote, byte) {
            (Some(_), b'\\') => drop(bytes.next()),
            (Some(open), _) if byte == open => quote = None,
            (Some(_), _) => {}
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'(' | b'{' | b'[') => depth += 1,
            (None, b')' | b'}' | b']') if depth <= 1 => return Some(at + 1),
            (None, b')' | b'}' | b']') => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The number under a key at the top of a dict, as it is written.
pub(super) fn entry<'a>(dict: &'a str, key: &str) -> Option<&'a str> {
    let mut rest = dict.strip_prefix('{')?;
    loop {
        let (name, value) = rest.split_once(':')?;
        let value = value.trim_start();
        let length = value_length(value)?;
        if name.trim().trim_matches(['\'', '"']) == key {
            let value = value[..length].trim();
            // NumPy writes `np.float64(1.5)`.
            let inner = value.split_once('(').and_then(|(_, inner)| inner.strip_suffix(')'));
            return Some(inner.unwrap_or(value).trim_matches(['\'', '"']));
        }
        rest = &value[length + 1..];
    }
}

/// Up to the comma or the brace that ends it.
fn value_length(text: &str) -> Option<usize> {
    let mut at = 0;
    loop {
        at += text.get(at..)?.find([',', '}', '(', '{', '[', '\'', '"'])?;
        at += match text.as_bytes()[at] {
            b',' | b'}' => return Some(at),
            quote @ (b'\'' | b'"') => {
                let mut is_escaped = false;
                let closes = |byte: u8| !std::mem::replace(&mut is_escaped, byte == b'\\') && byte == quote;
                2 + text[at + 1..].bytes().position(closes)?
            }
            _ => bracketed(&text[at..])?,
        };
    }
}
