//! Graphviz's DOT. No crate for it reads a stream.

use std::collections::{BTreeMap, BTreeSet};

use super::{Builder, CUT_SHORT, DEEPEST, Scanner, too_deep};
use crate::{Error, Result, excerpt};

/// The most edges that one arrow between subgraphs stands for.
const MOST_PER_ARROW: usize = 10_000_000;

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
    /// In a strict graph, the weight of each edge so far: a later statement may set it again.
    strict_edges: Option<BTreeMap<[String; 2], f64>>,
}

/// A graph or a subgraph. One with a name may be opened again, and then has all that it had.
#[derive(Default)]
struct Scope {
    members: BTreeSet<String>,
    /// The weight that it gives its edges, if it sets one itself.
    weight: Option<String>,
    subgraphs: BTreeMap<String, Scope>,
}

/// What stands on one side of an arrow.
struct Operand {
    /// The vertices that are written here.
    names: Vec<String>,
    /// Its name if it is a subgraph, whose earlier members count too.
    subgraph: Option<String>,
}

impl Operand {
    fn vertices<'a>(&'a self, scope: &'a Scope) -> Vec<&'a String> {
        match self.subgraph.as_ref().and_then(|name| scope.subgraphs.get(name)) {
            Some(subgraph) => subgraph.members.iter().collect(),
            None => self.names.iter().collect(),
        }
    }
}

pub(super) fn read(scanner: &mut Scanner, builder: &mut Builder) -> Result<()> {
    let mut dot = Dot { scanner, builder, next: Lexeme::End, is_undirected: false, strict_edges: None };
    dot.advance()?;
    dot.graph()?;
    if dot.next != Lexeme::End {
        dot.builder.notes.push("it holds several graphs, which are read as one".into());
    }
    while dot.next != Lexeme::End {
        dot.graph()?;
    }
    Ok(())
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
                // Two backslashes stay two, and the second escapes nothing.
                text += if self.scanner.eat(b'\\') { r"\\" } else { r"\" };
            }
        }
    }

    fn advance(&mut self) -> Result<Lexeme> {
        self.scanner.begin_item();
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

    fn graph(&mut self) -> Result<()> {
        // Otherwise repeats change nothing, and the edges need not be held.
        let repeats_matter = self.builder.hints.weights || self.builder.hints.multigraph;
        self.strict_edges = (self.keyword("strict")? && repeats_matter).then(BTreeMap::new);
        self.is_undirected = self.keyword("graph")?;
        if !self.is_undirected && !self.keyword("digraph")? {
            return Err(self.unexpected("graph or digraph"));
        }
        self.name()?;
        self.body(&mut Scope::default(), None, 0)?;
        for ([source, target], weight) in self.strict_edges.take().unwrap_or_default() {
            self.builder.edge([&source, &target], weight, self.is_undirected)?;
        }
        self.mark(b';').map(drop)
    }

    /// Statements in braces. Returns the vertices that they add to a subgraph.
    fn body(&mut self, scope: &mut Scope, inherited: Option<&str>, depth: usize) -> Result<Vec<String>> {
        if depth > DEEPEST {
            return Err(too_deep());
        }
        if !self.mark(b'{')? {
            return Err(self.unexpected("a {"));
        }
        let mut added = Vec::new();
        while !self.mark(b'}')? {
            if self.keyword("edge")? {
                scope.weight = self.attributes()?.or(scope.weight.take());
            } else if self.keyword("node")? || self.keyword("graph")? {
                self.attributes()?;
            } else if !self.mark(b';')? {
                let own = scope.weight.take();
                let chain = self.statement(scope, own.as_deref().or(inherited), depth)?;
                scope.weight = own;
                for name in chain.into_iter().flat_map(|operand| operand.names) {
                    if depth > 0 && scope.members.insert(name.clone()) {
                        added.push(name);
                    }
                }
            }
        }
        Ok(added)
    }

    /// Vertices, or a chain of edges with this weight unless it gives its own.
    fn statement(&mut self, scope: &mut Scope, weight: Option<&str>, depth: usize) -> Result<Vec<Operand>> {
        let mut chain = vec![self.operand(scope, weight, depth)?];
        if self.mark(b'=')? {
            return self.needed_name().map(|_| Vec::new());
        }
        while self.take_if(self.next == Lexeme::Arrow)? {
            chain.push(self.operand(scope, weight, depth)?);
        }
        let written = self.attributes()?;
        for link in chain.windows(2) {
            // Graphviz writes an empty value for one that is not set.
            let weight =
                self.builder.weight(written.as_deref().or(weight).filter(|text| !text.is_empty()))?;
            let [sources, targets] = [link[0].vertices(scope), link[1].vertices(scope)];
            if sources.len().saturating_mul(targets.len()) > MOST_PER_ARROW {
                let cause = format!("an arrow between subgraphs stands for more than {MOST_PER_ARROW} edges");
                return Err(Error::input(cause).mend("split them"));
            }
            for source in sources {
                for target in &targets {
                    let Some(edges) = &mut self.strict_edges else {
                        self.builder.edge([source, target], weight, self.is_undirected)?;
                        continue;
                    };
                    let mut ends = [source.clone(), target.to_string()];
                    if self.is_undirected {
                        ends.sort();
                    }
                    // A default is only for an edge that is new.
                    if written.is_some() || !edges.contains_key(&ends) {
                        edges.insert(ends, weight);
                    }
                }
            }
        }
        if chain.len() == 1 || chain.iter().any(|operand| operand.names.is_empty()) {
            for name in chain.iter().flat_map(|operand| &operand.names) {
                self.builder.vertex(name)?;
            }
        }
        Ok(chain)
    }

    /// A subgraph, or vertices with commas between.
    fn operand(&mut self, scope: &mut Scope, weight: Option<&str>, depth: usize) -> Result<Operand> {
        if self.keyword("subgraph")? || self.next == Lexeme::Mark(b'{') {
            let subgraph = self.name()?;
            let inner = match &subgraph {
                Some(name) => scope.subgraphs.entry(name.clone()).or_default(),
                None => &mut Scope::default(),
            };
            return Ok(Operand { names: self.body(inner, weight, depth + 1)?, subgraph });
        }
        let mut names = Vec::new();
        loop {
            names.push(self.needed_name()?);
            // A port is only where the edge is drawn.
            while self.mark(b':')? {
                self.needed_name()?;
            }
            if !self.mark(b',')? {
                return Ok(Operand { names, subgraph: None });
            }
        }
    }
}
