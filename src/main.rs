//! The `tidegraph` command.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[path = "cli/allocator.rs"]
mod allocator;

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[global_allocator]
static ALLOCATOR: allocator::HugePages = allocator::HugePages;

fn main() -> std::process::ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    allocator::tune();
    tidegraph::cli::main()
}
