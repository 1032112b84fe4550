fn main() -> std::process::ExitCode {
    kalauz::internal::main()
}
