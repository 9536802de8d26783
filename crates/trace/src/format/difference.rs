//! Tells whether two traces are of one study.

use crate::Header;

/// The scenario with each file's hash in place of its path, since machines may keep the files in different folders.
fn portable_scenario(header: &Header) -> String {
    let mut files: Vec<_> = header.files.iter().collect();
    files.sort_by_key(|(path, _)| std::cmp::Reverse(path.len()));
    files.into_iter().fold(header.scenario.clone(), |text, (path, hash)| {
        text.replace(&serde_json::Value::from(path.as_str()).to_string(), hash).replace(path, hash)
    })
}

/// YAML without its layout, which depends on the length of the paths in it.
fn words(yaml: &str) -> impl Iterator<Item = &str> {
    let bare = yaml.split_whitespace().map(|word| word.trim_matches(['{', '}', '[', ']', ',']));
    bare.filter(|word| !["", "-"].contains(word))
}

/// Why two traces are not of one study, if they are not. Their delay axes may differ, since that of a shard is only
/// as long as its own runs need.
pub fn difference(ours: &Header, theirs: &Header) -> Option<String> {
    if ours.seed != theirs.seed {
        return Some(format!("its seed is {}, not {}", theirs.seed, ours.seed));
    }
    if let Some((path, _)) = theirs.files.iter().find(|(path, hash)| ours.files.get(*path).is_some_and(|h| h != *hash))
    {
        return Some(format!("it read a different version of {path}"));
    }
    let (our_text, their_text) = (portable_scenario(ours), portable_scenario(theirs));
    let has_moved = !ours.files.keys().eq(theirs.files.keys());
    if our_text != their_text && !(has_moved && words(&our_text).eq(words(&their_text))) {
        let lines = our_text.lines().zip(their_text.lines()).find(|(ours, theirs)| ours != theirs);
        let lines = lines.map(|(ours, theirs)| format!("it has `{:.100}`, not `{:.100}`", theirs.trim(), ours.trim()));
        return Some(lines.unwrap_or_else(|| "one has more keys than the other".into()));
    }
    let axes = |header: &Header| {
        let header = Header { taps: 1, ..header.clone() };
        let width = |kind| if header.list_of(kind).is_some() { header.row_width(kind) } else { header.width(kind) };
        let shapes: Vec<_> = header.quantities.iter().map(|&kind| (kind, width(kind))).collect();
        (shapes, header.time.uncut(), header.draws, header.combinations())
    };
    (axes(ours) != axes(theirs)).then(|| "its axes differ".into())
}
