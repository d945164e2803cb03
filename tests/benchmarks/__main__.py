"""The benchmarks of speed and memory: python -m tests.benchmarks [--no-peers] [WORKLOAD ...]"""

import argparse

from tests.benchmarks import scale, speed

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("workloads", nargs="*", help="by default all, and then the checks of scale")
parser.add_argument("--no-peers", action="store_true", help="do not time the R packages")
options = parser.parse_args()
speed.main(options.workloads, not options.no_peers)
if not options.workloads:
    scale.main()
