"""Runs a method on a task: limits, the shared record, threads and islands."""
