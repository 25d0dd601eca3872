"""One evaluation by buslane beside one by each peer: python benches/speed.py BUSLANE"""

import statistics
import sys
from importlib.metadata import version
from pathlib import Path

from measure import evaluations, measure

HERE = Path(__file__).parent
ROUNDS = 5
LAYOUTS = 200
PEER_TRIPS_PER_HOUR = 30_000
PEERS = {
    f"UXsim {version('uxsim')} (C++)": "peer_uxsim.py",
    f"SUMO {version('eclipse-sumo')} (LTM)": "peer_sumo.py",
}
DIFFERENCES = f"""
All simulate the signalised 7x7 grid on one core. The workloads differ:
- buslane: the paper's scenario of 48,800 trips an hour, on {LAYOUTS} random layouts a round.
  It also simulates buses, riders and mode choice, chooses routes at every 9 s step, treats
  cars as a fluid, and stops at minute 60.
- The peers: {PEER_TRIPS_PER_HOUR:,} car trips an hour, one car at a time, with no buses,
  to minute 90. UXsim renews routes every minute; SUMO's are fixed shortest routes.
Start-up is left out for buslane and UXsim. SUMO's time includes reading and writing its files."""


def main() -> None:
    evaluate = [sys.argv[1], "evaluate", HERE.parent / "experiments" / "paper-7x7.yaml"]
    seconds: dict[str, list[float]] = {name: [] for name in ["buslane", *PEERS]}
    notes = {"buslane": ""}
    # Taking turns gives each the same share of whatever else slows the machine.
    for turn in range(ROUNDS):
        print(f"round {turn + 1} of {ROUNDS}", file=sys.stderr)
        seconds["buslane"].append(evaluations(evaluate, 48, LAYOUTS, turn).cpu_s)
        for name, driver in PEERS.items():
            answer = measure([sys.executable, HERE / driver, PEER_TRIPS_PER_HOUR])
            cpu_s, begun, finished = answer.output.split()[-3:]
            seconds[name].append(float(cpu_s))
            notes[name] = f"{finished} of {begun} trips finished"
    ours = statistics.median(seconds["buslane"])
    print(f"{'simulator':<22}{'median CPU s':>13}{'least':>9}{'most':>9}{'ratio':>7}")
    for name, times in seconds.items():
        median = statistics.median(times)
        spread = f"{min(times):>9.4f}{max(times):>9.4f}"
        print(f"{name:<22}{median:>13.4f}{spread}{median / ours:>7.0f}  {notes[name]}")
    print(DIFFERENCES)


if __name__ == "__main__":
    main()
