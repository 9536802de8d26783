//! How much memory and disk this machine has left.

use std::path::Path;

/// Less than this is taken for granted, which spares small jobs the reading of files.
const LITTLE_BYTES: usize = 64 << 20;

/// Whether the system would grant so much more, and has it to give.
pub fn has_memory_for(bytes: usize) -> bool {
    // Nothing is written to it, so asking costs nothing.
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes).is_ok();
    // The compiler would drop an allocation that is never used, and assume that it succeeds.
    std::hint::black_box(&probe);
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    granted && (bytes < LITTLE_BYTES || free_memory(read).is_none_or(|free| bytes as u64 <= free))
}

/// Linux grants more than it has, and kills the process that then uses it. This is the least of what the machine has
/// free and of the limits of the process's control groups, by which Slurm and containers share a machine out. None
/// on other systems. `read` gives the text of a file.
fn free_memory(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let machine = read(Path::new("/proc/meminfo"))?;
    let kibibytes = |name: &str| {
        machine.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse::<u64>().ok())
    };
    let mut free = 1024 * (kibibytes("MemAvailable:")? + kibibytes("SwapFree:").unwrap_or(0));
    for line in read(Path::new("/proc/self/cgroup")).unwrap_or_default().lines() {
        // Version 2 of control groups names no controller.
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let limit = |group: &Path| read(&Path::new(root).join(group).join(file))?.trim().parse().ok();
        free = Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).fold(free, u64::min);
    }
    Some(free)
}

/// The bytes that this user may still write where `file` is to go. None if the file system does not say.
pub fn free_disk(file: &Path) -> Option<u64> {
    let file = std::path::absolute(file).ok()?;
    let disk = fs4::statvfs(file.ancestors().find(|path| path.exists())?).ok()?;
    (disk.total_space() > 0).then(|| disk.available_space())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_control_group_limits_memory() {
        let free = |groups: &str| {
            let files = [
                ("/proc/meminfo", "MemTotal: 900 kB\nMemAvailable:  100 kB\nSwapFree: 28 kB\n"),
                ("/proc/self/cgroup", groups),
                ("/sys/fs/cgroup/job/memory.max", "5000\n"),
                ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
                ("/sys/fs/cgroup/memory/old/memory.limit_in_bytes", "7000\n"),
            ];
            free_memory(|path| files.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| text.to_string()))
        };
        let found = ["0::/\n", "0::/job/step\n", "3:cpu:/job\n2:memory:/old\n"].map(free);
        assert_eq!(found, [Some(131_072), Some(5000), Some(7000)]);
        assert_eq!(free_memory(|_| None), None);
    }
}
