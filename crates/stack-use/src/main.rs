//! Prints the KiB of stack that each entry point takes: the most over messages of several lengths
//! and shapes, and over the back ends that this CPU runs.

#[cfg(unix)]
mod entries;
#[cfg(unix)]
mod painted;

fn main() {
    #[cfg(unix)]
    entries::print();
    #[cfg(not(unix))]
    eprintln!("measuring the stack needs POSIX threads");
}
