//! Patterns of names, in which `*` is any text and `?` any one character.

/// Some names in order of the alphabet, so that a pattern is tried only on those that start as it does.
pub struct Names(Vec<(String, usize)>);

impl Names {
    /// Each name comes with the number of what it names. Several things may share one.
    pub fn new<'a>(named: impl Iterator<Item = (usize, &'a str)>) -> Self {
        let mut names: Vec<_> = named.map(|(number, name)| (name.to_owned(), number)).collect();
        names.sort_unstable();
        Self(names)
    }

    /// The numbers of all that `pattern` matches.
    pub fn matching(&self, pattern: &str) -> impl Iterator<Item = usize> {
        let start = pattern.split(['*', '?']).next().unwrap_or_default();
        let may_match = move |name: &str| if start == pattern { name == start } else { name.starts_with(start) };
        let from_start = &self.0[self.0.partition_point(|(name, _)| **name < *start)..];
        let near = from_start.iter().take_while(move |(name, _)| may_match(name));
        near.filter(move |(name, _)| matches(pattern, name)).map(|&(_, number)| number)
    }

    /// Gives each name once.
    pub fn distinct(&self) -> impl Iterator<Item = &str> {
        self.0.chunk_by(|a, b| a.0 == b.0).map(|same| &*same[0].0)
    }
}

/// Only the latest `*` is ever retried, which keeps this quick.
fn matches(pattern: &str, text: &str) -> bool {
    let (mut pattern, mut text) = (pattern.chars(), text.chars());
    let mut retry = None;
    loop {
        let before = text.clone();
        match (pattern.next(), text.next()) {
            (None, None) => return true,
            (Some('*'), _) => {
                text = before;
                retry = Some((pattern.clone(), text.clone()));
            }
            (Some(wanted), Some(found)) if wanted == found || wanted == '?' => {}
            _ => {
                let Some((after_star, rest)) = &mut retry else { return false };
                if rest.next().is_none() {
                    return false;
                }
                (pattern, text) = (after_star.clone(), rest.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_what_a_regular_expression_does() {
        let all = ["car10", "car", "é", "car1", "bus.0", "car1", "cart", "b", "car2/e", "c*r"];
        let names = Names::new(all.into_iter().enumerate());
        for pattern in ["*", "car1", "car", "car?", "car1*", "c*r", "*1", "?", "bus.*", "car*/e", "d*", "", "é*"] {
            let regex = pattern.replace('.', r"\.").replace('?', ".").replace('*', ".*");
            let regex = regex_lite::Regex::new(&format!("^{regex}$")).unwrap();
            let mut found: Vec<_> = names.matching(pattern).collect();
            found.sort_unstable();
            assert_eq!(found, Vec::from_iter((0..all.len()).filter(|&at| regex.is_match(all[at]))), "{pattern}");
        }
    }
}
