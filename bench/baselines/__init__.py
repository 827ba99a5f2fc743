"""Each hot loop in plain Python: the yardstick for its kernel, and an oracle for its tests."""
