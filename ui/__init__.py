"""The command line, the TUI, physician review and the report. No curation logic lives here."""
