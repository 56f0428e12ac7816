//! The `relume` command.

mod cli;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().collect(), std::time::Instant::now(), None)
}
