"""Generated runs: what they may do, how they are chosen, what they reach, and how a failure is shrunk."""
