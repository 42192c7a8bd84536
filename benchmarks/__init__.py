"""Run each from the checkout's root, as `python -m benchmarks.GROUP.NAME`. docs/benchmarks.md lists them."""
