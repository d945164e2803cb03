"""The benchmarks of speed and memory: python -m tests.benchmarks [--no-peers] [WORKLOAD ...]"""

import argparse
import sys

from tests.benchmarks import speed

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("workloads", nargs="*", help="by default all, with the checks of scale")
parser.add_argument("--no-peers", action="store_true", help="do not time the R packages")
options = parser.parse_args()
if not options.workloads and sys.platform != "win32":
    from tests.benchmarks import scale

    scale.main()  # First, since a process inherits the peak memory of its parent.
speed.main(options.workloads, not options.no_peers)
