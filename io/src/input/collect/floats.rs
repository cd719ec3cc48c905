//! If every id is a whole number, those that are spelled as floats become those integers.

use crate::input::Facts;
use crate::input::collect::Collected;
use crate::input::table::{Remarks, whole_number};
use crate::names::intern::{Hashed, Interner};
use crate::{Mesh, Result, Token, agree};

/// Merges the spellings of each integer. Takes one superstep, or two if it changes anything.
pub(in crate::input) fn merge(
    mesh: &mut Mesh,
    collected: &mut Collected,
    facts: &mut Facts,
    has_sides: bool,
) -> Result<()> {
    // The letter of a side is no part of a number.
    let letters = usize::from(has_sides);
    let none = Hashed::default();
    let names = if let Interner::Hashed(names) = &collected.interner { names } else { &none };
    let numbers = || names.texts().map(|text| &text[letters..]);
    let are_whole = numbers().all(|text| whole_number(text).is_some());
    // One that is not exact comes first.
    let floats = numbers()
        .filter_map(|text| Some((whole_number(text).filter(|whole| whole.is_float)?.is_exact, text)));
    let example =
        are_whole.then(|| floats.min()).flatten().map(|(is_exact, text)| (is_exact, text.to_owned()));
    let all = mesh.all_gather((are_whole, example));
    if !all.iter().all(|own| own.0) {
        return Ok(());
    }
    let Some((_, example)) = all.into_iter().filter_map(|own| own.1).min() else { return Ok(()) };
    whole_number(&example).expect("seen above").check(&example)?;
    facts.notes.extend(Remarks { float: Some(example), ..Remarks::default() }.notes());
    let mut outcome = Ok(());
    if let Interner::Hashed(names) = &collected.interner {
        let mut merged = Hashed::default();
        let mut new_ids = vec![0; names.count()];
        for (name, id) in names.names() {
            new_ids[id as usize] = match name {
                Token::Integer(value) => merged.integer(value),
                Token::Text(text) => {
                    let value = whole_number(&text[letters..]).expect("seen above").value;
                    match u64::try_from(value) {
                        Ok(value) if !has_sides => merged.integer(value),
                        _ => merged.text(&format!("{}{value}", &text[..letters])),
                    }
                }
            };
        }
        for end in collected.ends.as_flattened_mut() {
            *end = new_ids[*end as usize];
        }
        if let Some(spill) = &collected.spill {
            outcome = spill.renumber(|end| new_ids[end as usize]);
        }
        collected.interner = Interner::Hashed(merged);
    }
    agree(mesh, outcome)
}
