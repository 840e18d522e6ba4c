"""What the design methods share: moving constants, searching, optimising and verifying."""
