"""What each subcommand of `adjoint-dsmc` does. Each module is imported only when its command runs."""
