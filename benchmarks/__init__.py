"""Speed as ratios within one run: `.venv/bin/python -m benchmarks.NAME`. docs/performance.md has the results."""
