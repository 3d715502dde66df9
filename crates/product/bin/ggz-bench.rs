//! The load generator.

fn main() -> std::process::ExitCode {
    ggz_bench::main()
}
