"""The `medcurate` command."""
