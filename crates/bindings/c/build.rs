//! Compiles the functions that take `...`, which stable Rust cannot define.

fn main() {
    println!("cargo::rerun-if-changed=src/variadic.c");
    println!("cargo::rerun-if-changed=include");
    cc::Build::new().file("src/variadic.c").include("include").compile("variadic");
}
