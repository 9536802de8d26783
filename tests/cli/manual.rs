//! The commands of the README and docs/, typed as a reader would. The Python and Octave tests run the other blocks.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::Folder;

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() { copy(&entry.path(), &target) } else { _ = fs::copy(entry.path(), target).unwrap() }
    }
}

/// A `yaml` block is saved if it starts with `# NAME.yaml` or `name: NAME`. Each `vvlc` line of an `sh` block is run.
#[test]
fn every_command_succeeds() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut commands = 0;
    for page in pages.chain([root.join("README.md")]).filter(|page| page.extension().is_some_and(|kind| kind == "md")) {
        let folder = Folder::new();
        ["scenarios", "docs"].into_iter().for_each(|name| copy(&root.join(name), &folder.path(name)));
        for block in fs::read_to_string(&page).unwrap().split("\n```").skip(1).step_by(2) {
            let (language, text) = block.split_once('\n').unwrap();
            let first = text.lines().next().unwrap_or_default();
            let name = first.strip_prefix("name: ").or_else(|| first.strip_prefix("# ")?.strip_suffix(".yaml"));
            if let ("yaml", Some(name)) = (language, name) {
                folder.write(&format!("{name}.yaml"), text);
            }
            let lines = text.lines().filter(|_| language == "sh");
            for arguments in
                lines.filter_map(|line| line.strip_prefix("vvlc ").or(line.strip_prefix("cargo run --release -- ")))
            {
                let mut shell = Command::new("sh");
                shell
                    .args(["-c", &format!("\"$0\" {arguments}"), env!("CARGO_BIN_EXE_vvlc")])
                    .current_dir(folder.root());
                let ended = shell.output().unwrap();
                assert!(
                    ended.status.success(),
                    "{}: {arguments}: {}",
                    page.display(),
                    String::from_utf8_lossy(&ended.stderr)
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 10);
}
