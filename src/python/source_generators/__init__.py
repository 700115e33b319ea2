"""What writes sources in Python. Each generator has `generate(job, watcher)`, which run_generator.py calls."""
