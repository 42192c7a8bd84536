"""Shifting dates. The rules that find them are in rules/dates.py."""
