"""Runs commands side by side, and prints the seconds until all have ended and the most memory that any held.

    run_at_once.py '[["node", "..."], ...]'

A child's peak counts its parent's memory too, so the parent is this small process and not the harness.
"""
import json
import os
import subprocess
import sys
import time

started = time.perf_counter()
children = [subprocess.Popen(command, stderr=subprocess.PIPE) for command in json.loads(sys.argv[1])]
peak = 0
for child in children:
    error_output = child.stderr.read()
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(error_output.decode())
    peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
print(json.dumps({"seconds": time.perf_counter() - started, "peakBytes": peak}))
