//! Graphviz's DOT. No crate for it reads a stream.

use super::{Builder, CUT_SHORT, DEEPEST, Scanner, too_deep};
use crate::{Error, Result, excerpt};

#[derive(Clone, Debug, PartialEq)]
enum Lexeme {
    /// A name or a number without quotes, which may be a keyword.
    Word(String),
    Quoted(String),
    Arrow,
    Mark(u8),
    End,
}

pub(super) fn is_shown_by(text: &str) -> bool {
    let mut rest = text.trim_start();
    let comments = [("//", "\n"), ("#", "\n"), ("/*", "*/")];
    while let Some((_, end)) = comments.iter().find(|(start, _)| rest.starts_with(start)) {
        rest = rest.split_once(end).map_or("", |split| split.1).trim_start();
    }
    let Some((opening, _)) = rest.split_once('{').filter(|split| split.0.len() < 1000) else { return false };
    let opening = opening.to_lowercase();
    let opening = opening.strip_prefix("strict").unwrap_or(&opening).trim_start();
    let Some(name) = opening.strip_prefix("digraph").or(opening.strip_prefix("graph")) else { return false };
    name.is_empty()
        || name.starts_with([' ', '\t', '\n', '\r', '"'])
            && (name.trim().starts_with('"') || !name.trim().contains([' ', '\t', '\n']))
}

struct Dot<'a, 's, 'b> {
    scanner: &'a mut Scanner<'s>,
    builder: &'a mut Builder<'b>,
    next: Lexeme,
    is_undirected: bool,
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
    let mut dot = Dot { scanner, builder, next: Lexeme::End, is_undirected: false };
    dot.advance()?;
    // A file may hold several graphs, which then count as one.
    loop {
        dot.keyword("strict")?;
        dot.is_undirected = dot.keyword("graph")?;
        if !dot.is_undirected && !dot.keyword("digraph")? {
            return Err(dot.unexpected("graph or digraph"));
        }
        dot.name()?;
        dot.body(None, 0)?;
        dot.mark(b';')?;
        if dot.next == Lexeme::End {
            return Ok(());
        }
    }
}

impl Dot<'_, '_, '_> {
    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.scanner.skip_while(|byte| byte.is_ascii_whitespace());
            let has_slash = self.scanner.eat(b'/');
            if self.scanner.eat(if has_slash { b'/' } else { b'#' }) {
                self.scanner.skip_while(|byte| byte != b'\n' && byte != b'\r');
            } else if has_slash && self.scanner.eat(b'*') {
                while self.scanner.next_inside("a comment")? != b'*' || !self.scanner.eat(b'/') {}
            } else if has_slash {
                return Err(Error::input("a slash begins no comment").mend("put quotes round the name"));
            } else {
                return Ok(());
            }
        }
    }

    /// Reads a string from after its opening quote. Strings that a `+` joins are one.
    fn quoted(&mut self) -> Result<String> {
        let mut text = String::new();
        loop {
            text += &self.scanner.take_while(|byte| byte != b'"' && byte != b'\\')?;
            if self.scanner.next_inside("a quote")? == b'"' {
                self.skip_blanks()?;
                if !self.scanner.eat(b'+') {
                    return Ok(text);
                }
                self.skip_blanks()?;
                if !self.scanner.eat(b'"') {
                    return Err(Error::input("no string follows a +").mend("add one"));
                }
            } else if self.scanner.eat(b'"') {
                text.push('"');
            } else if self.scanner.eat(b'\r') {
                self.scanner.eat(b'\n');
            } else if !self.scanner.eat(b'\n') {
                // Graphviz shows two backslashes as one.
                self.scanner.eat(b'\\');
                text.push('\\');
            }
        }
    }

    fn advance(&mut self) -> Result<Lexeme> {
        self.skip_blanks()?;
        let is_in_word =
            |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.' || !byte.is_ascii();
        let lexeme = match self.scanner.peek() {
            Some(byte) if is_in_word(byte) => Lexeme::Word(self.scanner.take_while(is_in_word)?),
            _ => match self.scanner.next_byte() {
                None => Lexeme::End,
                Some(b'"') => Lexeme::Quoted(self.quoted()?),
                Some(b'-') if self.scanner.eat(b'>') || self.scanner.eat(b'-') => Lexeme::Arrow,
                Some(b'-') if matches!(self.scanner.peek(), Some(b'0'..=b'9' | b'.')) => {
                    Lexeme::Word(format!("-{}", self.scanner.take_while(is_in_word)?))
                }
                Some(b'<') => {
                    let mut depth = 1_i64;
                    let html = self.scanner.take_while(|byte| {
                        depth += i64::from(byte == b'<') - i64::from(byte == b'>');
                        depth > 0
                    })?;
                    self.scanner.next_inside("a <")?;
                    Lexeme::Quoted(html)
                }
                Some(mark) => Lexeme::Mark(mark),
            },
        };
        Ok(std::mem::replace(&mut self.next, lexeme))
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let (found, mend) = match &self.next {
            Lexeme::End => ("the file ends".to_owned(), CUT_SHORT),
            Lexeme::Word(text) | Lexeme::Quoted(text) => (format!("{} stands", excerpt(text)), "correct it"),
            Lexeme::Arrow => ("an arrow stands".to_owned(), "correct it"),
            Lexeme::Mark(mark) => {
                (format!("{:?} stands", char::from(*mark)), "put quotes round a name that has it")
            }
        };
        Error::input(format!("{found} where DOT needs {wanted}")).mend(mend)
    }

    /// Takes the next lexeme if `is_wanted`, and tells whether it did.
    fn take_if(&mut self, is_wanted: bool) -> Result<bool> {
        if is_wanted {
            self.advance()?;
        }
        Ok(is_wanted)
    }

    fn mark(&mut self, mark: u8) -> Result<bool> {
        self.take_if(self.next == Lexeme::Mark(mark))
    }

    fn keyword(&mut self, keyword: &str) -> Result<bool> {
        self.take_if(matches!(&self.next, Lexeme::Word(word) if word.eq_ignore_ascii_case(keyword)))
    }

    fn name(&mut self) -> Result<Option<String>> {
        let (Lexeme::Word(name) | Lexeme::Quoted(name)) = &mut self.next else { return Ok(None) };
        let name = std::mem::take(name);
        self.advance().map(|_| Some(name))
    }

    fn needed_name(&mut self) -> Result<String> {
        self.name()?.ok_or_else(|| self.unexpected("a name"))
    }

    /// Takes any lists of attributes, and returns the weight in them.
    fn attributes(&mut self) -> Result<Option<String>> {
        let mut weight = None;
        while self.mark(b'[')? {
            while !self.mark(b']')? {
                let key = self.needed_name()?;
                if self.mark(b'=')? {
                    let value = self.needed_name()?;
                    weight = if key == self.builder.hints.weight_name() { Some(value) } else { weight };
                }
                while self.mark(b',')? || self.mark(b';')? {}
            }
        }
        Ok(weight)
    }

    /// Statements in braces. Returns the vertices of a subgraph, which may be an end of edges.
    fn body(&mut self, mut default_weight: Option<String>, depth: usize) -> Result<Vec<String>> {
        if depth > DEEPEST {
            return Err(too_deep());
        }
        if !self.mark(b'{')? {
            return Err(self.unexpected("a {"));
        }
        let mut members = Vec::new();
        while !self.mark(b'}')? {
            if self.keyword("edge")? {
                default_weight = self.attributes()?.or(default_weight);
            } else if self.keyword("node")? || self.keyword("graph")? {
                self.attributes()?;
            } else if !self.mark(b';')? {
                let named = self.statement(&default_weight, depth)?;
                if depth > 0 {
                    members.extend(named);
                }
            }
        }
        members.sort_unstable();
        members.dedup();
        Ok(members)
    }

    /// Vertices, or a chain of edges. Returns the vertices that it names.
    fn statement(&mut self, default_weight: &Option<String>, depth: usize) -> Result<Vec<String>> {
        let mut chain = vec![self.vertices(default_weight, depth)?];
        if self.mark(b'=')? {
            return self.needed_name().map(|_| Vec::new());
        }
        while self.take_if(self.next == Lexeme::Arrow)? {
            chain.push(self.vertices(default_weight, depth)?);
        }
        let written = self.attributes()?;
        for link in chain.windows(2) {
            let weight =
                self.builder.weight(written.as_ref().or(default_weight.as_ref()).map(String::as_str))?;
            for source in &link[0] {
                for target in &link[1] {
                    self.builder.edge([source, target], weight, self.is_undirected)?;
                }
            }
        }
        if chain.len() == 1 || chain.iter().any(Vec::is_empty) {
            chain.iter().flatten().try_for_each(|name| self.builder.vertex(name))?;
        }
        Ok(chain.concat())
    }

    /// A subgraph, or vertices with commas between.
    fn vertices(&mut self, default_weight: &Option<String>, depth: usize) -> Result<Vec<String>> {
        if self.keyword("subgraph")? || self.next == Lexeme::Mark(b'{') {
            self.name()?;
            return self.body(default_weight.clone(), depth + 1);
        }
        let mut names = Vec::new();
        loop {
            names.push(self.needed_name()?);
            // A port is only where the edge is drawn.
            while self.mark(b':')? {
                self.needed_name()?;
            }
            if !self.mark(b',')? {
                return Ok(names);
            }
        }
    }
}
