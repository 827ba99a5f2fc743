"""What every problem shares: limits, seeds, results, threads and the HiGHS wrapper."""
