"""`python -m validation.benchmark [PART ...]` prints the table of docs/performance.md.

It stops if two answers disagree. A missed target is reported, since timing depends on the machine.
"""

import os
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from validation.benchmark import commands, in_process, monitoring, records, studies, whole_hull

PARTS = {
    part.__name__: part
    for part in (
        in_process.counting,
        in_process.synthesis,
        in_process.whole_record,
        in_process.long_term,
        in_process.reading,
        commands.start_up,
        commands.cases,
        commands.whipping,
        whole_hull.many_details,
        whole_hull.many_long_term,
        whole_hull.stress_field,
        records.imported_records,
        records.allotted_records,
        studies.ten_cases,
        commands.workers,
        commands.lifetime,
        commands.details,
        commands.growth,
        commands.monitoring,
        monitoring.month_of_gauges,
    )
}


def main() -> None:
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"The parts are: {', '.join(PARTS)}.")
    if "TDFATIGUE_REFERENCE" not in os.environ:
        sys.exit("Set TDFATIGUE_REFERENCE to the folder of reference cases and data.")
    warnings.simplefilter("ignore")
    os.environ["RAYON_NUM_THREADS"] = "1"
    print("| Work | Measured | Target | |\n| --- | --- | --- | --- |")
    for name in sys.argv[1:] or PARTS:
        with TemporaryDirectory() as scratch, threadpool_limits(1):
            for row in PARTS[name](Path(scratch)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
