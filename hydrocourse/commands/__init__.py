"""The subcommands of `hydrocourse`, one a file."""
