"""The parts of the scripts that run a cluster on this machine."""
