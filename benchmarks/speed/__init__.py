"""The speed table of docs/speed.md. To add rows, list a function of the `Workload` in `__main__.SUITES`."""
