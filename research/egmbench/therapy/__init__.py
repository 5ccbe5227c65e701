"""The device: its zones, counters and rules. It never sees a label."""
