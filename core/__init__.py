"""Arrays in, frozen results out. Private to stridemap: `docs/interfaces.md` lists what programs may rely on."""
