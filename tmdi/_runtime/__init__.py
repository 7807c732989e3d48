"""Workers, checkpoints, the codec, and compilation."""
