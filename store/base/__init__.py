"""Errors, configs, progress, files and threads: what everything else stands on."""
