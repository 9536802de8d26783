//! The names of an output and of the files beside it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// File systems allow 255 bytes, and the names beside an output are a little longer than its own.
const LONGEST_NAME: usize = 240;
/// Linux follows as many links in a row.
const MOST_LINKS: usize = 40;

/// `a.h5` and `partial` give `a.partial.h5`.
pub fn marked(path: &Path, mark: &str) -> PathBuf {
    let mut extension = OsString::from(mark);
    if let Some(own) = path.extension() {
        extension.extend([".".as_ref(), own]);
    }
    path.with_extension(extension)
}

/// `a.h5` and `lock` give `.a.h5.lock`.
pub fn hidden(path: &Path, ending: &str) -> PathBuf {
    let parts = [".".as_ref(), path.file_name().unwrap_or_default(), ".".as_ref(), ending.as_ref()];
    path.with_file_name(OsString::from_iter::<[&std::ffi::OsStr; 4]>(parts))
}

/// Where `path` leads if it is a link, whether or not a file is there yet. None for links in a circle.
pub fn behind_links(path: &Path) -> Option<PathBuf> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).last().filter(|last| !last.is_symlink())
}

/// The rules for Windows are those of Microsoft's "Naming Files, Paths, and Namespaces".
fn is_forbidden(character: char) -> bool {
    character.is_control() || r#"<>:"/\|?*"#.contains(character)
}

/// Windows takes such a name for a device, whatever its extension.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL"].contains(&&*stem)
        || port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number))
}

/// Whether Windows would refuse a file's name, or take it for something else.
pub fn troubles_windows(name: &str) -> bool {
    name.contains(is_forbidden) || name.ends_with(['.', ' ']) || is_device(name)
}

/// A file name for every system, made of any `text` and an `ending` such as `.h5`.
pub fn portable_name(text: &str, ending: &str) -> String {
    let stem = if is_device(text) { format!("_{text}") } else { text.into() }.replace(is_forbidden, "_");
    format!("{}{ending}", &stem[..stem.floor_char_boundary(LONGEST_NAME - ending.len())])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gives_a_name_that_windows_takes() {
        let cases = [
            ("Straße 1.5 m", "Straße 1.5 m.h5"),
            ("a\nb\x1b[2J\u{85}", "a_b_[2J_.h5"),
            (r#"..\a/b: "c"?*<|>"#, ".._a_b_ _c______.h5"),
            ("nul", "_nul.h5"),
            ("Com² .old", "_Com² .old.h5"),
            ("com10", "com10.h5"),
            ("console", "console.h5"),
        ];
        for (text, name) in cases {
            assert_eq!(portable_name(text, ".h5"), name);
            assert_eq!(troubles_windows(&format!("{text}.h5")), name != format!("{text}.h5"));
            assert!(!troubles_windows(name));
        }
        assert!(troubles_windows("a.h5."));
        assert_eq!(portable_name(&"光".repeat(100), ".h5"), "光".repeat(79) + ".h5");
    }
}
