//! How much memory there is.

/// The memory that this process could still take, within its control group's limit. Known only on Linux.
pub(crate) fn free_memory() -> Option<u64> {
    let read = |path| std::fs::read_to_string(path).ok();
    let info = read("/proc/meminfo")?;
    let kilobytes = info.lines().find_map(|line| line.strip_prefix("MemAvailable:"))?;
    let free = kilobytes.split_whitespace().next()?.parse::<u64>().ok()? << 10;
    let limits = ["/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"];
    Some(limits.into_iter().filter_map(|path| read(path)?.trim().parse().ok()).fold(free, u64::min))
}
