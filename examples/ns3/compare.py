"""Holds the loss that ns-3 counted against a batch run of the same drive: compare.py VVLC SCENARIO COUNTS_CSV"""

import csv
import math
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

program, scenario, counts = sys.argv[1:]
cars = list(csv.DictReader(Path(counts).read_text().splitlines()))
if unwarned := [car["car"] for car in cars if math.isnan(float(car["brakes_at"]))]:
    sys.exit(f"The warning never reached {unwarned[0]}.")
trace = Path(counts).with_suffix(".h5")
stops = [f"--set=actors.{car['car']}.speed_changes=[{{at: {car['brakes_at']}, to: 0, rate: 6}}]" for car in cars]
subprocess.run([program, "run", scenario, "-q", "-o", trace, *stops], check=True)
rows = list(
    csv.DictReader(subprocess.check_output([program, "export", trace, "--connections"], text=True).splitlines())
)

agrees = True
for ahead, car in pairwise(cars):
    own = [float(row["packet_error_rate"]) for row in rows if row["connection"] == f"to_{car['car']}"]
    # A packet is sent at each step after the car ahead has begun to brake, except the last.
    rates = own[-1 - int(ahead["sent"]) : -1]
    lost, error = len(rates) - int(car["received"]), math.sqrt(sum(rate * (1 - rate) for rate in rates))
    print(
        f"{car['car']} brakes at {float(car['brakes_at']):.3f} s. Of {len(rates)} packets it lost {lost}, "
        f"and the trace expects {sum(rates):.1f} ± {error:.1f}."
    )
    agrees &= abs(lost - sum(rates)) <= 3 * error
sys.exit(None if agrees else "They differ by more than three standard errors.")
