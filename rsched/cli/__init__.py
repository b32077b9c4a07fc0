"""The command line. Only this package prints or exits, and it imports the rest when a command runs."""
