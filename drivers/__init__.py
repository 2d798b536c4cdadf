"""Cameras, the simulator, file formats and sticks. Private to stridemap: see `docs/interfaces.md`."""
