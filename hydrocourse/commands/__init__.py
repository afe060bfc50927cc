"""The subcommands of `hydrocourse`, one a file. Read `solve` first. May import any folder."""
