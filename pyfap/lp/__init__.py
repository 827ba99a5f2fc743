"""The one wrapper around HiGHS, and branch and cut on it."""
