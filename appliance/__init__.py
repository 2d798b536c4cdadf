"""The product: commands, sessions, pages, reports and export. Private to stridemap: see `docs/interfaces.md`."""
