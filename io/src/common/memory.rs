//! How much memory there is.

use std::path::Path;

/// Gives the system back the small blocks that were freed, which glibc would keep. Loading leaves many, and a long run
/// would never use them again.
#[allow(unsafe_code)]
pub fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches only blocks that are free, under the allocator's own locks.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// The files in which one version of control groups tells of memory.
struct Controller {
    /// As `/proc/self/cgroup` lists it.
    name: &'static str,
    mount: &'static str,
    limits: &'static [&'static str],
    usage: &'static str,
    /// The lines of `memory.stat` with the page cache, which gives way.
    cache: [&'static str; 2],
}

const CONTROLLERS: [Controller; 2] = [
    Controller {
        name: "",
        mount: "sys/fs/cgroup",
        limits: &["memory.max", "memory.high"],
        usage: "memory.current",
        cache: ["inactive_file ", "active_file "],
    },
    Controller {
        name: "memory",
        mount: "sys/fs/cgroup/memory",
        limits: &["memory.limit_in_bytes"],
        usage: "memory.usage_in_bytes",
        cache: ["total_inactive_file ", "total_active_file "],
    },
];

/// The memory that this process could still take, within the limits of its control group and of every group above
/// that. Known only on Linux.
pub fn free_memory() -> Option<u64> {
    free_under(Path::new("/"))
}

/// The number after `prefix`, on the first line that has it.
fn number_in(file: &Path, prefix: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    text.lines().find_map(|line| line.strip_prefix(prefix))?.split_whitespace().next()?.parse().ok()
}

fn free_under(root: &Path) -> Option<u64> {
    let mut free = number_in(&root.join("proc/meminfo"), "MemAvailable:")? << 10;
    let groups = std::fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    for controller in &CONTROLLERS {
        let own = groups.lines().find_map(|line| {
            let (names, path) = line.split_once(':')?.1.split_once(':')?;
            names.split(',').any(|name| name == controller.name).then(|| path.trim_start_matches('/'))
        });
        for group in Path::new(own.unwrap_or("")).ancestors() {
            let folder = root.join(controller.mount).join(group);
            let limits = controller.limits.iter().filter_map(|name| number_in(&folder.join(name), ""));
            let Some(limit) = limits.min().filter(|&limit| limit < 1 << 60) else { continue };
            let cache: u64 =
                controller.cache.iter().filter_map(|line| number_in(&folder.join("memory.stat"), line)).sum();
            let used = number_in(&folder.join(controller.usage), "").unwrap_or(0).saturating_sub(cache);
            free = free.min(limit.saturating_sub(used));
        }
    }
    Some(free)
}

#[cfg(test)]
mod tests {
    fn free_with(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [("proc/meminfo", "MemTotal: 9 kB\nMemAvailable: 8 kB\n")].iter().chain(files) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        super::free_under(root.path())
    }

    #[test]
    fn a_limit_on_any_group_above_counts() {
        assert_eq!(free_with(&[]), Some(8192));
        let unified = [
            ("proc/self/cgroup", "0::/pod/job\n"),
            ("sys/fs/cgroup/pod/job/memory.max", "max\n"),
            ("sys/fs/cgroup/pod/memory.max", "5000\n"),
            ("sys/fs/cgroup/pod/memory.current", "3000\n"),
            ("sys/fs/cgroup/pod/memory.stat", "anon 2000\ninactive_file 700\nactive_file 300\n"),
        ];
        assert_eq!(free_with(&unified), Some(3000));
        let older = [
            ("proc/self/cgroup", "5:cpu:/\n4:blkio,memory:/pod/job\n"),
            ("sys/fs/cgroup/memory/pod/memory.limit_in_bytes", "700\n"),
        ];
        assert_eq!(free_with(&older), Some(700));
    }
}
