"""Physicians' queues, answers and audits, as they are stored."""
